import { clearImmediate, clearTimeout, setImmediate, setTimeout } from 'node:timers';
import type { Knex } from 'knex';
import { IllegalStateException, PersistenceException } from '../errors';
import type { Endpoint, Observer } from '../observe';
import { Connection, type ConnectionContext, type RawConnection, SET_UP } from './connection';
import type { Driver } from './drivers/driver';
import type { KnexSource } from './knex-source';

/** knex's pool. One that knex borrows from the application has only the first two methods. */
interface Tarn {
  acquire(): { promise: Promise<RawConnection>; abort?(): void };
  release(raw: RawConnection): void;
  readonly max?: number;
  numUsed?(): number;
  numPendingAcquires?(): number;
  on?(event: 'acquireRequest', listener: () => void): void;
  removeListener?(event: 'acquireRequest', listener: () => void): void;
}

/** Work that holds a connection for as long as the application likes. */
export interface Holder {
  /** Gives the connection back early, if the work can go on without it. */
  yieldConnection?(): Promise<void>;
  abort(): Promise<void>;
}

/** After so many uses in a row a connection goes through the pool again, which checks its age and health. */
const MAX_REUSES = 1000;

/** A transaction that does not await the work which it started has ended by then. One that does will never end. */
const SELF_WAIT_MS = 2000;

/** The connections of one knex. */
export class Pool implements ConnectionContext {
  readonly knex: Knex;
  readonly client: Knex.Client;
  readonly driver: Driver;
  readonly isLent: boolean;
  readonly holders = new Set<Holder>();
  endpoint: Endpoint;
  schemaVersion = 0;
  isCallerInTransaction = (): boolean => false;
  readonly #connections = new WeakMap<RawConnection, Connection>();
  readonly #known = new Set<WeakRef<Connection>>();
  readonly #tarn: Tarn;
  readonly #keepsWarm: boolean;
  /** Released a moment ago and not yet handed back: going through the pool takes longer than a query on SQLite. */
  #warm: Connection | undefined;
  #handBack: NodeJS.Immediate | undefined;
  #reuses = 0;
  #yielding = 0;
  #isClosed = false;

  constructor(
    source: KnexSource,
    readonly observer: Observer,
    readonly preparedStatements: boolean | undefined,
  ) {
    ({ knex: this.knex, driver: this.driver, isLent: this.isLent, endpoint: this.endpoint } = source);
    this.client = this.knex.client as Knex.Client;
    this.#tarn = this.client.pool as unknown as Tarn;
    this.#keepsWarm =
      !this.isLent && this.#tarn.on !== undefined && !(this.client.config.pool as { validate?: unknown })?.validate;
    this.#tarn.on?.('acquireRequest', this.#makeRoom);
  }

  get size(): number {
    return this.#tarn.max ?? Infinity;
  }

  /** Whether a connection is free or can be opened. Of a pool that knex has borrowed, that is not known. */
  get hasRoom(): boolean {
    return this.#tarn.max !== undefined && this.#demand - (this.#warm ? 1 : 0) < this.size;
  }

  get #demand(): number {
    return (this.#tarn.numUsed?.() ?? 0) + (this.#tarn.numPendingAcquires?.() ?? 0);
  }

  announce(raw: RawConnection, sql: string, bindings: readonly unknown[]): void {
    this.client.emit('query', { __knexUid: raw.__knexUid, __knexTxId: raw.__knexTxId, method: 'raw', sql, bindings });
  }

  /** A connection that can be had without waiting, if there is one. */
  takeWarm(): Connection | undefined {
    const connection = this.#warm;
    if (connection === undefined || connection.isBroken) return undefined;
    this.#warm = undefined;
    return connection;
  }

