import { Child } from '../child.js';
import { BOOKS } from '../data.js';
import type { Database } from '../database.js';
import type { Host } from '../host.js';
import { milliseconds, table, verdict, whole } from '../markdown.js';
import type { Options } from '../options.js';
import { median } from '../statistics.js';
import type { Endurance, LoopName } from './endurance.js';
import { expectCount, STAGES, type StageName } from './stages.js';

const MEGABYTE = 2 ** 20;
const MILLION = 1_000_000;
const WARM_UP_ROUNDS = 3;

/** Ten times the work may take this many times as long: linear would be 10 and quadratic 100. */
const LINEAR = 20;
/** A heap is flat if it gains less than this in the last nine tenths of a run. */
const FLAT = 2 * MEGABYTE;

const LOOPS: [LoopName, number, string][] = [
  ['managers', 100_000, 'entity managers'],
  ['strings', 100_000, 'distinct query strings'],
  ['lists', 1000, 'lengths of an IN list'],
];

const TITLES: Record<StageName, string> = {
  persist: 'Persist and flush',
  load: 'Load',
  update: 'Load, change all and flush',
  stepsById: 'Persist, then query for the highest id',
  stepsByDate: 'Persist, then query by date',
  bulk: 'Agent insert',
};

type Pair = Record<'driver' | 'dormouse', number>;

const cells = (pair: Pair): string[] => [milliseconds(pair.driver), milliseconds(pair.dormouse)];
const megabytes = (bytes: number): string => (bytes / MEGABYTE).toFixed(1);

function growthRow(stage: StageName, size: number, small: Pair, large: Pair): string[] {
  const factor = large.dormouse / small.dormouse;
  const words = `${factor.toFixed(1)} × the smaller (driver: ${(large.driver / small.driver).toFixed(1)})`;
  return [`${TITLES[stage]}: ${whole(size)}`, ...cells(large), verdict(words, factor <= LINEAR)];
}

/** Runs the stages in order, from an empty table, with the two contenders taking turns. Gives each stage's medians. */
async function time(
  stages: StageName[],
  size: number,
  children: Child<Host>[],
  database: Database,
  { rounds, clock }: Options,
): Promise<Pair[]> {
  const samples = stages.map(() => children.map((): number[] => []));
  for (let round = 0; round < rounds; round++) {
    for (const [who, child] of children.entries()) {
      await database.removeBooks();
      for (const [index, stage] of stages.entries()) {
        samples[index][who].push((await child.ask('grow', stage, size))[clock]);
        expectCount(await database.countBooks(STAGES[stage].stored), size);
      }
    }
  }
  return samples.map(([driver, dormouse]) => ({ driver: median(driver), dormouse: median(dormouse) }));
}

async function timeRows(database: Database, options: Options): Promise<{ times: string[][]; memory: string[][] }> {
  using driver = new Child<Host>('host.js', 'driver', database.target);
  using dormouse = new Child<Host>('host.js', 'dormouse', database.target);
  const children = [driver, dormouse];
  for (const child of children) await child.ask('open');
  const times: string[][] = [];
  const memory: string[][] = [];

  async function tenfold(
    stages: StageName[],
    size: number,
    afterEach?: (size: number) => Promise<void>,
  ): Promise<void> {
    // A cold start would slow the small size, and so hide growth.
    await time(stages, size, children, database, { ...options, rounds: WARM_UP_ROUNDS });
    const small = await time(stages, size, children, database, options);
    await afterEach?.(size);
    const large = await time(stages, size * 10, children, database, options);
    await afterEach?.(size * 10);
    for (const [index, stage] of stages.entries()) {
      times.push([`${TITLES[stage]}: ${whole(size)}`, ...cells(small[index]), '']);
      times.push(growthRow(stage, size * 10, small[index], large[index]));
    }
  }

  if (options.parts.includes('scale')) {
    await tenfold(['persist', 'load', 'update'], 10_000, async (size) => {
      const bytes = await dormouse.ask('heap', size);
      memory.push([`Heap per entity with ${whole(size)} managed`, `${whole(bytes)} bytes`]);
    });
  }
  if (options.parts.includes('steps')) {
    await tenfold(['stepsById'], 500);
    await tenfold(['stepsByDate'], 500);
  }
  if (options.parts.includes('bulk')) {
    const [pair] = await time(['bulk'], 100_000, children, database, options);
    const ratio = pair.dormouse / pair.driver;
    times.push([`${TITLES.bulk}: 100,000`, ...cells(pair), verdict(`${ratio.toFixed(2)} × the driver`, ratio <= 1.3)]);
  }
  // Last, as it leaves a table without indexes.
  if (options.parts.includes('scale')) times.push(...(await largeLoadRows(children, database, options)));
  return { times, memory };
}

/** Both sizes are beyond the young generation, so the garbage collector has the same work for each row. */
async function largeLoadRows(children: Child<Host>[], database: Database, options: Options): Promise<string[][]> {
  const pairs: Pair[] = [];
  for (const size of [MILLION / 10, MILLION]) {
    await database.multiplyBooks(size / BOOKS);
    const samples = children.map((): number[] => []);
    for (let round = 0; round < options.rounds; round++) {
      for (const [who, child] of children.entries()) {
        samples[who].push((await child.ask('grow', 'load', size))[options.clock]);
      }
    }
    pairs.push({ driver: median(samples[0]), dormouse: median(samples[1]) });
  }
  const [small, large] = pairs;
  return [[`${TITLES.load}: 100,000 again`, ...cells(small), ''], growthRow('load', MILLION, small, large)];
}

/** These are not timed, so they run side by side. */
function loopRows(database: Database): Promise<string[][]> {
  return Promise.all(
    LOOPS.map(async ([loop, count, what]) => {
      using child = new Child<Endurance>('growth/endurance.js', 'dormouse', database.target);
      const [early, late] = await child.ask('repeat', loop, count);
      return [
        `Heap after ${whole(count / 10)} and ${whole(count)} ${what}`,
        verdict(`${megabytes(early)} and ${megabytes(late)} MB`, late - early < FLAT),
      ];
    }),
  );
}

async function streamRows(database: Database, { clock }: Options): Promise<string[][]> {
  await database.multiplyBooks(MILLION / BOOKS);
  const rows: string[][] = [];
  for (const driver of { pg: ['pg'], mysql: ['mysql2'], sqlite: ['better-sqlite3', 'sqlite3'] }[database.target.db]) {
    const flags = ['--expose-gc', '--max-old-space-size=128'];
    using child = new Child<Endurance>('growth/endurance.js', 'dormouse', database.target, flags);
    const result = await child.ask('stream', MILLION, driver === 'sqlite3');
    rows.push([
      `Streaming ${whole(MILLION)} entities on ${driver}`,
      `${megabytes(result.heap)} MB, ${(result[clock] / 1000).toFixed(1)} s`,
    ]);
  }
  return rows;
}

/** Runs the growth suite and gives its tables. */
export async function growth(database: Database, options: Options): Promise<string> {
  const server = await database.server();
  const loops = options.parts.includes('memory') ? await loopRows(database) : []; // First, as it needs the seeded books.
  const { times, memory } = await timeRows(database, options);
  memory.push(...loops, ...(options.parts.includes('stream') ? await streamRows(database, options) : []));
  return [
    times.length > 0 && table([`${server}, ms`, 'Raw driver', 'Dormouse', 'Dormouse takes'], times),
    memory.length > 0 && table([`${server}, memory`, 'Dormouse'], memory),
  ]
    .filter(Boolean)
    .join('\n\n');
}
