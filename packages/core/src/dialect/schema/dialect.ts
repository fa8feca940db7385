import type { Codecs, Executor, Row } from '../../transport/types';
import type { StorageType, Stored } from '../../values/types';
import type { QualifiedName, Spelling } from '../database';
import type { ParserOptions } from './parse-table';
import type {
  Catalog,
  CheckShape,
  ColumnShape,
  ForeignKeyShape,
  IndexShape,
  Reference,
  Step,
  TableShape,
} from './shapes';

/** What differs between two states of one table. A constraint that changes is dropped and added. */
export interface TableDelta {
  readonly before: TableShape;
  readonly after: TableShape;
  readonly addedColumns: readonly ColumnShape[];
  readonly changedColumns: readonly (readonly [before: ColumnShape, after: ColumnShape])[];
  readonly droppedColumns: readonly ColumnShape[];
  readonly primaryKeyChanged: boolean;
  readonly indexes: Exchange<IndexShape>;
  readonly checks: Exchange<CheckShape>;
  readonly foreignKeys: Exchange<ForeignKeyShape>;
}

export type ColumnRename = readonly [from: string, to: string];

export interface Exchange<T> {
  readonly dropped: readonly T[];
  readonly added: readonly T[];
}

/** How a database names the value types, and what its own types mean. */
export interface ColumnTypes {
  /** The type that Dormouse gives a new column. */
  declare(type: StorageType, identity: boolean): string;
  /** The collation under which strings compare by code point, if this type takes one. */
  collation(type: StorageType): string | undefined;
  /** The value type that reads a column of this SQL type exactly, with the sizes that the database enforces. */
  recognise(sqlType: string): StorageType | undefined;
  /** Whether a column of an SQL type that Dormouse would not choose holds these values in the same way all the same. */
  alsoHolds(sqlType: string, type: StorageType): boolean;
  /** Whether two integer types differ in more than their names. */
  readonly enforcesIntegerWidth: boolean;
  literal(value: NonNullable<Stored>, type: StorageType, codecs: Codecs): string;
  /** The present instant, in the form in which Dormouse writes this column. CURRENT_TIMESTAMP is local time. */
  now(type: StorageType): string;
  /** CURRENT_TIMESTAMP as the default of this column, where that must be worded to suit it. */
  localNow?(type: StorageType): string;
  /** Makes an expression fit to follow the word DEFAULT in a column of this SQL type. */
  asDefault(expression: string, sqlType: string): string;
}

/** Asks a database what it contains. */
export interface SchemaReader {
  /** What exists in the default schema and in these. */
  catalog(connection: Executor, schemas: readonly string[]): Promise<Catalog>;
  tables(connection: Executor, tables: readonly QualifiedName[], catalog: Catalog): Promise<TableShape[]>;
  /** The value type to map an existing column with, even one whose SQL type Dormouse does not know. */
  typeOf(connection: Executor, table: QualifiedName, column: ColumnShape): Promise<StorageType>;
  /** The foreign keys that point at these tables. */
  references(connection: Executor, targets: readonly QualifiedName[], catalog: Catalog): Promise<Reference[]>;
  /**
   * The columns and checks as the server would report them, since it rewrites types and expressions. Found by
   * creating a temporary table, so it rejects without that privilege, or if the server refuses the definition.
   */
  respell(connection: Executor, table: TableShape): Promise<TableShape>;
}

/** Everything about schemas that differs by database. */
export interface SchemaDialect {
  readonly spelling: Spelling;
  readonly syntax: ParserOptions;
  readonly types: ColumnTypes;
  readonly reader: SchemaReader;
  /** Absent where a table has to stand in for a sequence. */
  readonly sequences: SequenceSyntax | undefined;
  /** Whether a failed series of changes can be rolled back. */
  readonly transactionalDdl: boolean;
  /** Whether a foreign key can be declared before the table that it refers to. */
  readonly allowsForwardReferences: boolean;
  /** Whether a foreign key depends on an index of its own table, and on collations being equal on both sides. */
  readonly strictForeignKeys: boolean;
  readonly ignoresColumnCase: boolean;
  /** Whether the database takes RESTRICT and NO ACTION for the same rule. */
  readonly restrictIsDefault: boolean;
  /** The longest value of `length`, in characters, is found with this function. */
  readonly lengthFunction: string;

  /** Where a mapped table lives. */
  locate(table: QualifiedName): QualifiedName;
  createSchema(name: string): string[];
  createTable(table: TableShape): string[];
  /** The steps of each phase run for all tables before the next phase starts. */
  alterTable(delta: TableDelta): AlterPhases;
  addForeignKey(table: QualifiedName, key: ForeignKeyShape): string;
  dropForeignKey(table: QualifiedName, name: string | undefined): string;
  renameTable(table: QualifiedName, name: string): string;
  /** `table` has the old names. With `back`, the renames are undone. */
  renameColumns(table: TableShape, renames: readonly ColumnRename[], back: boolean): string[];
  /** `references` are the foreign keys that lead to these tables from others. */
  dropTables(tables: readonly QualifiedName[], references: readonly Reference[]): string[];
  emptyTables(tables: readonly QualifiedName[], references: readonly Reference[]): string[];
  /** The statements around a series of changes that makes it as atomic as the database allows. */
  frame(options: { readonly suspendForeignKeys: boolean }): Frame;
  /** Runs `work` while no other process holds this database's schema lock.  */
  exclusively<T>(connection: Executor, work: () => Promise<T>): Promise<T>;
}

/** Its arguments are SQL: a quoted name, an expression. */
export interface SequenceSyntax {
  /** What CREATE SEQUENCE needs besides the start and the step. */
  readonly options?: string;
  next(sequence: string): string;
  /** Moves a sequence forward, never back, until its next value is above this one. */
  pass(sequence: string, value: string): string[];
}

export interface AlterPhases {
  /** Drops foreign keys, which may stand in the way of changes to any table. */
  readonly release: readonly Step[];
  readonly change: readonly Step[];
  /** Adds foreign keys, whose targets exist by now. */
  readonly link: readonly Step[];
}

export interface Frame {
  readonly begin: readonly string[];
  readonly commit: readonly string[];
  readonly rollback: readonly string[];
}

export const select = (connection: Executor, sql: string): Promise<Row[]> =>
  connection.query({ sql, reusable: false }, []);

export async function run(connection: Executor, sql: string): Promise<void> {
  await connection.execute({ sql, reusable: false }, []);
}
