import { fork, type ChildProcess } from 'node:child_process';
import type { Requests } from './child-side.js';
import type { ContenderName, Target } from './contender.js';

// A child is idle most of the time. These keep its heap like a busy server's, and its garbage collection within its turn.
const V8_FLAGS = ['--expose-gc', '--min-semi-space-size=16', '--no-memory-reducer', '--single-threaded-gc'];

type Reply = { value: unknown } | { error: string };

/** A module that calls `serve`, in a process of its own. Ask one thing at a time. */
export class Child<Api extends Requests> {
  readonly #process: ChildProcess;
  #settle?: (reply: Reply) => void;

  constructor(
    module: string,
    readonly name: ContenderName,
    target: Target,
    execArgv = V8_FLAGS,
  ) {
    const env = { ...process.env, BENCH_CHILD: JSON.stringify({ name, target }) };
    this.#process = fork(new URL(module, import.meta.url), { execArgv, env, stdio: ['ignore', 2, 2, 'ipc'] });
    this.#process.on('message', (reply: Reply) => this.#settle?.(reply));
    this.#process.on('error', ({ message }) => this.#settle?.({ error: message }));
    this.#process.on('exit', (code, signal) => this.#settle?.({ error: `The process ended with ${signal ?? code}.` }));
  }

  async ask<Name extends keyof Api & string>(
    request: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    const reply = await new Promise<Reply>((resolve) => {
      this.#settle = resolve;
      this.#process.send({ request, args });
    });
    if ('error' in reply) throw new Error(`${this.name} failed in ${request}(${args.join(', ')}): ${reply.error}`);
    return reply.value as Awaited<ReturnType<Api[Name]>>;
  }

  [Symbol.dispose](): void {
    this.#process.kill();
  }
}
