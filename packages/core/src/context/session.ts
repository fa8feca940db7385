import type { Ref } from '../lazy';
import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel, Model } from '../metamodel/model';
import type { DatabaseTransaction, Executor, Transport } from '../transport/types';
import type { Stored } from '../values/types';
import type { Entry } from './entry';
import type { LockRequest } from './lock-mode';
import type { PersistenceContext } from './persistence-context';

/** The reads that the life cycle and the flush need. None of them flushes, and each is batched. */
export interface EntityLoader {
  /** Set while collections or eager associations are on their way, which a flush must wait for. It never rejects. */
  readonly completing: Promise<void> | undefined;
  /** Pairwise with `keys`: the entry from the context, removed ones too, or else from the database. */
  findAll(entity: EntityModel, keys: readonly (readonly Stored[])[]): Promise<(Entry | undefined)[]>;
  /**
   * Loads an association of stored owners where it is not loaded. Afterwards each owner has its `storedCollection`,
   * or a loaded `storedLink`, even if the application has replaced or `set` the holder, which then stays as it is.
   */
  loadAssociation(owners: readonly Entry[], attribute: ToOneAttribute | PluralAttribute): Promise<void>;
  /** Overwrites instances and snapshots, and unloads lazy collections. Gives the entries that have no row. */
  reload(entries: readonly Entry[], lock?: LockRequest): Promise<Entry[]>;
  /** Pairwise with `entries`: the row as it is now, shaped as a snapshot, or undefined. Changes nothing in memory. */
  readRows(entries: readonly Entry[], lock?: LockRequest): Promise<(Stored[] | undefined)[]>;
  /** A `Ref` that this manager can load. */
  reference(entity: EntityModel, key: readonly Stored[]): Ref<object>;
  /** Lets the unloaded `Ref`s and collections of instances that have become managed load through this manager. */
  adopt(entries: Iterable<Entry>): void;
}

/** One entity manager, as the stages beneath it see it. */
export interface Session {
  readonly model: Model;
  readonly transport: Transport;
  readonly context: PersistenceContext;
  readonly loader: EntityLoader;
  /** Set during every flush. */
  readonly transaction: DatabaseTransaction | undefined;
  /** The transaction if there is one, otherwise the pool. */
  readonly executor: Executor;
}
