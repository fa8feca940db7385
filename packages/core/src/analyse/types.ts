import type { Element, PluralAttribute } from '../metamodel/attributes';
import type { EmbeddableModel, EntityModel } from '../metamodel/model';
import { basicType, type BasicType, type StorageType, type ValueType } from '../values';

/** The type of an expression. */
export type Type =
  | Basic
  | EntityType
  | { readonly kind: 'embeddable'; readonly embeddable: EmbeddableModel }
  /** `ID(x)` of an entity whose id is not one basic or embedded attribute. */
  | { readonly kind: 'id'; readonly entity: EntityModel }
  /** `TYPE(x)`, or an entity's name. */
  | { readonly kind: 'class'; readonly root: EntityModel }
  | { readonly kind: 'row'; readonly items: readonly Type[] }
  /** The variable of a derived or common table. */
  | { readonly kind: 'table'; readonly columns: readonly TableColumn[] }
  /** NULL, `FUNCTION()`, or a parameter that nothing tells about. It fits anywhere. */
  | { readonly kind: 'unknown' };

export interface Basic {
  readonly kind: 'basic';
  readonly basic: BasicType;
}

export interface EntityType {
  readonly kind: 'entity';
  readonly entity: EntityModel;
}

export interface TableColumn {
  readonly name: string | undefined;
  readonly type: Type;
}

/** Value types that can be compared with one another. */
export type Family = 'string' | 'number' | 'instant' | 'time' | 'boolean' | 'uuid' | 'bytes' | 'json';

const families: Readonly<Record<ValueType, Family>> = {
  string: 'string',
  text: 'string',
  smallint: 'number',
  integer: 'number',
  bigint: 'number',
  decimal: 'number',
  double: 'number',
  date: 'instant',
  timestamp: 'instant',
  time: 'time',
  boolean: 'boolean',
  uuid: 'uuid',
  bytes: 'bytes',
  json: 'json',
};

/** Numeric promotion: of two operands, the later in this list gives the result its type. */
const promotion: readonly ValueType[] = ['smallint', 'integer', 'bigint', 'decimal', 'double'];

export const UNKNOWN: Type = { kind: 'unknown' };

export const basic = (type: BasicType): Basic => ({ kind: 'basic', basic: type });
export const entityType = (entity: EntityModel): EntityType => ({ kind: 'entity', entity });

/** The types of computed values, which have no converter, length or scale. */
export const plain = Object.fromEntries(
  Object.keys(families).map((name) => [name, basic(basicType({ name: name as ValueType }))]),
) as Readonly<Record<ValueType, Basic>>;

export function decimalOfScale(scale: number | undefined): Basic {
  return scale === undefined ? plain.decimal : basic(basicType({ name: 'decimal', scale }));
}

export const storageOf = (type: Type): StorageType | undefined =>
  type.kind === 'basic' ? type.basic.storage : undefined;
export const nameOf = (type: Type): ValueType | undefined => storageOf(type)?.name;
export const familyOf = (type: Type): Family | undefined =>
  type.kind === 'basic' ? families[nameOf(type)!] : undefined;
export const rankOf = (type: Type): number => promotion.indexOf(nameOf(type)!);
export const isIntegral = (type: Type): boolean => rankOf(type) >= 0 && rankOf(type) <= rankOf(plain.bigint);

/** Whether the application sees other values than the column holds. */
export function isMapped(type: Type): boolean {
  return type.kind === 'basic' && (type.basic.converter ?? type.basic.enumeration) !== undefined;
}

/** Digits after the point, where the type fixes them. */
export function scaleOf(type: Type): number | undefined {
  return isIntegral(type) ? 0 : nameOf(type) === 'decimal' ? storageOf(type)!.scale : undefined;
}

/** The type of a result that is one of several numbers, or their sum. */
export function promote(types: readonly Type[]): Type {
  if (types.some((type) => type.kind === 'unknown')) return UNKNOWN;
  const name = promotion[types.reduce((rank, type) => Math.max(rank, rankOf(type)), 1)];
  if (name !== 'decimal') return plain[name];
  const scales = types.map(scaleOf);
  return decimalOfScale(scales.includes(undefined) ? undefined : (scales as number[]).reduce((a, b) => Math.max(a, b)));
}

export function elementType(element: Element): Type {
  return element.kind === 'basic' ? basic(element.type) : { kind: 'embeddable', embeddable: element.embeddable };
}

export function memberType(attribute: PluralAttribute): Type {
  return attribute.kind === 'toMany' ? entityType(attribute.target) : elementType(attribute.element);
}

export function discriminatorStorage(root: EntityModel): StorageType {
  return root.discriminatorColumn?.type ?? { name: typeof root.discriminatorValue === 'number' ? 'integer' : 'string' };
}

/** How a value of the type is laid out in SQL: one entry per column. An entity stands there as its key. */
export function layoutOf(type: Type): (StorageType | undefined)[] {
  switch (type.kind) {
    case 'basic':
      return [type.basic.storage];
    case 'entity':
    case 'id':
      return type.entity.id.columns.map((column) => column.type);
    case 'embeddable':
      return type.embeddable.columns.map((column) => column.type);
    case 'class':
      return [discriminatorStorage(type.root)];
    case 'row':
      return type.items.flatMap(layoutOf);
    case 'table':
      return type.columns.flatMap((column) => layoutOf(column.type));
    case 'unknown':
      return [undefined];
  }
}

export function describeType(type: Type): string {
  switch (type.kind) {
    case 'basic':
      return type.basic.label;
    case 'entity':
      return type.entity.name;
    case 'embeddable':
      return type.embeddable.name;
    case 'id':
      return `id of ${type.entity.name}`;
    case 'class':
      return `entity type of ${type.root.name}`;
    case 'row':
      return `(${type.items.map(describeType).join(', ')})`;
    case 'table':
      return 'derived table';
    case 'unknown':
      return 'unknown';
  }
}
