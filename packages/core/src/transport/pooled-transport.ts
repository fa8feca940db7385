import type { Knex } from 'knex';
import type { DatabaseName } from '../dialect/database';
import { IllegalStateException } from '../errors';
import { boundKnex } from './bound-knex';
import { StreamingCursor } from './cursor';
import type { Holder, Pool } from './pool';
import type { Replicas } from './replicas';
import { Session } from './session';
import { Transaction } from './transaction';
import type {
  BeginOptions,
  Binding,
  Codecs,
  Cursor,
  DatabaseTransaction,
  DriverName,
  Executor,
  NamedRows,
  Row,
  Statement,
  StatementOptions,
  Transport,
  WriteResult,
} from './types';

export class PooledTransport implements Transport {
  readonly driver: DriverName;
  readonly codecs: Codecs;
  readonly knex: Knex;
  readonly singleConnection: boolean;
  readonly #pool: Pool;
  readonly #replicas: Replicas;
  #boundKnex: Knex | undefined;
  #closing: Promise<unknown> | undefined;

  constructor(
    pool: Pool,
    replicas: Replicas,
    readonly database: DatabaseName,
    readonly serverVersion: string,
  ) {
    this.#pool = pool;
    this.#replicas = replicas;
    this.driver = pool.driver.name;
    this.codecs = pool.driver.codecs;
    this.knex = pool.knex;
    // However many connections SQLite has, only one can be in a writing transaction.
    this.singleConnection = pool.size === 1 || database === 'sqlite';
    // Its configuration may hold a password, and whatever holds the transport may be logged.
    Object.defineProperty(this, 'knex', { enumerable: false });
  }

  get statementCount(): number {
    return this.#pool.observer.statementCount;
  }

  async query(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<Row[]> {
    const pool = this.#pool;
    const connection = pool.takeWarm() ?? (await pool.acquire());
    const { configuresReads } = connection.link;
    try {
      if (configuresReads) await connection.configure();
      return await connection.run('rows', statement, bindings, options);
    } finally {
      if (configuresReads) await connection.reset();
      pool.release(connection);
    }
  }

  execute(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<WriteResult> {
    return this.#alone((session) => session.execute(statement, bindings, options));
  }

  queryNamed(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<NamedRows> {
    return this.#alone((session) => session.queryNamed(statement, bindings, options));
  }

  async openCursor(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<Cursor> {
    const pool = this.#pool;
    const connection = await pool.acquire();
    const holder: Holder = {
      yieldConnection: () => cursor.spill(),
      abort: () => cursor.abandon(streamInterrupted()),
    };
    const onDetach = async (): Promise<void> => {
      pool.holders.delete(holder);
      await connection.reset();
      pool.release(connection);
    };
    const host = { connection, isOccupied: true, use: <T>(work: () => T) => work(), onFailure: () => {}, onDetach };
    const cursor = new StreamingCursor(host, statement, bindings, options);
    if (connection.link.configuresReads) {
      await connection.configure().catch((failure) => onDetach().then(() => Promise.reject(failure)));
    }
    pool.holders.add(holder);
    await cursor.open();
    pool.relieve();
    return cursor;
  }

  async withKnex<T>(work: (knex: Knex) => T | PromiseLike<T>): Promise<T> {
    return work((this.#boundKnex ??= boundKnex(this.#pool)));
  }

  watchCallers(isInTransaction: () => boolean): void {
    this.#pool.isCallerInTransaction = isInTransaction;
  }

  async begin(options: BeginOptions = {}): Promise<DatabaseTransaction> {
    const onReplica = this.#replicas.pools.length > 0 ? await this.#replicas.begin(options) : undefined;
    return onReplica ?? Transaction.begin(this.#pool, options);
  }

  async tryBegin(): Promise<DatabaseTransaction | undefined> {
    return this.singleConnection || !this.#pool.hasRoom ? undefined : Transaction.begin(this.#pool, {});
  }

  withConnection<T>(work: (connection: Executor) => Promise<T>): Promise<T> {
    return this.#withSession(work, false);
  }

  async explain(executor: Executor, { sql }: Statement, bindings: readonly Binding[]): Promise<string> {
    const { driver } = this.#pool;
    return driver.formatPlan(await executor.queryNamed({ sql: driver.explainPrefix + sql, reusable: false }, bindings));
  }

  async close(): Promise<void> {
    await (this.#closing ??= Promise.all([this.#pool, ...this.#replicas.pools].map((pool) => pool.close())));
  }

  #alone<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.#withSession(work, true);
  }

  async #withSession<T>(work: (session: Session) => Promise<T>, mustCommit: boolean): Promise<T> {
    const connection = await this.#pool.acquire();
    const session = new Session(this.#pool, connection);
    try {
      await connection.configure();
      const result = await work(session);
      if (!mustCommit || !connection.link.inTransaction) return result;
      throw new IllegalStateException('TRANSACTION_LEFT_OPEN', {
        problem: 'A statement left its connection inside a transaction, which has been rolled back.',
        cure: 'Start transactions with runInTransaction, and leave autocommit on in the database.',
      });
    } finally {
      await session.end();
    }
  }
}

function streamInterrupted(): Error {
  return new IllegalStateException('FACTORY_CLOSED', {
    problem: 'The entity manager factory was closed while a stream was being read.',
    cure: 'Close it only after all work has ended.',
  });
}
