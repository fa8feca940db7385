import type { QualifiedName } from '../dialect/database';
import {
  displayName,
  sameTable,
  schemaDialects,
  statement,
  type Catalog,
  type Guard,
  type Reference,
  type SchemaDialect,
} from '../dialect/schema';
import type { Model } from '../metamodel/model';
import { isRecord, requireKnownOptions, requireValidOptions, stringsOption, type OptionCheck } from '../support';
import type { Executor, Transport } from '../transport/types';
import { SchemaValidationException, type SchemaDiffOptions, type SchemaManager } from './api';
import { apply, scriptOf } from './apply';
import { compare, schemasOf, type CompareOptions, type Comparison } from './compare';
import { findEntry } from './names';
import { planUp } from './plan';
import { targetSchema, type TargetSchema } from './target';

export class DatabaseSchemaManager implements SchemaManager {
  readonly dialect: SchemaDialect;
  readonly #target: TargetSchema;

  constructor(
    private readonly model: Model,
    private readonly transport: Transport,
  ) {
    this.dialect = schemaDialects[transport.database];
    this.#target = targetSchema(model, this.dialect, transport.codecs);
  }

  /** Under the schema lock, as several instances of an application may start at once. */
  create(): Promise<void> {
    return this.transport.withConnection((connection) =>
      this.dialect.exclusively(connection, async () => {
        const comparison = await compare(connection, this.dialect, this.#target, { additive: true });
        await apply(connection, planUp(comparison, this.dialect));
      }),
    );
  }

  drop(): Promise<void> {
    return this.transport.withConnection(async (connection) => {
      const { catalog, tables, references } = await this.survey(connection, this.#target.tables);
      const sequences = this.#target.sequences.filter((sequence) => findEntry(catalog, sequence)?.kind === 'sequence');
      const statements = [
        ...(tables.length > 0 ? this.dialect.dropTables(tables, references) : []),
        ...sequences.map((sequence) => `drop sequence if exists ${this.dialect.spelling.table(sequence)}`),
      ];
      await apply(connection, {
        steps: statements.map(statement),
        frame: this.dialect.frame({ suspendForeignKeys: true }),
      });
    });
  }

  /** Generators keep their state: a running factory holds a block of ids, which a restarted one would hand out again. */
  truncate(): Promise<void> {
    const counters = [...this.model.entities.values()].flatMap(({ id: { generator } }) =>
      generator?.kind === 'table' ? this.dialect.locate(generator.table) : [],
    );
    const wanted = this.#target.tables.filter(
      (table) => table.firstValue === undefined && !counters.some((counter) => sameTable(counter, table)),
    );
    return this.transport.withConnection(async (connection) => {
      const { tables, references } = await this.survey(connection, wanted);
      if (tables.length === 0) return;
      const steps = [
        ...references.map((reference) => this.isUnused(reference)),
        ...this.dialect.emptyTables(tables, references).map(statement),
      ];
      await apply(connection, { steps, frame: this.dialect.frame({ suspendForeignKeys: true }) });
    });
  }

  async validate(): Promise<void> {
    const { differences } = (await this.compare({})).findings;
    const failures = differences.filter((difference) => !difference.harmless).map((difference) => difference.message);
    if (failures.length > 0) throw new SchemaValidationException(failures);
  }

  async diff(options: SchemaDiffOptions = {}): Promise<string[]> {
    checkDiffOptions(options);
    return scriptOf(planUp(await this.compare(options), this.dialect));
  }

  compare(options: CompareOptions): Promise<Comparison> {
    return this.transport.withConnection((connection) => compare(connection, this.dialect, this.#target, options));
  }

  /** Those of these tables that exist, and the foreign keys that lead to them from other tables. */
  private async survey(
    connection: Executor,
    wanted: readonly QualifiedName[],
  ): Promise<{ catalog: Catalog; tables: QualifiedName[]; references: Reference[] }> {
    const { reader } = this.dialect;
    const catalog = await reader.catalog(connection, schemasOf(this.#target));
    const tables = wanted.flatMap((table) => findEntry(catalog, table) ?? []).filter(({ kind }) => kind === 'table');
    const references = tables.length > 0 ? await reader.references(connection, tables, catalog) : [];
    return {
      catalog,
      tables,
      references: references.filter((each) => !tables.some((table) => sameTable(table, each.table))),
    };
  }

  private isUnused({ table, column, target }: Reference): Guard {
    const { spelling } = this.dialect;
    return {
      kind: 'guard',
      sql: `select 1 as found from ${spelling.table(table)} where ${spelling.quote(column)} is not null limit 1`,
      problem: `Rows of ${displayName(table)}, which is not mapped, refer to ${displayName(target)}. Delete them first.`,
    };
  }
}

const diffChecks: Record<keyof SchemaDiffOptions, OptionCheck> = {
  rename: [
    "old names with their new ones, as in { 'person.name': 'full_name' }",
    (value) => isRecord(value) && Object.values(value).every((name) => typeof name === 'string'),
  ],
  drop: stringsOption,
};

function checkDiffOptions(options: SchemaDiffOptions): void {
  requireKnownOptions(options, Object.keys(diffChecks), 'diff()');
  requireValidOptions(options, diffChecks);
}
