import type { Column } from '../../metamodel/tables';
import type { Binding } from '../../transport/types';
import { spellings } from '../database';
import {
  anyOf,
  asGiven,
  insertFrom,
  names,
  nullParts,
  onConflict,
  placeholders,
  repeat,
  rowsThatFit,
  tuple,
} from './standard';
import type { BatchSyntax, WriteDialect, WriteShape } from './types';

const spelling = spellings.postgresql;

const ROWS_PER_ARRAY = 10_000;

/** Types that no existing column is likely to hide anything else behind. */
const arrayTypes: Partial<Record<Column['type']['name'], string>> = {
  integer: 'int8[]',
  smallint: 'int8[]',
  bigint: 'int8[]',
  double: 'float8[]',
  boolean: 'bool[]',
  bytes: 'bytea[]',
};

/**
 * A mapped string may be an enum, a uuid or a citext in the database, to which `text[]` cannot be assigned. Beside an
 * empty array of the column itself, the parameter takes the column's real type.
 */
function arrayOf(placeholder: string, column: Column, table: string): string {
  const type = arrayTypes[column.type.name];
  return type
    ? `${placeholder}::${type}`
    : `coalesce(${placeholder}, array(select ${spelling.quote(column.name)} from ${table} limit 0))`;
}

function byColumn(values: Binding[], width: number): Binding[] {
  const rows = values.length / width;
  return repeat(width, (column) => {
    const array = new Array<Binding>(rows);
    for (let row = 0; row < rows; row++) array[row] = values[row * width + column];
    return array;
  });
}

/** An UPDATE or DELETE of the rows that `source` lists. */
function joined(shape: WriteShape, source: string): string {
  const { set, where } = shape;
  const table = spelling.table(shape.table);
  const nulls = nullParts(spelling, shape, 't.');
  const rows = `${source} as v ${tuple(repeat(set.length + where.length, (i) => `_${i}`))}`;
  const match = names(spelling, where).map((name, i) => `t.${name} = v._${set.length + i}`);
  const condition = match.join(' and ') + nulls.where;
  if (shape.kind === 'delete') return `delete from ${table} as t using ${rows} where ${condition}`;
  const assignments = [...names(spelling, set).map((name, i) => `${name} = v._${i}`), ...nulls.set];
  return `update ${table} as t set ${assignments.join(', ')} from ${rows} where ${condition}`;
}

/** One array per column, so that one prepared statement serves any number of rows. */
function unnested(shape: WriteShape, columns: readonly Column[]): BatchSyntax {
  const next = placeholders(spelling);
  const source = `unnest${tuple(columns.map((column) => arrayOf(next(), column, spelling.table(shape.table))))}`;
  const sql =
    shape.where.length === 0 ? insertFrom(postgresql, shape, `select * from ${source}`) : joined(shape, source);
  return { maxRows: ROWS_PER_ARRAY, fixed: true, sql: () => sql, bind: (values) => byColumn(values, columns.length) };
}

/** A first row of nulls, which matches nothing, gives the parameters below it the types of the columns. */
function typedValues(shape: WriteShape, columns: readonly Column[]): BatchSyntax {
  const types = names(spelling, columns).map((name) => `(select ${name} from ${spelling.table(shape.table)} limit 0)`);
  return {
    maxRows: rowsThatFit(spelling, columns.length),
    fixed: false,
    sql(rows) {
      const next = placeholders(spelling);
      return joined(shape, `(values ${[types, ...repeat(rows, () => columns.map(next))].map(tuple).join(', ')})`);
    },
    bind: asGiven,
  };
}

export const postgresql: WriteDialect = {
  spelling,
  maxBytes: 64 * 1024 * 1024,
  returning: new Set(['insert', 'update', 'delete']),
  returningSeesTriggers: true,
  defaultRow: 'default values',
  upsertMatchesAnyKey: false,
  forUpdate: ' for update',
  compared: (placeholder) => placeholder,
  selected: (name) => name,
  anyOf,
  onConflict: (table, assignments) => onConflict(spelling, table, assignments),

  batch(shape) {
    const columns = [...shape.set, ...shape.where];
    // A column of the user's own type may be an array, which unnest would flatten.
    if (columns.every((column) => column.type.columnDefinition === undefined)) return unnested(shape, columns);
    return shape.kind === 'update' ? typedValues(shape, columns) : undefined;
  },

  nextValues: (sequence, count) => ({
    sql: 'select nextval($1) as id from generate_series(1, $2::int)',
    bindings: [sequence, count],
  }),

  skipIdentity: (table, column, id) => ({
    sql:
      'select setval(s, $3) as id from cast(pg_get_serial_sequence($1, $2) as regclass) as s ' +
      "where case when has_sequence_privilege(s, 'update') and has_sequence_privilege(s, 'select, usage') " +
      'then coalesce(pg_sequence_last_value(s), 0) < $3 end',
    bindings: [spelling.table(table), column.name, id],
  }),
};
