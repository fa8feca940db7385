import { valueOf, type Entry } from '../context';
import { unreachable } from '../errors';
import { Ref } from '../lazy';
import type { EmbeddableShape, EntityShape, JoinedFetch, Shape, ValueShape } from '../plan/types';
import { emptyList, type Fields } from '../support';
import type { Codecs, Row } from '../transport/types';
import { keyOf } from '../values';
import type { Stored } from '../values/types';
import { cellReader, columnsReader, unreadable, type CellsReader } from './cells';
import { entityOfDiscriminator, entityReader, idReader, layoutOf } from './entity-reader';
import type { EntityReader } from './entity-reader';
import { fillerOf } from './filler';
import type { Gathered } from './gathered';
import type { Association, Reading } from './reading';

export type ShapeReader = (row: Row, reading: Reading) => unknown;

/** Adds a row's element, if it has one, to its owner's. */
export type ElementReader = (row: Row, reading: Reading, into: Gathered) => void;

/** A `new` shape gives its arguments: the constructor runs later, when the entities among them are whole. */
export function shapeReader(shape: Shape, codecs: Codecs, selected = false): ShapeReader {
  const readAll = (shapes: readonly Shape[]): ((row: Row, reading: Reading) => unknown[]) => {
    const readers = shapes.map((each) => shapeReader(each, codecs, selected));
    return (row, reading) => readers.map((read) => read(row, reading));
  };
  switch (shape.kind) {
    case 'value':
      return valueReader(shape, codecs);
    case 'embeddable':
      return embeddableReader(shape, codecs);
    case 'entity': {
      const read = fetchingReader(shape, codecs, selected);
      return (row, reading) => read(row, reading)?.instance ?? null;
    }
    case 'id': {
      const read = storedReader(shape, codecs);
      return (row) => (row[shape.positions[0]] === null ? null : shape.entity.id.fromStored(read(row)));
    }
    case 'type':
      return (row) =>
        row[shape.position] === null ? null : entityOfDiscriminator(shape.root, row[shape.position]).Class;
    case 'new':
      return readAll(shape.args);
    case 'array':
      return readAll(shape.items);
    case 'entry': {
      const read = readAll([shape.key, shape.value]);
      return (row, reading) => {
        const [key, value] = read(row, reading);
        return key === null ? null : { key, value };
      };
    }
    default:
      return unreachable(shape);
  }
}

/** Reads what identifies a value, in stored form: its columns, or an entity's id. */
export function storedReader(shape: Shape, codecs: Codecs): CellsReader {
  switch (shape.kind) {
    case 'value': {
      const { position, type } = shape;
      const read = type
        ? cellReader(position, type.storage, codecs, placeOf(shape))
        : (row: Row) => row[position] as Stored;
      return (row) => [read(row)];
    }
    case 'embeddable': {
      const { columns } = shape.embeddable;
      const positions = columns.map((column) => shape.positions.get(column)!);
      return columnsReader(columns, positions, codecs);
    }
    case 'entity':
      return idReader(shape, codecs);
    case 'id':
      return columnsReader(shape.entity.id.columns, shape.positions, codecs);
    default:
      return unreachable(shape as never);
  }
}

function placeOf({ position, type }: ValueShape): string {
  return `result column ${position + 1} (${type?.label})`;
}

function valueReader(shape: ValueShape, codecs: Codecs): ShapeReader {
  const { position, type } = shape;
  if (!type) return (row) => row[position];
  const read = cellReader(position, type.storage, codecs, placeOf(shape));
  if (type.plain) return read;
  return (row) => {
    const stored = read(row);
    try {
      return stored === null ? null : type.fromStored(stored);
    } catch (error) {
      throw unreadable(error, placeOf(shape));
    }
  };
}

