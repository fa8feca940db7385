import { holderOf, targetOf, valueOf } from '../context';
import { givenValue, placed, type Layouts, type PluralField } from '../flush';
import { Collection, CollectionMap, Ref } from '../lazy';
import type { Attribute, Element, MapKey, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Fields } from '../support';
import type { BasicType } from '../values/types';

/** Gives, for what a merged instance refers to, the managed entity that takes its place. */
export interface Counterparts {
  instanceFor(instance: object, entity: EntityModel): object;
  /** The value for a to-one field. Undefined if `held` does not tell its target. */
  heldFor(held: unknown, attribute: ToOneAttribute): unknown;
}

/** An inverse side that neither writes nor cascades anything is not copied: the stored one tells the truth. */
export function isMerged({ owning, indexColumns, association }: PluralField): boolean {
  return owning || indexColumns.length > 0 || association!.orphanRemoval || association!.cascades.has('merge');
}

/** Copies state for `merge`. What is `undefined` or not loaded is absent, and nothing mutable is shared. */
export class StateCopier {
  constructor(
    private readonly layouts: Layouts,
    private readonly counterparts: Counterparts,
  ) {}

  copyFields(entity: EntityModel, source: object, target: object, isNew: boolean): void {
    const fixed = (attribute: Attribute): boolean =>
      entity.id.attributes.includes(attribute as never) ||
      entity.id.derivedFrom.includes(attribute as never) ||
      attribute === entity.version;
    const attributes = [...entity.attributes.values()].filter((attribute) => isNew || !fixed(attribute));
    this.#copy(attributes, source as Fields, target as Fields);
  }

  copyCollections(entity: EntityModel, source: object, target: object, isNew: boolean): void {
    for (const field of this.layouts.of(entity).plurals) {
      const { attribute, association } = field;
      const wanted = source === target ? association?.cascades.has('merge') : isNew || isMerged(field);
      const holder = holderOf(target, attribute);
      if (wanted && holder && givenValue(source, attribute) !== undefined)
        this.#copyCollection(field, source, target, holder);
    }
  }

  /** It recurses into embeddables only, whose depth the mapping fixes. */
  #copy(attributes: Iterable<Attribute>, source: Fields, target: Fields): void {
    for (const attribute of attributes) {
      const { name } = attribute;
      const value = source[name];
      if (value === undefined) continue;
      if (attribute.kind === 'basic') {
        if (source !== target && !attribute.column.generated)
          target[name] = copyOf(attribute.type, value, attribute.label);
      } else if (attribute.kind === 'embedded') {
        if (value === null) target[name] = null;
        else target[name] ??= attribute.embeddable.instantiate();
        if (value !== null)
          this.#copy(attribute.embeddable.attributes.values(), value as Fields, target[name] as Fields);
      } else if (attribute.kind === 'toOne' && (source !== target || attribute.cascades.has('merge'))) {
        const held = this.counterparts.heldFor(value, attribute);
        const same =
          targetOf(held) !== undefined && target[name] !== undefined && targetOf(held) === targetOf(target[name]);
        if (held !== undefined && !same) target[name] = held;
      }
    }
  }

  #copyCollection(field: PluralField, source: object, target: object, holder: Fields): void {
    const { attribute, association } = field;
    const { name, mapKey, label } = attribute;
    const contents = field.contents(source);
    const elementFor = (element: unknown): unknown =>
      attribute.kind === 'toMany'
        ? this.counterparts.instanceFor(element as object, attribute.target)
        : this.#valueFor(attribute.element, element, label);
    const elements = contents.elements.map(elementFor);
    const keys = mapKey && (contents.keys ?? []).map((key) => this.#valueFor(mapKey, key, label));
    if (source === target && elements.every((element, i) => element === contents.elements[i])) return;

    if (attribute.lazy) holder[name] ??= mapKey ? new CollectionMap(holder) : new Collection(holder);
    const held = holder[name];
    const pending = field.unloaded(source);
    if (held instanceof Collection && pending instanceof Collection) {
      for (const element of source === target ? contents.elements.slice() : pending.removed.map(elementFor))
        held.remove(element);
      for (const element of elements) held.add(element);
    } else if (held instanceof CollectionMap && pending instanceof CollectionMap) {
      for (const key of pending.removedKeys.slice()) held.remove(this.#valueFor(mapKey!, key, label));
      elements.forEach((element, i) => held.put(keys![i], element));
    } else if (!(held instanceof Collection || held instanceof CollectionMap)) {
      holder[name] = keys ? new Map(keys.map((key, i) => [key, elements[i]])) : elements;
    } else if (!field.owning) {
      // Unlike `set`, this leaves the other side alone: it is the owner, and only its own state is written.
      held.fill(elements, keys);
    } else if (held instanceof Collection) {
      held.set(elements);
    } else {
      held.set(keys!.map((key, i) => [key, elements[i]]));
    }

    const opposite = association?.cascades.has('merge') && association.opposite;
    if (!opposite || opposite.kind !== 'toOne') return;
    // A nested object from JSON does not name its parent.
    contents.elements.forEach((element, i) => {
      const child = valueOf(element as object, opposite) === undefined && holderOf(elements[i] as object, opposite);
      if (child) child[opposite.name] = opposite.lazy ? new Ref(target) : target;
    });
  }

  #valueFor(what: Element | MapKey, value: unknown, label: string): unknown {
    if (value == null) return value;
    if (what.kind === 'entity') return this.counterparts.instanceFor(value, what.target);
    const kept = what.kind === 'attribute' ? what.attribute : what;
    if (kept.kind === 'toOne') return this.counterparts.instanceFor(value, kept.target);
    if (kept.kind === 'basic') return copyOf(kept.type, value, label);
    const copy = kept.embeddable.instantiate();
    this.#copy(kept.embeddable.attributes.values(), value as Fields, copy as Fields);
    return copy;
  }
}

function copyOf(type: BasicType, value: unknown, label: string): unknown {
  try {
    return type.fromStored(type.toStored(value));
  } catch (error) {
    throw placed(error, label);
  }
}
