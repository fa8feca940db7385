import { valueOf, type Entry, type StoredCollection } from '../context';
import { IllegalArgumentException } from '../errors';
import { Collection, CollectionMap, PluralHolder } from '../lazy';
import type { PluralAttribute, ToManyAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { keyOf, kindOf } from '../values';
import type { Stored } from '../values/types';
import { keyOfHeld } from './fields';
import { valueLayout, type Referral, type ValueLayout } from './value-layout';

/** A collection as the application has it. */
export class Contents {
  constructor(
    readonly elements: readonly unknown[],
    /** Of a map, pairwise with `elements`. */
    readonly keys: readonly unknown[] | undefined,
  ) {}
}

const none: readonly never[] = [];
const EMPTY = new Contents(none, undefined);

/** How one collection differs from what the database holds. */
export class CollectionChange {
  /** The entities that joined and left. Both are empty for an element collection. */
  added: readonly object[] = none;
  removed: readonly object[] = none;

  constructor(
    readonly field: PluralField,
    /** All of it; of an unloaded one, what has been added. */
    readonly contents: Contents,
    /** Absent if it is not loaded, so that only `added` and `removed` are known. */
    readonly stored: StoredCollection | undefined,
  ) {}
}

/** A to-many association or an element collection. */
export class PluralField {
  /** Absent for an element collection. */
  readonly association: ToManyAttribute | undefined;
  /** Absent for an association. */
  readonly element: ValueLayout | undefined;
  /** Present if a map's key has columns of its own. */
  readonly key: ValueLayout | undefined;
  /** The map key's columns, or the order column. */
  readonly indexColumns: readonly Column[];
  /** Whether this side writes which elements belong to it. */
  readonly owning: boolean;

  constructor(readonly attribute: PluralAttribute) {
    const { mapKey, orderColumn, label } = attribute;
    this.association = attribute.kind === 'toMany' ? attribute : undefined;
    this.element = attribute.kind === 'elements' ? valueLayout(attribute.element, `An element of ${label}`) : undefined;
    this.key = mapKey && mapKey.kind !== 'attribute' ? valueLayout(mapKey, `A key of ${label}`) : undefined;
    this.indexColumns = this.key?.columns ?? (orderColumn ? [orderColumn] : none);
    this.owning = this.association?.owning ?? true;
  }

  get(instance: object): unknown {
    return valueOf(instance, this.attribute);
  }

  /** What is in memory: everything, or of an unloaded collection what has been added. */
  contents(instance: object): Contents {
    const held = this.get(instance);
    if (held == null) return EMPTY;
    if (this.attribute.mapKey) {
      const map = held instanceof CollectionMap ? held.entries : held;
      if (kindIs(map, 'Map')) {
        return new Contents([...(map as Map<never, never>).values()], [...(map as Map<never, never>).keys()]);
      }
    } else if (held instanceof Collection || Array.isArray(held)) {
      return new Contents(held instanceof Collection ? held.elements : held, undefined);
    }
    const { label, mapKey, lazy } = this.attribute;
    const wanted = mapKey ? (lazy ? 'a CollectionMap' : 'a Map') : lazy ? 'a Collection' : 'an array';
    throw new IllegalArgumentException('INVALID_COLLECTION', {
      problem: `${label} must hold ${wanted}, but holds ${kindOf(held)}.`,
      cure: 'Keep the one that the entity was made with, and change its contents.',
    });
  }

  /** The entities that its embeddable elements and its keys refer to. */
  referrals({ elements, keys = none }: Contents): readonly Referral[] {
    const [ofElement, ofKey] = [this.element?.referrals, this.key?.referrals];
    if (!ofElement && !ofKey) return none;
    return [...(ofElement ? elements.flatMap(ofElement) : []), ...(ofKey ? keys.flatMap(ofKey) : [])];
  }

  /** The holder, if it is not loaded. */
  unloaded(instance: object): PluralHolder | undefined {
    const held = this.get(instance);
    return held instanceof PluralHolder && !held.isLoaded() ? held : undefined;
  }

  /** False, too, after a change of order that no column records. */
  unchanged(entry: Entry): boolean {
    const { instance } = entry;
    const holder = this.unloaded(instance);
    if (holder) return !holder.hasPending() && !this.#isBorrowed(holder, instance);
    const stored = entry.storedCollection(this.attribute);
    if (!stored) return false;
    const { elements, keys } = this.contents(instance);
    if (elements.length !== stored.elements.length) return false;
    const { element, key } = this;
    for (let i = 0; i < elements.length; i++) {
      const before = stored.elements[i];
      if (element ? !element.unchanged(elements[i], before as Stored[]) : elements[i] !== before) return false;
      if (key && !key.unchanged(keys![i], stored.keys![i] as Stored[])) return false;
    }
    return true;
  }

  /** Whether the change of a stored entity's collection can be written only once its rows are known. */
  needsLoad(entry: Entry): boolean {
    const holder = this.unloaded(entry.instance);
    if (!holder) return !entry.storedCollection(this.attribute);
    if (this.#isBorrowed(holder, entry.instance)) throw borrowed(this.attribute.label);
    if (!(holder instanceof Collection))
      return this.owning || this.key !== undefined || this.association!.orphanRemoval;
    if (this.indexColumns.length > 0) return true;
    // Of equal values only one goes; and what never was an element must not be deleted as an orphan.
    return holder.removed.length > 0 && this.owning && (!this.association || this.association.orphanRemoval);
  }

  /** `replaced` tells whether an element's row is being deleted, to be inserted again for another instance. */
  changeOf(entry: Entry, replaced: (element: object) => boolean): CollectionChange {
    const contents = this.contents(entry.instance);
    const holder = entry.status === 'new' ? undefined : this.unloaded(entry.instance);
    const stored = holder ? undefined : (entry.storedCollection(this.attribute) ?? EMPTY);
    const elements = contents.elements as readonly object[];
    const change = new CollectionChange(this, contents, stored);
    if (!this.association) return change;
    if (!stored || stored.elements.length === 0) {
      change.added = elements;
      if (holder instanceof Collection) change.removed = holder.removed;
      return change;
    }
    // A Collection takes no entity twice, so what follows the stored elements is new.
    const isSet = this.indexColumns.length === 0 && this.get(entry.instance) instanceof Collection;
    if (isSet && stored.elements.every((element, i) => element === elements[i])) {
      change.added = elements.slice(stored.elements.length);
      return change;
    }
    const [now, before] = [new Set(elements), new Set(stored.elements as object[])];
    change.added = [...now].filter((element) => !before.has(element));
    change.removed = [...before].filter((element) => !now.has(element));
    const { target, label, cascades } = this.association;
    if (change.added.length === 0 || change.removed.length === 0 || cascades.has('persist')) return change;
    // A detached copy in place of the managed instance is no change.
    const leaving = new Set(change.removed.filter((each) => !replaced(each)).map((each) => idOf(each, target, label)));
    const staying = new Set(change.added.map((each) => idOf(each, target, label)).filter((id) => leaving.has(id)));
    change.added = change.added.filter((each) => !staying.has(idOf(each, target, label)));
    change.removed = change.removed.filter((each) => !staying.has(idOf(each, target, label)));
    return change;
  }

  #isBorrowed(holder: PluralHolder, instance: object): boolean {
    return holder.owner !== instance && this.attribute.path.length === 1;
  }
}

/** Unlike `instanceof`, it holds across realms. */
function kindIs(value: unknown, tag: string): boolean {
  return (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === tag;
}

function idOf(element: object, target: EntityModel, label: string): unknown {
  const key = keyOfHeld(element, target, label);
  return key ? keyOf(key) : element;
}

function borrowed(label: string): IllegalArgumentException {
  return new IllegalArgumentException('SHARED_COLLECTION', {
    problem: `${label} holds the unloaded collection of another object.`,
    cure: 'Keep each collection with its owner. To copy one, write "mine.set(await other.load())".',
  });
}
