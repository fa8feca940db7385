import { clearTimeout, setTimeout } from 'node:timers';
import { IllegalStateException, PersistenceException, RollbackException } from '../errors';
import type { Connection } from './connection';
import type { Holder, Pool } from './pool';
import { Session } from './session';
import type { BeginOptions, DatabaseTransaction, Savepoint } from './types';

const ENDS_TRANSACTION = /^\s*(?:commit|end|abort|rollback)\b(?!(?:\s+\w+)?\s+to\b)/i;
const ROLLS_BACK_TO_SAVEPOINT = /^\s*rollback\s+to\b/i;

let transactionCount = 0;

/** Sends BEGIN, COMMIT and ROLLBACK itself, because knex reports success for several ways in which they fail. */
export class Transaction extends Session implements DatabaseTransaction, Holder {
  failure: Error | undefined;
  #savepointCount = 0;
  #isRollingBack = false;
  #ending: Promise<void> | undefined;

  /** With `patienceMs`, a server that does not answer BEGIN in that time counts as lost. */
  static async begin(pool: Pool, options: BeginOptions, patienceMs?: number): Promise<Transaction> {
    // Idle connections die unnoticed, often all at once. Nothing has happened yet, so trying the next is safe.
    for (let attempt = 0; ; attempt++) {
      const connection = await pool.acquire();
      connection.raw.__knexTxId = `dormouse${++transactionCount}`;
      let hasGivenUp = false;
      const giveUp = (): void => {
        hasGivenUp = true;
        connection.discard();
      };
      const timer = patienceMs === undefined ? undefined : setTimeout(giveUp, patienceMs);
      try {
        await connection.attempt('begin', async (link) => {
          await link.configure?.();
          await link.begin(options);
        });
        return new Transaction(pool, connection);
      } catch (failure) {
        await connection.reset();
        connection.raw.__knexTxId = undefined;
        pool.release(connection);
        if (!connection.isBroken || hasGivenUp || attempt >= Math.min(pool.size, 100)) throw failure;
      } finally {
        clearTimeout(timer);
      }
    }
  }

  private constructor(pool: Pool, connection: Connection) {
    super(pool, connection);
    pool.holders.add(this);
  }

  async commit(): Promise<void> {
    if (this.hasEnded) throw this.endedFailure();
    await this.#end(async () => {
      if (this.connection.isBroken) this.failure ??= connectionLost();
      if (this.failure || !(await this.#sendCommit())) {
        throw new RollbackException('TRANSACTION_ROLLED_BACK', {
          problem: 'The transaction was rolled back instead of committed, because of an earlier failure in it.',
          cure: "See this error's cause. To go on after a failure, put the work in a nested transaction.",
          cause: this.failure,
        });
      }
      return true;
    });
  }

  async rollback(): Promise<void> {
    if (!this.hasEnded) this.#isRollingBack = true;
    await (this.#ending ?? this.#end(async () => false)).catch(() => {});
  }

  abort(): Promise<void> {
    return this.rollback();
  }

  async savepoint(): Promise<Savepoint> {
    const name = `dormouse_${++this.#savepointCount}`;
    const control = (sql: string): Promise<unknown> => this.inTurn(sql, () => this.connection.control(sql));
    await control(`savepoint ${name}`);
    const earlierCursors = new Set(this.cursors);
    let isOpen = true;
    return {
      release: async () => {
        await control(`release savepoint ${name}`);
        isOpen = false;
      },
      rollback: async () => {
        if (!isOpen) return;
        isOpen = false;
        await this.#recover(async () => {
          await this.abandonCursors([...this.cursors].filter((cursor) => !earlierCursors.has(cursor)));
          await this.connection.control(`rollback to savepoint ${name}`);
          await this.connection.control(`release savepoint ${name}`);
        }).catch(() => {});
      },
    };
  }

  protected override get isTransaction(): boolean {
    return true;
  }

  protected override admit(sql: string): void {
    if (this.#isRollingBack) throw this.endedFailure();
    if (this.failure) {
      throw new IllegalStateException('TRANSACTION_ABORTED', {
        problem: 'The transaction can only be rolled back, because an earlier statement in it failed.',
        cure: "See this error's cause. To go on after a failure, put the work in a nested transaction.",
        cause: this.failure,
      });
    }
    if (ENDS_TRANSACTION.test(sql) || this.pool.driver.implicitCommit?.test(sql)) {
      throw new IllegalStateException('STATEMENT_ENDS_TRANSACTION', {
        problem: 'This statement would end the transaction that it is in, so it was not sent.',
        cure: 'Leave COMMIT and ROLLBACK to the entity manager. On MySQL and MariaDB, run DDL outside a transaction.',
      });
    }
  }

  protected override afterWrite(): void {
    if (this.connection.link.inTransaction) return;
    throw new IllegalStateException('STATEMENT_ENDS_TRANSACTION', {
      problem: 'A statement ended the transaction that it was in, so the work before it may be stored.',
      cure: 'Run that statement outside a transaction.',
    });
  }

  protected override onFailure(failure: Error): void {
    this.failure ??= failure;
  }

  protected override admitFromKnex<T>(sql: string, send: () => Promise<T>): Promise<T> {
    return ROLLS_BACK_TO_SAVEPOINT.test(sql) ? this.#recover(send) : this.inTurn(sql, send);
  }

  protected override endedFailure(): Error {
    return new IllegalStateException('TRANSACTION_ENDED', {
      problem: 'The transaction that this work belongs to has already ended.',
      cure: 'Await every statement, and finish every stream, before the transaction commits or rolls back.',
    });
  }

  /** Where the database has ended the whole transaction, its savepoints are gone too, and so the failure stays. */
  async #recover<T>(rollBackToSavepoint: () => Promise<T>): Promise<T> {
    if (this.hasEnded) throw this.endedFailure();
    return this.turns.run(async () => {
      try {
        await this.freeConnection();
        const result = await rollBackToSavepoint();
        this.failure = undefined;
        return result;
      } catch (failure) {
        this.onFailure(failure as Error);
        throw failure;
      }
    });
  }

  async #sendCommit(): Promise<boolean> {
    try {
      return await this.connection.attempt('commit', (link) => link.commit());
    } catch (cause) {
      if (!this.connection.isBroken) throw cause;
      throw new PersistenceException('COMMIT_OUTCOME_UNKNOWN', {
        problem: 'The connection was lost during COMMIT, so the outcome is unknown: all is stored, or nothing.',
        cure: 'Look in the database before you repeat the work.',
        cause,
      });
    }
  }

  /** Runs `decide` after the statements already sent, and rolls back unless it has committed. */
  #end(decide: () => Promise<boolean>): Promise<void> {
    this.hasEnded = true;
    return (this.#ending = this.turns.run(async () => {
      let hasCommitted = false;
      try {
        await this.abandonCursors(this.cursors);
        hasCommitted = await decide();
      } finally {
        // After a failed COMMIT, SQLite is still in the transaction.
        await this.connection.reset(!hasCommitted);
        this.connection.raw.__knexTxId = undefined;
        this.pool.holders.delete(this);
        this.pool.release(this.connection);
      }
    }));
  }
}

function connectionLost(): PersistenceException {
  return new PersistenceException('CONNECTION_LOST', {
    problem: 'The connection to the database was lost before COMMIT was sent.',
    cure: 'Nothing of the transaction is stored. Try again.',
  });
}
