import { PersistenceException } from '../errors';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { nulls } from '../support';
import type { Codecs, Row } from '../transport/types';
import { formatTimestamp } from '../values';
import { ValueError, type StorageType, type Stored } from '../values/types';

export type CellReader = (row: Row) => Stored;
export type CellsReader = (row: Row) => Stored[];
export type SnapshotReader = (row: Row, into?: Stored[], offset?: number) => Stored[];

/** Says where a value is that could not be read. Other errors pass as they are. */
export function unreadable(error: unknown, place: string): unknown {
  if (!(error instanceof ValueError)) return error;
  return new PersistenceException('UNREADABLE_VALUE', {
    problem: `The value of ${place} ${error.complaint}.`,
    cure: error.cure ?? 'Correct the stored value, or map it with a type that can hold it.',
    cause: error.cause,
  });
}

export function describeCell(entity: EntityModel, column: Column, id: readonly unknown[]): string {
  const table = entity.tables.find(({ columns }) => columns.includes(column)) ?? entity.tables[0];
  const key = entity.id.columns.map(({ type }, i) => {
    const isMillis = type.name === 'timestamp' && typeof id[i] === 'number' && type.storedAs !== 'epoch-seconds';
    return isMillis ? formatTimestamp(id[i] as number) : JSON.stringify(String(id[i])).slice(1, -1);
  });
  return `column ${column.name} in table ${table?.table.name}, in the row with id ${key.join(', ')},`;
}

export function cellReader(position: number, type: StorageType, codecs: Codecs, place: string): CellReader {
  const decode = codecs.reader(type);
  return (row) => {
    const cell = row[position];
    try {
      return cell === null ? null : decode(cell);
    } catch (error) {
      throw unreadable(error, place);
    }
  };
}

export function columnsReader(columns: readonly Column[], positions: readonly number[], codecs: Codecs): CellsReader {
  const readers = columns.map(({ name, type }, i) => cellReader(positions[i], type, codecs, `column ${name}`));
  if (readers.length > 1) return (row) => readers.map((read) => read(row));
  const [only] = readers;
  return (row) => (only ? [only(row)] : []);
}

/** Reads an entity's columns as its snapshot: into a new array, or into a part of the caller's. */
export function snapshotReader(
  entity: EntityModel,
  positionOf: ReadonlyMap<Column, number>,
  codecs: Codecs,
): SnapshotReader {
  const positions = entity.columns.map((column) => positionOf.get(column)!);
  const decoders = entity.columns.map(({ type }) => codecs.reader(type));
  return (row, stored = nulls(positions.length), offset = 0) => {
    let i = 0;
    try {
      for (; i < positions.length; i++) {
        const cell = row[positions[i]];
        stored[offset + i] = cell === null ? null : decoders[i](cell);
      }
    } catch (error) {
      throw unreadable(
        error,
        describeCell(
          entity,
          entity.columns[i],
          positions.map((position) => row[position]),
        ),
      );
    }
    return stored;
  };
}
