import { describeType, plain, type Type, typeOfValue } from '../analyse';
import { Ref } from '../lazy';
import type { EmbeddableModel, EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { type BasicType, isDecimal, kindOf, type Stored, StoredTuple, ValueError } from '../values';

/** Checks a value and gives it in stored form, one part per column. Throws a `ValueError` if it does not fit. */
export type Converter = (value: unknown) => readonly Stored[];

export function converterFor(type: Type, width: number): Converter {
  const convert = converterOfValues(type);
  const nulls = Array<Stored>(width).fill(null);
  return (value) => {
    if (value === null) return nulls;
    if (value === undefined) throw new ValueError('is undefined', 'Give a value, or null.');
    if (!(value instanceof StoredTuple)) return convert(value);
    if (value.parts.length === width) return value.parts;
    throw mismatch(type, value);
  };
}

function converterOfValues(type: Type): Converter {
  switch (type.kind) {
    case 'basic':
      if (type === plain.double || type === plain.integer) return (value) => [computedNumber(type.basic, value)];
      return (value) => [type.basic.toStored(value instanceof Ref ? value.id : value)];
    case 'entity':
      return (value) => keyOf(type.entity, value);
    case 'id':
      return (value) => (value instanceof Ref ? keyOf(type.entity, value) : type.entity.id.toStored(value));
    case 'embeddable':
      return (value) => {
        const parts = new Map<Column, Stored>();
        collect(type.embeddable, value instanceof Ref ? value.id : value, parts);
        return type.embeddable.columns.map((column) => parts.get(column) ?? null);
      };
    case 'class':
      return (value) => {
        const entity = type.root.family.find((each) => each.Class === value);
        if (entity) return [entity.discriminatorValue];
        throw new ValueError(`must be the class ${type.root.name} or one of its entity subclasses`);
      };
    case 'row': {
      const items = type.items.map(converterOfValues);
      return (value) => {
        if (!Array.isArray(value) || value.length !== items.length) throw mismatch(type, value, 'an array of ');
        if (value.includes(undefined)) throw new ValueError('has an undefined part');
        return items.flatMap((convert, index) => convert(value[index]));
      };
    }
    case 'table':
    case 'unknown':
      return (value) => [typeOfValue(value).basic.toStored(value)];
  }
}

/** Beside an average or a count, which the application never chose a type for, any exact number will do. */
function computedNumber(type: BasicType, value: unknown): Stored {
  const number =
    isDecimal(value) || typeof value === 'bigint' ? Number(value) : value instanceof Ref ? value.id : value;
  if (type === plain.integer.basic && Number.isFinite(number) && !Number.isInteger(number)) {
    throw new ValueError(
      'must be an integer, but has a fraction',
      'To compute with fractions, write CAST(:name AS Double).',
    );
  }
  return type.toStored(number);
}

function mismatch(type: Type, value: unknown, lead = 'of type '): ValueError {
  return new ValueError(`must be ${lead}${describeType(type)}, but is ${kindOf(value)}`);
}

function keyOf(entity: EntityModel, given: unknown): readonly Stored[] {
  const { root, id } = entity;
  let value = given;
  if (value instanceof Ref) {
    const { address, source } = value;
    const Class = address?.kind === 'id' ? address.Class : source?.target?.Class;
    if (source && address && address.kind !== 'owner') {
      if (Class && !root.family.some((each) => each.Class === Class)) {
        throw new ValueError(`must be of type ${entity.name}, but refers to a ${Class.name}`);
      }
      return address.kind === 'key' ? address.key : id.toStored(address.id);
    }
    value = value.get();
    if (value === null) return id.columns.map(() => null);
  }
  if (!(value instanceof root.Class)) {
    const cure = typeof value === 'object' ? undefined : 'To give an id, compare the id, or pass em.getReference().';
    throw new ValueError(`must be of type ${entity.name}, but is ${kindOf(value)}`, cure);
  }
  const key = id.of(value);
  if (key) return key;
  throw new ValueError(
    `is a ${entity.name} that has no id yet`,
    'Persist it first, and query in a transaction or flush.',
  );
}

/** Takes an instance, or a plain object that has all of its attributes. */
function collect(embeddable: EmbeddableModel, value: unknown, parts: Map<Column, Stored>): void {
  const attributes = [...embeddable.attributes.values()];
  const fields = value as Record<string, unknown>;
  const complete = typeof value === 'object' && attributes.every(({ name }) => fields[name] !== undefined);
  if (!complete && !(value instanceof embeddable.Class)) throw mismatch({ kind: 'embeddable', embeddable }, value);
  for (const attribute of attributes) {
    const field = fields[attribute.name];
    if (field === null || field === undefined) continue;
    if (attribute.kind === 'basic') parts.set(attribute.column, attribute.type.toStored(field));
    else if (attribute.kind === 'embedded') collect(attribute.embeddable, field, parts);
    else if (attribute.kind === 'toOne' && attribute.link.kind === 'ownColumns') {
      if (!attribute.link.referencesId) {
        throw new ValueError(
          `has the association ${attribute.label}, which refers to no id`,
          'Use its attributes one by one.',
        );
      }
      const key = keyOf(attribute.target, field);
      attribute.link.columns.forEach((column, index) => parts.set(column, key[index]));
    }
  }
}