  async acquire(): Promise<Connection> {
    if (this.#isClosed) throw closed();
    const warm = this.takeWarm();
    if (warm) return warm;
    const raw = await this.#acquireRaw();
    const connection = this.connectionOf(raw);
    if (connection.isInitialized) return connection;
    try {
      await connection.attempt(SET_UP, (link) => link.initialize());
    } catch (error) {
      this.#tarn.release(raw);
      throw error;
    }
    connection.isInitialized = true;
    return connection;
  }

  connectionOf(raw: RawConnection): Connection {
    let connection = this.#connections.get(raw);
    if (connection === undefined) {
      this.#connections.set(raw, (connection = new Connection(raw, this)));
      for (const known of this.#known) if (known.deref()?.isBroken ?? true) this.#known.delete(known);
      this.#known.add(new WeakRef(connection));
    }
    return connection;
  }

  release(connection: Connection): void {
    const staysWarm =
      this.#keepsWarm &&
      this.#warm === undefined &&
      !this.#isClosed &&
      ++this.#reuses % MAX_REUSES !== 0 &&
      this.#tarn.numPendingAcquires!() === 0;
    if (!staysWarm) return this.#tarn.release(connection.raw);
    this.#warm = connection;
    this.#handBack ??= setImmediate(this.#releaseWarm);
  }

  /** For a stream that took the last connection while others were already waiting. */
  relieve(): void {
    if (this.#demand > this.size) this.#askHoldersToYield();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#releaseWarm();
    await Promise.all([...this.holders].map((holder) => holder.abort()));
    this.#tarn.removeListener?.('acquireRequest', this.#makeRoom);
    if (!this.isLent) return this.knex.destroy();
    for (const known of this.#known) if (known.deref()?.isBroken === false) known.deref()?.link.dispose?.();
  }

  async #acquireRaw(): Promise<RawConnection> {
    let waitsForItself = false;
    let timer: NodeJS.Timeout | undefined;
    try {
      const request = this.#tarn.acquire();
      const giveUp = (): void => {
        waitsForItself = this.isCallerInTransaction();
        if (waitsForItself) request.abort?.();
      };
      if (this.size === 1 && this.isCallerInTransaction()) timer = setTimeout(giveUp, SELF_WAIT_MS);
      return await request.promise;
    } catch (error) {
      // A connection that is being freed will come, however long a large result takes to move.
      if (this.#yielding > 0 && isTimeout(error)) return this.#acquireRaw();
      throw this.#isClosed ? closed() : waitsForItself ? secondConnection() : this.#acquireFailure(error);
    } finally {
      clearTimeout(timer);
    }
  }

  readonly #releaseWarm = (): void => {
    clearImmediate(this.#handBack);
    this.#handBack = undefined;
    const connection = this.#warm;
    this.#warm = undefined;
    if (connection) this.#tarn.release(connection.raw);
  };

  /** Whoever asks for a connection may be the reader of a stream that holds the last one. */
  readonly #makeRoom = (): void => {
    this.#releaseWarm();
    if (this.holders.size > 0 && this.#demand >= this.size) this.#askHoldersToYield();
  };

  #askHoldersToYield(): void {
    for (const holder of this.holders) {
      if (!holder.yieldConnection) continue;
      this.#yielding++;
      void holder.yieldConnection().finally(() => this.#yielding--);
    }
  }

  #acquireFailure(error: unknown): PersistenceException {
    const { message, code, errors } = error as { message?: string; code?: string; errors?: Error[] };
    if (isTimeout(error) && (this.#tarn.numUsed?.() ?? 0) >= this.size) {
      return new PersistenceException('POOL_EXHAUSTED', {
        problem: `No connection became free in time; the pool has ${this.size}.`,
        cure: 'End transactions sooner, do not wait inside one for work outside it, or raise `pool.max`.',
      });
    }
    if (message === 'aborted') return closed();
    const { host, port, database } = this.endpoint;
    const place = host ? ` at ${host}${port ? `:${port}` : ''}` : database ? ` ${database}` : '';
    const reason = isTimeout(error) ? 'it did not answer in time' : message || errors?.[0]?.message || code;
    return new PersistenceException('CONNECTION_FAILED', {
      problem: `Cannot connect to the database${place}: ${reason}.`,
      cure: 'Check that the database exists and is running, and that the address and credentials are right.',
      cause: this.observer.revealsValues ? error : Object.assign(new Error(reason), { name: 'DriverError', code }),
    });
  }
}

function isTimeout(error: unknown): boolean {
  return (error as object).constructor.name === 'TimeoutError';
}

function secondConnection(): PersistenceException {
  return new IllegalStateException('SECOND_TRANSACTION', {
    problem: 'Work inside a transaction is waiting for a connection of its own, and that transaction has the only one.',
    cure: "Use the transaction's entity manager, or run this work after the transaction.",
  });
}

function closed(): PersistenceException {
  return new IllegalStateException('FACTORY_CLOSED', {
    problem: 'The entity manager factory, or the knex that it uses, has been closed.',
    cure: 'Close it only after all work has ended.',
  });
}
