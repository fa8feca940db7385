import { clearTimeout, setTimeout } from 'node:timers';
import { type Connection, hasLimits } from './connection';
import { BATCH_SIZE, type RowSource } from './drivers/driver';
import { Mutex } from './mutex';
import type { Spool } from './spool';
import type { Binding, Cursor, Row, Statement, StatementOptions } from './types';

/** MySQL drops a connection whose result is not read for `net_write_timeout`, 60 s by default. */
const STALL_MS = 20_000;

/** The owner of the connection that a cursor reads from. */
export interface CursorHost {
  readonly connection: Connection;
  /** Whether the cursor keeps others from using the connection. */
  readonly isOccupied: boolean;
  /** Runs one use of the connection, when it is the cursor's turn. */
  use<T>(work: () => Promise<T>): Promise<T>;
  onFailure(failure: Error): void;
  /** Called once, when the cursor no longer needs the connection. */
  onDetach(): void | Promise<void>;
}

/**
 * Reads a result from the database as the application asks for it. If the connection is needed for something else,
 * the rest is moved to a spool first. So memory stays bounded, and no statement ever waits for a stream's reader.
 */
export class StreamingCursor implements Cursor {
  readonly #turns = new Mutex();
  #source: RowSource | undefined;
  #first: Row[] | undefined;
  #spool: Spool | undefined;
  #failure: Error | undefined;
  #stall: NodeJS.Timeout | undefined;
  #isClosing = false;

  constructor(
    private readonly host: CursorHost,
    private readonly statement: Statement,
    private readonly bindings: readonly Binding[],
    private options: StatementOptions | undefined,
  ) {}

  /** Sends the statement and takes its first rows. The caller has the use of the connection. */
  open(): Promise<this> {
    const { connection } = this.host;
    return this.#turns.run(async () => {
      this.#source = connection.link.stream(this.statement, this.bindings);
      const watch = connection.start(this.statement.sql, this.bindings);
      try {
        this.#first = await this.#fetchFirst();
      } catch (failure) {
        if (watch) connection.context.observer.finish(watch, 0, failure as Error);
        throw failure;
      }
      if (watch) connection.context.observer.finish(watch, this.#first.length);
      if (this.#source && this.host.isOccupied) this.#stall = setTimeout(() => void this.spill(), STALL_MS).unref();
      return this;
    });
  }

  read(): Promise<Row[]> {
    return this.#turns.run(async () => {
      if (this.#failure) throw this.#failure;
      const first = this.#first;
      this.#first = undefined;
      this.#stall?.refresh();
      if (first) return first;
      if (this.#source) return this.host.use(() => this.#fetch());
      return this.#spool?.shift() ?? [];
    });
  }

  /** Frees the connection by moving the rest of the result aside. A failure is kept for the reader. */
  spill(): Promise<void> {
    return this.#turns.run(async () => {
      try {
        await this.#spoolRest();
      } catch (failure) {
        this.#failure ??= failure as Error;
      }
      await this.#detach();
    });
  }

  close(): Promise<void> {
    this.#isClosing = true;
    return this.#turns.run(async () => {
      if (this.#source) await this.host.use(() => this.#detach()).catch(() => this.#detach(false));
      this.#first = undefined;
      await this.#spool?.close();
    });
  }

  /** Ends the result early, for a reason that the reader is told. The caller has the use of the connection. */
  async abandon(reason: Error): Promise<void> {
    this.#failure ??= reason;
    this.#isClosing = true;
    // The reader of an interleaving cursor may be waiting for the connection, with this cursor's turn in hand.
    await (this.host.isOccupied ? this.#turns.run(() => this.#detach()) : this.#detach(false));
  }

  async #fetchFirst(): Promise<Row[]> {
    const { connection, isOccupied } = this.host;
    const lockTimeoutMs = this.options?.lockTimeoutMs;
    if (!isOccupied || lockTimeoutMs === undefined) return this.#fetch(true);
    // The lock timeout is a setting that has to be put back, for which the connection must be free.
    this.options = { timeoutMs: this.options?.timeoutMs };
    const fetchAll = async (): Promise<Row[]> => {
      const first = await this.#fetch(true);
      await this.#spoolRest();
      return first;
    };
    return connection.attempt(this.statement.sql, (link) => link.limit({ lockTimeoutMs }, fetchAll));
  }

  async #spoolRest(): Promise<void> {
    while (this.#source && !this.#isClosing) await (this.#spool ??= createSpool()).push(await this.#fetch());
  }

  async #fetch(isFirst = false): Promise<Row[]> {
    const source = this.#source;
    if (source === undefined) throw this.#failure;
    const { connection } = this.host;
    let rows: Row[];
    try {
      if (isFirst) await source.start?.();
      rows = await (hasLimits(this.options) ? connection.link.limit(this.options, () => source.next()) : source.next());
    } catch (error) {
      this.#failure = connection.fail(error, this.statement.sql, this.bindings);
      this.host.onFailure(this.#failure);
      await this.#detach();
      throw this.#failure;
    }
    if (rows.length < BATCH_SIZE) await this.#detach();
    return rows;
  }

  async #detach(closesSource = true): Promise<void> {
    const source = this.#source;
    if (source === undefined) return;
    this.#source = undefined;
    clearTimeout(this.#stall);
    this.#stall = undefined;
    const { connection } = this.host;
    try {
      if (closesSource && !connection.isBroken) await source.close();
    } catch (error) {
      if (!this.#failure) this.host.onFailure(connection.fail(error, this.statement.sql, this.bindings));
    }
    await this.host.onDetach();
  }
}

function createSpool(): Spool {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few streams need it
  return new (require('./spool') as typeof import('./spool')).Spool();
}
