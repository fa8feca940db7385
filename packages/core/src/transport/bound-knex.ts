import type { Knex } from 'knex';
import type { Connection, RawConnection } from './connection';
import { loadKnex } from './knex-source';
import type { Pool } from './pool';

interface KnexQuery {
  sql: string;
  bindings?: readonly unknown[];
}

/** The parts of a knex client that its typings leave out or leave as `any`. */
interface Client {
  query(raw: RawConnection, query: KnexQuery | string): Promise<unknown>;
  stream(...args: unknown[]): Promise<unknown>;
  _query(raw: RawConnection, query: KnexQuery): Promise<object>;
  prepBindings(bindings: unknown): readonly unknown[] | undefined;
  positionBindings(sql: string): string;
}

/** One connection that a knex is to stay on. */
export interface Pin {
  readonly connection: Connection;
  readonly inTransaction: boolean;
  /** Runs `send` when it is its turn, or refuses. */
  admit<T>(sql: string, send: () => Promise<T>): Promise<T>;
}

const TRANSACTION_CONTROL = /^\s*(?:begin|commit|rollback|savepoint|release|set transaction)\b/i;

/**
 * A knex with the application's settings, whose statements are observed and whose errors hold no values.
 * It runs on one connection if that is given, and otherwise on the pool.
 */
export function boundKnex(pool: Pool, pin?: Pin): Knex {
  const root = pool.client as unknown as Client;

  async function send(raw: RawConnection, given: KnexQuery | string): Promise<unknown> {
    const connection = pool.connectionOf(raw);
    const query = typeof given === 'string' ? { sql: given } : given;
    query.bindings = root.prepBindings(query.bindings);
    query.sql = root.positionBindings(query.sql);
    const { sql, bindings = [] } = query;
    pool.client.emit('query', { __knexUid: raw.__knexUid, __knexTxId: raw.__knexTxId, ...query });
    const watch = TRANSACTION_CONTROL.test(sql) ? undefined : pool.observer.start(sql, bindings, pool.endpoint);
    connection.link.touch?.();
    try {
      const answered = await root._query(raw, query);
      connection.noteSchemaChange(sql);
      if (watch) pool.observer.finish(watch, pool.driver.knexRowCount(answered));
      return answered;
    } catch (error) {
      throw connection.fail(error, sql, bindings, watch);
    }
  }

  // knex makes the client of a nested transaction from `constructor.prototype`, and that must behave the same.
  function BoundClient(): void {}
  BoundClient.prototype = Object.assign(Object.create(root), {
    constructor: BoundClient,
    // Each client made from this one gets listeners of its own.
    _events: undefined,
    destroy: async () => {},
    query: (raw: RawConnection, query: KnexQuery | string) =>
      pin ? pin.admit(typeof query === 'string' ? query : query.sql, () => send(raw, query)) : send(raw, query),
    ...(pin && {
      transacting: pin.inTransaction,
      acquireConnection: async () => pin.connection.raw,
      releaseConnection: async () => {},
      async stream(...args: unknown[]) {
        await pin.admit('', async () => pin.connection.link.touch?.());
        return root.stream(...args);
      },
    }),
  });
  const knex = loadKnex()({ client: BoundClient as unknown as typeof Knex.Client });
  return Object.assign(knex, { isTransaction: pin?.inTransaction, userParams: pool.knex.userParams });
}
