// What a child process needs: its orders, a way to answer, and the two measurements.
import type { ContenderName, Target } from './contender.js';

export type Requests = Record<string, (...args: never[]) => Promise<unknown>>;

/** Milliseconds: elapsed, and of this process's CPU, which leaves out the database server and a busy machine. */
export type Timing = Record<'wall' | 'cpu', number>;

export const { name, target }: { name: ContenderName; target: Target } = JSON.parse(process.env.BENCH_CHILD!);

export function serve(requests: Requests): void {
  process.on('message', ({ request, args }: { request: string; args: never[] }) =>
    requests[request](...args).then(
      (value) => process.send!({ value }),
      (error: Error) => process.send!({ error: error.stack ?? String(error) }),
    ),
  );
  process.on('disconnect', () => process.exit());
}

export async function timed<T>(work: () => Promise<T>): Promise<[Timing, T]> {
  const cpu = process.cpuUsage();
  const start = performance.now();
  const result = await work();
  const wall = performance.now() - start;
  const { user, system } = process.cpuUsage(cpu);
  return [{ wall, cpu: (user + system) / 1000 }, result];
}

/** Bytes in use once all garbage is collected, in the heap and in the typed arrays that lie outside it. */
export async function liveHeap(): Promise<number> {
  await new Promise(setImmediate);
  gc!();
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
