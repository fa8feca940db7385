import { PersistenceContext, type Entry, type LockRequest, type Session } from '../context';
import { IllegalStateException, TransactionRequiredException } from '../errors';
import { UnitOfWork } from '../lifecycle';
import { Loader } from '../loader';
import type { Model } from '../metamodel/model';
import type { Dependencies } from '../plan/types';
import { FlushModeType, type QueryHost } from '../query';
import type { Cursor, DatabaseTransaction, Executor, Transport } from '../transport/types';
import type { Filters } from './filters';
import type { Runtime } from './runtime';
import { lateWork, Transaction, type Participant } from './transaction';

/** The place of some work inside `runInTransaction`. */
export interface Standing {
  readonly transaction: { failed: boolean };
  /** How many nested transactions it is in. */
  readonly depth: number;
}

/** The state behind one entity manager. It ties the stages together, and makes each only when it is needed. */
export class ManagerSession implements Session, QueryHost, Participant {
  readonly context: PersistenceContext;
  readonly loader: Loader;
  filters: Filters;
  flushMode = FlushModeType.AUTO;
  closed = false;
  /** Where the calling code stands. Set once a transaction has failed or nested. */
  caller: (() => Standing | undefined) | undefined;
  /** The nested transactions under way, the outermost first: whether code outside each has written meanwhile. */
  nesting: { mixed: boolean }[] | undefined;
  #cursors: Set<Cursor> | undefined;
  #work: UnitOfWork | undefined;
  #transactions: Transaction | undefined;
  #hasReadOnlyEntities = false;

  constructor(
    readonly runtime: Runtime,
    filters: Filters = runtime.filters.initial,
  ) {
    this.context = new PersistenceContext(runtime.model);
    this.loader = new Loader(this, runtime.loadQueries, runtime.batchSize);
    this.filters = filters.renewed();
  }

  get model(): Model {
    return this.runtime.model;
  }

  get transport(): Transport {
    return this.runtime.transport;
  }

  get work(): UnitOfWork {
    return (this.#work ??= new UnitOfWork(this, this.runtime.writer));
  }

  /** The unit of work, if anything has needed one. */
  get startedWork(): UnitOfWork | undefined {
    return this.#work;
  }

  get transactions(): Transaction {
    return (this.#transactions ??= new Transaction(this.transport, this));
  }

  /** The transactions that its statements run in, if it has had any. */
  protected get begun(): Transaction | undefined {
    return this.#transactions;
  }

  get transaction(): DatabaseTransaction | undefined {
    return this.begun?.current;
  }

  get inTransaction(): boolean {
    return this.begun?.isActive() ?? false;
  }

  get executor(): Executor {
    // Work that was left running when its manager closed must not go on outside the transaction.
    this.requireOpen();
    return this.begun?.current ?? this.runtime.transport;
  }

  get readOnly(): boolean {
    return this.begun?.settings.readOnly === true;
  }

  get takesSnapshots(): boolean {
    return !this.readOnly;
  }

  get flushing(): Promise<void> | undefined {
    const work = this.#work;
    return work && !work.callbacks.inside ? (this.#transactions?.implicit ?? work.flushing) : undefined;
  }

  get cursors(): Set<Cursor> {
    return (this.#cursors ??= new Set());
  }

  get flushCount(): number {
    return this.runtime.writer.flushCount;
  }

  requireOpen(): void {
    this.runtime.requireOpen();
    if (this.caller?.()?.transaction.failed) throw lateWork();
    if (!this.closed) return;
    throw new IllegalStateException('MANAGER_CLOSED', {
      problem: 'The entity manager is closed.',
      cure: 'Await all its work before its transaction or context ends, and keep emf.getSharedEntityManager() in services.',
    });
  }

  requireWritable(): void {
    this.requireOpen();
    for (const level of this.nesting?.slice(this.caller?.()?.depth) ?? []) level.mixed = true;
    if (!this.readOnly) return;
    throw new IllegalStateException('READ_ONLY_TRANSACTION', {
      problem: 'A read-only transaction cannot write or lock.',
      cure: 'Begin it without readOnly.',
    });
  }

  requireLockable(): void {
    this.requireWritable();
    if (this.inTransaction) return;
    throw new TransactionRequiredException('TRANSACTION_REQUIRED', {
      problem: 'A lock lasts until its transaction ends, and there is none.',
      cure: 'Take it inside emf.runInTransaction().',
    });
  }

  flushFor(dependencies: Dependencies | undefined, mode = this.flushMode): Promise<void> | undefined {
    if (!this.inTransaction || mode !== FlushModeType.AUTO || this.readOnly) return this.flushing;
    if (this.work.callbacks.inside) return undefined;
    const flushed = dependencies ? this.work.flushFor(dependencies) : this.work.flush();
    return flushed && this.transactions.guard(flushed);
  }

  async flush(): Promise<void> {
    this.requireOpen();
    if (this.readOnly || (!this.transaction && !this.work.hasChanges())) return;
    if (this.work.callbacks.inside) return this.work.flush();
    await this.transactions.within(() => this.work.flush());
  }

  async write<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    this.requireWritable();
    this.filters = this.filters.renewed();
    if (this.inTransaction) return this.transactions.guard(work(this.executor));
    if (this.transaction && this.#work?.callbacks.inside) return work(this.executor);
    // The persistence context has no part in this transaction, so a failure leaves it as it is.
    return new Transaction(this.transport, bystander).within(work);
  }

  callBack(work: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => this.work.callbacks.run(() => work().then(resolve, reject)));
  }

  isDirty(entry: Entry): boolean {
    return this.work.isDirty(entry);
  }

  noteLocked(entries: readonly Entry[], lock: LockRequest): void {
    this.work.noteLocked(entries, lock);
  }

  enter(): QueryHost {
    return this;
  }

  done(): void {}

  clear(reason: string): void {
    this.#work?.clear();
    this.context.clear(reason);
  }

  beforeCommit(): Promise<void> | undefined {
    this.#hasReadOnlyEntities = this.readOnly;
    return this.readOnly ? undefined : this.work.beforeCommit();
  }

  afterCommit(): void {
    this.#work?.afterCommit();
    if (!this.#hasReadOnlyEntities || this.closed) return;
    this.#hasReadOnlyEntities = false;
    // A later transaction would be handed these, and lose its changes to them.
    for (const entries of this.context.hierarchies.values()) {
      for (const entry of entries)
        if (entry.readOnly) this.context.detach(entry, 'its read-only transaction has ended');
    }
  }

  afterRollback(): void {
    this.#work?.afterRollback();
    this.clear('its transaction was rolled back');
  }

  /** Gives a promise only if there is a transaction to roll back or a stream to end. */
  close(): Promise<void> | undefined {
    if (this.closed) return undefined;
    this.closed = true;
    if (this.inTransaction) return this.transactions.abort().then(() => this.closeCursors());
    this.clear('its entity manager is closed');
    return this.closeCursors();
  }

  protected closeCursors(): Promise<void> | undefined {
    return this.#cursors && Promise.all([...this.#cursors].map((cursor) => cursor.close())).then(() => undefined);
  }
}

const bystander: Participant = {
  requireOpen: () => undefined,
  beforeCommit: () => undefined,
  afterCommit: () => undefined,
  afterRollback: () => undefined,
};
