import type { QualifiedName } from '../database';

/*
 * A shape describes a table in one database's own terms. The model and the live schema are both turned into shapes,
 * so comparing them and writing statements need to know neither.
 */

export interface ColumnShape {
  readonly name: string;
  /** The SQL type: `varchar(255)`. */
  readonly type: string;
  /** The whole clause: `collate "C"`. */
  readonly collation?: string | undefined;
  readonly nullable: boolean;
  /** An SQL expression, ready to follow the word DEFAULT. */
  readonly default?: string | undefined;
  readonly identity: boolean;
  /** The database would number new rows here though nobody asked for it, as in an INTEGER PRIMARY KEY of SQLite. */
  readonly numberedAnyway?: boolean;
  /** The whole clause of a column computed from others: `generated always as (a + b) stored`. */
  readonly computed?: string | undefined;
  /** Clauses that Dormouse does not manage but must not lose when it restates the column, such as a comment. */
  readonly extra?: string | undefined;
  /** An SQL value for the rows that exist when the column is added as NOT NULL without a default. */
  readonly fill?: string | undefined;
}

export interface PrimaryKeyShape {
  readonly name?: string | undefined;
  readonly columns: readonly string[];
  /** The clause as the database has it, if it says more than the columns do. */
  readonly definition?: string | undefined;
}

export interface ForeignKeyShape {
  /** SQLite's constraints need no name. */
  readonly name?: string | undefined;
  readonly columns: readonly string[];
  readonly target: QualifiedName;
  /** The name of the default schema, if the target is there and the referring table is not. */
  readonly targetSchema?: string | undefined;
  readonly targetColumns: readonly string[];
  /** In lower case; absent for NO ACTION. */
  readonly onDelete?: string | undefined;
  /** ON UPDATE, DEFERRABLE and the like. */
  readonly extra?: string | undefined;
}

export interface IndexedColumn {
  readonly name: string;
  readonly descending: boolean;
}

/** An index or a unique constraint. */
export interface IndexShape {
  readonly name?: string | undefined;
  readonly unique: boolean;
  /** Declared with the table, and not by CREATE INDEX. */
  readonly constraint: boolean;
  /** For an index that is not `plain`, every name that it mentions. */
  readonly columns: readonly IndexedColumn[];
  /** False if it has expressions, a condition or a special method, so that no mapping can stand for it. */
  readonly plain: boolean;
  /** How the database spells it: a table clause for a `constraint`, otherwise a whole statement. */
  readonly definition?: string | undefined;
}

export interface CheckShape {
  readonly name?: string | undefined;
  readonly sql: string;
  /** Part of a column's `extra`, and so neither added nor dropped by itself. */
  readonly inline?: boolean;
}

export interface TableShape extends QualifiedName {
  readonly columns: readonly ColumnShape[];
  readonly primaryKey?: PrimaryKeyShape | undefined;
  readonly foreignKeys: readonly ForeignKeyShape[];
  readonly indexes: readonly IndexShape[];
  readonly checks: readonly CheckShape[];
  /** What follows the closing parenthesis of CREATE TABLE. */
  readonly options?: string | undefined;
  /** The statements that create its triggers, where changing the table means building it anew. */
  readonly triggers?: readonly string[];
  /** For a table that stands in for a sequence, the value of its one row. */
  readonly firstValue?: number | undefined;
}

export interface SequenceShape extends QualifiedName {
  readonly start: number;
  readonly increment: number;
}

/** A foreign key of any table, known or not, reduced to what is needed to get it out of the way. */
export interface Reference {
  readonly table: QualifiedName;
  readonly name: string;
  readonly column: string;
  readonly target: QualifiedName;
}

/** Something in the database that has a name of its own. `schema` is absent in the connection's default schema. */
export interface CatalogEntry extends QualifiedName {
  readonly kind: 'table' | 'view' | 'sequence' | 'other';
  /** The schema that it is in, default or not. */
  readonly home: string;
  /** Of a sequence. */
  readonly increment?: number | undefined;
}

export interface Catalog {
  readonly defaultSchema: string;
  readonly schemas: readonly string[];
  /** Whether the database takes `Person` and `person` for the same table. */
  readonly ignoresCase: boolean;
  readonly entries: readonly CatalogEntry[];
}

/** A query that must find nothing, or else the change would fail halfway or damage data. */
export interface Guard {
  readonly kind: 'guard';
  readonly sql: string;
  readonly problem: string;
}

/** Statements that replace a table by a copy, which takes its indexes and triggers away with the original. */
export interface Rebuild {
  readonly kind: 'rebuild';
  readonly table: string;
  readonly statements: readonly string[];
  /** The statements that bring back the indexes and triggers that the table had when it was read. */
  readonly restore: readonly string[];
}

export type Step = { readonly kind: 'statement'; readonly sql: string } | Guard | Rebuild;

export const statement = (sql: string): Step => ({ kind: 'statement', sql });

export const displayName = ({ name, schema }: QualifiedName): string => (schema ? `${schema}.${name}` : name);

export const sameTable = (a: QualifiedName, b: QualifiedName): boolean =>
  a.name === b.name && (a.schema ?? '') === (b.schema ?? '');

export const columnsOf = (index: IndexShape): string[] => index.columns.map((column) => column.name);
