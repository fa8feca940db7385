import type { Executor } from '../../../transport/types';
import type { ValueType } from '../../../values/types';
import { spellings, type QualifiedName } from '../../database';
import type { AlterPhases, Frame, SchemaDialect, TableDelta } from '../dialect';
import { constantOf } from '../expressions';
import { statement, type ColumnShape, type Guard, type IndexShape, type Rebuild, type TableShape } from '../shapes';
import { quoteText, StandardDdl, words } from '../standard';
import { sqliteReader, syntax } from './reader';
import { sqliteTypes } from './types';

const isWhole = (column: string): string =>
  `cast(${column} as numeric) = ${column} and ${column} = cast(${column} as integer)`;
const isNumber = (column: string): string => `cast(${column} as numeric) = ${column}`;

/** SQLite stores any value in any column, so whether the old values are of the new type is for us to test. */
const FITS: Partial<Record<ValueType, (column: string) => string>> = {
  integer: isWhole,
  smallint: isWhole,
  bigint: isWhole,
  double: isNumber,
  decimal: isNumber,
  boolean: (column) => `${column} in (0, 1)`,
  json: (column) => `json_valid(${column})`,
  date: (column) => `date(${column}) is substr(${column}, 1, 10)`,
  time: (column) => `time(${column}) is not null`,
  timestamp: (column) => `datetime(${column}) is not null`,
};

export class SqliteSchema extends StandardDdl implements SchemaDialect {
  readonly syntax = syntax;
  readonly types = sqliteTypes;
  readonly reader = sqliteReader;
  readonly sequences = undefined;
  readonly transactionalDdl = true;
  readonly allowsForwardReferences = true;
  readonly strictForeignKeys = false;
  readonly ignoresColumnCase = true;
  readonly restrictIsDefault = false;
  readonly lengthFunction = 'length';
  #turn: Promise<unknown> = Promise.resolve();

  constructor() {
    super(spellings.sqlite);
  }

  /** SQLite has no schemas, so one becomes part of the table's name. */
  override locate({ name, schema }: QualifiedName): QualifiedName {
    return { name: schema && schema !== 'main' ? `${schema}.${name}` : name };
  }

  /** A unique constraint could only be removed by a rebuild, so it is made an index. */
  override createTable(table: TableShape): string[] {
    return super.createTable({ ...table, indexes: table.indexes.map(asIndex) });
  }

  /** Without AUTOINCREMENT, the id of a deleted row can be given out again. */
  protected identityClause(): string {
    return 'primary key autoincrement';
  }

  protected override tableItems(table: TableShape): string[] {
    const keyIsInline = table.columns.some((column) => column.identity);
    return super.tableItems(keyIsInline ? { ...table, primaryKey: undefined } : table);
  }

  override alterTable(delta: TableDelta): AlterPhases {
    const dropped = delta.indexes.dropped.map(asIndex);
    const added = delta.indexes.added.map(asIndex);
    const table = delta.after;
    const inPlace = this.changesInPlace(delta) && [...dropped, ...added].every((index) => !index.constraint);
    const change = [
      ...dropped.filter((index) => !index.constraint).map((index) => statement(this.dropIndex(table, index))),
      ...(inPlace ? this.changeColumns(delta, []).map(statement) : [...this.guards(delta), this.rebuild(delta)]),
      ...added.filter((index) => !index.constraint).map((index) => statement(this.addIndex(table, index))),
    ];
    return { release: [], change, link: inPlace ? [] : [this.keysHold(table)] };
  }

  /** Keys are not enforced during a rebuild. Only the table and its children are checked: old faults elsewhere may stay. */
  private keysHold({ name }: TableShape): Guard {
    const refersToIt = `select 1 from pragma_foreign_key_list(m.name) where \`table\` = ${quoteText(name)} collate nocase`;
    return {
      kind: 'guard',
      sql:
        `with m as materialized (select name from sqlite_master m where type = 'table'\n  and (name = ${quoteText(name)} or exists (${refersToIt})))\n` +
        'select 1 as found from m, pragma_foreign_key_check(m.name) limit 1',
      problem: `A foreign key from or to ${name} refers to a row that does not exist. Correct such rows first.`,
    };
  }

  private changesInPlace({ checks, foreignKeys, ...delta }: TableDelta): boolean {
    const constraints = [checks.added, checks.dropped, foreignKeys.added, foreignKeys.dropped].flat();
    const canBeAdded = (column: ColumnShape): boolean =>
      !column.computed && (column.default === undefined ? column.nullable : !!constantOf(column.default, syntax));
    return (
      constraints.length + delta.changedColumns.length === 0 &&
      !delta.primaryKeyChanged &&
      delta.droppedColumns.length < delta.before.columns.length &&
      delta.addedColumns.every(canBeAdded)
    );
  }

