import type { Executor } from '../../../transport/types';
import { spellings, type QualifiedName } from '../../database';
import { run, select, type SchemaReader } from '../dialect';
import { parseCreateTable, type ParserOptions } from '../parse-table';
import { sameTable, type Catalog, type CatalogEntry, type ColumnShape, type TableShape } from '../shapes';
import { recognise, textLiteral } from './types';

export const syntax: ParserOptions = {
  backslashEscapes: true,
  bracketNames: false,
  indexesInTable: true,
  checksStayInline: true,
};

const spelling = spellings.mysql;
const KINDS: Readonly<Record<string, CatalogEntry['kind']>> = {
  'BASE TABLE': 'table',
  'SYSTEM VERSIONED': 'table',
  VIEW: 'view',
  SEQUENCE: 'sequence',
};

const nameIn = (defaultSchema: string, schema: unknown, name: unknown): QualifiedName => ({
  name: String(name),
  schema: String(schema) === defaultSchema ? undefined : String(schema),
});

/** One query per schema: only an equality keeps the server from opening the tables of every database. */
const inEachSchema = (schemas: readonly (string | undefined)[], query: (schema: string) => string): string =>
  [...new Set(schemas)].map((schema) => query(schema ? textLiteral(schema) : 'database()')).join(' union ');

async function readCatalog(connection: Executor, schemas: readonly string[]): Promise<Catalog> {
  const [[current, folding]] = await select(connection, 'select database() as db, @@lower_case_table_names as folding');
  const defaultSchema = String(current);
  const tables = await select(
    connection,
    inEachSchema(
      [undefined, ...schemas],
      (schema) =>
        `select table_schema, table_name, table_type from information_schema.tables where table_schema = ${schema}`,
    ),
  );
  const existing = schemas.length === 0 ? [] : await select(connection, 'show databases');
  const entries: CatalogEntry[] = [];
  for (const [schema, table, type] of tables) {
    const name = nameIn(defaultSchema, schema, table);
    const kind = KINDS[String(type)] ?? 'other';
    const [step] = kind === 'sequence' ? await select(connection, `select increment from ${spelling.table(name)}`) : [];
    entries.push({ ...name, home: String(schema), kind, increment: step && Number(step[0]) });
  }
  return {
    defaultSchema,
    schemas: existing.map(([name]) => String(name)),
    ignoresCase: Number(folding) !== 0,
    entries: entries.sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}

/** MySQL reports a number's default in quotes. */
function withBareNumber(column: ColumnShape): ColumnShape {
  const number = /^(\w*int|decimal|float|double)\b/.test(column.type) && /^'(-?[\d.]+)'$/.exec(column.default ?? '');
  return number ? { ...column, default: number[1] } : column;
}

async function readTable(connection: Executor, name: QualifiedName, defaultSchema: string): Promise<TableShape> {
  const [[, sql]] = await select(connection, `show create table ${spelling.table(name)}`);
  const table = parseCreateTable(name, String(sql), syntax);
  // MariaDB's JSON is a text column with this check.
  const jsonCheck = (column: string): string => `json_valid(${spelling.quote(column)})`;
  const tableCollation = /\bCOLLATE=(\w+)/.exec(table.options ?? '')?.[1];
  const toColumn = (column: ColumnShape): ColumnShape => {
    const clause = `CHECK (${jsonCheck(column.name)})`;
    if (column.type === 'longtext' && column.extra?.includes(clause)) {
      return {
        ...column,
        type: 'json',
        collation: undefined,
        extra: column.extra.replace(clause, '').trim() || undefined,
      };
    }
    const inherits = tableCollation && !column.collation && /^(\w*char|\w*text|enum|set)\b/.test(column.type);
    return inherits ? { ...column, collation: `collate ${tableCollation}` } : column;
  };
  return {
    ...table,
    columns: table.columns.map(toColumn).map(withBareNumber),
    checks: table.checks.filter((check) => !(check.inline && check.sql === jsonCheck(check.name ?? ''))),
    foreignKeys: table.foreignKeys.map((key) => ({
      ...key,
      target: nameIn(defaultSchema, key.target.schema ?? name.schema ?? defaultSchema, key.target.name),
      targetSchema: key.target.schema,
    })),
    options: table.options?.replace(/ AUTO_INCREMENT=\d+/, ''),
  };
}

export const mysqlReader = (define: (table: TableShape, command: string) => string): SchemaReader => ({
  catalog: readCatalog,
  async tables(connection, names, { defaultSchema }) {
    const tables: TableShape[] = [];
    for (const name of names) tables.push(await readTable(connection, name, defaultSchema));
    return tables;
  },
  /** What is left is spatial or a bit field, unless it is one of a few kinds of text. */
  typeOf: async (_connection, _table, { type }) =>
    recognise(type) ?? { name: /^(enum|set|inet)/i.test(type) ? 'string' : 'bytes' },
  async references(connection, targets, { defaultSchema }) {
    const rows = await select(
      connection,
      inEachSchema(
        [undefined, ...targets.map((target) => target.schema)],
        (schema) => `
          select table_schema, table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name
          from information_schema.key_column_usage
          where table_schema = ${schema} and referenced_table_name is not null and ordinal_position = 1`,
      ),
    );
    return rows
      .map(([schema, table, name, column, targetSchema, target]) => ({
        table: nameIn(defaultSchema, schema, table),
        name: String(name),
        column: String(column),
        target: nameIn(defaultSchema, targetSchema, target),
      }))
      .filter((reference) => targets.some((target) => sameTable(target, reference.target)));
  },
  async respell(connection, table) {
    const probe = { ...table, name: 'dormouse_probe', schema: undefined };
    await run(connection, define(probe, 'create temporary table'));
    try {
      return await readTable(connection, probe, '');
    } finally {
      await run(connection, `drop temporary table ${spelling.table(probe)}`);
    }
  },
});
