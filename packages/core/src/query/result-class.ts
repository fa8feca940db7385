import { Tuple, TupleLayout, type AnyClass } from '@dormouse/criteria';
import { IllegalArgumentException, PersistenceException } from '../errors';
import type { Model } from '../metamodel/model';
import type { SelectPlan, Shape } from '../plan/types';
import { requireConstructor } from '../read';
import { Decimal } from '../values';
import type { ValueType } from '../values/types';

/** Turns what the reader gave (a value for one select item, an array for several) into the result class. */
export type ResultMapper = ((result: unknown) => unknown) | undefined;

type Items = SelectPlan['items'];

const valueClasses = new Map<unknown, readonly ValueType[]>([
  [String, ['string', 'text', 'uuid', 'date', 'time']],
  [Number, ['integer', 'smallint', 'double', 'bigint', 'decimal']],
  [BigInt, ['integer', 'smallint', 'bigint']],
  [Decimal, ['integer', 'smallint', 'double', 'bigint', 'decimal']],
  [Boolean, ['boolean']],
  [Date, ['timestamp']],
  [Buffer, ['bytes']],
]);

export function resultMapper(
  items: Items,
  Class: AnyClass | undefined,
  model: Model,
  layout?: TupleLayout,
): ResultMapper {
  const single = items.length === 1 ? items[0].shape : undefined;
  const valuesOf = (result: unknown): unknown[] => (single ? [result] : (result as unknown[]));
  if (Class === undefined || Class === Object) return undefined;

  if (Class === Array) return single && single.kind !== 'array' ? valuesOf : undefined;
  if (Class === Tuple) {
    const columns =
      layout ??
      TupleLayout.ofAliases(
        items.map((item) => item.alias),
        items.map((item) => javaTypeOf(item.shape)),
      );
    return (result) => new Tuple(columns, valuesOf(result));
  }
  const valueClass = (Class as unknown as { prototype: unknown }).prototype === Decimal.prototype ? Decimal : Class;
  if (valueClasses.has(valueClass)) return valueMapper(single, valueClass);

  const selected = single && classOf(single);
  if (selected && (selected === Class || selected.prototype instanceof Class)) return undefined;
  const mayBeInstance = (single?.kind === 'value' && single.type?.converter) || single?.kind === 'id';
  if (model.byClass.has(Class) && (single?.kind === 'entity' || (Class.length === 0 && !mayBeInstance))) {
    // An entity can be a result class too, but only through a constructor made for that.
    if (single?.kind === 'entity' || !takes(Class, items.length)) {
      throw mismatch(`The query selects ${describe(items)}, not ${Class.name}.`);
    }
  }
  if (!mayBeInstance) requireConstructor(Class as never, items.length);
  return (result) => {
    if (mayBeInstance && (result === null || result instanceof Class)) return result;
    if (mayBeInstance) requireConstructor(Class as never, 1);
    return Reflect.construct(Class, valuesOf(result));
  };
}

function takes(Class: AnyClass, count: number): boolean {
  try {
    requireConstructor(Class as never, count);
    return true;
  } catch {
    return false;
  }
}

function classOf(shape: Shape): AnyClass | undefined {
  if (shape.kind === 'entity') return shape.entity.Class;
  return shape.kind === 'embeddable' ? shape.embeddable.Class : shape.kind === 'new' ? shape.Class : undefined;
}

function javaTypeOf(shape: Shape): AnyClass {
  if (shape.kind !== 'value') return classOf(shape) ?? Object;
  const { type } = shape;
  if (!type || type.converter || type.enumeration) return Object;
  const { name } = type.storage;
  if (name === 'bigint' || name === 'decimal') return name === 'bigint' ? BigInt : Decimal;
  return ([...valueClasses].find(([, names]) => names.includes(name))?.[0] ?? Object) as AnyClass;
}

function valueMapper(shape: Shape | undefined, Class: AnyClass): ResultMapper {
  const isSimpleId = shape?.kind === 'id' && shape.entity.id.parts[0].path.length === 0;
  const type = shape?.kind === 'value' ? shape.type : isSimpleId ? shape.entity.id.parts[0].type : undefined;
  const isOpaque = !type || type.converter || type.enumeration || type.storage.name === 'json';
  if (
    !shape ||
    (shape.kind !== 'value' && !isSimpleId) ||
    !(isOpaque || valueClasses.get(Class)!.includes(type.storage.name))
  ) {
    throw mismatch(
      `The query selects ${shape ? describe([{ shape, alias: undefined }]) : 'several items'}, not a ${Class.name}.`,
    );
  }
  const convert = conversions.get(Class);
  return (value) => {
    const converted = value === null ? null : convert ? convert(value) : value;
    if (converted === null || Object(converted) instanceof Class) return converted;
    throw new PersistenceException('RESULT_CLASS_MISMATCH', {
      problem: `A result cannot be given exactly as a ${Class.name}.`,
      cure: 'Leave out the result class, or CAST the value in the query.',
    });
  };
}

const isNumeric = (value: unknown): value is number | bigint | Decimal =>
  typeof value === 'number' || typeof value === 'bigint' || Decimal.isDecimal(value);

/** Between the kinds of number, wherever no digit is lost. */
const conversions = new Map<unknown, (value: unknown) => unknown>([
  [
    Number,
    (value) =>
      typeof value !== 'number' && isNumeric(value) && new Decimal(String(value)).eq(Number(value))
        ? Number(value)
        : value,
  ],
  [BigInt, (value) => (Number.isInteger(value) ? BigInt(value as number) : value)],
  [Decimal, (value) => (isNumeric(value) ? new Decimal(String(value)) : value)],
]);

function describe(items: Items): string {
  if (items.length > 1) return `${items.length} items`;
  const [{ shape }] = items;
  return shape.kind === 'value'
    ? `a value${shape.type ? ` of type ${shape.type.label}` : ''}`
    : (classOf(shape)?.name ?? `a ${shape.kind}`);
}

function mismatch(problem: string): IllegalArgumentException {
  return new IllegalArgumentException('RESULT_CLASS_MISMATCH', {
    problem,
    cure: 'Give the class of what it selects, Tuple, Array, or a class whose constructor takes the items.',
  });
}
