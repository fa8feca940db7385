import { LockModeType, targetOf, type Entry, type LockRequest, type Session } from '../context';
import { IllegalStateException } from '../errors';
import { differs, Journal, keyOfHeld, type Mark } from '../flush';
import { Ref } from '../lazy';
import type { EntityModel } from '../metamodel/model';
import type { Dependencies } from '../plan/types';
import { keyOf } from '../values';
import type { Stored } from '../values/types';
import { Callbacks } from './callbacks';
import { notLoadedRef, notManaged, rowGone } from './errors';
import { FlushRound, type Parts } from './flush-round';
import { Locks } from './locks';
import { Merge } from './merge';
import { refresh } from './refresh';
import { PendingWork, Transitions } from './transitions';
import { changedEntries } from './watches';
import type { Writer } from './writer';

/** How much a flush must write. */
type Need = 'nothing' | 'inserts' | 'everything';

/** Callbacks that run after a write may cause another. This many in a row will not end by themselves. */
const MOST_ROUNDS = 100;

/** Looking for a change among more entities than this costs more than a transaction that finds none. */
const WORTH_A_LOOK = 200;

/** Everything that one entity manager has yet to write, and what a rollback must undo. */
export class UnitOfWork implements Parts {
  readonly callbacks = new Callbacks();
  readonly journal: Journal;
  readonly transitions: Transitions;
  #locks: Locks | undefined;
  /** Settles, without rejecting, when the last flush in the queue has ended. */
  #queue: Promise<void> | undefined;
  /** A failed flush may have taken the work of those queued behind it, so they fail too. */
  #failure: { readonly error: unknown } | undefined;

  constructor(
    readonly session: Session,
    readonly writer: Writer,
  ) {
    this.journal = new Journal(writer.ids);
    this.transitions = new Transitions(session, writer, this.callbacks, this.journal);
  }

  get locks(): Locks {
    return (this.#locks ??= new Locks(this.session, this.writer.layouts));
  }

  /** The flushes under way, unless the caller is a callback that they wait for. */
  get flushing(): Promise<void> | undefined {
    return this.#queue && !this.callbacks.inside ? this.#queue : undefined;
  }

  persist(instance: object): void {
    this.writer.entityOf(instance, 'persist');
    this.transitions.persist(instance);
  }

  remove(given: object): void {
    const instance = given instanceof Ref ? targetOf(given) : given;
    if (instance !== undefined || !(given instanceof Ref)) {
      this.writer.entityOf(instance, 'remove');
      return this.transitions.remove(instance!);
    }
    const { address, source } = given;
    const entity = address?.kind === 'id' ? this.session.model.byClass.get(address.Class) : source?.target;
    const key = entity && keyOfHeld(given, entity, 'the Ref');
    if (!key) throw notLoadedRef('remove');
    this.transitions.removeByKey(entity, key);
  }

  detach(given: object): void {
    const instance = given instanceof Ref ? targetOf(given) : given;
    if (given instanceof Ref && !instance) return;
    this.writer.entityOf(instance, 'detach');
    this.transitions.detach(instance!);
  }

  async merge(instance: object): Promise<object> {
    await this.flushing;
    return new Merge(this.session, this.writer, this.transitions).run(instance);
  }

  async refresh(instance: object, lock?: LockRequest): Promise<void> {
    await this.flushing;
    const entry = this.#managed(instance, 'refresh');
    if (lock) this.locks.requireVersion(entry, lock.mode);
    if (entry.status === 'new' && this.session.transaction && !this.callbacks.inside) await this.flush();
    if (entry.status !== 'managed') throw rowGone(entry.entity, 'refresh');
    await refresh(this.session, this.writer.layouts, entry, lock);
    if (lock) this.locks.note(entry, lock);
  }

  async lock(instance: object, lock: LockRequest | undefined): Promise<void> {
    await this.flushing;
    const entry = this.#managed(instance, 'lock');
    if (lock) await this.locks.acquire(entry, lock);
  }

  /** For entities that a query has read under this lock. */
  noteLocked(entries: Iterable<Entry>, lock: LockRequest): void {
    for (const entry of entries) this.locks.note(entry, lock);
  }

  lockModeOf(instance: object): LockModeType {
    const entry = this.#managed(instance, 'getLockMode');
    return this.#locks?.modeOf(entry) ?? LockModeType.NONE;
  }

  /** Whether the row has been removed through a `Ref`, and is not yet deleted. */
  isPendingRemoval(entity: EntityModel, key: readonly Stored[]): boolean {
    const removed = this.transitions.pending.removedKeys.get(entity.root)?.has(keyOf(key, entity.id.columns.length));
    return removed === true && this.session.context.find(entity, key)?.status !== 'new';
  }

  isDirty(entry: Entry): boolean {
    if (entry.status !== 'managed') return entry.status !== 'detached';
    return !entry.readOnly && differs(entry, this.writer.layouts.of(entry.entity));
  }

  /** May say true although a flush would find nothing. */
  hasChanges(): boolean {
    const { context } = this.session;
    if (this.#queue || this.transitions.pending.inserted.length > 0 || this.#hasOtherWork()) return true;
    let size = 0;
    for (const entries of context.hierarchies.values()) size += entries.size;
    return size > WORTH_A_LOOK || changedEntries(context, this.writer.watches.everything, 1).length > 0;
  }

  flush(): Promise<void> {
    return this.callbacks.inside ? Promise.reject(flushInCallback()) : this.#enqueue(() => 'everything');
  }

  /** Writes what the query could otherwise miss. Undefined if that is nothing. */
  flushFor(dependencies: Dependencies): Promise<void> | undefined {
    if (this.callbacks.inside) return undefined;
    let known = this.#queue ? undefined : this.#need(dependencies);
    if (known === 'nothing') return undefined;
    return this.#enqueue(() => {
      const need = known ?? this.#need(dependencies);
      known = undefined;
      return need;
    });
  }

