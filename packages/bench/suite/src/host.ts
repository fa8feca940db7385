// The process of one contender.
import { liveHeap, name, serve, target, timed, type Timing } from './child-side.js';
import { checksum, WORKLOADS, type WorkloadName } from './compare/workloads.js';
import { openContender, type BulkContender } from './contender.js';
import { STAGES, type StageName } from './growth/stages.js';

let contender: BulkContender;
const retained: unknown[] = [];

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
    return (await timed<unknown>(work))[0];
  },

  /** The bytes that all books take while they are held. */
  async heap(): Promise<number> {
    const settledHeap = async (): Promise<number> => {
      await contender.findById(1); // A driver may hold on to its last result.
      return liveHeap();
    };
    const before = await settledHeap();
    retained.push(await (contender.retainAll?.() ?? contender.loadAll()));
    const bytes = (await settledHeap()) - before;
    retained.length = 0;
    return bytes;
  },
};

export type Host = typeof requests;
serve(requests);
