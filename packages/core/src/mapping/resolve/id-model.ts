import { Ref } from '../../lazy';
import type { BasicAttribute, EmbeddedAttribute, OwnColumns, ToOneAttribute } from '../../metamodel/attributes';
import type { IdModel, IdPart } from '../../metamodel/model';
import { isObject, isRecord, type Fields } from '../../support';
import { kindOf, ValueError, type Stored } from '../../values';

export type IdAttribute = BasicAttribute | EmbeddedAttribute | ToOneAttribute;

/** Moves one id, or one member of a composite id, between its three forms. */
interface Codec {
  readonly parts: readonly IdPart[];
  /** From an id as the application gives it. */
  store(id: unknown): Stored[];
  /** From what the attribute holds, with `null` for each part that is not set. */
  read(held: unknown): Stored[];
  load(parts: readonly Stored[], offset: number): unknown;
}

/** `createId` makes the object for an id of several attributes. */
export function idModelOf(
  attributes: readonly IdAttribute[],
  mapsIds: readonly ToOneAttribute[],
  createId: (() => object) | undefined,
): IdModel {
  const [first] = attributes;
  const codec = createId ? objectCodec(attributes, createId) : codecOf(first);
  const columns = codec.parts.map(({ column }) => column);
  const sources = mapsIds.map(({ name, target, link }) => {
    const positions = (link as OwnColumns).columns.map((column) => columns.indexOf(column));
    return { name, id: target.id, positions };
  });

  function of(entity: object): Stored[] | null {
    const key = codec.read(createId ? entity : (entity as Fields)[first.name]);
    for (const { name, id, positions } of sources) {
      keyOfHeld((entity as Fields)[name], id)?.forEach((part, i) => (key[positions[i]] = part));
    }
    return key.includes(null) ? null : key;
  }

  return {
    attributes,
    columns,
    parts: codec.parts,
    derivedFrom: [...attributes.filter((attribute) => attribute.kind === 'toOne'), ...mapsIds],
    generator: undefined,
    toStored: codec.store,
    fromStored: (parts) => codec.load(parts, 0),
    of,
  };
}

function codecOf(attribute: IdAttribute): Codec {
  if (attribute.kind === 'toOne') return associationCodec(attribute);
  if (attribute.kind === 'embedded') {
    const { attributes, instantiate } = attribute.embeddable;
    return objectCodec([...attributes.values()] as IdAttribute[], instantiate);
  }
  const { type, column } = attribute;
  return {
    parts: [{ column, type, path: [] }],
    store(id) {
      const stored = type.toStored(id);
      if (stored === null) throw new ValueError(`is ${id === undefined ? 'undefined' : 'null'}`);
      return [stored];
    },
    read: (held) => [type.toStored(held)],
    load: (parts, offset) => type.fromStored(parts[offset]),
  };
}

function associationCodec({ target, link }: ToOneAttribute): Codec {
  const { id } = target;
  const width = id.columns.length;
  return {
    parts: id.parts.map((part, i) => ({ ...part, column: (link as OwnColumns).columns[i] })),
    store(given) {
      if (!(given instanceof Ref || given instanceof target.Class)) return id.toStored(given);
      const key = keyOfHeld(given, id);
      if (!key) throw new ValueError(`is a ${target.name} that has no id yet`, 'Flush first.');
      return [...key];
    },
    read: (held) => [...(keyOfHeld(held, id) ?? Array<Stored>(width).fill(null))],
    load: (parts, offset) => id.fromStored(parts.slice(offset, offset + width)),
  };
}

function objectCodec(attributes: readonly IdAttribute[], create: () => object): Codec {
  const members = attributes.map((attribute) => ({ name: attribute.name, codec: codecOf(attribute) }));
  const shape = `{ ${members.map(({ name }) => name).join(', ')} }`;
  return {
    parts: members.flatMap(({ name, codec }) => codec.parts.map((part) => ({ ...part, path: [name, ...part.path] }))),
    store(id) {
      if (!isRecord(id)) {
        throw new ValueError(`must be an object ${shape}, but is ${kindOf(id)}`);
      }
      return members.flatMap(({ name, codec }) => {
        try {
          return codec.store((id as Fields)[name]);
        } catch (error) {
          if (!(error instanceof ValueError)) throw error;
          throw new ValueError(`has a part "${name}" that ${error.complaint}`, error.cure ?? `Give all of ${shape}.`);
        }
      });
    },
    read: (held) => members.flatMap(({ name, codec }) => codec.read((held as Fields | null | undefined)?.[name])),
    load(parts, offset) {
      const id = create() as Fields;
      for (const { name, codec } of members) {
        id[name] = codec.load(parts, offset);
        offset += codec.parts.length;
      }
      return id;
    },
  };
}

/** The key of the entity that a to-one holds, without loading it. */
function keyOfHeld(held: unknown, id: IdModel): readonly Stored[] | null {
  if (held instanceof Ref && !held.isLoaded()) {
    return held.address?.kind === 'key' ? held.address.key : id.toStored(held.id);
  }
  const entity: unknown = held instanceof Ref ? held.get() : held;
  return isObject(entity) ? id.of(entity) : null;
}
