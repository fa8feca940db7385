import type { Executor } from '../../../transport/types';
import type { StorageType, TimestampForm, ValueType } from '../../../values/types';
import { spellings, type QualifiedName } from '../../database';
import { select, type SchemaReader } from '../dialect';
import { parseCreateIndex, parseCreateTable, type ParserOptions } from '../parse-table';
import type { CatalogEntry, ColumnShape, TableShape } from '../shapes';
import { sqliteTypes } from './types';

export const syntax: ParserOptions = {
  backslashEscapes: false,
  bracketNames: true,
  indexesInTable: false,
  checksStayInline: false,
};

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

async function selectText(connection: Executor, sql: string): Promise<string[][]> {
  return (await select(connection, sql)).map((row) => row.map(String));
}

/** SQLite keeps a statement as it was typed, so one column may be spelled in several cases. */
function withDeclaredNames(table: TableShape, all: readonly TableShape[]): TableShape {
  const declared = (owner: TableShape | undefined, name: string): string =>
    owner?.columns.find((column) => same(column.name, name))?.name ?? name;
  const own = (name: string): string => declared(table, name);
  const key = table.primaryKey?.columns.map(own) ?? [];
  const isRowId = (name: string, type: string): boolean =>
    key.length === 1 && key[0] === name && same(type, 'integer') && !/without\s+rowid/i.test(table.options ?? '');
  return {
    ...table,
    columns: table.columns.map((column) => ({
      ...column,
      nullable: column.nullable && !key.includes(column.name),
      numberedAnyway: isRowId(column.name, column.type),
    })),
    primaryKey: table.primaryKey && { ...table.primaryKey, columns: key },
    indexes: table.indexes.map((index) => ({
      ...index,
      columns: index.columns.map((column) => ({ ...column, name: own(column.name) })),
    })),
    foreignKeys: table.foreignKeys.map((foreignKey) => {
      const target = all.find((each) => same(each.name, foreignKey.target.name));
      const targetColumns =
        foreignKey.targetColumns.length > 0 ? foreignKey.targetColumns : target?.primaryKey?.columns;
      return {
        ...foreignKey,
        columns: foreignKey.columns.map(own),
        target: { name: target?.name ?? foreignKey.target.name },
        targetColumns: targetColumns?.map((name) => declared(target, name)) ?? [],
      };
    }),
  };
}

const TIMESTAMP_FORMS: readonly (readonly [RegExp, TimestampForm])[] = [
  [/^\S+ \d\d:\d\d:\d\d$/, 'seconds'],
  [/T\d\d:\d\d:\d\dZ$/, 'iso-seconds'],
  [/T.*Z$/, 'iso'],
  [/^\d{12,}(\.0)?$/, 'epoch-millis'],
  [/^\d{9,11}(\.0)?$/, 'epoch-seconds'],
];
const STORAGE_CLASSES: Readonly<Record<string, ValueType>> = { integer: 'integer', real: 'double', blob: 'bytes' };

/** A declared type binds nobody here, so where it leaves the form of the values open, a row decides. */
async function typeOf(connection: Executor, table: QualifiedName, column: ColumnShape): Promise<StorageType> {
  const declared = sqliteTypes.recognise(column.type);
  if (declared && declared.name !== 'timestamp' && declared.name !== 'date') return declared;
  const name = spellings.sqlite.quote(column.name);
  const [[kind, text] = ['', '']] = await selectText(
    connection,
    `select typeof(${name}) as kind, substr(cast(${name} as text), 1, 40) as sample ` +
      `from ${spellings.sqlite.table(table)} where ${name} is not null limit 1`,
  );
  if (!declared) return { name: STORAGE_CLASSES[kind] ?? 'string' };
  if (declared.name === 'date' && /^(\d{4}-\d\d-\d\d)?$/.test(text)) return declared;
  return { name: 'timestamp', storedAs: TIMESTAMP_FORMS.find(([pattern]) => pattern.test(text))?.[1] };
}

export const sqliteReader: SchemaReader = {
  async catalog(connection) {
    const rows = await selectText(
      connection,
      "select name, type from pragma_table_list where schema = 'main' and name not like 'sqlite!_%' escape '!' " +
        "union all select name, type from sqlite_master where type = 'index' order by name",
    );
    const kinds: Record<string, CatalogEntry['kind']> = { table: 'table', view: 'view', virtual: 'view' };
    const entries = rows.map(([name, type]) => ({ name, home: 'main', kind: kinds[type] ?? 'other' }));
    return { defaultSchema: 'main', schemas: [], ignoresCase: true, entries };
  },
  async tables(connection, names) {
    const rows = await selectText(
      connection,
      'select type, name, tbl_name, sql from sqlite_master where sql is not null',
    );
    const ofType = (type: string): string[][] => rows.filter((row) => row[0] === type);
    const all = ofType('table').map(([, name, , sql]) => parseCreateTable({ name }, sql, syntax));
    return names.map(({ name }) => {
      const table = all.find((each) => same(each.name, name))!;
      const attached = (type: string): string[][] => ofType(type).filter(([, , owner]) => same(owner, name));
      const indexes = attached('index').map(([, index, , sql]) => parseCreateIndex(index, sql, syntax));
      const triggers = attached('trigger').map(([, , , sql]) => sql);
      return withDeclaredNames({ ...table, indexes: [...table.indexes, ...indexes], triggers }, all);
    });
  },
  typeOf,
  async references(connection, targets) {
    const rows = await selectText(
      connection,
      'select m.name as child, k.id, k.`from`, k.`table` from sqlite_master m, pragma_foreign_key_list(m.name) k ' +
        "where m.type = 'table' and k.seq = 0",
    );
    return rows.flatMap(([table, name, column, parent]) =>
      targets
        .filter((target) => same(target.name, parent))
        .map((target) => ({ table: { name: table }, name, column, target })),
    );
  },
  /** SQLite rewrites nothing. */
  respell: (_connection, table) => Promise.resolve(table),
};
