import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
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

/** What few entries need, kept apart so that the many stay small. */
interface Extras {
  links?: Map<ToOneAttribute, object | null>;
  collections?: Map<PluralAttribute, StoredCollection>;
  readOnly?: boolean;
  incomplete?: boolean;
  streamed?: boolean;
}

// Whole results have one of these flags and nothing else, so they share the object.
const onlyReadOnly: Extras = Object.freeze({ readOnly: true });
const onlyIncomplete: Extras = Object.freeze({ incomplete: true });

/** What the persistence context knows of one entity. */
export class Entry {
  #extras: Extras | undefined;

  constructor(
    readonly entity: EntityModel,
    readonly instance: object,
    public status: Status,
    /**
     * The row as last read or written, in `entity.columns` order, so it starts with the id. A read-only entry has only
     * the id; a new one has the id once that is known, and until then nothing.
     */
    public snapshot: Stored[],
  ) {}

  /** The id, in stored form. */
  get key(): Stored[] {
    return this.snapshot.slice(0, this.entity.id.columns.length);
  }

  /** A flush must not compare it with its snapshot: it has none, or it is `incomplete`. */
  get readOnly(): boolean {
    return this.#extras !== undefined && (this.#extras.readOnly === true || this.#extras.incomplete === true);
  }

  set readOnly(readOnly: boolean) {
    if (readOnly && !this.#extras) this.#extras = onlyReadOnly;
    else if (this.#extras) this.#own().readOnly = readOnly;
  }

  /** Its eager associations are still on their way, so their empty fields mean nothing. */
  get incomplete(): boolean {
    return this.#extras?.incomplete === true;
  }

  set incomplete(incomplete: boolean) {
    if (!this.#extras || this.#extras === onlyIncomplete) this.#extras = incomplete ? onlyIncomplete : undefined;
    else this.#own().incomplete = incomplete;
  }

  /** Only a stream has given it out, so it is detached when the stream moves on. */
  get streamed(): boolean {
    return this.#extras?.streamed === true;
  }

  set streamed(streamed: boolean) {
    this.#own().streamed = streamed;
  }

  /**
   * What a to-one held when it was read or written (a `Ref`, an entity or null), where the snapshot cannot tell: its
   * key is in another table or is not the target's id, or a filter hid its target. Otherwise undefined.
   */
  storedLink(attribute: ToOneAttribute): object | null | undefined {
    return this.#extras?.links?.get(attribute);
  }

  setStoredLink(attribute: ToOneAttribute, held: object | null | undefined): void {
    if (held !== undefined) (this.#own().links ??= new Map()).set(attribute, held);
    else this.#extras?.links?.delete(attribute);
  }

  /** Undefined until the collection has been loaded or written. */
  storedCollection(attribute: PluralAttribute): StoredCollection | undefined {
    return this.#extras?.collections?.get(attribute);
  }

  setStoredCollection(attribute: PluralAttribute, stored: StoredCollection | undefined): void {
    if (stored) (this.#own().collections ??= new Map()).set(attribute, stored);
    else this.#extras?.collections?.delete(attribute);
  }

  #own(): Extras {
    if (!this.#extras || this.#extras === onlyReadOnly || this.#extras === onlyIncomplete)
      this.#extras = { ...this.#extras };
    return this.#extras;
  }
}
