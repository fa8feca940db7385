import type { Column, Table } from '../../metamodel/tables';
import type { Binding } from '../../transport/types';
import type { Spelling } from '../database';
import type { Assignment, BatchSyntax, WriteDialect, WriteShape } from './types';

/** Larger statements gain little, and cost more to parse and to keep prepared. */
const ROWS_PER_STATEMENT = 500;

export const asGiven = (values: Binding[]): Binding[] => values;

export function repeat<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Gives the placeholders of one statement in turn. */
export function placeholders(spelling: Spelling): () => string {
  let position = 0;
  return () => spelling.placeholder(++position);
}

export function names(spelling: Spelling, columns: readonly Column[]): string[] {
  return columns.map((column) => spelling.quote(column.name));
}

export function tuple(items: readonly string[]): string {
  return `(${items.join(', ')})`;
}

export function rowsThatFit(spelling: Spelling, bindingsPerRow: number, most = ROWS_PER_STATEMENT): number {
  return Math.max(1, Math.min(most, Math.floor(spelling.maxBindings / bindingsPerRow)));
}

export function anyOf(columns: readonly string[], tuples: readonly (readonly string[])[]): string {
  return columns.length === 1
    ? `${columns[0]} in ${tuple(tuples.map(([value]) => value))}`
    : `${tuple(columns)} in ${tuple(tuples.map(tuple))}`;
}

export function onConflict(spelling: Spelling, table: Table, assignments: readonly Assignment[]): string {
  const changes = assignments.map(({ column, value }) => {
    const name = spelling.quote(column.name);
    return `${name} = ${value(`excluded.${name}`, `${spelling.quote(table.name)}.${name}`)}`;
  });
  const action = changes.length === 0 ? 'nothing' : `update set ${changes.join(', ')}`;
  return `on conflict ${tuple(names(spelling, table.primaryKey))} do ${action}`;
}

/** An INSERT or upsert of the rows that `source` gives. */
export function insertFrom(dialect: WriteDialect, shape: WriteShape, source: string): string {
  const { spelling } = dialect;
  const insert = `insert into ${spelling.table(shape.table)} ${tuple(names(spelling, shape.set))} ${source}`;
  if (shape.kind === 'insert') return insert;
  const assignments = shape.overwrite.map((column) => ({ column, value: (proposed: string) => proposed }));
  return `${insert} ${dialect.onConflict(shape.table, assignments)}`;
}

/** The condition for `rows` rows, each known by the values of `columns`. */
export function matching(dialect: WriteDialect, columns: readonly Column[], rows: number, next: () => string): string {
  const quoted = names(dialect.spelling, columns);
  const values = (): string[] => columns.map((column) => dialect.compared(next(), column));
  if (rows > 1) return dialect.anyOf(quoted, repeat(rows, values));
  return values()
    .map((value, i) => `${quoted[i]} = ${value}`)
    .join(' and ');
}

/** The assignments and conditions of a shape that take no value. */
export function nullParts(spelling: Spelling, shape: WriteShape, prefix = ''): { set: string[]; where: string } {
  return {
    set: names(spelling, shape.setNull).map((name) => `${name} = null`),
    where: names(spelling, shape.whereNull)
      .map((name) => ` and ${prefix}${name} is null`)
      .join(''),
  };
}

/** The statement that every database understands. An UPDATE with values can take only one row. */
export function standardSql(dialect: WriteDialect, shape: WriteShape, rows: number): string {
  const { spelling } = dialect;
  const table = spelling.table(shape.table);
  const next = placeholders(spelling);
  if (shape.kind === 'insert' || shape.kind === 'upsert') {
    if (shape.set.length === 0) return `insert into ${table} ${dialect.defaultRow}`;
    return insertFrom(dialect, shape, `values ${repeat(rows, () => tuple(shape.set.map(next))).join(', ')}`);
  }
  const nulls = nullParts(spelling, shape);
  const assignments = [...names(spelling, shape.set).map((name) => `${name} = ${next()}`), ...nulls.set];
  const action = shape.kind === 'delete' ? `delete from ${table}` : `update ${table} set ${assignments.join(', ')}`;
  return `${action} where ${matching(dialect, shape.where, rows, next)}${nulls.where}`;
}

export function batchSyntax(dialect: WriteDialect, shape: WriteShape): BatchSyntax {
  const width = shape.set.length + shape.where.length;
  const single = width === 0 || (shape.kind === 'update' && shape.set.length > 0);
  return (
    (width > 0 ? dialect.batch(shape) : undefined) ?? {
      maxRows: single ? 1 : rowsThatFit(dialect.spelling, width),
      fixed: false,
      sql: (rows) => standardSql(dialect, shape, rows),
      bind: asGiven,
    }
  );
}
