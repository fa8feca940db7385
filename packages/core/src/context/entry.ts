import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { sameStored } from '../values';
import type { Stored } from '../values/types';

/** `new` is persisted but not yet inserted; `removed` is not yet deleted; `detached` has left the context. */
export type Status = 'new' | 'managed' | 'removed' | 'detached';

/** A collection as the database holds it. */
export interface StoredCollection {
  /** Entities; for an element collection, each element as `Stored[]` in the order of its columns. */
  readonly elements: readonly unknown[];
  /** Pairwise with `elements`: the order column's number, or the map key's columns as `Stored[]`. */
  readonly keys: readonly unknown[] | undefined;
}

const OWN = -1;
/** One array for each width of snapshot. */
const glimpses: Stored[][] = [];

const READ_ONLY = 1;
const INCOMPLETE = 2;
const STREAMED = 4;

/** All of an entry but its instance and its row. Most entries are alike in this, and share one, so that they stay small. */
interface Standing {
  readonly entity: EntityModel;
  status: Status;
  flags: number;
  /** Once it has either of these, it belongs to one entry. */
  links: Map<ToOneAttribute, object | null> | undefined;
  collections: Map<PluralAttribute, StoredCollection> | undefined;
}

const sharedStandings = new WeakMap<EntityModel, Record<Status, Standing[]>>();

function sharedStanding(entity: EntityModel, status: Status, flags: number): Standing {
  let shared = sharedStandings.get(entity);
  if (!shared) sharedStandings.set(entity, (shared = { new: [], managed: [], removed: [], detached: [] }));
  return (shared[status][flags] ??= { entity, status, flags, links: undefined, collections: undefined });
}

/** What the persistence context knows of one entity. */
export class Entry {
  #standing: Standing;
  /** The snapshot, or a shelf that holds it at `#offset`. */
  #cells: Stored[];
  #offset = OWN;

  constructor(
    entity: EntityModel,
    readonly instance: object,
    status: Status,
    snapshot: Stored[],
  ) {
    this.#cells = snapshot;
    this.#standing = sharedStanding(entity, status, 0);
  }

  get entity(): EntityModel {
    return this.#standing.entity;
  }

  get status(): Status {
    return this.#standing.status;
  }

  set status(status: Status) {
    this.change(status, this.#standing.flags);
  }

  /**
   * The row as last read or written, in `entity.columns` order, so it starts with the id. A read-only entry has only
   * the id; a new one has the id once that is known, and until then nothing.
   */
  get snapshot(): Stored[] {
    if (this.#offset !== OWN)
      this.snapshot = this.#cells.slice(this.#offset, this.#offset + this.entity.columns.length);
    return this.#cells;
  }

  set snapshot(snapshot: Stored[]) {
    this.#cells = snapshot;
    this.#offset = OWN;
  }

  /** The snapshot for a look that ends before the next one begins. It leaves a shelved snapshot where it is. */
  get glimpse(): readonly Stored[] {
    const cells = this.#cells;
    const offset = this.#offset;
    if (offset === OWN) return cells;
    const width = this.entity.columns.length;
    const copy = (glimpses[width] ??= cells.slice(0, width));
    for (let i = 0; i < width; i++) copy[i] = cells[offset + i];
    return copy;
  }

  /** The id, in stored form. */
  get key(): Stored[] {
    const start = Math.max(this.#offset, 0);
    return this.#cells.slice(start, start + this.entity.id.columns.length);
  }

  /** Whether the snapshot holds this row. What a read-only entry does not keep counts as null. */
  agreesWith(row: readonly Stored[]): boolean {
    const { snapshot } = this;
    return row.every((value, column) => sameStored(value, snapshot[column] ?? null));
  }

  /**
   * Moves the snapshot into an array that many share, until something needs to keep or change it. Most entities of a
   * large result are only read, and an array each is a tenth of their memory.
   */
  shelve(shelf: Stored[], offset: number): void {
    const cells = this.#cells;
    for (let i = 0; i < cells.length; i++) shelf[offset + i] = cells[i];
    this.#cells = shelf;
    this.#offset = offset;
  }

  /** A flush must not compare it with its snapshot: it has none, or it is `incomplete`. */
  get readOnly(): boolean {
    return (this.#standing.flags & (READ_ONLY | INCOMPLETE)) !== 0;
  }

  set readOnly(readOnly: boolean) {
    this.flag(READ_ONLY, readOnly);
  }

  /** Its eager associations are still on their way, so their empty fields mean nothing. */
  get incomplete(): boolean {
    return (this.#standing.flags & INCOMPLETE) !== 0;
  }

  set incomplete(incomplete: boolean) {
    this.flag(INCOMPLETE, incomplete);
  }

  /** Only a stream has given it out, so it is detached when the stream moves on. */
  get streamed(): boolean {
    return (this.#standing.flags & STREAMED) !== 0;
  }

  set streamed(streamed: boolean) {
    this.flag(STREAMED, streamed);
  }

  /**
   * What a to-one held when it was read or written (a `Ref`, an entity or null), where the snapshot cannot tell: its
   * key is in another table or is not the target's id, or a filter hid its target. Otherwise undefined.
   */
  storedLink(attribute: ToOneAttribute): object | null | undefined {
    return this.#standing.links?.get(attribute);
  }

  setStoredLink(attribute: ToOneAttribute, held: object | null | undefined): void {
    if (held !== undefined) (this.own().links ??= new Map()).set(attribute, held);
    else this.#standing.links?.delete(attribute);
  }

  /** Undefined until the collection has been loaded or written. */
  storedCollection(attribute: PluralAttribute): StoredCollection | undefined {
    return this.#standing.collections?.get(attribute);
  }

  setStoredCollection(attribute: PluralAttribute, stored: StoredCollection | undefined): void {
    if (stored) (this.own().collections ??= new Map()).set(attribute, stored);
    else this.#standing.collections?.delete(attribute);
  }

  // These are not #private, as a class with such methods adds a field to every instance.

  private flag(flag: number, on: boolean): void {
    const { status, flags } = this.#standing;
    this.change(status, on ? flags | flag : flags & ~flag);
  }

  private change(status: Status, flags: number): void {
    const standing = this.#standing;
    if (!standing.links && !standing.collections) this.#standing = sharedStanding(standing.entity, status, flags);
    else [standing.status, standing.flags] = [status, flags];
  }

  private own(): Standing {
    const { entity, status, flags, links, collections } = this.#standing;
    if (!links && !collections) this.#standing = { entity, status, flags, links, collections };
    return this.#standing;
  }
}
