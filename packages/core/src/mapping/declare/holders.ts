import { Ref, type Declarations, type DeclaredCollection, type Opposite } from '../../lazy';
import type { AnyClass } from '../../metamodel/model';
import { declaredFieldsOf, idClassOf, type DeclaredField } from './declared-fields';

type Fields = Record<string, unknown>;

const collections = new WeakMap<object, Map<string, DeclaredCollection | undefined>>();
const idReaders = new WeakMap<object, (entity: Fields) => unknown>();

/** What `Ref` and `Collection` need to know, from the classes alone. */
export const holderDeclarations: Declarations = { collectionOf, idOf: declaredIdOf };

function collectionOf(owner: object, name: string): DeclaredCollection | undefined {
  const Class = owner.constructor as AnyClass;
  let byField = collections.get(Class);
  if (!byField) collections.set(Class, (byField = new Map()));
  if (!byField.has(name)) byField.set(name, describeCollection(Class, declaredFieldsOf(Class)?.get(name)));
  return byField.get(name);
}

function describeCollection(Class: AnyClass, field: DeclaredField | undefined): DeclaredCollection | undefined {
  if (field?.kind === 'elements') return { entities: false, duplicates: true };
  if (field?.kind !== 'toMany') return undefined;
  const opposite = oppositeOf(Class, field);
  return { entities: true, duplicates: field.repeats && !opposite, opposite };
}

/** The other side, where both stand directly on their entities: a holder in an embeddable cannot reach its entity. */
function oppositeOf(Class: AnyClass, field: DeclaredField): Opposite | undefined {
  const leadsBack = ({ target }: DeclaredField): boolean =>
    !!target && (Class === target || Class.prototype instanceof target);
  const others = [...((field.target && declaredFieldsOf(field.target)?.values()) ?? [])];
  const other = others.find(
    (each) => (field.mappedBy ? each.name === field.mappedBy : each.mappedBy === field.name) && leadsBack(each),
  );
  return other && other.holder !== 'value' ? { field: other.name, holder: other.holder } : undefined;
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
