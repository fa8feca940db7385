import { holderOf, targetKeyOf, targetOf, valueOf, type Entry } from '../context';
import { IllegalArgumentException } from '../errors';
import { Ref } from '../lazy';
import type { Attribute, BasicAttribute, OwnColumns, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { Fields } from '../support';
import { kindOf, sameStored } from '../values';
import type { BasicType, Stored } from '../values/types';
import type { Cell } from './cells';
import { placed } from './errors';

/** Knows the keys of the entities that rows refer to, new ones included. */
export interface References {
  /** Cells that start with the target's id; null if `held` is empty. */
  idOf(held: unknown, target: EntityModel, label: string): readonly Cell[] | null;
  /** The target's values for these columns of its own; null if `held` is empty. */
  cellsOf(held: unknown, target: EntityModel, columns: readonly Column[], label: string): readonly Cell[] | null;
}

/** The attribute's value, and null where an embeddable on the way is null. Undefined means that it was never set. */
export function givenValue(instance: object, { path }: Attribute): unknown {
  let value: unknown = instance;
  for (let depth = 0; value != null && depth < path.length; depth++) value = (value as Fields)[path[depth]];
  return value;
}

/** A basic attribute and its place in a row. */
export class BasicField {
  readonly type: BasicType;
  /** Absent inside an embeddable. */
  readonly #name: string | undefined;
  readonly #plain: boolean;
  readonly #holdsDate: boolean;
  /** The column takes null, for the sake of other subclasses, but the attribute does not. */
  readonly #required: boolean;

  constructor(
    readonly attribute: BasicAttribute,
    readonly position: number,
  ) {
    this.type = attribute.type;
    this.#name = attribute.path.length === 1 ? attribute.name : undefined;
    this.#plain = attribute.type.plain;
    this.#holdsDate = attribute.type.storage.name === 'timestamp' && !attribute.type.converter;
    this.#required = !attribute.optional && attribute.column.nullable;
  }

  get(instance: object): unknown {
    return this.#name === undefined ? valueOf(instance, this.attribute) : (instance as Fields)[this.#name];
  }

  /** The row starts at `offset` in `cells`. */
  unchanged(instance: object, cells: readonly Stored[], offset = 0): boolean {
    const value = this.get(instance);
    const stored = cells[offset + this.position];
    if (this.#holdsDate && typeof stored === 'number' && value instanceof Date) return value.getTime() === stored;
    return (value === stored && (this.#plain || value === null)) || this.type.matches(value, stored);
  }

  write(instance: object, row: Cell[]): void {
    const value = this.get(instance);
    if (value == null && this.#required) requireValue(instance, this.attribute);
    try {
      row[this.position] = this.type.toStored(value);
    } catch (error) {
      throw placed(error, this.attribute.label);
    }
  }
}

/** A to-one whose key is in its owner's row. */
export class ToOneField {
  readonly link: OwnColumns;
  /** Pairwise with the link's columns. */
  readonly positions: readonly number[];
  /** The indexes of the columns that no other attribute writes. */
  readonly #written: readonly number[];
  /** The field of the target's id, if that is one plain value. */
  readonly #targetId: string | undefined;
  readonly #required: boolean;

  constructor(
    readonly attribute: ToOneAttribute,
    positions: ReadonlyMap<Column, number>,
    /** Whether it gives the entity its id. */
    readonly identifying = false,
    writtenByOthers: ReadonlySet<Column> = new Set(),
  ) {
    const { columns } = (this.link = attribute.link as OwnColumns);
    this.positions = columns.map((column) => positions.get(column)!);
    this.#written = columns.flatMap((column, i) => (identifying || !writtenByOthers.has(column) ? [i] : []));
    const [id, ...others] = attribute.target.id.attributes;
    const isPlain =
      id.kind === 'basic' && id.type.plain && others.length + attribute.target.id.derivedFrom.length === 0;
    this.#targetId = isPlain ? id.name : undefined;
    this.#required = !attribute.optional && columns.every((column) => column.nullable);
  }

  get writtenPositions(): number[] {
    return this.#written.map((i) => this.positions[i]);
  }

  get(instance: object): unknown {
    const { attribute } = this;
    return attribute.path.length === 1 ? (instance as Fields)[attribute.name] : valueOf(instance, attribute);
  }

  /** The key that the row holds; null if it refers to nothing. */
  storedKey(cells: readonly Stored[], offset = 0): Stored[] | null {
    const key = this.positions.map((position) => cells[offset + position]);
    return key.includes(null) ? null : key;
  }

  /** False, too, where only the target's row could tell. */
  unchanged(instance: object, cells: readonly Stored[], offset = 0, entry?: Entry): boolean {
    const held = this.get(instance);
    const { positions, attribute } = this;
    const first = cells[offset + positions[0]];
    if (held == null) {
      // Leaving a collection empties this side, but an id stays what it is.
      return (
        this.identifying || first === null || !this.storedKey(cells, offset) || entry?.storedLink(attribute) === null
      );
    }
    if (!this.link.referencesId) return sameTarget(held, entry?.storedLink(attribute), attribute.target);
    if (held instanceof Ref && held.hasKey(first)) return true;
    const target = held instanceof Ref && held.address ? undefined : (targetOf(held) as Fields | null);
    if (target && this.#targetId !== undefined && target[this.#targetId] === first) return first !== null;
    const key = keyOfHeld(held, attribute.target, attribute.label);
    if (!key) return targetOf(held) === null && !this.storedKey(cells, offset);
    for (let i = 0; i < positions.length; i++) if (!sameStored(key[i], cells[offset + positions[i]])) return false;
    return true;
  }

  write(instance: object, row: Cell[], references: References): void {
    const { attribute, link } = this;
    const { target, label } = attribute;
    const held = this.get(instance);
    const cells = link.referencesId
      ? references.idOf(held, target, label)
      : references.cellsOf(held, target, link.targetColumns, label);
    if (!cells && this.#required) requireValue(instance, attribute);
    if (cells || !this.identifying) {
      const written = this.#written;
      for (let i = 0; i < written.length; i++) row[this.positions[written[i]]] = cells ? cells[written[i]] : null;
    }
  }
}

/** As `targetKeyOf`, with a public error for an id that does not fit. */
export function keyOfHeld(held: unknown, target: EntityModel, label: string): readonly Stored[] | null {
  try {
    return targetKeyOf(held, target);
  } catch (error) {
    throw placed(error, `The id of the entity in ${label}`);
  }
}

/** Whether two values of a to-one field stand for the same entity. `stored` is undefined if it is not known. */
export function sameTarget(held: unknown, stored: unknown, target: EntityModel): boolean {
  if (held === stored || stored === undefined) return held === stored || held == null;
  const [now, before] = [targetOf(held), targetOf(stored)];
  if (now !== undefined && before !== undefined) return now === before;
  const [key, storedKey] = [targetKeyOf(held, target), targetKeyOf(stored, target)];
  return key !== null && storedKey !== null && key.every((part, i) => sameStored(part, storedKey[i]));
}

/** Refuses what is neither an instance of the target nor a `Ref` to one. */
export function requireTarget(held: unknown, target: EntityModel, label: string): void {
  const instance = targetOf(held);
  if (instance === null || instance instanceof target.Class) return;
  let given = typeof instance === 'object' ? `an instance of ${instance.constructor?.name}` : kindOf(instance);
  if (held instanceof Ref && instance === undefined) {
    const { address, source } = held;
    const Class = address?.kind === 'id' ? address.Class : source?.target?.Class;
    if (!Class || target.root.family.some((entity) => entity.Class === Class)) return;
    given = `a Ref to ${Class.name}`;
  }
  throw new IllegalArgumentException('WRONG_TARGET', {
    problem: `${label} must refer to ${target.name}, but holds ${given}.`,
    cure: `Give it an instance of ${target.name}. To refer to one by id, use em.getReference(${target.name}, id).`,
  });
}

function requireValue(instance: object, attribute: Attribute): void {
  if (!holderOf(instance, attribute)) return;
  throw new IllegalArgumentException('VALUE_REQUIRED', {
    problem: `${attribute.label} is null, but is mapped as required.`,
    cure: 'Give it a value before the flush.',
  });
}
