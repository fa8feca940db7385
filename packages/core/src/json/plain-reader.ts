import type { TypeMetadata } from 'class-transformer';
import { IllegalArgumentException } from '../errors';
import { Collection, CollectionMap, detachedRef, markUnloaded, PluralHolder, ref, Ref } from '../lazy';
import { declaredFieldsOf, declaredIdOf, instantiate, type DeclaredField, type DeclaredValue } from '../mapping';
import type { AnyClass } from '../metamodel/model';
import type { Fields } from '../support';
import { kindOf, ValueError } from '../values';
import { copyJson, readBasic } from './basic-values';
import { rememberAbsent } from './defaults';
import { idFieldsOf, isPlainObject } from './objects';
import type { FromPlainOptions } from './options';
import type { Selection } from './selection';
import { FROM_PLAIN, Rules } from './transformer';

const MAX_DEPTH = 200;

/** Where a value stands in the JSON, and what may be read there. */
interface Place {
  readonly label: string;
  readonly selection: Selection;
  readonly depth: number;
  /** What `@Type` says about the attribute. */
  readonly type?: { readonly Class: unknown; readonly options: TypeMetadata['options'] } | undefined;
}

/** Builds detached instances from JSON, by their mappings. */
export class PlainReader {
  readonly #rules: Rules;

  constructor({ groups, version }: FromPlainOptions) {
    this.#rules = new Rules(FROM_PLAIN, { groups, version });
  }

  /** A `whole` instance replaces the stored one, so it keeps the initial values of what the JSON leaves out. */
  read(Class: AnyClass, json: unknown, place: Place, whole = false): object {
    if (!isPlainObject(json)) throw misfit(place, `must be an object, but is ${kindOf(json)}`);
    if (place.depth > MAX_DEPTH) throw misfit({ ...place, label: Class.name }, `is nested over ${MAX_DEPTH} deep`);
    const instance = instantiate(Class) as Fields;
    const absent: DeclaredField[] = [];
    for (const field of declaredFieldsOf(Class)!.values()) {
      const { name } = field;
      const key = this.#rules.nameInJson(Class, name);
      const allowed = (place.selection?.has(name) ?? true) && this.#rules.accepts(Class, name);
      const given = allowed && Object.hasOwn(json, key) ? json[key] : undefined;
      const value = given === undefined ? undefined : this.#rules.transform(Class, name, json, given);
      if (value === undefined) {
        absent.push(field);
        continue;
      }
      const type = this.#rules.typeOf(Class, name);
      const inner: Place = {
        label: `${place.label}.${key}`,
        selection: place.selection?.get(name),
        depth: place.depth + 1,
        type: type && {
          Class: type.typeFunction?.({ newObject: instance, object: json, property: name }),
          options: type.options,
        },
      };
      // What a @Transform has made of a converted attribute is beyond the mapping's knowledge.
      const isFinal = field.kind === 'basic' && isConverted(field) && value !== given;
      instance[name] = isFinal ? value : this.#field(instance, field, value, inner, whole);
    }
    if (!whole)
      rememberAbsent(
        instance,
        absent.map((field) => leaveOut(instance, field)),
      );
    return instance;
  }

