import { spellings } from '../database';
import { anyOf, asGiven, names, nullParts, onConflict, repeat, rowsThatFit, tuple } from './standard';
import type { BatchSyntax, WriteDialect, WriteShape } from './types';

const spelling = spellings.sqlite;

function fromValues(shape: WriteShape): BatchSyntax {
  const { set, where } = shape;
  const nulls = nullParts(spelling, shape, 't.');
  const row = tuple([...set.map(() => '?'), ...where.map((column) => sqlite.compared('?', column))]);
  const match = names(spelling, where).map((name, i) => `t.${name} = v.column${set.length + i + 1}`);
  const assignments = [...names(spelling, set).map((name, i) => `${name} = v.column${i + 1}`), ...nulls.set];
  return {
    maxRows: rowsThatFit(spelling, set.length + where.length),
    fixed: false,
    sql: (rows) =>
      `update ${spelling.table(shape.table)} as t set ${assignments.join(', ')} ` +
      `from (values ${repeat(rows, () => row).join(', ')}) as v where ${match.join(' and ')}${nulls.where}`,
    bind: asGiven,
  };
}

export const sqlite: WriteDialect = {
  spelling,
  maxBytes: 64 * 1024 * 1024,
  // RETURNING goes through a temporary table, which makes an update half as slow again.
  returning: new Set(['insert', 'delete']),
  countsUpToInsertId: true,
  returningSeesTriggers: false,
  defaultRow: 'default values',
  upsertMatchesAnyKey: false,
  // A writing transaction has the whole database to itself.
  forUpdate: '',
  compared: (placeholder, { type }) => (type.name === 'bigint' ? `cast(${placeholder} as integer)` : placeholder),
  selected: (name, { type }) => (type.name === 'bigint' ? `cast(${name} as text)` : name),

  // Without the SELECT around the rows, SQLite scans the table and leaves the index unused.
  anyOf: (columns, tuples) =>
    columns.length === 1
      ? anyOf(columns, tuples)
      : `${tuple(columns)} in (select * from (values ${tuples.map(tuple).join(', ')}))`,

  onConflict: (table, assignments) => onConflict(spelling, table, assignments),
  batch: (shape) => (shape.kind === 'update' && shape.set.length > 0 ? fromValues(shape) : undefined),
};
