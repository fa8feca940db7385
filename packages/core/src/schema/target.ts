import type { QualifiedName } from '../dialect/database';
import {
  parseColumn,
  readSql,
  type ColumnShape,
  type Constraints,
  type SchemaDialect,
  type SequenceShape,
  type TableShape,
} from '../dialect/schema';
import { MappingException } from '../errors';
import type { Model } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import type { Codecs } from '../transport/types';
import { ValueError, type StorageType, type Stored } from '../values/types';

/** A column as the model wants it, with what is needed to judge a column that differs. */
export interface TargetColumn extends ColumnShape {
  readonly storage: StorageType;
  /** The default as the mapping words it, where `default` is a translation. */
  readonly plainDefault?: string | undefined;
  /** The database sets the value by means that the mapping need not describe. */
  readonly generated?: boolean;
  /** The size is Dormouse's choice and not the user's, so a greater one will do. */
  readonly anySize?: boolean;
}

export interface TargetTable extends TableShape {
  readonly columns: readonly TargetColumn[];
  /** A join or collection table. Many that exist have no primary key, and work without. */
  readonly isLink?: boolean;
}

/** A column whose ids come from a sequence, or from the table that stands in for one. */
export interface SequenceUse {
  readonly sequence: QualifiedName;
  readonly table: QualifiedName;
  readonly column: string;
}

/** The schema that a model asks of one database. */
export interface TargetSchema {
  readonly tables: readonly TargetTable[];
  readonly sequences: readonly SequenceShape[];
  readonly sequenceUses: readonly SequenceUse[];
}

export const NEXT_VALUE = 'next_val';
const NOW = /^\s*(current_timestamp(\(\d?\))?|now\(\d?\))\s*$/i;

export function targetSchema(model: Model, dialect: SchemaDialect, codecs: Codecs): TargetSchema {
  const builder = new TargetBuilder(model, dialect, codecs);
  const tables = model.tables.map((table) => builder.table(table));
  const sequences = model.sequences.map((sequence) => ({
    ...dialect.locate(sequence),
    start: sequence.initialValue,
    increment: sequence.allocationSize,
  }));
  const sequenceUses = [...model.entities.values()].flatMap(({ id, tables: [first], parent }) =>
    id.generator?.kind === 'sequence' && first && first !== parent?.tables[0]
      ? [
          {
            sequence: dialect.locate(id.generator.sequence),
            table: dialect.locate(first.table),
            column: id.columns[0].name,
          },
        ]
      : [],
  );
  if (dialect.sequences) return { tables, sequences, sequenceUses };
  return { tables: [...tables, ...sequences.map(standIn)], sequences: [], sequenceUses };
}

function standIn({ name, schema, start }: SequenceShape): TargetTable {
  const column = {
    name: NEXT_VALUE,
    type: 'bigint',
    storage: { name: 'bigint' },
    nullable: false,
    identity: false,
  } as const;
  return { name, schema, columns: [column], foreignKeys: [], indexes: [], checks: [], firstValue: start };
}

const namesOf = (columns: readonly Column[]): string[] => columns.map((column) => column.name);

class TargetBuilder {
  /** What existing rows hold in a column that Dormouse itself maintains, when it is added to their table. */
  readonly #fills = new Map<Column, NonNullable<Stored>>();
  readonly #discriminators = new Set<Column>();
  readonly #linkTables = new Set<Table>();

  constructor(
    model: Model,
    private readonly dialect: SchemaDialect,
    private readonly codecs: Codecs,
  ) {
    for (const entity of model.entities.values()) {
      for (const { link } of [...entity.plurals, ...entity.toOnes])
        if (link.kind === 'table') this.#linkTables.add(link.table);
      if (entity.version) this.#fills.set(entity.version.column, entity.version.column.type.name === 'bigint' ? 0n : 0);
      if (!entity.discriminatorColumn) continue;
      this.#discriminators.add(entity.discriminatorColumn);
      if (!entity.parent && !entity.abstract) this.#fills.set(entity.discriminatorColumn, entity.discriminatorValue);
    }
  }

  table(table: Table): TargetTable {
    const inline: Constraints = { foreignKeys: [], indexes: [], checks: [] };
    const columns = table.columns.map((column) => this.column(table, column, inline));
    const key = table.primaryKey.length > 0 ? namesOf(table.primaryKey) : inline.primaryKey?.columns;
    const named = <T extends { name?: string | undefined }>(prefix: string, constraints: T[]): T[] =>
      constraints.map((each, n) => ({ ...each, name: `${prefix}_${table.name.slice(0, 45)}_column_${n + 1}` }));
    return {
      ...this.dialect.locate(table),
      columns,
      isLink: this.#linkTables.has(table),
      primaryKey: key && { columns: key },
      foreignKeys: [
        ...table.foreignKeys.map(({ name, columns, target, targetColumns, onDelete }) => ({
          name,
          columns: namesOf(columns),
          target: this.dialect.locate(target),
          targetColumns: namesOf(targetColumns),
          onDelete,
        })),
        ...named('fk', inline.foreignKeys),
      ],
      indexes: [
        ...table.uniqueKeys.map(({ name, columns }) => ({
          name,
          unique: true,
          constraint: true,
          plain: true,
          columns: columns.map((column) => ({ name: column.name, descending: false })),
        })),
        ...table.indexes.map(({ name, unique, columns }) => ({
          name,
          unique,
          constraint: false,
          plain: true,
          columns: columns.map(({ column, descending }) => ({ name: column.name, descending })),
        })),
        ...named('uk', inline.indexes),
      ],
      checks: [...table.checks.map(({ name, sql }) => ({ name, sql })), ...named('ck', inline.checks)],
    };
  }

  private column(table: Table, column: Column, inline: Constraints): TargetColumn {
    const { types, syntax } = this.dialect;
    const { name, type: storage, identity } = column;
    const own = storage.columnDefinition
      ? parseColumn(name, readSql(storage.columnDefinition, syntax), inline, { ...syntax, checksStayInline: false })
      : undefined;
    const type = own?.type || types.declare(storage, identity);
    const written = column.default && 'sql' in column.default ? column.default.sql : undefined;
    const constant = column.default && 'value' in column.default ? column.default.value : null;
    const literal = (value: Stored | undefined): string | undefined =>
      value === null || value === undefined ? undefined : this.literal(table, column, value);
    const asDefault = (sql: string | undefined): string | undefined =>
      sql === undefined || /^\s*null\s*$/i.test(sql) ? undefined : types.asDefault(sql.trim(), type);
    const isNow = storage.name === 'timestamp' && !own?.type && NOW.test(written ?? '');
    return {
      ...own,
      name,
      type,
      collation: own?.type ? own.collation : (own?.collation ?? types.collation(storage)),
      nullable: column.nullable && (own?.nullable ?? true) && !table.primaryKey.includes(column),
      identity: identity || (own?.identity ?? false),
      default: asDefault(isNow ? types.now(storage) : (written ?? literal(constant))) ?? own?.default,
      plainDefault: isNow ? (types.localNow?.(storage) ?? written) : undefined,
      fill: column.nullable || column.default ? undefined : asDefault(literal(this.#fills.get(column))),
      storage,
      generated: column.generated !== undefined,
      anySize: this.#discriminators.has(column),
    };
  }

  private literal(table: Table, column: Column, value: NonNullable<Stored>): string {
    try {
      return this.dialect.types.literal(value, column.type, this.codecs);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw new MappingException('INVALID_DEFAULT', {
        problem: `The default of column ${table.name}.${column.name} ${error.complaint}.`,
        cure: error.cure,
      });
    }
  }
}
