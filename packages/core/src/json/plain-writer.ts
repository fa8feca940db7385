import { types } from 'node:util';
import { LazyInitializationException } from '../errors';
import { PluralHolder, Ref, type Collection } from '../lazy';
import { declaredFieldsOf, declaredIdOf } from '../mapping';
import type { AnyClass } from '../metamodel/model';
import type { Fields } from '../support';
import { isDecimal } from '../values';
import { classOf, idFieldsOf, isPlainObject, put } from './objects';
import type { ToPlainOptions } from './options';
import { Rules, TO_PLAIN } from './transformer';

/** An object whose copy is in place, but may still be empty. */
interface Visit {
  readonly source: object;
  readonly copy: Fields | unknown[];
  readonly parent: Visit | undefined;
  /** The class that `@Type` gives to the source or to its elements. */
  readonly declared: Declared | undefined;
  /** Shared by everything below one outermost entity. */
  readonly tally: Tally | undefined;
}

interface Declared {
  readonly Class: unknown;
  readonly discriminator?: { property: string; subTypes: { name: string; value: unknown }[] } | undefined;
}

interface Tally {
  readonly entities: Set<object>;
  repeats: number;
}

// A many-to-many that is loaded on both sides has exponentially many paths without a cycle. Past this many repeats,
// an entity that has been written already is written as its id.
const FREE_REPEATS = 1000;
const REPEATS_PER_ENTITY = 100;

/** Objects whose own `toJSON` is running. It may well call `toPlain`, and so come back to them. */
const converting = new Set<object>();

/** Copies a graph breadth first, so that depth costs no stack and what is near the root is always complete. */
export class PlainWriter {
  readonly #rules: Rules;
  readonly #queue: Visit[] = [];
  readonly #seen = new Set<object>();
  readonly #classes = new Map<AnyClass, { isEntity: boolean; keys: Map<string, string[]> }>();

  /** `standardToJson` is given for `JSON.stringify`, which has to respect any other `toJSON` of an entity. */
  constructor(
    options: ToPlainOptions,
    private readonly standardToJson?: unknown,
  ) {
    this.#rules = new Rules(TO_PLAIN, options);
  }

  write(root: unknown): unknown {
    const result = this.#start(root, undefined, undefined);
    for (const visit of this.#queue) this.#fill(visit);
    return result;
  }

  /** The plain form of a value; for an object, a copy that is filled later. `undefined` leaves it out. */
  #start(value: unknown, parent: Visit | undefined, declared: Declared | undefined): unknown {
    if (value === null || value === undefined) return value;
    if (typeof value === 'function' || typeof value === 'symbol') return undefined;
    const cast = declared?.Class;
    if (typeof value !== 'object' || isDecimal(value)) {
      if (cast === String || cast === Number || cast === Boolean) return (cast as StringConstructor)(value);
      return typeof value === 'bigint' ? String(value) : isDecimal(value) ? value.toFixed() : value;
    }
    if (types.isDate(value)) return value.toJSON();
    if (types.isUint8Array(value)) return Buffer.from(value).toString('base64');
    if (value instanceof Ref) {
      if (value.isLoaded()) return this.#start(value.get(), parent, declared);
      return value.knowsId() ? this.#start(value.id, parent, undefined) : undefined;
    }
    if (value instanceof PluralHolder) {
      return value.isLoaded() ? this.#start((value as Collection<unknown>).get(), parent, declared) : undefined;
    }
    return this.#startObject(value, parent, declared);
  }

