import { hiddenTargets, holderOf, valueOf } from '../context';
import type { Element, MapKey, ToOneAttribute } from '../metamodel/attributes';
import type { EmbeddableModel, EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { sameStored } from '../values';
import type { BasicType, Stored } from '../values/types';
import { positionsOf, type Cell } from './cells';
import { placed } from './errors';
import { BasicField, keyOfHeld, ToOneField, type References } from './fields';

/** An entity that a collection's element or key refers to. */
export interface Referral {
  readonly held: unknown;
  readonly target: EntityModel;
  readonly label: string;
  /** Absent for a map's key. */
  readonly attribute?: ToOneAttribute | undefined;
}

/** How an element of an element collection, or the key of a map, becomes cells. */
export interface ValueLayout {
  readonly columns: readonly Column[];
  unchanged(value: unknown, cells: readonly Stored[]): boolean;
  cellsOf(value: unknown, references: References): Cell[];
  /** Absent if such a value refers to no entity. */
  readonly referrals?: ((value: unknown) => Referral[]) | undefined;
}

export function valueLayout(what: Element | Extract<MapKey, { kind: 'entity' }>, label: string): ValueLayout {
  if (what.kind === 'basic') return basicLayout(what.type, what.column, label);
  if (what.kind === 'embedded') return embeddedLayout(what.embeddable);
  const { target, columns } = what;
  return {
    columns,
    unchanged: (value, cells) =>
      keyOfHeld(value, target, label)?.every((part, i) => sameStored(part, cells[i])) ?? false,
    cellsOf: (value, references) => [
      ...(references.cellsOf(value, target, target.id.columns, label) ?? columns.map(() => null)),
    ],
    referrals: (held) => [{ held, target, label }],
  };
}

function basicLayout(type: BasicType, column: Column, label: string): ValueLayout {
  return {
    columns: [column],
    unchanged: (value, cells) => type.matches(value, cells[0]),
    cellsOf(value) {
      try {
        return [type.toStored(value)];
      } catch (error) {
        throw placed(error, label);
      }
    },
  };
}

/** A target that a filter hid reads as null, and stays as it is stored. */
class ElementToOneField extends ToOneField {
  override get(element: object): unknown {
    return super.get(element) ?? hiddenTargets.get(holderOf(element, this.attribute)!)?.get(this.attribute);
  }
}

function embeddedLayout(embeddable: EmbeddableModel): ValueLayout {
  const { columns } = embeddable;
  const positions = positionsOf(columns);
  const basics: BasicField[] = [];
  const toOnes: ToOneField[] = [];
  const attributes = [...embeddable.attributes.values()];
  for (const attribute of attributes) {
    if (attribute.kind === 'embedded') attributes.push(...attribute.embeddable.attributes.values());
    else if (attribute.kind === 'basic') basics.push(new BasicField(attribute, positions.get(attribute.column)!));
    else if (attribute.kind === 'toOne') toOnes.push(new ElementToOneField(attribute, positions));
  }
  const fields = [...basics, ...toOnes].filter(({ attribute }) => attribute.insertable);
  return {
    columns,
    unchanged: (value, cells) =>
      value == null
        ? cells.every((cell) => cell === null)
        : fields.every((field) => field.unchanged(value as object, cells)),
    cellsOf(value, references) {
      const cells = columns.map((): Cell => null);
      if (value != null) for (const field of fields) field.write(value as object, cells, references);
      return cells;
    },
    referrals:
      toOnes.length === 0
        ? undefined
        : (value) =>
            toOnes.map((field) => {
              const { attribute } = field;
              return {
                held: valueOf(value as object, attribute),
                target: attribute.target,
                label: attribute.label,
                attribute,
              };
            }),
  };
}
