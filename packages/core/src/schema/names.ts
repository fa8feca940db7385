import { suggestName } from '@dormouse/criteria';
import type { QualifiedName } from '../dialect/database';
import {
  displayName,
  renameIn,
  sameTable,
  type Catalog,
  type CatalogEntry,
  type SchemaDialect,
  type TableShape,
} from '../dialect/schema';
import { IllegalArgumentException } from '../errors';
import type { TargetSchema, TargetTable } from './target';

/*
 * Renames are the last steps of a change, so everything before them is planned under the names that the database has
 * now. That keeps the SQL of existing indexes, triggers and checks valid, and leaves rewriting it to the database.
 */

export interface Rename {
  /** The table under its old name. */
  readonly table: QualifiedName;
  /** The old name of the column; absent if the table itself is renamed. */
  readonly column?: string | undefined;
  readonly to: string;
}

export function findEntry(catalog: Catalog, { name, schema }: QualifiedName): CatalogEntry | undefined {
  const same = (a: string, b: string): boolean =>
    a === b || (catalog.ignoresCase && a.toLowerCase() === b.toLowerCase());
  return catalog.entries.find((entry) => same(entry.name, name) && (schema ? same(entry.home, schema) : !entry.schema));
}

const invalidRename = (problem: string, cure: string | undefined): Error =>
  new IllegalArgumentException('INVALID_RENAME', { problem, cure });

/** Knows what the database calls each table and column of the model. */
export class LiveNames {
  readonly #tables = new Map<string, QualifiedName>();
  readonly #columns = new Map<string, Map<string, string>>();
  readonly #tableRenames: Rename[] = [];
  readonly #columnRenames: Rename[] = [];
  /** The requests that name no table, and so must name a column. */
  readonly #columnRequests: [string, string][] = [];

