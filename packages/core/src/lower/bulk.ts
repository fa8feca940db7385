import type { Column, Table } from '../metamodel/tables';
import { and, fragment, type Getter, list, op, type Relation, type Sql } from '../sql';
import type { StorageType, Stored } from '../values';
import type { Lowering } from './context';

/** A bulk statement as SQL. Where one statement cannot do it, its rows are read first and then written by key. */
export type LoweredBulk = { readonly kind: 'direct'; readonly statement: Sql } | Staged;

export interface Staged {
  readonly kind: 'staged';
  readonly read: Sql;
  /** Of the columns that `read` gives. */
  readonly types: readonly StorageType[];
  /** How many of the first columns tell one entity from another. With none, every row is one of its own. */
  readonly keyWidth: number;
  readonly writes: readonly StagedWrite[];
  /** For INSERT: the rows have no id yet, and it is put in front of each. */
  readonly generatesIds?: boolean;
}

/** It finds the rows that it is to write in `run.staged`. */
export interface StagedWrite {
  readonly statement: Sql;
  readonly maxRows: number;
  /** The database numbers the row, and the id goes in front of it for the writes that follow. */
  readonly identity?: 'returned' | 'reported';
}

/** Whether these columns are among the staged rows' values at these positions. */
export function amongStaged(
  lowering: Lowering,
  relation: Relation,
  columns: readonly Column[],
  positions: readonly number[],
): Sql {
  const tuples: Getter<Stored[][]> = (run) => run.staged.map((row) => positions.map((position) => row[position]));
  const values = lowering.inputs.listOf(
    tuples,
    columns.map((column) => column.type),
  );
  return lowering.dialect.inList(
    columns.map((column) => lowering.column(relation, column)),
    values,
  );
}

const whereClause = (conditions: readonly Sql[]): (string | Sql)[] =>
  conditions.length > 0 ? [' where ', and(conditions)] : [];

export function updateStatement(
  lowering: Lowering,
  table: Table,
  relation: Relation,
  assignments: readonly (readonly [Column, Sql])[],
  where: readonly Sql[],
): Sql {
  const target = lowering.dialect.updateTarget(lowering.tableName(table), fragment([relation.alias]));
  const set = assignments.map(([column, value]) => op`${lowering.columnName(column)} = ${value}`);
  return fragment(['update ', target, ' set ', list(set), ...whereClause(where)]);
}

export function deleteStatement(lowering: Lowering, table: Table, relation: Relation, where: readonly Sql[]): Sql {
  const target = lowering.dialect.deleteTarget(lowering.tableName(table), fragment([relation.alias]));
  return fragment(['delete ', target, ...whereClause(where)]);
}
