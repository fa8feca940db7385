import type { Knex } from 'knex';
import { PersistenceException } from '../errors';
import type { Endpoint } from '../observe';
import { invalidOption } from '../support';
import type { Driver } from './drivers/driver';
import type { DriverName } from './types';
import { knexConfigOf } from './url';

export interface KnexSource {
  readonly knex: Knex;
  readonly driver: Driver;
  readonly isLent: boolean;
  readonly endpoint: Endpoint;
}

/* eslint-disable @typescript-eslint/no-require-imports -- only what is used gets loaded */
export function loadKnex(): (config: Knex.Config) => Knex {
  return (require('knex') as typeof import('knex')).knex;
}

const drivers: Readonly<Record<DriverName, () => Driver>> = {
  pg: () => (require('./drivers/pg') as typeof import('./drivers/pg')).pg,
  mysql2: () => (require('./drivers/mysql') as typeof import('./drivers/mysql')).mysql2,
  sqlite3: () => (require('./drivers/sqlite3') as typeof import('./drivers/sqlite3')).sqlite3,
  'better-sqlite3': () =>
    (require('./drivers/better-sqlite3') as typeof import('./drivers/better-sqlite3')).betterSqlite3,
};
/* eslint-enable @typescript-eslint/no-require-imports */

const ALIASES: Readonly<Record<string, DriverName>> = { postgres: 'pg', postgresql: 'pg', sqlite: 'sqlite3' };

function driverNamed(name: string): Driver {
  if (Object.hasOwn(drivers, name)) return drivers[name as DriverName]();
  throw new PersistenceException('UNSUPPORTED_DRIVER', {
    problem: `The knex client is ${/^[\w-]{1,30}$/.test(name) ? name : 'not named'}, which Dormouse cannot use.`,
    cure: `Set \`client\` to one of: ${Object.keys(drivers).join(', ')}.`,
  });
}

/** Makes a knex of a URL or a configuration, or takes the application's. Nothing connects yet. */
export function knexSourceOf(given: string | Knex | Knex.Config, pool: Knex.PoolConfig | undefined): KnexSource {
  const isLent = typeof given === 'function';
  const knex = isLent ? given : createKnex(typeof given === 'string' ? knexConfigOf(given) : given, pool);
  const client = knex.client as Knex.Client & { connectionSettings?: Record<string, unknown> };
  const driver = driverNamed(String(client.driverName));
  if (knex.isTransaction) throw invalidOption('The option `knex` is a transaction.', 'Give the knex that started it.');
  if (!client.pool) {
    throw invalidOption('The knex has no connections to give.', 'Give it a `connection`, and do not destroy it.');
  }
  const { host, port, database, filename } = client.connectionSettings ?? {};
  if (filename === ':memory:' && isLent) warnOfFragileMemory(client.pool as unknown as Knex.PoolConfig);
  const endpoint = {
    system: driver.databaseOf(''),
    host: host as string | undefined,
    port: Number(port) || undefined,
    database: (database ?? filename) as string | undefined,
  };
  return { knex, driver, isLent, endpoint };
}

function createKnex(config: Knex.Config, poolOverrides: Knex.PoolConfig | undefined): Knex {
  const { client = config.dialect, connection } = config;
  const name =
    typeof client === 'function' ? String(client.prototype.driverName) : (ALIASES[String(client)] ?? client ?? '');
  const isSqlite = driverNamed(name).databaseOf('') === 'sqlite';
  // With no minimum, idle connections close and a script that forgets close() still ends.
  const pool = { ...(!isSqlite && { min: 0 }), ...config.pool, ...poolOverrides };
  if ((connection as { filename?: string } | undefined)?.filename === ':memory:') warnOfFragileMemory(pool);
  // knex would print failures that the caller is told about anyway.
  const log = { warn: () => {}, error: () => {}, ...config.log };
  try {
    return loadKnex()({
      ...(isSqlite && { useNullAsDefault: true }),
      ...config,
      log,
      ...(!('connectionPool' in config) && { pool }),
    });
  } catch (error) {
    const { message } = error as Error;
    if (!message.includes('npm install')) {
      const reason = /^(Tarn|knex):/i.test(message) ? message : 'its connection cannot be parsed';
      throw invalidOption(`knex refused its configuration: ${reason}.`, 'Correct `url`, `knex` or `pool`.');
    }
    throw new PersistenceException('DRIVER_MISSING', {
      problem: `The database driver ${name} is not installed, or cannot be loaded.`,
      cure: `Run: npm install ${name}`,
      cause: error,
    });
  }
}

function warnOfFragileMemory({ min = 1, max = 1 }: Knex.PoolConfig): void {
  if (min >= 1 && max === 1) return;
  process.emitWarning(
    'Each connection to :memory: is a database of its own, which ends with it. Set pool: { min: 1, max: 1 }.',
    { code: 'DORMOUSE_MEMORY_POOL' },
  );
}
