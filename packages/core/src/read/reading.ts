import type { Entry, PersistenceContext } from '../context';
import type { PluralHolder, Ref } from '../lazy';
import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { FetchTree, JoinedFetch } from '../plan/types';
import { emptyList, entryIn, nulls, type Fields } from '../support';
import type { Stored } from '../values/types';
import type { Completion } from './completion';
import { Gathered, install } from './gathered';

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
export class AwaitedTarget {
  constructor(
    readonly holder: Fields,
    readonly key: readonly Stored[],
    /** Absent in an embeddable that was selected on its own or is a collection's element. */
    readonly entry: Entry | undefined,
  ) {}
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

const FEWEST_SHELVED = 16;
const MOST_SHELVED = 128;

/** The state of reading one result, with the statements that complete it. What rows leave to do collects here. */
export class Reading {
  /** Entities that were instantiated or overwritten. */
  readonly fresh = emptyList<Entry>();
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
  #gathered: Map<JoinedFetch, Map<Entry, Gathered>> | undefined;
  deferred: Map<FetchTree, Set<object>> | undefined;
  /** Where the snapshots of a large result lie together. */
  shelf: Stored[] | undefined;
  #shelved = 0;
  #latest: Gathered | undefined;
  #latestFetch: JoinedFetch | undefined;

  constructor(
    readonly context: PersistenceContext,
    readonly siblings: Siblings,
    readonly mode: ReadMode,
    readonly completion: Completion,
  ) {}

  get isLarge(): boolean {
    return this.fresh.length >= FEWEST_SHELVED;
  }

  /** Gives the offset of so many free cells in `shelf`. Shelves grow with the result, so that little is left over. */
  reserve(width: number): number {
    if (!this.shelf || this.#shelved + width > this.shelf.length) {
      this.shelf = nulls(width * Math.min(this.fresh.length >> 1, MOST_SHELVED));
      this.#shelved = 0;
    }
    return (this.#shelved += width) - width;
  }

  get awaitsEager(): boolean {
    return Boolean(this.awaitedTargets?.size || this.awaitedOwners?.size);
  }

  awaitTarget(attribute: ToOneAttribute, awaited: AwaitedTarget): void {
    entryIn((this.awaitedTargets ??= new Map()), attribute, emptyList<AwaitedTarget>).push(awaited);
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
    // A join repeats an owner in row after row.
    if (owner === this.#latest?.owner && fetch === this.#latestFetch) return this.#latest;
    let byOwner = (this.#gathered ??= new Map()).get(fetch);
    if (!byOwner) this.#gathered.set(fetch, (byOwner = new Map()));
    let gathered = byOwner.get(owner);
    if (!gathered) byOwner.set(owner, (gathered = new Gathered(owner)));
    this.#latestFetch = fetch;
    return (this.#latest = gathered);
  }

  /** Hands what the rows so far have gathered to its owners. */
  installGathered(): void {
    if (!this.#gathered) return;
    for (const [{ attribute }, byOwner] of this.#gathered) {
      for (const gathered of byOwner.values()) install(attribute, gathered, this);
    }
    this.#gathered = this.#latest = undefined;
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
