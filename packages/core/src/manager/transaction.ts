import { IllegalStateException, RollbackException } from '../errors';
import { requireKnownOptions, requireOneOf, requireType } from '../support';
import type { BeginOptions, DatabaseTransaction, IsolationLevel, Transport } from '../transport/types';
import { openingTransaction } from './opening-transaction';

/** How a transaction begins. */
export interface TransactionSettings {
  /** By default, the database's own level. SQLite is always serializable. */
  readonly isolation?: IsolationLevel | undefined;
  /** Takes no snapshots and refuses writes. A replica serves it, if there is one. */
  readonly readOnly?: boolean | undefined;
}

/** A manager's transaction, for code that does not fit `runInTransaction`. */
export interface EntityTransaction {
  /** Takes a connection and keeps it until `commit` or `rollback`. */
  begin(settings?: TransactionSettings): Promise<void>;
  /**
   * Flushes and commits. If either fails, it rolls back and rejects with that failure.
   *
   * @throws {RollbackException} if the transaction was marked rollback-only.
   */
  commit(): Promise<void>;
  /** Undoes the transaction and detaches all entities. */
  rollback(): Promise<void>;
  /** Lets the transaction end only in a rollback. */
  setRollbackOnly(): void;
  /** Whether it can only roll back: it was marked so, or a flush or a statement failed. */
  getRollbackOnly(): boolean;
  /** Whether it has begun and not yet ended. */
  isActive(): boolean;
}

/** What a transaction belongs to: an entity manager or an entity agent. */
export interface Participant {
  requireOpen(): void;
  beforeCommit(): Promise<void> | undefined;
  afterCommit(): void;
  afterRollback(): void;
}

const isolationLevels = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'];

export function checkSettings({ isolation, readOnly }: TransactionSettings): void {
  if (readOnly !== undefined) requireType(readOnly, 'boolean', 'The option readOnly');
  if (isolation !== undefined) requireOneOf(isolation, isolationLevels, 'isolation');
}

/** The transactions of one participant, one after another. */
export class Transaction implements EntityTransaction {
  readonly #transport: Transport;
  readonly #participant: Participant;
  #current: DatabaseTransaction | undefined;
  #settings: BeginOptions = {};
  /** Whether the application began it, unlike the one that a flush outside any runs in. */
  #active = false;
  #ending = false;
  /** Stands for the current transaction, so that work which outlasts it can tell. */
  #run = { rolledBack: false };
  #doomed: { cause?: unknown } | undefined;
  /** Settles when the last implicit transaction has ended. */
  #implicit: Promise<unknown> | undefined;

  constructor(transport: Transport, participant: Participant) {
    this.#transport = transport;
    this.#participant = participant;
  }

  get current(): DatabaseTransaction | undefined {
    return this.#current;
  }

  get settings(): BeginOptions {
    return this.#settings;
  }

  isActive(): boolean {
    return this.#active;
  }

  /** Settles when no implicit transaction is left. Undefined if there is none. */
  get implicit(): Promise<void> | undefined {
    return this.#implicit?.then(() => this.implicit);
  }

