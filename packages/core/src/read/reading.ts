import type { Entry, PersistenceContext } from '../context';
import type { PluralHolder, Ref } from '../lazy';
import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { FetchTree, JoinedFetch } from '../plan/types';
import { entryIn, type Fields } from '../support';
import type { Stored } from '../values/types';
import type { Completion } from './completion';
import { Gathered } from './gathered';

export type Association = ToOneAttribute | PluralAttribute;

/** Makes the lazy holders of one result, so that they can load together. The loader provides it. */
export interface Siblings {
  /** Entities that refer to the same target get the same `Ref`. It keeps no hold of `key`. */
  refTo(attribute: ToOneAttribute, key: readonly Stored[]): Ref<unknown>;
  /** For a to-one whose key is not in the owner's row. */
  refOf(attribute: ToOneAttribute, owner: Entry): Ref<unknown>;
  unload(holder: PluralHolder, attribute: PluralAttribute, owner: Entry): void;
  /** Lets the unloaded holders of an entity from an earlier result load with this one. */
  adopt(entry: Entry): void;
}

/** An eager to-one that waits for the entity with this key. */
export interface AwaitedTarget {
  readonly holder: Fields;
  readonly key: readonly Stored[];
  /** Absent in an embeddable that was selected on its own or is a collection's element. */
  readonly entry: Entry | undefined;
}

export interface ReadMode {
  /** Take no snapshots. */
  readonly readOnly?: boolean | undefined;
  /** Collects the entities that are new to the context, for a stream to let go of later. */
  readonly streamed?: Entry[] | undefined;
  /** Managed entities to fill anew. Each is taken out when its row comes. */
  readonly overwrite?: Set<Entry> | undefined;
  /** Collects the selected entities, with whether the row differs from what the context knew. */
  readonly locked?: Map<Entry, Stored[] | undefined> | undefined;
}

const SHELVED_ROWS = 128;

/** The state of reading one result, with the statements that complete it. What rows leave to do collects here. */
export class Reading {
  /** Entities that were instantiated or overwritten. */
  readonly fresh: Entry[] = [];
  /** Whether it has awaited anything. An entry stays marked incomplete even if its association came in the same rows. */
  hasIncomplete = false;
  /** Whether any of them has a `@PostLoad` callback. */
  hasCallbacks = false;
  /** Whether entities from earlier results join this one's lazy batches. */
  adopts = false;
  lastAdopted: Entry | undefined;
  /** Collects what the filters let through. Absent if none is in force on the statement being read. */
  passed: WeakSet<Entry> | undefined;
  awaitedTargets: Map<ToOneAttribute, AwaitedTarget[]> | undefined;
  /** Eager associations that are loaded by their owner's id. */
  awaitedOwners: Map<Association, Set<Entry>> | undefined;
  gathered: Map<JoinedFetch, Map<Entry, Gathered>> | undefined;
  deferred: Map<FetchTree, Set<object>> | undefined;
  #shelf: Stored[] | undefined;
  #shelved = 0;

  constructor(
    readonly context: PersistenceContext,
    readonly siblings: Siblings,
    readonly mode: ReadMode,
    readonly completion: Completion,
  ) {}

  get isLarge(): boolean {
    return this.fresh.length >= SHELVED_ROWS;
  }

  /** Packs the snapshots of a large result together. */
  shelve(entry: Entry): void {
    const width = entry.entity.columns.length;
    if (!this.#shelf || this.#shelved + width > this.#shelf.length) {
      this.#shelf = new Array<Stored>(width * SHELVED_ROWS).fill(null);
      this.#shelved = 0;
    }
    entry.shelve(this.#shelf, this.#shelved);
    this.#shelved += width;
  }

  get awaitsEager(): boolean {
    return Boolean(this.awaitedTargets?.size || this.awaitedOwners?.size);
  }

  awaitTarget(attribute: ToOneAttribute, awaited: AwaitedTarget): void {
    entryIn((this.awaitedTargets ??= new Map()), attribute, () => []).push(awaited);
    this.#suspend(awaited.entry);
  }

  awaitByOwner(attribute: Association, owner: Entry): void {
    entryIn((this.awaitedOwners ??= new Map()), attribute, () => new Set()).add(owner);
    this.#suspend(owner);
  }

  /** Whether the eager association was still awaited. It no longer is. */
  arrived(attribute: Association, owner: Entry): boolean {
    const owners = this.awaitedOwners?.get(attribute);
    const awaited = owners?.delete(owner) ?? false;
    if (owners?.size === 0) this.awaitedOwners?.delete(attribute);
    return awaited;
  }

  gatheredFor(fetch: JoinedFetch, owner: Entry): Gathered {
    let byOwner = (this.gathered ??= new Map()).get(fetch);
    if (!byOwner) this.gathered.set(fetch, (byOwner = new Map()));
    let gathered = byOwner.get(owner);
    if (!gathered) byOwner.set(owner, (gathered = new Gathered()));
    return gathered;
  }

  defer(tree: FetchTree, instance: object): void {
    entryIn((this.deferred ??= new Map()), tree, () => new Set()).add(instance);
  }

  #suspend(entry: Entry | undefined): void {
    if (entry) entry.incomplete = true;
    if (!this.hasIncomplete) this.completion.enter(this);
    this.hasIncomplete = true;
  }
}
