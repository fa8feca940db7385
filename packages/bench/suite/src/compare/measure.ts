import { Child } from '../child.js';
import type { ContenderName, DatabaseName } from '../contender.js';
import { BOOKS } from '../data.js';
import type { Database } from '../database.js';
import type { Host } from '../host.js';
import type { Options } from '../options.js';
import { geometricMean, median, sum } from '../statistics.js';
import { verifierOf } from './expected.js';
import { WORKLOADS, type Workload, type WorkloadName } from './workloads.js';

const MIN_SAMPLES = 3;
const MAX_SAMPLES = 41;
const STARTS = 3;

export interface Score {
  readonly name: ContenderName;
  /** The median of each workload, in the order of `Comparison.workloads`. */
  readonly ms: number[];
  /** The geometric mean of those, each over the raw driver's. */
  readonly mean: number;
  readonly bytesPerBook: number;
  readonly startMs: number;
}

export interface Comparison {
  readonly db: DatabaseName;
  readonly server: string;
  readonly workloads: WorkloadName[];
  /** The raw driver is first. */
  readonly scores: Score[];
}

/** One contender on one workload. */
interface Cell {
  readonly samples: number[];
  /** What a sample takes from the budget. */
  costMs: number;
  sample(verify: boolean): Promise<number>;
}

/** Makes a workload's cells, and runs each once to warm it up, check it and learn its cost. */
async function warmUp(
  name: WorkloadName,
  children: Child<Host>[],
  database: Database,
  { clock }: Options,
): Promise<Cell[]> {
  const workload: Workload = WORKLOADS[name];
  const isRight = await verifierOf(workload, database.reader);
  const cells = children.map((child): Cell => ({
    samples: [],
    costMs: 0,
    async sample(verify) {
      const result = await child.ask('run', name, verify);
      if (verify && !(await isRight(result.checksum))) throw new Error(`${child.name} got ${name} wrong.`);
      const start = performance.now();
      if (workload.writes) await database.restore();
      this.costMs = result.wall + performance.now() - start;
      return result[clock];
    },
  }));
  for (const cell of cells) await cell.sample(true);
  return cells;
}

/** Gives the number of samples for each cell, such that all get the same time and together take about `budgetMs`. */
function share(cells: Cell[], budgetMs: number): (cell: Cell) => number {
  let sliceMs = budgetMs;
  const count = (cell: Cell): number => Math.max(MIN_SAMPLES, Math.min(MAX_SAMPLES, Math.floor(sliceMs / cell.costMs)));
  while (sliceMs > 1 && sum(cells.map((cell) => count(cell) * cell.costMs)) > budgetMs) sliceMs *= 0.95;
  return count;
}

/** Takes turns, each round starting one contender later. The few samples of a slow contender are spread over all rounds. */
async function interleave(cells: Cell[], counts: number[]): Promise<void> {
  const rounds = Math.max(...counts);
  for (let round = 1; round <= rounds; round++) {
    for (let turn = 0; turn < cells.length; turn++) {
      const index = (round + turn) % cells.length;
      const cell = cells[index];
      if (cell.samples.length < Math.round((round * counts[index]) / rounds))
        cell.samples.push(await cell.sample(cell.samples.length === counts[index] - 1));
    }
  }
}

export async function compare(database: Database, options: Options): Promise<Comparison> {
  const { contenders, workloads, clock } = options;
  const starts = contenders.map((): number[] => []);
  const children: Child<Host>[] = [];
  try {
    for (let round = 0; round < STARTS; round++) {
      for (const [index, name] of contenders.entries()) {
        children[index]?.[Symbol.dispose]();
        children[index] = new Child('host.js', name, database.target);
        starts[index].push((await children[index].ask('open'))[clock]);
      }
    }

    const rows: Cell[][] = [];
    for (const name of workloads) rows.push(await warmUp(name, children, database, options));
    const deadline = performance.now() + options.budgetMs;
    for (const [index, row] of rows.entries())
      await interleave(row, row.map(share(rows.slice(index).flat(), deadline - performance.now())));

    // The first quarter of the samples is more warming up.
    const medians = rows.map((row) => row.map(({ samples }) => median(samples.slice(samples.length >> 2))));
    const scores: Score[] = [];
    for (const [index, child] of children.entries()) {
      scores.push({
        name: child.name,
        ms: medians.map((row) => row[index]),
        mean: geometricMean(medians.map((row) => row[index] / row[0])),
        bytesPerBook: await child.ask('heap', BOOKS),
        startMs: median(starts[index]),
      });
    }
    return { db: database.target.db, server: await database.server(), workloads, scores };
  } finally {
    for (const child of children) child[Symbol.dispose]();
  }
}
