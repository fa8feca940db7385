import type { AnyClass } from '../../metamodel/model';
import type { TimestampForm, ValueType } from '../../values/types';
import type { ConstraintMode, DiscriminatorType } from './enums';

/** A list, or its only item. */
export type OneOrMany<T> = T | readonly T[];

/** A check constraint. */
export interface CheckConstraintOptions {
  readonly name?: string;
  /** An SQL condition over column names. */
  readonly constraint: string;
}

/** The column of a basic value. */
export interface ColumnOptions {
  /** By default the attribute's name in snake_case. Names are always quoted, so reserved words need no care. */
  readonly name?: string;
  /** What the column holds; `'string'` by default. A class stands for the converter that is auto-applied to it. */
  readonly type?: ValueType | AnyClass;
  /** The most characters of a string; 255 by default. */
  readonly length?: number;
  /** The total digits of a decimal. */
  readonly precision?: number;
  /** The digits of a decimal after the point. */
  readonly scale?: number;
  /** The digits of a time or timestamp after the second. */
  readonly secondPrecision?: number;
  /** True by default. */
  readonly nullable?: boolean;
  readonly unique?: boolean;
  /** With `false`, INSERT leaves the column out. */
  readonly insertable?: boolean;
  /** With `false`, UPDATE leaves the column out. */
  readonly updatable?: boolean;
  /** The column's type in SQL, for types such as `text[]` or `vector(3)`. */
  readonly columnDefinition?: string;
  /** The `@SecondaryTable` that holds the column. */
  readonly table?: string;
  readonly check?: OneOrMany<CheckConstraintOptions>;
  /** The column's default, as a value of the attribute. An attribute left `undefined` takes it. */
  readonly default?: unknown;
  /** The column's default, as SQL. An attribute left `undefined` takes it and reads it back. */
  readonly defaultSql?: string;
  /** The database sets the value, on INSERT or on every write. It is never written, and is read back. */
  readonly generated?: 'insert' | 'always';
  /** The form in which an existing timestamp column holds its instants. */
  readonly storedAs?: TimestampForm;
}

/** The foreign key constraint of an association. */
export interface ForeignKeyOptions {
  readonly name?: string;
  /** `NO_CONSTRAINT` leaves it out of the schema. */
  readonly value?: ConstraintMode;
  /** What the database does to this row when the row it refers to is deleted. */
  readonly onDelete?: 'cascade' | 'set null' | 'restrict';
}

/** A column that refers to another table. */
export interface JoinColumnOptions {
  /** By default the attribute's name, an underscore and the referenced column: `department_id`. */
  readonly name?: string;
  /** By default the id's column. Any other must be unique. */
  readonly referencedColumnName?: string;
  readonly nullable?: boolean;
  readonly unique?: boolean;
  readonly insertable?: boolean;
  readonly updatable?: boolean;
  /** The column's type in SQL; by default that of the referenced column. */
  readonly columnDefinition?: string;
  /** The `@SecondaryTable` that holds the column. */
  readonly table?: string;
  readonly foreignKey?: ForeignKeyOptions;
  readonly check?: OneOrMany<CheckConstraintOptions>;
}

/** A primary key column that also refers to another table's primary key. */
export type PrimaryKeyJoinColumnOptions = Pick<
  JoinColumnOptions,
  'name' | 'referencedColumnName' | 'columnDefinition' | 'foreignKey'
>;

/** A unique constraint over one or more columns. */
export interface UniqueConstraintOptions {
  readonly name?: string;
  readonly columnNames: readonly string[];
}

/** An index. */
export interface IndexOptions {
  readonly name?: string;
  /** Column names, each with an optional direction: `'last_name, hired_on DESC'`. */
  readonly columnList: string;
  readonly unique?: boolean;
}

/** A table and its constraints. */
export interface TableOptions {
  readonly name?: string;
  /** A schema on PostgreSQL, a database on MySQL. */
  readonly schema?: string;
  readonly uniqueConstraints?: OneOrMany<UniqueConstraintOptions>;
  readonly indexes?: OneOrMany<IndexOptions>;
  readonly check?: OneOrMany<CheckConstraintOptions>;
}

/** A further table that holds some of an entity's columns. */
export interface SecondaryTableOptions extends TableOptions {
  readonly name: string;
  /** By default named like the id's columns. */
  readonly pkJoinColumns?: OneOrMany<PrimaryKeyJoinColumnOptions>;
  readonly foreignKey?: ForeignKeyOptions;
}

/** The table of an element collection. */
export interface CollectionTableOptions extends TableOptions {
  /** The columns that refer to the owner. */
  readonly joinColumns?: OneOrMany<JoinColumnOptions>;
  readonly foreignKey?: ForeignKeyOptions;
}

/** The table that links the two sides of an association. */
export interface JoinTableOptions extends CollectionTableOptions {
  /** The columns that refer to the target. */
  readonly inverseJoinColumns?: OneOrMany<JoinColumnOptions>;
  readonly inverseForeignKey?: ForeignKeyOptions;
}

/** The column that keeps the order of a list. */
export type OrderColumnOptions = Pick<ColumnOptions, 'name' | 'nullable' | 'columnDefinition'>;

/** The column that tells the classes of a hierarchy apart. */
export interface DiscriminatorColumnOptions {
  /** `dtype` by default. */
  readonly name?: string;
  /** `STRING` by default. */
  readonly discriminatorType?: DiscriminatorType;
  /** 31 by default, or the length of the longest value. */
  readonly length?: number;
  readonly columnDefinition?: string;
}
