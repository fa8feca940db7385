import type { Executor } from '../../../transport/types';
import { spellings, type QualifiedName } from '../../database';
import {
  select,
  type ColumnRename,
  type ColumnTypes,
  type Frame,
  type SchemaDialect,
  type SequenceSyntax,
  type TableDelta,
} from '../dialect';
import { mentions, renameIn } from '../expressions';
import type { ColumnShape, ForeignKeyShape, IndexShape, Reference, TableShape } from '../shapes';
import { StandardDdl, words } from '../standard';
import { mysqlReader, syntax } from './reader';
import { mysqlTypes, textLiteral } from './types';

/** Named locks belong to the server, and their names have at most 64 characters. */
const SCHEMA_LOCK = "concat('dormouse_', left(sha2(database(), 256), 32))";
const ONE_YEAR = 365 * 24 * 3600;

const sequences: SequenceSyntax = {
  // Each value is a block of ids already, and the server's cache would skip a thousand blocks at each restart.
  options: 'nocache',
  next: (sequence) => `select nextval(${sequence})`,
  // SETVAL takes nothing but a literal.
  pass: (sequence, value) => [
    `set @pass = concat(${textLiteral(`do setval(${sequence}, `)}, coalesce(${value}, 0) + 1, ', false)')`,
    'execute immediate @pass',
  ],
};

export class MariadbSchema extends StandardDdl implements SchemaDialect {
  readonly syntax = syntax;
  readonly types: ColumnTypes;
  readonly reader = mysqlReader((table, command) => this.tableDefinition(table, command));
  readonly sequences: SequenceSyntax | undefined = sequences;
  readonly transactionalDdl = false;
  readonly allowsForwardReferences = false;
  readonly strictForeignKeys = true;
  readonly ignoresColumnCase = true;
  readonly restrictIsDefault = true;
  readonly lengthFunction = 'char_length';

  /** The collation compares by code point and does not ignore trailing spaces. */
  constructor(exactCollation = 'utf8mb4_nopad_bin') {
    super(spellings.mysql);
    this.types = mysqlTypes(exactCollation);
  }

  /** Each DDL statement is slow, so a new table gets its indexes at once. */
  override createTable(table: TableShape): string[] {
    return super.createTable({ ...table, indexes: table.indexes.map((index) => ({ ...index, constraint: true })) });
  }

  protected override indexClause(index: IndexShape): string {
    const name = index.name === undefined ? undefined : this.spelling.quote(index.name);
    return index.definition ?? words(index.unique && 'unique', 'key', name, this.indexed(index));
  }

  /** An unqualified target is looked for beside the referring table, not in the default database. */
  protected override foreignKey(key: ForeignKeyShape, table: QualifiedName): string {
    const schema = key.target.schema ?? (table.schema && key.targetSchema);
    return super.foreignKey({ ...key, target: { name: key.target.name, schema } }, table);
  }

  /** MariaDB's computed columns cannot be declared NOT NULL. */
  protected override column(column: ColumnShape): string {
    return super.column(column.computed ? { ...column, nullable: true } : column);
  }

  protected identityClause(): string {
    return 'auto_increment';
  }

  /** One statement, as it happens wholly or not at all, and an AUTO_INCREMENT column may never lack a key. */
  protected override changeColumns(delta: TableDelta, dropKey: readonly string[]): string[] {
    const prefix = this.alter(delta.after, '');
    const changes = super.changeColumns(delta, dropKey).map((sql) => sql.slice(prefix.length));
    const isLate = (change: string): boolean => change.startsWith('alter column ');
    return [changes.filter((change) => !isLate(change)), changes.filter(isLate)]
      .filter((group) => group.length > 0)
      .map((group) => prefix + group.join(',\n  '));
  }

  protected changeColumn(table: TableShape, _before: ColumnShape, after: ColumnShape): string[] {
    return [this.alter(table, `modify ${this.column(after)}`)];
  }

  protected dropPrimaryKey(table: TableShape): string {
    return this.alter(table, 'drop primary key');
  }

  protected dropIndex(table: QualifiedName, index: IndexShape): string {
    return this.alter(table, `drop index ${this.spelling.quote(index.name ?? '')}`);
  }

  override dropForeignKey(table: QualifiedName, name: string | undefined): string {
    return this.alter(table, `drop foreign key ${this.spelling.quote(name ?? '')}`);
  }

  override renameTable(table: QualifiedName, name: string): string {
    return this.alter(table, `rename to ${this.spelling.table({ name, schema: table.schema })}`);
  }

  dropTables(tables: readonly QualifiedName[], references: readonly Reference[]): string[] {
    return [
      ...references.map(({ table, name }) => this.dropForeignKey(table, name)),
      `drop table if exists ${this.tableList(tables)}`,
    ];
  }

  /** TRUNCATE would commit, restart the ids, and take longer on small tables. */
  emptyTables(tables: readonly QualifiedName[]): string[] {
    return tables.map((table) => `delete from ${this.spelling.table(table)}`);
  }

  frame({ suspendForeignKeys }: { suspendForeignKeys: boolean }): Frame {
    if (!suspendForeignKeys) return { begin: [], commit: [], rollback: [] };
    const restore = 'set foreign_key_checks = 1';
    return {
      begin: ['set foreign_key_checks = 0', 'begin'],
      commit: ['commit', restore],
      rollback: ['rollback', restore],
    };
  }

  async exclusively<T>(connection: Executor, work: () => Promise<T>): Promise<T> {
    await select(connection, `select get_lock(${SCHEMA_LOCK}, ${ONE_YEAR}) as locked`);
    try {
      return await work();
    } finally {
      await select(connection, `select release_lock(${SCHEMA_LOCK}) as unlocked`);
    }
  }
}

export class MysqlSchema extends MariadbSchema {
  override readonly sequences = undefined;

  constructor() {
    super('utf8mb4_0900_bin');
  }

  /** MySQL refuses to rename a column while a check uses it. */
  override renameColumns(table: TableShape, renames: readonly ColumnRename[], back: boolean): string[] {
    const checks = table.checks.filter((check) => renames.some(([from]) => mentions(check.sql, from, syntax)));
    const renamed = (sql: string): string =>
      back ? sql : renames.reduce((text, [from, to]) => renameIn(text, from, this.spelling.quote(to), syntax), sql);
    return [
      ...checks.map((check) => this.dropConstraint(table, check.name)),
      ...super.renameColumns(table, renames, back),
      ...checks.map((check) => this.alter(table, `add ${this.check({ ...check, sql: renamed(check.sql) })}`)),
    ];
  }
}
