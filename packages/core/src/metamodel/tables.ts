import type { StorageType, Stored } from '../values/types';

/**
 * One column. Attributes that map the same column share this object, and so do the tables of a TABLE_PER_CLASS
 * hierarchy, which is why it does not point at a table.
 */
export interface Column {
  readonly name: string;
  readonly type: StorageType;
  /** As the schema has it: a SINGLE_TABLE subclass's column is nullable even if its attribute is not. */
  readonly nullable: boolean;
  /** The database numbers new rows in this column. */
  readonly identity: boolean;
  /** A constant, or the user's own SQL. An attribute left `undefined` takes it and reads it back. */
  readonly default?: { readonly value: Stored } | { readonly sql: string };
  /** The database sets the value, so it is never written and is read back after these writes. */
  readonly generated?: 'insert' | 'always';
}

export interface ForeignKey {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly target: Table;
  readonly targetColumns: readonly Column[];
  readonly onDelete?: 'cascade' | 'set null' | 'restrict';
}

export interface UniqueKey {
  readonly name: string;
  readonly columns: readonly Column[];
}

export interface Index {
  readonly name: string;
  readonly unique: boolean;
  readonly columns: readonly { readonly column: Column; readonly descending: boolean }[];
}

export interface Check {
  readonly name: string;
  readonly sql: string;
}

/** A table that exists in the database. Every name is final and fits every database's limit. */
export interface Table {
  readonly name: string;
  readonly schema?: string | undefined;
  readonly columns: readonly Column[];
  /** Empty for a collection table that may hold duplicates. */
  readonly primaryKey: readonly Column[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly uniqueKeys: readonly UniqueKey[];
  readonly indexes: readonly Index[];
  readonly checks: readonly Check[];
}

/**
 * Each call gives the first of `allocationSize` fresh ids, so it steps by that much. Where the database has no
 * sequences (MySQL, SQLite), a table of the same name stands in: one row, whose `next_val` is the next value.
 */
export interface Sequence {
  readonly name: string;
  readonly schema?: string | undefined;
  readonly initialValue: number;
  readonly allocationSize: number;
}
