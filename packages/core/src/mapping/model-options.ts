import type { AnyClass } from '../metamodel/model';
import { isObject } from '../support';
import { converter, enumeration } from './check/annotation-options';
import { callable, expecting, record } from './check/expectation';
import { declarationOf, managedKindOf } from './declare/declarations';
import type { ConverterSource } from './declare/options';
import { fault } from './fault';
import type { Naming } from './resolve/naming';

/** The options of a factory that concern the mappings. */
export interface ModelOptions {
  /** The entity classes. The keys are their names in queries, so they survive minifiers. */
  readonly entities: Readonly<Record<string, AnyClass>> | readonly AnyClass[];
  /** The classes that `SELECT NEW` can name. */
  readonly resultClasses?: Readonly<Record<string, AnyClass>> | undefined;
  /** The enums whose members a query can name. */
  readonly enums?: Readonly<Record<string, object>> | undefined;
  /** Replaces the snake_case default for table and column names. */
  readonly naming?: Naming | undefined;
  /** The converters that are auto-applied. */
  readonly converters?: readonly ConverterSource[] | undefined;
}

const PLACE = 'The factory';
const expectEntities = expecting(
  'an object of classes, as in { Author, Book }',
  (value) => isObject(value) && (Array.isArray(value) || !(Symbol.iterator in value)),
);
const expectList = expecting('a list', Array.isArray);
const expectClass = expecting('a class', (value) => typeof value === 'function' && !!value.prototype);

/** The name of each entity. Embeddables and mapped superclasses may be listed too, but need not be. */
export function entityNamesOf({ entities }: ModelOptions): Map<AnyClass, string> {
  expectEntities(entities, PLACE, 'entities');
  const names = new Map<AnyClass, string>();
  const classes = new Map<string, AnyClass>();
  for (const [key, Class] of Object.entries(entities)) {
    expectClass(Class, PLACE, `entities.${key}`);
    const listedAs = Array.isArray(entities) ? Class.name : key;
    const kind = managedKindOf(Class);
    if (!kind) {
      const cure = 'Put @Entity() on the class, with its parentheses, or pass it to defineEntity.';
      throw fault('NOT_AN_ENTITY', `${listedAs} is among the factory's entities, but is not an entity.`, cure);
    }
    if (kind !== 'entity') continue;
    const name = declarationOf(Class)!.annotations.entity?.name ?? listedAs;
    if ((names.get(Class) ?? name) !== name) {
      throw fault('DUPLICATE_NAME', `One class is listed both as ${names.get(Class)} and as ${name}.`, 'Keep one.');
    }
    if (name === '' || (classes.get(name) ?? Class) !== Class) {
      const cure = 'List them under keys of their own, as in { Author, Book }, or name them by @Entity({ name }).';
      throw fault('DUPLICATE_NAME', `The name "${name}" does not tell one entity class from another.`, cure);
    }
    names.set(Class, name);
    classes.set(name, Class);
  }
  return names;
}

export function resultClassesOf({ resultClasses = {} }: ModelOptions): Map<string, AnyClass> {
  record(resultClasses, PLACE, 'resultClasses');
  for (const [name, Class] of Object.entries(resultClasses)) callable(Class, PLACE, `resultClasses.${name}`);
  return new Map(Object.entries(resultClasses));
}

export function enumsOf({ enums = {} }: ModelOptions): Map<string, object> {
  record(enums, PLACE, 'enums');
  for (const [name, members] of Object.entries(enums)) enumeration(members, PLACE, `enums.${name}`);
  return new Map(Object.entries(enums));
}

export function convertersOf({ converters = [] }: ModelOptions): readonly ConverterSource[] {
  expectList(converters, PLACE, 'converters');
  converters.forEach((each, i) => converter(each, PLACE, `converters[${i}]`));
  return converters;
}
