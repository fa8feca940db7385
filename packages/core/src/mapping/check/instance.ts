import { Collection, CollectionMap, PluralHolder, Ref } from '../../lazy';
import type { AnyClass } from '../../metamodel/model';
import { isDecimal, kindOf } from '../../values';
import { declarationOf } from '../declare/declarations';
import { callsConstructor, instantiate } from '../declare/declared-fields';
import * as shape from '../declare/field-shape';
import type { FieldAnnotations } from '../declare/mappings';
import { fault } from '../fault';

/** Makes one instance, to catch what the type checker cannot: plain JavaScript, and private fields in legacy mode. */
export function checkInstance(Class: AnyClass, label: string): void {
  const fields = shape.managedAncestryOf(Class).flatMap(shape.ownFieldsOf);
  const instance = construct(Class, label);
  for (const { name, annotations } of fields) {
    const property = propertyOf(instance, name);
    if (!property) continue;
    if ('value' in property ? !property.writable : !(property.get && property.set)) {
      const cure = 'A mapped field must be writable, and a mapped getter needs a setter.';
      throw fault('READ_ONLY_FIELD', `${label}.${name} cannot be both read and set, as loading requires.`, cure);
    }
    if (property.value !== undefined && property.value !== null) {
      checkInitialValue(instance, property.value, annotations, `${label}.${name}`);
    }
  }
  checkUnmappedHolders(Class, instance, label);
}

function construct(Class: AnyClass, label: string): object {
  try {
    return instantiate(Class);
  } catch (cause) {
    throw fault(
      'CONSTRUCTOR_FAILED',
      `The constructor of ${label} throws when it is called with no arguments, as loading does.`,
      'Make its parameters optional, or say { callConstructor: false }; or { abstract: true } if it has no rows.',
      cause,
    );
  }
}

function propertyOf(instance: object, name: string): PropertyDescriptor | undefined {
  for (let holder = instance; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    const property = Object.getOwnPropertyDescriptor(holder, name);
    if (property) return property;
  }
  return undefined;
}

function checkInitialValue(instance: object, value: unknown, field: FieldAnnotations, label: string): void {
  const wanted = misfitOf(value, field);
  if (wanted) {
    const held = value instanceof Ref || value instanceof PluralHolder ? `a ${value.constructor.name}` : undefined;
    throw fault('WRONG_HOLDER', `${label} is initialised with ${held ?? kindOf(value)}.`, wanted);
  }
  if (value instanceof PluralHolder && value.owner !== instance) {
    throw fault('WRONG_HOLDER', `${label} holds a collection of another object.`, 'Pass `this` to its constructor.');
  }
  const type = field.column?.type ?? shape.impliedTypeOf(field);
  if (shape.fieldKindOf(field) === 'basic' && type === 'string' && !field.enumerated && !field.convert) {
    const suited = typeFor(value);
    if (suited && field.column?.type === undefined) {
      const problem = `${label} is initialised with ${kindOf(value)}, but its column holds strings by default.`;
      throw fault('WRONG_COLUMN_TYPE', problem, `Write @Column({ type: '${suited}' }).`);
    }
  }
}

/** The cure, if the field's mapping asks for another kind of value. */
function misfitOf(value: unknown, field: FieldAnnotations): string | undefined {
  const isLazy = value instanceof Ref || value instanceof PluralHolder;
  const isKeyed = value instanceof CollectionMap || value instanceof Map;
  const holder = shape.holderOf(field);
  if (isKeyed && (holder === 'collection' || holder === 'array')) return 'A map needs @MapKey or @MapKeyColumn.';
  switch (holder) {
    case 'value':
      return isLazy ? 'Map it as an association or with @ElementCollection.' : undefined;
    case 'ref':
      return value instanceof Ref ? undefined : 'A LAZY to-one holds a Ref or null.';
    case 'entity':
      return isLazy || Array.isArray(value)
        ? 'An EAGER to-one holds the entity; a Ref needs FetchType.LAZY.'
        : undefined;
    case 'collection':
      return value instanceof Collection ? undefined : 'Write "= new Collection(this)", or make an array EAGER.';
    case 'array':
      return Array.isArray(value) ? undefined : 'An EAGER collection is an array: write "= []".';
    case 'map':
      if (shape.isLazy(field)) return value instanceof CollectionMap ? undefined : 'Write "= new CollectionMap(this)".';
      return value instanceof Map ? undefined : 'An EAGER map is a Map: write "= new Map()".';
  }
}

function typeFor(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'double';
  if (typeof value === 'boolean' || typeof value === 'bigint') return typeof value;
  if (value instanceof Date) return 'timestamp';
  return isDecimal(value) ? 'decimal' : undefined;
}

/** A `Collection` serves no purpose but to be mapped, so its decorator has been forgotten. */
function checkUnmappedHolders(Class: AnyClass, instance: object, label: string): void {
  if (!callsConstructor(Class)) return;
  const declared = shape.managedAncestryOf(Class).flatMap((each) => [...declarationOf(each)!.fields.keys()]);
  // A mapped getter may keep its collection in a field of another name.
  if (declared.some((name) => propertyOf(instance, name)?.get)) return;
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(instance))) {
    if (value instanceof PluralHolder && !declared.includes(name)) {
      throw fault(
        'MISSING_ANNOTATION',
        `${label}.${name} holds a ${value.constructor.name}, but is not mapped.`,
        'Add @OneToMany, @ManyToMany or @ElementCollection; or @Transient if it is not to be stored.',
      );
    }
  }
}
