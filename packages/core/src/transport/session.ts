import type { Knex } from 'knex';
import { IllegalStateException } from '../errors';
import { boundKnex } from './bound-knex';
import type { Connection } from './connection';
import { StreamingCursor } from './cursor';
import type { Results, Want } from './drivers/driver';
import { Mutex } from './mutex';
import type { Pool } from './pool';
import type { Binding, Cursor, Executor, NamedRows, Row, Statement, StatementOptions, WriteResult } from './types';

/** One connection, kept for a series of statements. They take turns, and none runs after the session's end. */
export class Session implements Executor {
  protected readonly turns = new Mutex();
  /** The cursors that still read from the connection, oldest first. */
  protected readonly cursors = new Set<StreamingCursor>();
  protected hasEnded = false;
  #knex: Knex | undefined;

  constructor(
    protected readonly pool: Pool,
    protected readonly connection: Connection,
  ) {}

  query(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<Row[]> {
    return this.#run('rows', statement, bindings, options);
  }

  execute(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<WriteResult> {
    return this.#run('write', statement, bindings, options);
  }

  queryNamed(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<NamedRows> {
    return this.#run('named', statement, bindings, options);
  }

  openCursor(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<Cursor> {
    const isOccupied = this.#cursorsOccupy;
    const cursor: StreamingCursor = new StreamingCursor(
      {
        connection: this.connection,
        isOccupied,
        use: (work) => (isOccupied ? work() : this.inTurn(statement.sql, work)),
        onFailure: (failure) => this.onFailure(failure),
        onDetach: () => void this.cursors.delete(cursor),
      },
      statement,
      bindings,
      options,
    );
    return this.inTurn(statement.sql, () => {
      this.cursors.add(cursor);
      return cursor.open();
    });
  }

  async withKnex<T>(work: (knex: Knex) => T | PromiseLike<T>): Promise<T> {
    if (this.hasEnded) throw this.endedFailure();
    this.#knex ??= boundKnex(this.pool, {
      connection: this.connection,
      inTransaction: this.isTransaction,
      admit: (sql, send) => this.admitFromKnex(sql, send),
    });
    return work(this.#knex);
  }

  /** Waits for the statements that were sent, and gives the connection back outside any transaction. */
  async end(): Promise<void> {
    this.hasEnded = true;
    await this.turns.run(async () => {
      await this.abandonCursors(this.cursors);
      // What knex sent has passed the link by, so the link cannot know whether a transaction is open.
      await this.connection.reset(this.#knex !== undefined || undefined);
      this.pool.release(this.connection);
    });
  }

  protected get isTransaction(): boolean {
    return false;
  }

  /** Throws if the statement must not be sent. */
  protected admit(_sql: string): void {}

  /** Called after a statement that was not just a query. */
  protected afterWrite(): void {}

  protected onFailure(_failure: Error): void {}

  protected admitFromKnex<T>(sql: string, send: () => Promise<T>): Promise<T> {
    return this.inTurn(sql, send);
  }

  protected endedFailure(): Error {
    return new IllegalStateException('CONNECTION_RELEASED', {
      problem: 'A statement was sent after its connection had gone back to the pool.',
      cure: 'Await every statement before the callback returns.',
    });
  }

  protected async inTurn<T>(sql: string, work: () => Promise<T>): Promise<T> {
    if (this.hasEnded) throw this.endedFailure();
    const turn = this.turns.enter();
    if (turn) await turn;
    try {
      if (this.cursors.size > 0) await this.freeConnection();
      this.admit(sql);
      return await work();
    } catch (failure) {
      this.onFailure(failure as Error);
      throw failure;
    } finally {
      this.turns.leave();
    }
  }

  protected async freeConnection(): Promise<void> {
    if (this.#cursorsOccupy) for (const cursor of this.cursors) await cursor.spill();
  }

  protected async abandonCursors(cursors: Iterable<StreamingCursor>): Promise<void> {
    for (const cursor of cursors) await cursor.abandon(this.endedFailure());
  }

  get #cursorsOccupy(): boolean {
    return !(this.isTransaction && this.pool.driver.interleavesCursors);
  }

  #run<W extends Want>(
    want: W,
    statement: Statement,
    bindings: readonly Binding[],
    options: StatementOptions | undefined,
  ): Promise<Results[W]> {
    if (want === 'rows')
      return this.inTurn(statement.sql, () => this.connection.run(want, statement, bindings, options));
    return this.inTurn(statement.sql, async () => {
      const result = await this.connection.run(want, statement, bindings, options);
      this.afterWrite();
      return result;
    });
  }
}
