import { Entry, Standing } from '../context';
import { PersistenceException } from '../errors';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { ColumnPositions, EntityShape } from '../plan/types';
import type { Fields } from '../support';
import type { Codecs, Row } from '../transport/types';
import { keyOf, type Key } from '../values';
import type { Stored } from '../values/types';
import { cellReader, columnsReader, snapshotReader, type CellsReader, type SnapshotReader } from './cells';
import { fillerOf, type Filler, type Layout } from './filler';
import type { Reading } from './reading';

/** Gives the entry for a row, or null where an outer join found none. */
export type EntityReader = (row: Row, reading: Reading) => Entry | null;

interface ConcreteReader {
  readonly entity: EntityModel;
  readonly standing: Standing;
  readonly readSnapshot: SnapshotReader;
  /** Holds the row of an entity that keeps no snapshot. */
  readonly scratch: Stored[];
  readonly fill: Filler;
}

export function layoutOf(columns: readonly Column[], shape: ColumnPositions, codecs: Codecs): Layout {
  return {
    columns,
    targetId: (attribute) => columnsReader(attribute.target.id.columns, shape.targetIds.get(attribute)!, codecs),
  };
}

export function idReader({ entity, positions }: EntityShape, codecs: Codecs): CellsReader {
  const { columns } = entity.id;
  return columnsReader(
    columns,
    columns.map((column) => positions.get(column)!),
    codecs,
  );
}

/** A `selected` entity is a result, not something fetched with one, so a lock applies to it. */
export function entityReader(shape: EntityShape, codecs: Codecs, selected: boolean): EntityReader {
  const { root, id } = shape.entity;
  const idPosition = shape.positions.get(id.columns[0])!;
  const readId = idReader(shape, codecs);
  const readFirst = cellReader(idPosition, id.columns[0].type, codecs, `the id of ${shape.entity.name}`);
  const readKey = id.columns.length === 1 ? (row: Row) => keyOfOne(readFirst(row)) : (row: Row) => keyOf(readId(row));
  const concreteOf = concreteReaders(shape, codecs);

  return (row, reading) => {
    if (row[idPosition] === null) return null;
    const key = readKey(row);
    const entries = reading.context.hierarchy(root);
    let entry = entries.get(key);
    if (entry === undefined) {
      entry = create(concreteOf(row), row, reading);
      entries.add(key, entry);
      if (selected) reading.mode.locked?.set(entry, undefined);
    } else if (reading.mode.overwrite?.delete(entry)) {
      overwrite(entry, concreteOf(row), row, reading);
    } else {
      if (reading.mode.locked && selected) noteLocked(entry, concreteOf(row), row, reading.mode.locked);
      revisit(entry, reading);
    }
    reading.passed?.add(entry);
    return entry;
  };
}

/** Reads a row as a snapshot, and touches no entity. */
export function rowReader(shape: EntityShape, codecs: Codecs): CellsReader {
  const concreteOf = concreteReaders(shape, codecs);
  return (row) => concreteOf(row).readSnapshot(row);
}

function keyOfOne(part: Stored): Key {
  return typeof part === 'number' ? part : keyOf([part]);
}

function create({ entity, standing, readSnapshot, scratch, fill }: ConcreteReader, row: Row, reading: Reading): Entry {
  const { readOnly, streamed } = reading.mode;
  const shelved = !readOnly && !streamed && reading.isLarge ? reading.reserve(scratch.length) : undefined;
  const cells = readSnapshot(row, readOnly ? scratch : shelved === undefined ? undefined : reading.shelf, shelved);
  const kept = readOnly ? cells.slice(0, entity.id.columns.length) : cells;
  const entry = new Entry(standing, entity.instantiate(), kept, shelved);
  if (readOnly) entry.readOnly = true;
  fill(entry.instance as Fields, cells, shelved ?? 0, entry, reading, row);
  if (streamed) {
    entry.streamed = true;
    streamed.push(entry);
  }
  noteFresh(entry, reading);
  return entry;
}

function overwrite(entry: Entry, { entity, readSnapshot, fill }: ConcreteReader, row: Row, reading: Reading): void {
  if (entity !== entry.entity) {
    throw new PersistenceException('ENTITY_CLASS_CHANGED', {
      problem: `The row of a managed ${entry.entity.name} has become a ${entity.name}.`,
      cure: 'Detach the entity and find it again.',
    });
  }
  entry.snapshot = readSnapshot(row);
  entry.readOnly = false;
  for (const attribute of entity.toOnes) entry.setStoredLink(attribute, undefined);
  for (const attribute of entity.plurals) entry.setStoredCollection(attribute, undefined);
  noteFresh(entry, reading);
  fill(entry.instance as Fields, entry.snapshot, 0, entry, reading, row);
}

function noteFresh(entry: Entry, reading: Reading): void {
  reading.fresh.push(entry);
  if (entry.entity.callbacks.postLoad.length > 0) reading.hasCallbacks = true;
}

/** A managed entity keeps its state: the application may have changed it. */
function revisit(entry: Entry, reading: Reading): void {
  if (entry.streamed && !reading.mode.streamed) entry.streamed = false;
  // A join repeats an entity in row after row.
  if (reading.adopts && entry !== reading.lastAdopted) reading.siblings.adopt((reading.lastAdopted = entry));
}

function noteLocked(entry: Entry, concrete: ConcreteReader, row: Row, locked: Map<Entry, Stored[] | undefined>): void {
  if (locked.has(entry)) return;
  const current = concrete.readSnapshot(row);
  const same = entry.status === 'new' || entry.agreesWith(current);
  locked.set(entry, same ? undefined : current);
}

/** Picks the reader for a row's class. Each is built when its class first comes. */
function concreteReaders(shape: EntityShape, codecs: Codecs): (row: Row) => ConcreteReader {
  const build = (entity: EntityModel): ConcreteReader => ({
    entity,
    standing: Standing.of(entity, 'managed'),
    readSnapshot: snapshotReader(entity, shape.positions, codecs),
    scratch: entity.columns.map(() => null),
    fill: fillerOf(entity.attributes.values(), layoutOf(entity.columns, shape, codecs)),
  });
  const { discriminator, entity } = shape;
  if (discriminator === undefined) {
    let only: ConcreteReader | undefined;
    return () => (only ??= build(entity.family.find((member) => !member.abstract) ?? entity));
  }
  const byValue = new Map<unknown, ConcreteReader>();
  return (row) => {
    const cell = row[discriminator];
    let reader = byValue.get(cell);
    if (!reader) byValue.set(cell, (reader = build(entityOfDiscriminator(entity, cell))));
    return reader;
  };
}

export function entityOfDiscriminator(entity: EntityModel, cell: unknown): EntityModel {
  // A char(n) column pads its values.
  const value = String(cell).trimEnd();
  const found = entity.family.find((member) => !member.abstract && String(member.discriminatorValue) === value);
  if (found) return found;
  throw new PersistenceException('UNKNOWN_DISCRIMINATOR', {
    problem: `A row of ${entity.name} has the discriminator ${cell === null ? null : JSON.stringify(value)}, which names none of its classes.`,
    cure: 'Add the subclass to "entities", give one that @DiscriminatorValue, or correct the row.',
  });
}