  async beforeCommit(): Promise<void> {
    await this.flush();
    if (this.#locks?.hasChecks) await this.#locks.verify();
  }

  afterCommit(): void {
    this.journal.commit();
    this.#locks = undefined;
  }

  /** For a savepoint, straight after a flush. */
  mark(): Mark {
    return this.journal.mark();
  }

  /** Takes back generated ids and versions, as far as the mark if there is one, and drops what is pending. */
  afterRollback(mark?: Mark): void {
    this.journal.rollback(mark);
    this.#dropPending();
    this.transitions.deleted = new WeakSet();
    if (mark === undefined) this.#locks = undefined;
    else this.#locks?.rolledBackInPart();
  }

  clear(): void {
    this.#dropPending();
    this.journal.weaken();
  }

  #dropPending(): void {
    this.transitions.pending = new PendingWork();
    this.callbacks.abandon();
  }

  #managed(instance: object, method: string): Entry {
    const entity = this.writer.entityOf(instance, method);
    const entry = this.transitions.entryOf(instance);
    if (entry && entry.status !== 'removed') return entry;
    throw notManaged(entity, method, 'Pass the instance that find(), merge() or a query of this manager gave.');
  }

  #hasOtherWork(): boolean {
    return this.transitions.pending.hasRemovals || this.callbacks.busy || this.#locks?.hasIncrements === true;
  }

  #need(dependencies: Dependencies): Need {
    if (this.#hasOtherWork()) return 'everything';
    const { model, watches } = this.writer;
    const { insertedEntities } = this.transitions.pending;
    // In the model's order, so that the same kinds always lead to the same cached watcher.
    const inserted =
      insertedEntities.size > 1
        ? [...model.entities.values()].filter((each) => insertedEntities.has(each))
        : [...insertedEntities];
    const inserts = inserted.some((entity) => watches.affects(entity, dependencies));
    let watcher = watches.forQuery(dependencies);
    if (inserts) for (const entity of inserted) watcher = watches.withRivals(watcher, entity);
    if (changedEntries(this.session.context, watcher, 1).length > 0) return 'everything';
    return inserts ? 'inserts' : 'nothing';
  }

  /** Flushes run one after another, each on the transaction in which it was asked for. */
  #enqueue(need: () => Need): Promise<void> {
    const transaction = this.session.transaction!;
    const work = async (): Promise<void> => {
      if (this.#failure) throw this.#failure.error;
      for (let rounds = 1, now = need(); now !== 'nothing'; now = need()) {
        if (!(await new FlushRound(this, transaction, now === 'inserts').run())) return;
        await this.callbacks.finish();
        if (++rounds > MOST_ROUNDS) throw endlessCallbacks();
      }
    };
    // The queue is set before the work starts, as a synchronous callback may ask for it.
    const flush = (this.#queue ?? Promise.resolve()).then(
      this.writer.hasPostLoad ? () => this.callbacks.asInside(work) : work,
    );
    const leave = (): void => {
      if (this.#queue === queue) this.#queue = this.#failure = undefined;
    };
    const queue: Promise<void> = (this.#queue = flush.then(leave, (error: unknown) => {
      this.#failure = { error };
      leave();
    }));
    return flush;
  }
}

function flushInCallback(): IllegalStateException {
  return new IllegalStateException('FLUSH_IN_CALLBACK', {
    problem: 'A lifecycle callback cannot flush, as the flush would wait for the callback.',
    cure: 'Leave out the call: what a callback changes or persists is written by the flush that follows it.',
  });
}

function endlessCallbacks(): IllegalStateException {
  return new IllegalStateException('ENDLESS_CALLBACKS', {
    problem: `The flush has written ${MOST_ROUNDS} times over, and lifecycle callbacks still make new changes.`,
    cure: 'Change an entity in its @PreUpdate, not in its @PostUpdate, which the change would call again.',
  });
}
