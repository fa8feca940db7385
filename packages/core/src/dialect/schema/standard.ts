import type { StorageType } from '../../values/types';
import type { QualifiedName, Spelling } from '../database';
import type { AlterPhases, ColumnRename, TableDelta } from './dialect';
import {
  statement,
  type CheckShape,
  type ColumnShape,
  type ForeignKeyShape,
  type IndexShape,
  type PrimaryKeyShape,
  type TableShape,
} from './shapes';

export const DEFAULT_LENGTH = 255;
/** A `Date` counts milliseconds. */
export const DEFAULT_TIMESTAMP_PRECISION = 3;
export const DEFAULT_TIME_PRECISION = 6;
const DEFAULT_DECIMAL_PRECISION = 38;

/** `(12,2)`, or nothing for a decimal whose mapping sets no limit. */
export const decimalSize = ({ precision, scale }: StorageType): string =>
  precision === undefined && scale === undefined ? '' : `(${precision ?? DEFAULT_DECIMAL_PRECISION},${scale ?? 0})`;

export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** `decimal(12, 2) unsigned` has the base `decimal unsigned` and the sizes 12 and 2. */
export function splitType(sqlType: string): { base: string; sizes: (number | undefined)[] } {
  const sizes = /\(\s*(\d+)\s*(?:,\s*(-?\d+)\s*)?\)/.exec(sqlType);
  const base = sqlType.replace(/\([^]*\)/, ' ').replace(/\s+/g, ' ');
  return {
    base: base.trim().toLowerCase(),
    sizes: sizes?.slice(1).map((size) => (size ? Number(size) : undefined)) ?? [],
  };
}

export const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');

/** Writes the DDL of standard SQL. Each dialect overrides what its database says differently. */
export abstract class StandardDdl {
  constructor(readonly spelling: Spelling) {}

  protected abstract identityClause(): string;
  protected abstract changeColumn(table: TableShape, before: ColumnShape, after: ColumnShape): string[];
  protected abstract dropPrimaryKey(table: TableShape): string;
  protected abstract dropIndex(table: QualifiedName, index: IndexShape): string;

  locate(table: QualifiedName): QualifiedName {
    return { name: table.name, schema: table.schema };
  }

  createSchema(name: string): string[] {
    return [`create schema if not exists ${this.spelling.quote(name)}`];
  }

  createTable(table: TableShape): string[] {
    const separate = table.indexes.filter((index) => !index.constraint);
    return [this.tableDefinition(table), ...separate.map((index) => this.addIndex(table, index))];
  }

  tableDefinition(table: TableShape, command = 'create table'): string {
    const items = this.tableItems(table).join(',\n  ');
    return words(command, this.spelling.table(table), `(\n  ${items}\n)`, table.options);
  }

  protected tableItems(table: TableShape): string[] {
    return [
      ...table.columns.map((column) => this.column(column)),
      ...(table.primaryKey ? [this.primaryKey(table.primaryKey)] : []),
      ...table.indexes.filter((index) => index.constraint).map((index) => this.indexClause(index)),
      ...table.checks.filter((check) => !check.inline).map((check) => this.check(check)),
      ...table.foreignKeys.map((key) => this.foreignKey(key, table)),
    ];
  }

  alterTable(delta: TableDelta): AlterPhases {
    const { before, after: table } = delta;
    const change = [
      ...delta.checks.dropped.map((check) => this.dropConstraint(table, check.name)),
      ...delta.indexes.dropped.map((index) => this.dropIndex(table, index)),
      ...this.changeColumns(delta, delta.primaryKeyChanged && before.primaryKey ? [this.dropPrimaryKey(before)] : []),
      ...delta.indexes.added.map((index) => this.addIndex(table, index)),
      ...delta.checks.added.map((check) => this.alter(table, `add ${this.check(check)}`)),
    ];
    return {
      release: delta.foreignKeys.dropped.map((key) => statement(this.dropForeignKey(table, key.name))),
      change: change.map(statement),
      link: delta.foreignKeys.added.map((key) => statement(this.addForeignKey(table, key))),
    };
  }

