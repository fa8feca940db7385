import { Observer } from '../observe';
import { invalidOption } from '../support';
import { knexSourceOf } from './knex-source';
import { checkOptions, type TransportOptions } from './options';
import { Pool } from './pool';
import { PooledTransport } from './pooled-transport';
import { replicaPoolSettings, Replicas } from './replicas';
import type { Transport } from './types';

/** Connects to the primary, so that a wrong address fails at start-up. Replicas connect when they are first used. */
export async function openTransport(options: TransportOptions): Promise<Transport> {
  checkOptions(options);
  const observer = new Observer(options);
  const pools: Pool[] = [];
  try {
    const primary = new Pool(
      knexSourceOf(options.url ?? options.knex!, options.pool),
      observer,
      options.preparedStatements,
    );
    pools.push(primary);
    for (const given of options.replicas ?? []) {
      const own = typeof given === 'object' ? given.pool : undefined;
      const settings = { ...options.pool, ...replicaPoolSettings, ...own };
      pools.push(new Pool(knexSourceOf(given, settings), observer, options.preparedStatements));
    }
    if (pools.some(({ driver }) => driver !== primary.driver)) {
      throw invalidOption(
        'A replica has another driver than the primary.',
        `Use ${primary.driver.name} for all of them.`,
      );
    }
    const version = await versionOf(primary);
    const database = primary.driver.databaseOf(version);
    for (const pool of pools) pool.endpoint = { ...pool.endpoint, system: database };
    return new PooledTransport(primary, new Replicas(pools.slice(1)), database, version);
  } catch (error) {
    await Promise.all(pools.map((pool) => pool.close()));
    throw error;
  }
}

async function versionOf(pool: Pool): Promise<string> {
  const connection = await pool.acquire();
  try {
    const sql = pool.driver.versionSql;
    const [[version]] = await connection.attempt(sql, (link) => link.send('rows', { sql, reusable: false }, []));
    return String(version);
  } finally {
    pool.release(connection);
  }
}