  /** `requests` maps `old_table` to `new_table`, and `table.old_column` to `new_column`. */
  constructor(
    private readonly target: TargetSchema,
    private readonly catalog: Catalog,
    private readonly dialect: SchemaDialect,
    requests: Readonly<Record<string, string>> = {},
  ) {
    for (const wanted of [...target.tables, ...target.sequences]) {
      const entry = findEntry(catalog, wanted);
      const schema = wanted.schema === catalog.defaultSchema ? undefined : wanted.schema;
      this.#tables.set(
        displayName(wanted),
        entry ? { name: entry.name, schema: entry.schema } : { name: wanted.name, schema },
      );
    }
    for (const [from, to] of Object.entries(requests)) {
      const entry = catalog.entries.find((each) => each.kind === 'table' && displayName(each) === from);
      if (entry) this.renameTable(entry, to);
      else this.#columnRequests.push([from, to]);
    }
  }

  /** Columns first, as they are named by their table's old name. */
  get renames(): Rename[] {
    return [...this.#columnRenames, ...this.#tableRenames];
  }

  table(table: QualifiedName): QualifiedName {
    return this.#tables.get(displayName(table)) ?? table;
  }

  private renameTable({ name, schema, home }: CatalogEntry, to: string): void {
    const from = { name, schema };
    const missing = this.target.tables.filter((table) => !findEntry(this.catalog, this.table(table)));
    const wanted = missing.find(
      (table) => [table.name, displayName(table)].includes(to) && (table.schema ? table.schema === home : !schema),
    );
    if ([...this.#tables.values()].some((table) => sameTable(table, from))) {
      throw invalidRename(`Table ${name} cannot be renamed, as the model still maps it.`, 'Rename in two migrations.');
    }
    if (!wanted) {
      const problem = `Table ${name} cannot be renamed to ${to}, as the model has no new table of that name in its schema.`;
      throw invalidRename(problem, suggestName(to, missing.map(displayName)));
    }
    this.#tables.set(displayName(wanted), from);
    this.#tableRenames.push({ table: from, to: wanted.name });
  }

  /** The target under the names that the database has now. */
  translate(live: readonly TableShape[]): TargetSchema {
    const unused = new Set(this.#columnRequests);
    for (const wanted of this.target.tables) {
      const table = live.find((each) => sameTable(each, this.table(wanted)));
      if (table) this.#columns.set(displayName(wanted), this.matchColumns(wanted, table, unused));
    }
    const [unmatched] = unused;
    if (unmatched) {
      const [from] = unmatched;
      const known = live.flatMap((table) => table.columns.map((column) => `${displayName(table)}.${column.name}`));
      throw invalidRename(`The database has no table or column ${from} to rename.`, suggestName(from, known));
    }
    const tables = this.target.tables.map((table) => this.translateTable(table));
    return {
      tables: this.dialect.strictForeignKeys ? withTargetCollations(tables, live) : tables,
      sequences: this.target.sequences.map((sequence) => ({ ...sequence, ...this.table(sequence) })),
      sequenceUses: this.target.sequenceUses.map(({ sequence, table, column }) => ({
        sequence: this.table(sequence),
        table: this.table(table),
        column: this.column(table, column),
      })),
    };
  }

  private matchColumns(wanted: TargetTable, table: TableShape, requests: Set<[string, string]>): Map<string, string> {
    const names = new Map<string, string>();
    const fold = (name: string): string => (this.dialect.ignoresColumnCase ? name.toLowerCase() : name);
    for (const { name } of wanted.columns) {
      const match = table.columns.find((column) => fold(column.name) === fold(name));
      if (match) names.set(name, match.name);
    }
    const prefixes = [table, wanted].map((each) => `${displayName(each)}.`);
    const spells = (text: string, column: string): boolean => prefixes.some((prefix) => text === prefix + column);
    for (const request of requests) {
      const [from, to] = request;
      const old = table.columns.find((column) => spells(from, column.name))?.name;
      if (old === undefined) continue;
      if ([...names.values()].includes(old)) {
        throw invalidRename(
          `Column ${from} cannot be renamed, as the model still maps it.`,
          'Rename in two migrations.',
        );
      }
      const missing = wanted.columns.map((column) => column.name).filter((name) => !names.has(name));
      const name = missing.find((each) => each === to || spells(to, each));
      if (name === undefined) {
        const problem = `Column ${from} cannot be renamed to ${to}, as the model has no new column of that name there.`;
        throw invalidRename(problem, suggestName(to, missing));
      }
      names.set(name, old);
      this.#columnRenames.push({ table: this.table(wanted), column: old, to: name });
      requests.delete(request);
    }
    return names;
  }

  private column(table: QualifiedName, name: string): string {
    return this.#columns.get(displayName(table))?.get(name) ?? name;
  }

  private translateTable(table: TargetTable): TargetTable {
    const here = this.table(table);
    const own = (name: string): string => this.column(table, name);
    const { spelling, syntax } = this.dialect;
    const renames = this.#columnRenames.filter((rename) => sameTable(rename.table, here));
    const rewrite = (sql: string): string =>
      renames.reduce((text, { column, to }) => renameIn(text, to, spelling.quote(column!), syntax), sql);
    return {
      ...table,
      ...here,
      columns: table.columns.map((column) => ({
        ...column,
        name: own(column.name),
        computed: column.computed && rewrite(column.computed),
      })),
      primaryKey: table.primaryKey && { columns: table.primaryKey.columns.map(own) },
      foreignKeys: table.foreignKeys.map((key) => ({
        ...key,
        columns: key.columns.map(own),
        target: this.table(key.target),
        targetSchema: this.catalog.defaultSchema,
        targetColumns: key.targetColumns.map((name) => this.column(key.target, name)),
      })),
      indexes: table.indexes.map((index) => ({
        ...index,
        columns: index.columns.map((column) => ({ ...column, name: own(column.name) })),
      })),
      checks: table.checks.map((check) => ({ ...check, sql: rewrite(check.sql) })),
    };
  }
}

/** Gives each referring column the collation of the existing column that it refers to. */
function withTargetCollations(tables: readonly TargetTable[], live: readonly TableShape[]): TargetTable[] {
  return tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) => {
      const key = table.foreignKeys.find((each) => each.columns.includes(column.name));
      const name = key?.targetColumns[key.columns.indexOf(column.name)];
      const target =
        key && live.find((each) => sameTable(each, key.target))?.columns.find((each) => each.name === name);
      return column.collation && target?.collation ? { ...column, collation: target.collation } : column;
    }),
  }));
}
