import { parseArgs } from 'node:util';
import type { Timing } from './child-side.js';
import { WORKLOADS, type WorkloadName } from './compare/workloads.js';
import { CONTENDERS, DATABASES, type ContenderName, type DatabaseName } from './contender.js';
import { URL_VARIABLES } from './database.js';

const SUITES = ['compare', 'growth'] as const;
const GROWTH_PARTS = ['scale', 'steps', 'bulk', 'memory', 'stream'] as const;

export interface Options {
  readonly suites: (typeof SUITES)[number][];
  readonly databases: DatabaseName[];
  readonly contenders: ContenderName[];
  readonly workloads: WorkloadName[];
  readonly parts: (typeof GROWTH_PARTS)[number][];
  readonly budgetMs: number;
  readonly rounds: number;
  readonly clock: keyof Timing;
  readonly write: boolean;
}

const keys = <Key extends string>(record: Record<Key, unknown>): Key[] => Object.keys(record) as Key[];

export const USAGE = `npm run bench -- [options]          Lists are separated by commas.

  --suite LIST        ${SUITES.join(', ')} (default: compare)
  --db LIST           ${keys(DATABASES).join(', ')} (default: sqlite, and those with ${Object.values(URL_VARIABLES).join(' or ')} set)
  --cpu               Report the CPU time of the Node.js process, not elapsed time
  --write             Put the figures and the chart in docs/performance.md
compare:
  --contenders LIST   ${keys(CONTENDERS).join(', ')} (the driver always runs)
  --workloads LIST    ${keys(WORKLOADS).join(', ')}
  --budget SECONDS    Time for the samples, per database (default: 50)
growth:
  --parts LIST        ${GROWTH_PARTS.join(', ')}
  --rounds N          Samples of each timing (default: 3)`;

function choose<T extends string>(
  option: string,
  list: string | undefined,
  known: readonly T[],
  fallback = known,
): T[] {
  const names = list?.split(',') ?? fallback;
  const unknown = names.find((name) => !known.includes(name as T));
  if (unknown !== undefined) throw new Error(`--${option} cannot be "${unknown}". Choose from ${known.join(', ')}.`);
  return known.filter((name) => names.includes(name));
}

function positive(option: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} takes a whole number above 0.`);
  return Number(text);
}

/** Gives nothing for `--help`. */
export function readOptions(): Options | undefined {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const { values } = parseArgs({
    options: {
      suite: text,
      db: text,
      contenders: text,
      workloads: text,
      parts: text,
      budget: text,
      rounds: text,
      cpu: flag,
      write: flag,
      help: flag,
    },
  });
  if (values.help) return undefined;
  if (values.write && (values.db || values.contenders || values.workloads || values.parts || values.cpu))
    throw new Error('--write publishes whole suites, so it goes only with --suite, --budget and --rounds.');

  const reachable = keys(DATABASES).filter((db) => db === 'sqlite' || process.env[URL_VARIABLES[db]]);
  const databases = choose('db', values.db, keys(DATABASES), values.write ? keys(DATABASES) : reachable);
  for (const db of databases)
    if (db !== 'sqlite' && !reachable.includes(db))
      throw new Error(`Set ${URL_VARIABLES[db]} to run on ${DATABASES[db]}.`);

  return {
    suites: choose('suite', values.suite, SUITES, ['compare']),
    databases,
    contenders: choose('contenders', values.contenders && `driver,${values.contenders}`, keys(CONTENDERS)),
    workloads: choose('workloads', values.workloads, keys(WORKLOADS)),
    parts: choose('parts', values.parts, GROWTH_PARTS),
    budgetMs: 1000 * positive('budget', values.budget ?? '50'),
    rounds: positive('rounds', values.rounds ?? '3'),
    clock: values.cpu ? 'cpu' : 'wall',
    write: values.write ?? false,
  };
}
