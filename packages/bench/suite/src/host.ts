// The process of one contender.
import { liveHeap, name, serve, target, timed, type Timing } from './child-side.js';
import { checksum, WORKLOADS, type WorkloadName } from './compare/workloads.js';
import { openContender, type BulkContender } from './contender.js';
import { STAGES, type StageName } from './growth/stages.js';

/** A reading of the heap can be off by some hundred kilobytes, so a small table is loaded several times over. */
const HELD_BOOKS = 100_000;

let contender: BulkContender;

async function settledHeap(): Promise<number> {
  await contender.findById(1); // A driver may hold on to its last result.
  return liveHeap();
}

const requests = {
  /** Imports the library, starts it and runs a first query. */
  async open(): Promise<Timing> {
    const [timing] = await timed(async () => {
      contender = await openContender(name, target);
      await contender.findById(1);
    });
    return timing;
  },

  async run(workload: WorkloadName, verify: boolean): Promise<Timing & { checksum?: string }> {
    const [timing, describe] = await timed(WORKLOADS[workload].prepare(contender));
    return verify ? { ...timing, checksum: checksum(describe()) } : timing;
  },

  async grow(stage: StageName, size: number): Promise<Timing> {
    const work = STAGES[stage].prepare(contender, size);
    // One small load may fall between two garbage collections, so a load is the mean of several.
    const repeats = stage === 'load' ? Math.ceil(200_000 / size) : 1;
    const [{ wall, cpu }] = await timed(async () => {
      for (let i = 0; i < repeats; i++) await work();
    });
    return { wall: wall / repeats, cpu: cpu / repeats };
  },

  /** The bytes that a loaded book takes, when the table has `books` of them. */
  async heap(books: number): Promise<number> {
    const before = await settledHeap();
    const retained: unknown[] = [];
    while (retained.length * books < HELD_BOOKS) retained.push(await (contender.retainAll?.() ?? contender.loadAll()));
    return ((await settledHeap()) - before) / (retained.length * books);
  },
};

export type Host = typeof requests;
serve(requests);
