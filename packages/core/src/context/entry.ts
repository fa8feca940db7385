import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { sameStored } from '../values';
import type { Stored } from '../values/types';
import type { Standing, Status } from './standing';

/** A collection as the database holds it. */
export class StoredCollection {
  constructor(
    /** Entities; for an element collection, each element as `Stored[]` in the order of its columns. */
    readonly elements: readonly unknown[],
    /** Pairwise with `elements`: the order column's number, or the map key's columns as `Stored[]`. */
    readonly keys: readonly unknown[] | undefined,
  ) {}
}

const OWN = -1;

const READ_ONLY = 1;
const INCOMPLETE = 2;
const STREAMED = 4;

/** What the persistence context knows of one entity. */
export class Entry {
  #standing: Standing;
  #cells: Stored[];
  #offset: number;

  /**
   * With an `offset`, the snapshot lies in a shelf that many share, until something needs to keep or change it. Most
   * entities of a large result are only read, and an array each is a tenth of their memory.
   */
  constructor(
    standing: Standing,
    readonly instance: object,
    cells: Stored[],
    offset = OWN,
  ) {
    this.#standing = standing;
    this.#cells = cells;
    this.#offset = offset;
  }

  get entity(): EntityModel {
    return this.#standing.entity;
  }

  get status(): Status {
    return this.#standing.status;
  }

  set status(status: Status) {
    this.#standing = this.#standing.with(status, this.#standing.flags);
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

  /** Holds the snapshot at `offset`. Unlike `snapshot`, it leaves a shelved one where it is. */
  get cells(): readonly Stored[] {
    return this.#cells;
  }

  get offset(): number {
    return this.#offset === OWN ? 0 : this.#offset;
  }

  /** The id, in stored form. */
  get key(): Stored[] {
    const { offset } = this;
    return this.#cells.slice(offset, offset + this.entity.id.columns.length);
  }

  /** Whether the snapshot holds this row. What a read-only entry does not keep counts as null. */
  agreesWith(row: readonly Stored[]): boolean {
    const { snapshot } = this;
    return row.every((value, column) => sameStored(value, snapshot[column] ?? null));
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
    return this.#standing.noteOn(attribute) as object | null | undefined;
  }

  setStoredLink(attribute: ToOneAttribute, held: object | null | undefined): void {
    this.#standing = this.#standing.withNote(attribute, held);
  }

  /** Undefined until the collection has been loaded or written. */
  storedCollection(attribute: PluralAttribute): StoredCollection | undefined {
    return this.#standing.noteOn(attribute) as StoredCollection | undefined;
  }

  setStoredCollection(attribute: PluralAttribute, stored: StoredCollection | undefined): void {
    this.#standing = this.#standing.withNote(attribute, stored);
  }

  // Not #private, as a class with such a method adds a field to every instance.
  private flag(flag: number, on: boolean): void {
    const { status, flags } = this.#standing;
    this.#standing = this.#standing.with(status, on ? flags | flag : flags & ~flag);
  }
}
