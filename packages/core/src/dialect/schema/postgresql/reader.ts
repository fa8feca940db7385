import type { Executor } from '../../../transport/types';
import { spellings, type QualifiedName } from '../../database';
import { run, select, type SchemaReader } from '../dialect';
import { parseCreateIndex, parseCreateTable, type ParserOptions } from '../parse-table';
import type { Catalog, CatalogEntry, ColumnShape, TableShape } from '../shapes';
import { postgresqlTypes, textLiteral } from './types';

export const syntax: ParserOptions = {
  backslashEscapes: false,
  bracketNames: false,
  indexesInTable: false,
  checksStayInline: false,
};

const spelling = spellings.postgresql;

/** A table that the search path leads to is the table that unqualified statements use. */
const schemaOf = (table: string): string => `
  case when not pg_table_is_visible(${table}.oid) then
    (select nspname::text from pg_namespace where oid = ${table}.relnamespace) end`;

const oidsOf = (tables: readonly QualifiedName[]): string =>
  `array[${tables.map((table) => textLiteral(spelling.table(table))).join(', ')}]::regclass[]::oid[]`;

/** One round trip, and a result that no type parser of the application's can alter. */
async function selectJson<T>(connection: Executor, query: string): Promise<T[]> {
  const [[json]] = await select(connection, `select coalesce(json_agg(q), '[]')::text as result from (${query}) q`);
  return JSON.parse(String(json), (_key, value) => value ?? undefined);
}

interface TableRow {
  columns?: (ColumnShape & { generated: string })[];
  constraints?: { name: string; definition: string }[];
  indexes?: { name: string; definition: string }[];
}

const tablesQuery = (tables: readonly QualifiedName[]): string => `
  select
    (select json_agg(c order by c.position) from (
      select a.attnum as position, a.attname as name, not a.attnotnull as nullable,
        -- A domain holds the values of its base type.
        case when y.typtype = 'd' then format_type(y.typbasetype, y.typtypmod)
          else format_type(a.atttypid, a.atttypmod) end as type,
        case when a.attcollation <> y.typcollation then 'collate ' || a.attcollation::regcollation end as collation,
        pg_get_expr(d.adbin, d.adrelid) as default, a.attidentity <> '' as identity, a.attgenerated as generated
      from pg_attribute a
        join pg_type y on y.oid = a.atttypid
        left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
      where a.attrelid = t.oid and a.attnum > 0 and not a.attisdropped) c) as columns,
    (select json_agg(json_build_object('name', conname, 'definition', pg_get_constraintdef(oid)) order by conname)
      from pg_constraint where conrelid = t.oid and contype in ('p', 'u', 'f', 'c') and conparentid = 0) as constraints,
    (select json_agg(json_build_object('name', c.relname, 'definition', pg_get_indexdef(c.oid)) order by c.relname)
      from pg_index i join pg_class c on c.oid = i.indexrelid
      where i.indrelid = t.oid and i.indisvalid and not exists (
        select from pg_constraint where conindid = c.oid and contype in ('p', 'u', 'x'))) as indexes
  from unnest(${oidsOf(tables)}) with ordinality t (oid, position) order by t.position`;

function toColumn({
  name,
  type,
  nullable,
  collation,
  identity,
  generated,
  ...row
}: ColumnShape & { generated: string }): ColumnShape {
  const column = { name, type, nullable, collation, identity };
  if (generated)
    return { ...column, computed: `generated always as (${row.default}) ${generated === 's' ? 'stored' : 'virtual'}` };
  // A serial column is numbered by its default.
  return { ...column, default: row.default, identity: identity || /^nextval\('/.test(row.default ?? '') };
}

async function readTables(connection: Executor, tables: readonly QualifiedName[]): Promise<TableShape[]> {
  const rows = await selectJson<TableRow>(connection, tablesQuery(tables));
  return rows.map(({ columns = [], constraints = [], indexes = [] }, position) => {
    const clauses = constraints.map(({ name, definition }) => `constraint ${spelling.quote(name)} ${definition}`);
    const table = parseCreateTable(tables[position], `(${clauses.join(', ')})`, syntax);
    const separate = indexes.map(({ name, definition }) => parseCreateIndex(name, definition, syntax));
    return { ...table, columns: columns.map(toColumn), indexes: [...table.indexes, ...separate] };
  });
}

async function readCatalog(connection: Executor, schemas: readonly string[]): Promise<Catalog> {
  const [catalog] = await selectJson<Omit<Catalog, 'entries'> & { entries?: CatalogEntry[] }>(
    connection,
    `select current_schema() as "defaultSchema", (select json_agg(nspname) from pg_namespace) as schemas,
      (select json_agg(e order by e.name) from (
        select c.relname as name, ${schemaOf('c')} as schema, n.nspname as home, s.seqincrement as increment,
          case when c.relkind in ('r', 'p') and not c.relispartition then 'table' when c.relkind in ('v', 'm', 'f') then 'view'
            when c.relkind = 'S' then 'sequence' else 'other' end as kind
        from pg_class c join pg_namespace n on n.oid = c.relnamespace left join pg_sequence s on s.seqrelid = c.oid
        where n.nspname = any (current_schemas(false) || array[${schemas.map(textLiteral).join(', ')}]::name[])) e
      ) as entries`,
  );
  return { ...catalog, ignoresCase: false, entries: catalog.entries ?? [] };
}

export const postgresqlReader = (define: (table: TableShape, command: string) => string): SchemaReader => ({
  catalog: readCatalog,
  tables: readTables,
  /** Every type has a form as text. */
  typeOf: async (_connection, _table, { type }) => postgresqlTypes.recognise(type) ?? { name: 'string' },
  references: (connection, targets) =>
    selectJson(
      connection,
      `select k.conname as name, a.attname as column,
        json_build_object('name', c.relname, 'schema', ${schemaOf('c')}) as table,
        json_build_object('name', t.relname, 'schema', ${schemaOf('t')}) as target
      from pg_constraint k join pg_class c on c.oid = k.conrelid join pg_class t on t.oid = k.confrelid
        join pg_attribute a on a.attrelid = k.conrelid and a.attnum = k.conkey[1]
      where k.contype = 'f' and k.conparentid = 0 and k.confrelid = any (${oidsOf(targets)})`,
    ),
  async respell(connection, table) {
    // Under its own name, as a check may mention it. The rollback takes it away before it can hide the real one.
    const probe = { ...table, schema: 'pg_temp' };
    await run(connection, 'begin');
    try {
      await run(connection, define(probe, 'create temporary table'));
      return (await readTables(connection, [probe]))[0];
    } finally {
      await run(connection, 'rollback');
    }
  },
});
