import type { Knex } from 'knex';
import type { ObservationOptions } from '../observe';
import { booleanOption, invalidOption, isRecord, requireValidOptions, type OptionCheck } from '../support';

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

const isKnex = (value: unknown): boolean => isRecord(value) || (typeof value === 'function' && 'client' in value);

const checks: Readonly<Record<keyof TransportOptions, OptionCheck>> = {
  url: ['a string', (value) => typeof value === 'string'],
  knex: ['a knex instance or configuration', isKnex],
  pool: ['an object', isRecord],
  preparedStatements: booleanOption,
  replicas: [
    'an array of URLs, knex instances or knex configurations',
    (value) => Array.isArray(value) && value.every((each) => typeof each === 'string' || isKnex(each)),
  ],
  onStatement: ['a function', (value) => typeof value === 'function'],
  logging: ['true, false or a function', (value) => typeof value === 'boolean' || typeof value === 'function'],
  slowQueryMs: ['a number of milliseconds that is not negative', (value) => typeof value === 'number' && value >= 0],
  revealValues: booleanOption,
  tracing: booleanOption,
};

export const transportOptionNames = Object.keys(checks) as readonly (keyof TransportOptions)[];

export function checkOptions(options: TransportOptions): void {
  requireValidOptions(options, checks);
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