  async begin(settings: TransactionSettings = {}): Promise<void> {
    this.#participant.requireOpen();
    requireKnownOptions(settings, ['isolation', 'readOnly'], 'begin');
    checkSettings(settings);
    while (this.#implicit) await this.#implicit;
    if (this.#active) {
      throw new IllegalStateException('TRANSACTION_ACTIVE', {
        problem: 'A transaction is active already.',
        cure: 'Commit it first, or use emf.runInTransaction, which can join or nest.',
      });
    }
    this.#active = true;
    await this.#open(settings);
  }

  async commit(): Promise<void> {
    this.#requireActive('commit');
    this.#ending = true;
    await this.#commit();
  }

  async rollback(): Promise<void> {
    this.#requireActive('rollback');
    await this.#rollback();
  }

  /** Rolls back whatever is active, even if it is about to end. */
  async abort(): Promise<void> {
    if (this.#active) await this.#rollback();
  }

  setRollbackOnly(): void {
    if (!this.#active) throw notActive('setRollbackOnly');
    this.doom();
  }

  getRollbackOnly(): boolean {
    if (!this.#active) throw notActive('getRollbackOnly');
    return this.#doomed !== undefined || this.#current?.failure !== undefined;
  }

  doom(cause?: unknown): void {
    if (this.#current) this.#doomed ??= { cause };
  }

  /** After a rollback to a savepoint, what failed since is forgotten. */
  pardon(): void {
    this.#doomed = undefined;
  }

  /** Runs `work` in the active transaction, or else in one of its own, after any such that came before. */
  async within<T>(work: (transaction: DatabaseTransaction) => Promise<T>): Promise<T> {
    while (!this.#active && this.#implicit) await this.#implicit;
    if (this.#active) return this.guard(work(this.#current!));
    const outcome = this.#runImplicit(work);
    const forget = (): void => void (this.#implicit = undefined);
    this.#implicit = outcome.then(forget, forget);
    return outcome;
  }

  /** Part of failed work may have been written, so the transaction must not commit. Nor may work go on after a rollback. */
  guard<T>(work: Promise<T>): Promise<T> {
    const run = this.#run;
    return work.then(
      (result) => (run.rolledBack ? Promise.reject(lateWork()) : result),
      (error) => {
        if (this.#run === run) this.doom(error);
        throw error;
      },
    );
  }

  async #runImplicit<T>(work: (transaction: DatabaseTransaction) => Promise<T>): Promise<T> {
    await this.#open({});
    let result: T;
    try {
      result = await work(this.#current!);
    } catch (error) {
      await this.#rollback();
      throw error;
    }
    await this.#commit(false);
    return result;
  }

  async #open(settings: BeginOptions): Promise<void> {
    const opening = this.#transport.begin(settings);
    const standIn = (this.#current = openingTransaction(opening));
    this.#settings = settings;
    try {
      const opened = await opening;
      if (this.#current === standIn) this.#current = opened;
    } catch (error) {
      if (this.#current === standIn) this.#detach();
      throw error;
    }
  }

  async #commit(flush = true): Promise<void> {
    const [began, run] = [this.#current, this.#run];
    try {
      if (flush && !this.#doomed && !began?.failure) await this.#participant.beforeCommit();
      const cause = this.#doomed?.cause ?? this.#current?.failure;
      if (this.#doomed || cause || !this.#current || run.rolledBack) throw rolledBack(cause);
    } catch (error) {
      if (this.#run === run || !this.#current) await this.#rollback();
      throw error;
    }
    const current = this.#detach();
    try {
      await current!.commit();
    } catch (error) {
      this.#participant.afterRollback();
      throw error;
    }
    this.#participant.afterCommit();
  }

  /** The transaction stays current until it has ended, so that it refuses late statements, which the pool would run. */
  async #rollback(): Promise<void> {
    const run = this.#run;
    run.rolledBack = this.#ending = true;
    await this.#current?.rollback();
    if (this.#run !== run) return;
    this.#detach();
    this.#participant.afterRollback();
  }

  #detach(): DatabaseTransaction | undefined {
    const ended = this.#current;
    this.#current = this.#doomed = undefined;
    this.#active = this.#ending = false;
    this.#settings = {};
    this.#run = { rolledBack: false };
    return ended;
  }

  #requireActive(method: string): void {
    if (!this.#active || this.#ending) throw notActive(method);
  }
}

function notActive(method: string): IllegalStateException {
  return new IllegalStateException('NO_ACTIVE_TRANSACTION', {
    problem: `${method}() needs an active transaction.`,
    cure: 'Call begin() first. A commit that fails has rolled back already; isActive() tells.',
  });
}

export function lateWork(): IllegalStateException {
  return new IllegalStateException('TRANSACTION_ENDED', {
    problem: 'The transaction that this work belongs to has been rolled back.',
    cure: 'Await all its work before the transaction ends; Promise.allSettled waits where Promise.all does not.',
  });
}

export function rolledBack(cause: unknown): RollbackException {
  return new RollbackException('TRANSACTION_ROLLED_BACK', {
    problem: `The transaction was rolled back, because ${cause ? 'something in it had failed' : 'it was marked rollback-only'}.`,
    cure: cause
      ? "See this error's cause. To recover from a failure, run that part with propagation NESTED."
      : undefined,
    cause,
  });
}
