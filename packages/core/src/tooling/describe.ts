import { suggestName } from '@dormouse/criteria';
import {
  constantOf,
  DEFAULT_LENGTH,
  DEFAULT_TIME_PRECISION,
  DEFAULT_TIMESTAMP_PRECISION,
  unwrap,
  type ColumnShape,
  type SchemaDialect,
} from '../dialect/schema';
import { IllegalArgumentException } from '../errors';
import type { Executor } from '../transport/types';
import type { StorageType } from '../values/types';
import type { Tooling } from './api';

export async function describeSchema(
  connection: Executor,
  dialect: SchemaDialect,
  schema: string | undefined,
): ReturnType<Tooling.Database['describe']> {
  const catalog = await dialect.reader.catalog(connection, schema === undefined ? [] : [schema]);
  if (schema !== undefined && schema !== catalog.defaultSchema && !catalog.schemas.includes(schema)) {
    const cure = suggestName(schema, catalog.schemas);
    throw new IllegalArgumentException('UNKNOWN_SCHEMA', { problem: `The database has no schema "${schema}".`, cure });
  }
  const entries = catalog.entries.filter(({ home }) => home === (schema ?? catalog.defaultSchema));
  const names = entries.filter(({ kind }) => kind === 'table');
  const tables: Tooling.Table[] = [];
  for (const table of names.length > 0 ? await dialect.reader.tables(connection, names, catalog) : []) {
    const columns: Tooling.Column[] = [];
    for (const column of table.columns) {
      columns.push(describeColumn(column, await dialect.reader.typeOf(connection, table, column), dialect));
    }
    tables.push({ ...table, columns, primaryKey: table.primaryKey?.columns ?? [] });
  }
  return { tables, views: entries.filter(({ kind }) => kind === 'view').map(({ name }) => name) };
}

function describeColumn(column: ColumnShape, type: StorageType, dialect: SchemaDialect): Tooling.Column {
  const declared = dialect.types.recognise(column.type);
  const ownType = declared?.name !== type.name && !dialect.types.alsoHolds(column.type, type);
  const isTemporal = type.name === 'time' || type.name === 'timestamp';
  const unless = (usual: number, size: number | undefined): number | undefined => (size === usual ? undefined : size);
  const usualPrecision = type.name === 'time' ? DEFAULT_TIME_PRECISION : DEFAULT_TIMESTAMP_PRECISION;
  const hasDefault = column.default !== undefined && !column.identity;
  const constant = hasDefault ? plainValue(column.default!, type, dialect) : undefined;
  const selfUpdating = /\bon update\b/i.test(column.extra ?? '');
  return {
    name: column.name,
    sqlType: column.type,
    definition: hasDefault ? `${column.type} default ${column.default}` : column.type,
    nullable: column.nullable,
    identity: column.identity || (column.numberedAnyway ?? false),
    known: declared !== undefined,
    options: {
      type: type.name,
      length: type.name === 'string' ? unless(DEFAULT_LENGTH, type.length) : type.length,
      precision: isTemporal ? undefined : type.precision,
      scale: type.scale,
      secondPrecision: isTemporal ? unless(usualPrecision, type.precision) : undefined,
      storedAs: type.storedAs,
      columnDefinition: column.computed ? `${column.type} ${column.computed}` : ownType ? column.type : undefined,
      default: constant,
      defaultSql: hasDefault && constant === undefined ? unwrap(column.default!, dialect.syntax) : undefined,
      generated: column.computed || selfUpdating ? 'always' : undefined,
    },
  };
}

/** A default that a mapping can give as a string, number or boolean. */
function plainValue(
  sql: string,
  { name }: StorageType,
  { syntax }: SchemaDialect,
): string | number | boolean | undefined {
  const constant = constantOf(sql, syntax);
  if (!constant) return undefined;
  const { text, quoted } = constant;
  if (name === 'string' || name === 'text') return quoted && !text.includes('\\') ? text : undefined;
  if (name === 'decimal') return /^-?\d+(\.\d+)?$/.test(text) ? text : undefined;
  if (name === 'boolean') return quoted ? undefined : { true: true, 1: true, false: false, 0: false }[text];
  const isExact = String(Number(text)) === text && (name === 'double' || Number.isSafeInteger(Number(text)));
  return ['integer', 'smallint', 'double'].includes(name) && isExact && !quoted ? Number(text) : undefined;
}