function embeddableReader(shape: EmbeddableShape, codecs: Codecs, neverNull = false): ShapeReader {
  const { embeddable } = shape;
  const read = storedReader(shape, codecs);
  const fill = fillerOf(embeddable.attributes.values(), layoutOf(embeddable.columns, shape, codecs));
  return (row, reading) => {
    const stored = read(row);
    if (!neverNull && stored.every((value) => value === null)) return null;
    const instance = embeddable.instantiate();
    fill(instance as Fields, stored, 0, undefined, reading, row);
    return instance;
  };
}

/** Reads an entity with what is joined to it. */
function fetchingReader(shape: EntityShape, codecs: Codecs, selected: boolean): EntityReader {
  const { joined, deferred } = shape;
  const read = entityReader(shape, codecs, selected);
  if (joined.length === 0 && deferred.size === 0) return read;
  const fetches = joined.map((fetch) => fetchReader(fetch, codecs));
  return (row, reading) => {
    const entry = read(row, reading);
    if (entry === null) return null;
    for (let i = 0; i < fetches.length; i++) fetches[i](row, reading, entry);
    if (deferred.size > 0) reading.defer(deferred, entry.instance);
    return entry;
  };
}

function fetchReader(fetch: JoinedFetch, codecs: Codecs): (row: Row, reading: Reading, owner: Entry) => void {
  const { attribute, element } = fetch;
  if (attribute.kind === 'toOne' && attribute.link.kind === 'ownColumns') {
    const read = fetchingReader(element as EntityShape, codecs, false);
    return (row, reading, owner) => {
      // Once the target is in the context, a Ref finds it there, as an eager field does when the rows are read.
      const held = read(row, reading) && valueOf(owner.instance, attribute);
      if (held instanceof Ref) held.isLoaded();
    };
  }
  const readElement = elementReader(fetch, codecs, true);
  return (row, reading, owner) => {
    if (!(owner.instance instanceof attribute.owner.Class)) return;
    readElement(row, reading, reading.gatheredFor(fetch, owner));
  };
}

export function elementReader(
  { attribute, element, presence, index }: JoinedFetch,
  codecs: Codecs,
  rowsRepeat: boolean,
): ElementReader {
  const readEntity = element.kind === 'entity' && fetchingReader(element, codecs, false);
  const readValue =
    element.kind === 'embeddable' ? embeddableReader(element, codecs, true) : shapeReader(element, codecs);
  const readStored = storedReader(element, codecs);
  const readKey = index && shapeReader(index, codecs);
  const readStoredKey = index && storedReader(index, codecs);
  const isMap = attribute.kind !== 'toOne' && attribute.mapKey !== undefined;
  const hasEntityKey = isMap && attribute.mapKey?.kind === 'entity';
  const tellsRepeats = rowsRepeat && (index !== undefined || !isBag(attribute));

  return (row, reading, into) => {
    if (presence !== undefined && row[presence] === null) return;
    const known = reading.fresh.length;
    const entry = readEntity && readEntity(row, reading);
    if (entry === null) return;
    const stored = entry ? undefined : readStored(row);
    const storedKey = readStoredKey?.(row);
    // A filter has hidden the entity that is the key.
    if (hasEntityKey && storedKey!.includes(null)) return;
    const isFresh = entry && reading.fresh[known] === entry;
    if (tellsRepeats) {
      const identity =
        storedKey && !storedKey.includes(null) ? keyOf(storedKey) : entry ? entry.instance : keyOf(stored!);
      // An entity that has just been made cannot have come before, which spares most collections the set.
      if (!isFresh || storedKey) into.seen ??= new Set(into.elements);
      if (into.seen?.has(identity)) return;
      into.seen?.add(identity);
    }
    if (entry && !isFresh) into.revisited = true;
    into.elements.push(entry ? entry.instance : readValue(row, reading));
    if (stored) (into.storedElements ??= emptyList()).push(stored);
    if (storedKey) (into.storedKeys ??= emptyList()).push(isMap ? storedKey : storedKey[0]);
    if (isMap) (into.keys ??= emptyList()).push(readKey!(row, reading));
  };
}

function isBag(attribute: Association): boolean {
  return attribute.kind === 'elements' && attribute.link.table.primaryKey.length === 0;
}
