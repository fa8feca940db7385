import type { Column } from '../../metamodel/tables';
import type { Binding } from '../../transport/types';
import type { ValueType } from '../../values/types';
import { spellings } from '../database';
import { anyOf, asGiven, matching, names, nullParts, repeat, rowsThatFit, standardSql } from './standard';
import type { BatchSyntax, WriteDialect, WriteShape } from './types';

const spelling = spellings.mysql;

/** Each row tries the arms in turn, so the work grows with the square of this. */
const ROWS_PER_CASE = 100;
const ROWS_PER_INSERT = 1000;
const ROWS_PER_DOCUMENT = 5000;

const integers: ReadonlySet<ValueType> = new Set(['integer', 'smallint', 'bigint', 'boolean']);

/** Wide enough for every value, as json_table cuts what does not fit and the assignment must be the one to object. */
function documentType({ type }: Column): string | undefined {
  if (integers.has(type.name)) return 'bigint';
  if (type.name === 'bytes' || type.columnDefinition !== undefined) return undefined;
  return type.name === 'double' ? 'double' : 'longtext character set utf8mb4';
}

function asDocument(values: Binding[], width: number): Binding[] {
  const rows: Binding[] = [];
  for (let start = 0; start < values.length; start += width) rows.push(values.slice(start, start + width));
  return [JSON.stringify(rows)];
}

/** The rows travel as one JSON document. Only for integer keys: text from JSON has the wrong collation for the index. */
function fromDocument(shape: WriteShape): BatchSyntax | undefined {
  const { set, where } = shape;
  const types = [...set, ...where].map(documentType);
  if (types.includes(undefined) || !where.every((column) => integers.has(column.type.name))) return undefined;
  const nulls = nullParts(spelling, shape, 't.');
  const columns = types.map((type, i) => `_${i} ${type} path '$[${i}]'`);
  const match = names(spelling, where).map((name, i) => `t.${name} = v._${set.length + i}`);
  const assignments = [...names(spelling, set).map((name, i) => `${name} = v._${i}`), ...nulls.set];
  const sql =
    `update json_table(?, '$[*]' columns (${columns.join(', ')})) as v ` +
    `straight_join ${spelling.table(shape.table)} as t on ${match.join(' and ')}${nulls.where} ` +
    `set ${assignments.map((assignment) => `t.${assignment}`).join(', ')}`;
  return {
    maxRows: ROWS_PER_DOCUMENT,
    fixed: true,
    sql: () => sql,
    bind: (values) => asDocument(values, types.length),
  };
}

function byCases(shape: WriteShape): BatchSyntax {
  const { set, where } = shape;
  // Assignments take effect from left to right, so an arm must not test a column that is being set.
  const key = where.filter((column) => !set.includes(column));
  const keyPositions = key.map((column) => set.length + where.indexOf(column));
  const width = set.length + where.length;
  const nulls = nullParts(spelling, shape);
  const next = (): string => '?';
  return {
    maxRows: rowsThatFit(spelling, set.length * (key.length + 1) + where.length, ROWS_PER_CASE),
    fixed: false,
    sql(rows) {
      const arms = `when ${matching(mysql, key, 1, next)} then ? `.repeat(rows);
      const assignments = [...names(spelling, set).map((name) => `${name} = case ${arms}end`), ...nulls.set];
      const condition = matching(mysql, where, rows, next) + nulls.where;
      return `update ${spelling.table(shape.table)} set ${assignments.join(', ')} where ${condition}`;
    },
    bind(values) {
      const bindings: Binding[] = [];
      for (let column = 0; column < set.length; column++) {
        for (let row = 0; row < values.length; row += width) {
          for (const position of keyPositions) bindings.push(values[row + position]);
          bindings.push(values[row + column]);
        }
      }
      for (let row = 0; row < values.length; row += width)
        bindings.push(...values.slice(row + set.length, row + width));
      return bindings;
    },
  };
}

export const mysql: WriteDialect = {
  spelling,
  // A quarter of MariaDB's default max_allowed_packet.
  maxBytes: 4 * 1024 * 1024,
  returning: new Set(),
  returningSeesTriggers: false,
  defaultRow: '() values ()',
  upsertMatchesAnyKey: true,
  forUpdate: ' for update',
  identityStep: 'select @@auto_increment_increment as step',
  selected: (name) => name,
  anyOf,

  // These travel as text, and text is compared with a number as a double.
  compared(placeholder, { type }) {
    if (type.name === 'bigint') return `cast(${placeholder} as signed)`;
    return type.name === 'decimal' ? `cast(${placeholder} as decimal(65, 30))` : placeholder;
  },

  onConflict(table, assignments) {
    const key = names(spelling, table.primaryKey);
    const changes = assignments.map(({ column, value }) => {
      const name = spelling.quote(column.name);
      return `${name} = ${value(`values(${name})`, name)}`;
    });
    // A clash on another unique key must fail, not overwrite a stranger's row; a null key makes it fail.
    const sameRow = key.map((name) => `${name} = values(${name})`).join(' and ');
    return `on duplicate key update ${[`${key[0]} = if(${sameRow}, ${key[0]}, null)`, ...changes].join(', ')}`;
  },

  batch(shape) {
    if (shape.set.length === 0) return undefined;
    if (shape.kind === 'update') return fromDocument(shape) ?? byCases(shape);
    const maxRows = rowsThatFit(spelling, shape.set.length, ROWS_PER_INSERT);
    return { maxRows, fixed: false, sql: (rows) => standardSql(mysql, shape, rows), bind: asGiven };
  },
};

export const mariadb: WriteDialect = {
  ...mysql,
  returning: new Set(['insert', 'delete']),
  returningSeesTriggers: true,
  nextValues: (sequence, count) => ({
    sql: `select ${repeat(count, (i) => `nextval(${sequence}) as id${i}`).join(', ')}`,
    bindings: [],
  }),
};