  /** The columns and the primary key, which some databases can only change together. */
  protected changeColumns(delta: TableDelta, dropKey: readonly string[]): string[] {
    const table = delta.after;
    return [
      ...dropKey,
      ...delta.addedColumns.flatMap((column) => this.addColumn(table, column)),
      ...delta.changedColumns.flatMap(([before, after]) => this.changeColumn(table, before, after)),
      ...delta.droppedColumns.map((column) => this.dropColumn(table, column)),
      ...(delta.primaryKeyChanged && table.primaryKey
        ? [this.alter(table, `add ${this.primaryKey(table.primaryKey)}`)]
        : []),
    ];
  }

  protected addColumn(table: QualifiedName, column: ColumnShape): string[] {
    if (column.fill === undefined) return [this.alter(table, `add column ${this.column(column)}`)];
    return [
      this.alter(table, `add column ${this.column({ ...column, default: column.fill })}`),
      this.alter(table, `alter column ${this.spelling.quote(column.name)} drop default`),
    ];
  }

  protected dropColumn(table: QualifiedName, column: ColumnShape): string {
    return this.alter(table, `drop column ${this.spelling.quote(column.name)}`);
  }

  protected addIndex(table: QualifiedName, index: IndexShape): string {
    if (index.constraint) return this.alter(table, `add ${this.indexClause(index)}`);
    const name = this.spelling.quote(index.name ?? '');
    return (
      index.definition ??
      words('create', index.unique && 'unique', 'index', name, 'on', this.spelling.table(table), this.indexed(index))
    );
  }

  addForeignKey(table: QualifiedName, key: ForeignKeyShape): string {
    return this.alter(table, `add ${this.foreignKey(key, table)}`);
  }

  dropForeignKey(table: QualifiedName, name: string | undefined): string {
    return this.dropConstraint(table, name);
  }

  protected dropConstraint(table: QualifiedName, name: string | undefined): string {
    return this.alter(table, `drop constraint ${this.spelling.quote(name ?? '')}`);
  }

  renameTable(table: QualifiedName, name: string): string {
    return this.alter(table, `rename to ${this.spelling.quote(name)}`);
  }

  renameColumns(table: TableShape, renames: readonly ColumnRename[], back: boolean): string[] {
    return renames.map((names) => {
      const [from, to] = (back ? names.toReversed() : names).map((name) => this.spelling.quote(name));
      return this.alter(table, `rename column ${from} to ${to}`);
    });
  }

  protected alter(table: QualifiedName, change: string): string {
    return `alter table ${this.spelling.table(table)} ${change}`;
  }

  protected column(column: ColumnShape): string {
    return words(
      this.spelling.quote(column.name),
      column.type,
      column.collation,
      column.computed,
      !column.nullable && 'not null',
      column.default !== undefined && `default ${column.default}`,
      column.identity && this.identityClause(),
      column.extra,
    );
  }

  protected primaryKey(key: PrimaryKeyShape): string {
    return key.definition ?? words(this.named(key.name), 'primary key', this.list(key.columns));
  }

  protected indexClause(index: IndexShape): string {
    return index.definition ?? words(this.named(index.name), 'unique', this.indexed(index));
  }

  protected check(check: CheckShape): string {
    return words(this.named(check.name), `check (${check.sql})`);
  }

  protected foreignKey(key: ForeignKeyShape, _table: QualifiedName): string {
    return words(this.named(key.name), 'foreign key', this.list(key.columns), this.reference(key));
  }

  protected reference(key: ForeignKeyShape): string {
    const columns = key.targetColumns.length > 0 && this.list(key.targetColumns);
    const onDelete = key.onDelete && `on delete ${key.onDelete}`;
    return words('references', this.spelling.table(key.target), columns, onDelete, key.extra);
  }

  protected indexed(index: IndexShape): string {
    const columns = index.columns.map(({ name, descending }) => words(this.spelling.quote(name), descending && 'desc'));
    return `(${columns.join(', ')})`;
  }

  protected list(names: readonly string[]): string {
    return `(${names.map((name) => this.spelling.quote(name)).join(', ')})`;
  }

  protected tableList(tables: readonly QualifiedName[]): string {
    return tables.map((table) => this.spelling.table(table)).join(', ');
  }

  protected named(name: string | undefined): string | undefined {
    return name === undefined ? undefined : `constraint ${this.spelling.quote(name)}`;
  }
}