  #field(owner: Fields, field: DeclaredField, json: unknown, place: Place, whole: boolean): unknown {
    switch (field.kind) {
      case 'basic':
      case 'embedded':
        return this.#value(field, json, place, whole);
      case 'toOne':
        if (json === null) return field.holder === 'ref' && field.mappedBy ? ref(null) : null;
        return field.holder === 'ref'
          ? this.#ref(field.target!, json, place)
          : this.#entity(field.target!, json, place);
      case 'toMany':
      case 'elements':
        return field.key ? this.#map(owner, field, json, place) : this.#list(owner, field, json, place);
    }
  }

  #value(declared: DeclaredValue, json: unknown, place: Place, whole: boolean): unknown {
    if (json === null) return null;
    if (declared.target) {
      const selection = place.selection?.size ? place.selection : undefined;
      return json instanceof declared.target ? json : this.read(declared.target, json, { ...place, selection }, whole);
    }
    try {
      if (!isConverted(declared) && declared.type !== 'json') return readBasic(json, declared);
      const Class = place.type?.Class ?? declared.valueClass;
      if (Class === BigInt) return readBasic(json, { type: 'bigint' });
      if (Class === Date) return readBasic(json, { type: 'timestamp' });
      if (declared.enumeration) return readBasic(json, declared);
      if (!Class) return copyJson(json);
      if (typeof json === 'object' || [String, Number, Boolean].includes(Class as never)) {
        return this.#rules.instanceOf(Class, copyJson(json));
      }
      throw new ValueError(`must be an object, but is ${kindOf(json)}`, 'A @Transform on the field can read any form.');
    } catch (error) {
      throw error instanceof ValueError ? misfit(place, error.complaint, error.cure) : error;
    }
  }

  #ref(Class: AnyClass, json: unknown, place: Place): Ref<unknown> {
    if (json instanceof Ref) return json;
    const entity = this.#entity(Class, json, place);
    return json instanceof Class || this.#hasContent(Class, json, place)
      ? ref(entity)
      : detachedRef(Class, declaredIdOf(entity));
  }

  /** For a reference, this gives an instance that has nothing but its id. */
  #entity(Declared: AnyClass, json: unknown, place: Place): object {
    if (json instanceof Declared) return json;
    const Class = subtypeOf(Declared, json, place);
    if (this.#hasContent(Class, json, place)) return this.read(Class, json, place);
    const fields = idFieldsOf(Class);
    const entity = this.read(Class, {}, place) as Fields;
    for (const field of fields) {
      const key = this.#rules.nameInJson(Class, field.name);
      const names = isPlainObject(json) ? [key, field.name].filter((name) => Object.hasOwn(json, name)) : [];
      const part = names.length > 0 ? (json as Fields)[names[0]] : fields.length === 1 ? json : undefined;
      if (part === undefined || part === null || (isPlainObject(part) && field.kind === 'basic')) {
        const cure = place.selection && 'To read more than its id, name its attributes in the option "attributes".';
        throw misfit(place, `must give the id of a ${Class.name}`, cure);
      }
      const selection = field.kind === 'toOne' ? new Map() : undefined;
      entity[field.name] = this.#field(entity, field, part, { ...place, selection, type: undefined }, true);
    }
    return entity;
  }

  /** Whether the JSON is the entity itself, and not just its id. A composite id is an object too. */
  #hasContent(Class: AnyClass, json: unknown, place: Place): boolean {
    if (!isPlainObject(json) || place.selection?.size === 0) return false;
    const ids = idFieldsOf(Class);
    const parts =
      ids.length > 1 ? ids : ids[0].kind === 'embedded' ? [...declaredFieldsOf(ids[0].target!)!.values()] : [];
    const keys = Object.keys(json);
    return !(keys.length > 0 && keys.length === parts.length && parts.every(({ name }) => keys.includes(name)));
  }

  #element(owner: Fields, field: DeclaredField, json: unknown, place: Place): unknown {
    if (field.kind === 'elements') return this.#value(field, json, place, true);
    const element = this.#entity(field.target!, json, place) as Fields;
    // The owning side decides what is stored, and JSON nests it without saying so.
    const back = field.mappedBy === undefined ? undefined : declaredFieldsOf(field.target!)!.get(field.mappedBy);
    if (back?.kind === 'toOne') element[back.name] = back.holder === 'ref' ? ref(owner) : owner;
    return element;
  }

  #list(owner: Fields, field: DeclaredField, json: unknown, place: Place): unknown {
    if (!Array.isArray(json)) throw misfit(place, `must be an array, but is ${kindOf(json)}`);
    const elements = Array.from(json, (each, index) =>
      this.#element(owner, field, each, { ...place, label: `${place.label}[${index}]` }),
    );
    if (!field.lazy) return elements;
    const held = owner[field.name];
    const collection = held instanceof Collection ? held : new Collection(owner);
    collection.fill(elements);
    return collection;
  }

  #map(owner: Fields, field: DeclaredField, json: unknown, place: Place): unknown {
    if (!isPlainObject(json)) throw misfit(place, `must be an object, but is ${kindOf(json)}`);
    const texts = Object.keys(json).filter((text) => text !== '__proto__');
    const values = texts.map((text) =>
      this.#element(owner, field, json[text], { ...place, label: `${place.label}[…]` }),
    );
    const keyPlace: Place = { label: `A key of ${place.label}`, selection: undefined, depth: place.depth };
    const keys = texts.map((text) => this.#key(field, text, keyPlace));
    if (!field.lazy) return new Map(keys.map((key, index) => [key, values[index]]));
    const held = owner[field.name];
    const map = held instanceof CollectionMap ? held : new CollectionMap(owner);
    map.fill(values, keys);
    return map;
  }

  #key(field: DeclaredField, text: string, place: Place): unknown {
    const { attribute } = field.key!;
    const declared: DeclaredValue | undefined =
      attribute === undefined
        ? field.key
        : (declaredFieldsOf(field.target!)!.get(attribute) ?? idFieldsOf(field.target!)[0]);
    if (!declared?.target) return this.#value(declared ?? {}, text, place, true);
    const json = text.startsWith('{') ? parsed(text) : text;
    return idFieldsOf(declared.target).length > 0
      ? this.#entity(declared.target, json, { ...place, selection: new Map() })
      : this.#value(declared, json, place, true);
  }
}

function isConverted({ converter, valueClass }: DeclaredValue): boolean {
  return converter !== undefined || valueClass !== undefined;
}

/** Makes an attribute absent, and gives the value that the constructor had put there. */
function leaveOut(instance: Fields, field: DeclaredField): [name: string, initial: unknown] {
  const { name } = field;
  const initial = instance[name];
  if (field.lazy && (field.kind === 'toMany' || field.kind === 'elements')) {
    if (!(initial instanceof PluralHolder))
      instance[name] = field.key ? new CollectionMap(instance) : new Collection(instance);
    markUnloaded(instance[name] as PluralHolder);
  } else if (initial !== undefined) {
    instance[name] = undefined;
  }
  return [name, initial];
}

/** The subclass that the discriminator of `@Type` names. */
function subtypeOf(Class: AnyClass, json: unknown, { type }: Place): AnyClass {
  const discriminator = type?.options?.discriminator;
  if (!discriminator || !isPlainObject(json)) return Class;
  const Subclass = discriminator.subTypes.find(({ name }) => name === json[discriminator.property])?.value;
  return Subclass?.prototype instanceof Class ? Subclass : Class;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function misfit({ label }: Place, complaint: string, cure?: string): IllegalArgumentException {
  return new IllegalArgumentException('INVALID_JSON_VALUE', { problem: `${label} ${complaint}.`, cure });
}