  #startObject(source: object, parent: Visit | undefined, declared: Declared | undefined): unknown {
    const isList = Array.isArray(source) || types.isSet(source);
    const isEntity = !isList && this.#about(classOf(source)).isEntity;
    const tally = parent?.tally ?? (isEntity ? { entities: new Set<object>(), repeats: 0 } : undefined);
    if (this.#leadsBack(source, parent) || (isEntity && isWornOut(source, tally!))) {
      return isEntity ? this.#idOf(source, parent) : undefined;
    }
    this.#seen.add(source);
    const visit: Visit = { source, copy: isList ? [] : {}, parent, declared, tally };
    if (parent && this.#hasOwnToJson(source)) {
      converting.add(source);
      try {
        const json = (source as { toJSON(): unknown }).toJSON();
        if (json !== source) return this.#start(json, visit, undefined);
      } finally {
        converting.delete(source);
      }
    }
    this.#queue.push(visit);
    return visit.copy;
  }

  #leadsBack(source: object, parent: Visit | undefined): boolean {
    if (parent && converting.has(source)) return true;
    if (!this.#seen.has(source)) return false;
    for (let visit = parent; visit; visit = visit.parent) if (visit.source === source) return true;
    return false;
  }

  #hasOwnToJson(source: object): boolean {
    const { toJSON } = source as Fields;
    if (typeof toJSON !== 'function') return false;
    return !declaredFieldsOf(classOf(source)) || (this.standardToJson !== undefined && toJSON !== this.standardToJson);
  }

  #idOf(entity: object, parent: Visit | undefined): unknown {
    const shown = this.#keysOf(classOf(entity), entity);
    if (!idFieldsOf(classOf(entity)).every(({ name }) => shown.includes(name))) return undefined;
    return this.#start(declaredIdOf(entity) ?? undefined, parent, undefined);
  }

  #fill(visit: Visit): void {
    const { source, copy, declared } = visit;
    if (Array.isArray(copy)) {
      for (const element of source as unknown[]) copy.push(this.#start(element, visit, declared) ?? null);
    } else if (types.isMap(source)) {
      for (const [key, value] of source) put(copy, this.#keyText(key), this.#start(value, visit, declared) ?? null);
    } else {
      this.#fillProperties(visit);
    }
  }

  #fillProperties(visit: Visit): void {
    const { source, copy, declared } = visit;
    const Class = (isPlainObject(source) && (declared?.Class as AnyClass | undefined)) || classOf(source);
    const isData = isPlainObject(source) && !declared?.Class;
    // A JSON column's content is data, to which no strategy applies.
    for (const key of isData && visit.tally ? Object.keys(source) : this.#keysOf(Class, source)) {
      const plain = isData ? this.#start((source as Fields)[key], visit, undefined) : this.#property(Class, key, visit);
      if (plain !== undefined) put(copy, isData ? key : this.#rules.nameInJson(Class, key), plain);
    }
    const subtype = declared?.discriminator?.subTypes.find(({ value }) => value === Class);
    if (subtype) put(copy, declared!.discriminator!.property, subtype.name);
  }

  #property(Class: AnyClass, key: string, visit: Visit): unknown {
    const object = visit.source as Fields;
    try {
      const held = object[key];
      // An exposed method is called; a function that a field holds is not.
      const value = typeof held === 'function' && !Object.hasOwn(object, key) ? held.call(object) : held;
      const type = this.#rules.typeOf(Class, key);
      const declared = type && {
        Class: type.typeFunction?.({ newObject: visit.copy, object, property: key }),
        discriminator: type.options?.discriminator,
      };
      return this.#start(this.#rules.transform(Class, key, object, value), visit, declared);
    } catch (error) {
      // What a getter derives from an association that is not loaded is left out, as the association is.
      if (error instanceof LazyInitializationException) return undefined;
      throw error;
    }
  }

  #keyText(key: unknown): string {
    if (typeof key === 'string') return key;
    const isEntity = typeof key === 'object' && key !== null && this.#about(classOf(key)).isEntity;
    const plain = new PlainWriter({}).write(isEntity ? declaredIdOf(key) : key);
    return typeof plain === 'object' ? JSON.stringify(plain) : String(plain);
  }

  #keysOf(Class: AnyClass, object: object): string[] {
    const own = Object.keys(object);
    const { keys } = this.#about(Class);
    const shape = JSON.stringify(own);
    if (!keys.has(shape)) {
      // A mapped accessor is not among an instance's own keys.
      const candidates = [...own, ...(declaredFieldsOf(Class)?.keys() ?? [])];
      keys.set(shape, this.#rules.shownKeys(Class, Object.fromEntries(candidates.map((key) => [key, true]))));
    }
    return keys.get(shape)!;
  }

  #about(Class: AnyClass): { isEntity: boolean; keys: Map<string, string[]> } {
    let about = this.#classes.get(Class);
    if (!about) this.#classes.set(Class, (about = { isEntity: idFieldsOf(Class).length > 0, keys: new Map() }));
    return about;
  }
}

function isWornOut(entity: object, tally: Tally): boolean {
  if (tally.entities.has(entity)) return ++tally.repeats > FREE_REPEATS + REPEATS_PER_ENTITY * tally.entities.size;
  tally.entities.add(entity);
  return false;
}
