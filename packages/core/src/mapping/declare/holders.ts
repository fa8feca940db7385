import { Ref, type Declarations, type DeclaredCollection, type Opposite } from '../../lazy';
import type { AnyClass } from '../../metamodel/model';
import type { Fields } from '../../support';
import { managedKindOf } from './declarations';
import { declaredFieldsOf, idClassOf, instantiate, type DeclaredField } from './declared-fields';

/** The collections of one class. */
interface Plurals {
  readonly names: readonly string[];
  readonly byName: ReadonlyMap<string, DeclaredCollection>;
}

const plurals = new WeakMap<object, Plurals>();
const idReaders = new WeakMap<object, (entity: Fields) => unknown>();

/** What `Ref` and `Collection` need to know, from the classes alone. */
export const holderDeclarations: Declarations = {
  pluralFieldsOf: (owner) => pluralsOf(owner)?.names ?? Object.keys(owner),
  collectionOf: (owner, field) => pluralsOf(owner)?.byName.get(field),
  isEntity: ({ constructor }) => managedKindOf(constructor as AnyClass) === 'entity',
  idOf: declaredIdOf,
};

function pluralsOf(owner: object): Plurals | undefined {
  const Class = owner.constructor as AnyClass;
  let found = plurals.get(Class);
  if (!found) {
    const fields = declaredFieldsOf(Class);
    if (!fields) return undefined;
    const many = [...fields.values()].filter(({ kind }) => kind === 'toMany' || kind === 'elements');
    const byName = new Map(many.map((field) => [field.name, describeCollection(Class, field)]));
    plurals.set(Class, (found = { names: [...byName.keys()], byName }));
  }
  return found;
}

function describeCollection(Class: AnyClass, field: DeclaredField): DeclaredCollection {
  if (field.kind === 'elements') return { entities: false, duplicates: true };
  const opposite = oppositeOf(Class, field);
  return { entities: true, duplicates: field.repeats && !opposite, opposite };
}

/** The other side of a collection. One in an embeddable has none, since its holder cannot reach the entity. */
function oppositeOf(Class: AnyClass, field: DeclaredField): Opposite | undefined {
  // The list grows while it is walked: the other side may be inside an embeddable of the target.
  const places = [{ within: [] as Opposite['within'], classes: [field.target] }];
  for (const { within, classes } of places) {
    const holderClass = classes.at(-1);
    const candidates = holderClass && declaredFieldsOf(holderClass);
    for (const { name, kind, holder, target, mappedBy } of candidates?.values() ?? []) {
      if (kind === 'embedded' && !classes.includes(target)) {
        const step = { field: name, create: () => instantiate(target!) };
        places.push({ within: [...within, step], classes: [...classes, target] });
      }
      const path = [...within.map((step) => step.field), name].join('.');
      const isPaired = field.mappedBy ? path === field.mappedBy : mappedBy === field.name;
      const leadsBack = target && (Class === target || Class.prototype instanceof target);
      if (isPaired && leadsBack && holder !== 'value') return { within, field: name, holder };
    }
  }
  return undefined;
}

/** The id that an entity has now, as the application sees it, or undefined if a part of it is not set. */
export function declaredIdOf(entity: object): unknown {
  const Class = entity.constructor as AnyClass;
  let read = idReaders.get(Class);
  if (!read) idReaders.set(Class, (read = idReader(Class)));
  return read(entity as Fields);
}

function idReader(Class: AnyClass): (entity: Fields) => unknown {
  const fields = [...(declaredFieldsOf(Class)?.values() ?? [])];
  const parts = fields.filter((field) => field.id);
  const IdClass = idClassOf(Class);
  const partOf = (entity: Fields, { name, kind }: DeclaredField): unknown =>
    kind === 'toOne' ? idOfHeld(entity[name]) : (entity[name] ?? undefined);

  if (parts.length === 0) return () => undefined;
  if (parts.length === 1 && (!IdClass || parts[0].kind === 'toOne')) {
    const source = fields.find((field) => field.mapsId === '');
    return (entity) => partOf(entity, parts[0]) ?? (source && partOf(entity, source));
  }
  return (entity) => {
    const id = (IdClass ? new (IdClass as new () => object)() : {}) as Fields;
    for (const part of parts) {
      id[part.name] = partOf(entity, part);
      if (id[part.name] === undefined) return undefined;
    }
    return id;
  };
}

function idOfHeld(held: unknown): unknown {
  if (held instanceof Ref) return held.id ?? undefined;
  return held ? declaredIdOf(held) : undefined;
}
