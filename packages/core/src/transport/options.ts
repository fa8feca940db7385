import type { Knex } from 'knex';
import { IllegalArgumentException } from '../errors';
import type { ObservationOptions } from '../observe';
import { kindOf } from '../values';

/** Where the database is and how to talk to it. Give either `url` or `knex`. */
export interface TransportOptions extends ObservationOptions {
  /** `sqlite::memory:`, `sqlite:FILE`, `postgres://user:password@host:port/database` or `mysql://...`. */
  readonly url?: string | undefined;
  /** A knex configuration, or an instance to share with the application. An instance is never closed. */
  readonly knex?: Knex | Knex.Config | undefined;
  /** knex's pool settings, such as `max` (10; SQLite has 1) and `acquireTimeoutMillis`. Not for a knex instance. */
  readonly pool?: Knex.PoolConfig | undefined;
  /** Whether connections keep the statements they run often. On by default, except behind a PostgreSQL pooler. */
  readonly preparedStatements?: boolean | undefined;
  /** Servers for `readOnly` transactions, each given like `url` or `knex`. The primary stands in if all are down. */
  readonly replicas?: readonly (string | Knex | Knex.Config)[] | undefined;
}

type Check = readonly [expected: string, accepts: (value: unknown) => boolean];

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);
const isKnex = (value: unknown): boolean => isObject(value) || (typeof value === 'function' && 'client' in value);
const flag: Check = ['true or false', (value) => typeof value === 'boolean'];

const checks: Readonly<Record<keyof TransportOptions, Check>> = {
  url: ['a string', (value) => typeof value === 'string'],
  knex: ['a knex instance or configuration', isKnex],
  pool: ['an object', isObject],
  preparedStatements: flag,
  replicas: [
    'an array of URLs, knex instances or knex configurations',
    (value) => Array.isArray(value) && value.every((each) => typeof each === 'string' || isKnex(each)),
  ],
  onStatement: ['a function', (value) => typeof value === 'function'],
  logging: ['true, false or a function', (value) => typeof value === 'boolean' || typeof value === 'function'],
  slowQueryMs: ['a number of milliseconds that is not negative', (value) => typeof value === 'number' && value >= 0],
  revealValues: flag,
  tracing: flag,
};

export const transportOptionNames = Object.keys(checks) as readonly (keyof TransportOptions)[];

export function invalidOption(problem: string, cure: string): IllegalArgumentException {
  return new IllegalArgumentException('INVALID_OPTION', { problem, cure });
}

export function checkOptions(options: TransportOptions): void {
  for (const name of transportOptionNames) {
    const [expected, accepts] = checks[name];
    if (options[name] === undefined || accepts(options[name])) continue;
    throw invalidOption(`The option \`${name}\` is ${kindOf(options[name])} that cannot be used.`, `Give ${expected}.`);
  }
  if ((options.url === undefined) === (options.knex === undefined)) {
    throw invalidOption(
      options.url === undefined
        ? 'Neither `url` nor `knex` says where the database is.'
        : 'Both `url` and `knex` are given.',
      "Give one of them, such as url: 'sqlite::memory:'.",
    );
  }
  if (options.pool && typeof options.knex === 'function') {
    throw invalidOption(
      'The option `pool` cannot change the pool of a knex instance.',
      "Set it in that knex's configuration.",
    );
  }
}
