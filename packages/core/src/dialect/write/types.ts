import type { Column, Table } from '../../metamodel/tables';
import type { Binding } from '../../transport/types';
import type { Spelling } from '../database';

/** What the rows of one statement have in common. A row's values are those of `set`, then those of `where`. */
export interface WriteShape {
  /** An upsert inserts `set`, and where the primary key is taken it overwrites `overwrite`. */
  readonly kind: 'insert' | 'upsert' | 'update' | 'delete';
  readonly table: Table;
  readonly set: readonly Column[];
  readonly setNull: readonly Column[];
  readonly where: readonly Column[];
  readonly whereNull: readonly Column[];
  readonly overwrite: readonly Column[];
}

/** How a database writes many rows of one shape in one statement. */
export interface BatchSyntax {
  readonly maxRows: number;
  /** Whether the text is the same for any number of rows. */
  readonly fixed: boolean;
  sql(rows: number): string;
  /** Turns the rows' values, given one row after another, into the statement's bindings. */
  bind(values: Binding[]): Binding[];
}

export interface WriteDialect {
  readonly spelling: Spelling;
  /** A statement's values are kept below this size. */
  readonly maxBytes: number;
  /** The statements on which RETURNING is used. */
  readonly returning: ReadonlySet<WriteShape['kind']>;
  /** Whether RETURNING shows what triggers did to the row. */
  readonly returningSeesTriggers: boolean;
  /** What follows the table's name in an INSERT without columns. */
  readonly defaultRow: string;
  /** Whether an upsert takes a clash on any unique key for a match, and not only one on the primary key. */
  readonly upsertMatchesAnyKey: boolean;
  /** Appended to a SELECT so that it sees, and holds, the latest committed rows. */
  readonly forUpdate: string;
  /** Without RETURNING: a query for the distance between the ids of one INSERT. */
  readonly identityStep?: string;
  /** Whether the ids of one INSERT usually count up to the driver's `insertId`, which is cheaper than RETURNING. */
  readonly countsUpToInsertId?: boolean;
  /** A placeholder that is compared with the column. */
  compared(placeholder: string, column: Column): string;
  /** A column in a result, such that no digit is lost. */
  selected(name: string, column: Column): string;
  /** A condition that holds for the rows whose columns equal any of these tuples. */
  anyOf(names: readonly string[], tuples: readonly (readonly string[])[]): string;
  /** The end of an INSERT that makes it an upsert. Each assignment is given the column's proposed value. */
  onConflict(table: Table, assignments: readonly Assignment[]): string;
  /** A form that beats the standard one for this shape, if there is one. Updates have no standard form. */
  batch(shape: WriteShape): BatchSyntax | undefined;
  /** A query whose cells, read row by row, are the next `count` values. Absent if there are no sequences. */
  nextValues?(sequence: string, count: number): { sql: string; bindings: Binding[] };
  /** Moves an identity column's counter past an id that was inserted by hand. Absent if the database does so itself. */
  skipIdentity?(table: Table, column: Column, id: Binding): { sql: string; bindings: Binding[] };
}

export interface Assignment {
  readonly column: Column;
  value(proposed: string, current: string): string;
}