  private guards({ before, changedColumns }: TableDelta): Guard[] {
    const known = before.columns.map((column) => quoteText(column.name)).join(', ');
    const guards: Guard[] = [
      {
        kind: 'guard',
        sql: `select 1 as found from pragma_table_xinfo(${quoteText(before.name)}) where name not in (${known})`,
        problem: `${before.name} has a column that it did not have when this change was planned, and that would be lost.`,
      },
    ];
    for (const [old, column] of changedColumns) {
      const [from, to] = [old, column].map(({ type }) => this.types.recognise(type)?.name);
      const fits = to && from !== to && FITS[to];
      if (!fits) continue;
      const name = this.spelling.quote(column.name);
      guards.push({
        kind: 'guard',
        sql: `select 1 as found from ${this.spelling.table(before)} where ${name} is not null and not (${fits(name)}) limit 1`,
        problem: `${before.name}.${column.name} holds values that are not of type ${to}. Correct them first.`,
      });
    }
    return guards;
  }

  /** The procedure of SQLite's manual for the changes that ALTER TABLE cannot make. */
  private rebuild({ before, after, addedColumns, indexes }: TableDelta): Rebuild {
    const copy = { ...after, name: `dormouse_new_${after.name}`, indexes: after.indexes.map(asIndex) };
    const copied = after.columns.filter(
      (column) => !column.computed && (!addedColumns.includes(column) || column.fill),
    );
    const values = copied.map((column) => {
      const old = before.columns.find(({ name }) => name === column.name);
      return old ? this.converted(old, column) : column.fill;
    });
    const keepsCounter = [before, after].every((table) => table.columns.some((column) => column.identity));
    const [original, replacement] = [before, copy].map((table) => this.spelling.table(table));
    const statements = [
      this.tableDefinition(copy),
      keepsCounter &&
        `insert into sqlite_sequence (name, seq) select ${quoteText(copy.name)}, seq from sqlite_sequence where name = ${quoteText(before.name)}`,
      copied.length > 0 &&
        // OR ABORT overrides an ON CONFLICT clause of the table's, which would skip or replace rows.
        words(
          'insert or abort into',
          replacement,
          this.list(copied.map((column) => column.name)),
          'select',
          values.join(', '),
          'from',
          original,
        ),
      `drop table ${original}`,
      // Otherwise the rename fails on every view that reads the table, which is missing for the moment.
      'pragma legacy_alter_table = on',
      this.renameTable(copy, after.name),
      'pragma legacy_alter_table = off',
    ];
    const kept = before.indexes.filter((index) => !indexes.dropped.includes(index)).map(asIndex);
    return {
      kind: 'rebuild',
      table: after.name,
      statements: statements.filter((sql) => sql !== false),
      restore: [
        ...kept.filter((index) => !index.constraint).map((index) => this.addIndex(after, index)),
        ...(before.triggers ?? []),
      ],
    };
  }

  /** Affinity converts between text and numbers. Where the stored form changes otherwise, this does. */
  private converted(before: ColumnShape, after: ColumnShape): string {
    const name = this.spelling.quote(after.name);
    const [from, to] = [before, after].map(({ type }) => this.types.recognise(type));
    if (from?.name === 'date' && to?.name === 'timestamp') return `strftime('%Y-%m-%d %H:%M:%f', ${name})`;
    if (from?.name === 'timestamp' && to?.name === 'date') return `date(${name})`;
    const losesDigits = to?.scale !== undefined && to.scale < (from?.scale ?? Infinity);
    return losesDigits ? `iif(${name} = cast(${name} as integer), ${name}, round(${name}, ${to.scale}))` : name;
  }

  /** Only a rebuild changes a column or a primary key. */
  protected changeColumn(): string[] {
    return [];
  }

  protected dropPrimaryKey(): string {
    return '';
  }

  protected dropIndex(_table: QualifiedName, index: IndexShape): string {
    return `drop index ${this.spelling.quote(index.name ?? '')}`;
  }

  dropTables(tables: readonly QualifiedName[]): string[] {
    return tables.map((table) => `drop table if exists ${this.spelling.table(table)}`);
  }

  emptyTables(tables: readonly QualifiedName[]): string[] {
    return tables.map((table) => `delete from ${this.spelling.table(table)}`);
  }

  /** The pragma does nothing inside a transaction, and dropping a table with keys on deletes its children. */
  frame({ suspendForeignKeys }: { suspendForeignKeys: boolean }): Frame {
    const [off, on] = ['off', 'on'].map((state) => (suspendForeignKeys ? [`pragma foreign_keys = ${state}`] : []));
    return {
      begin: [...off, 'begin immediate'],
      commit: ['commit', ...on],
      rollback: ['rollback', 'pragma legacy_alter_table = off', ...on],
    };
  }

  /**
   * SQLite has no such lock. Within this process, callers take turns, as waiting for the file would block the one that
   * holds it. If another process was faster, our transaction fails as a whole, and a second look finds the work done.
   */
  exclusively<T>(_connection: Executor, work: () => Promise<T>): Promise<T> {
    const retry = (error: Error): Promise<T> =>
      /already exists|duplicate column/.test(error.message) ? work() : Promise.reject(error);
    const result = this.#turn.then(() => work().catch(retry));
    this.#turn = result.catch(() => undefined);
    return result;
  }
}

/** A constraint that the database already has stays what it is. */
const asIndex = (index: IndexShape): IndexShape =>
  index.name === undefined || index.definition !== undefined ? index : { ...index, constraint: false };
