import type { ast } from '@dormouse/criteria';
import { orderBy } from './aggregates';
import { conform } from './conform';
import { analyseExpression, pathTo } from './expressions';
import { fault } from './faults';
import type { Scope } from './scope';
import { analyseLimits, analyseSelect, resultsNamed } from './select';
import type { CommonTable, Expression, Query, Result, Select, SetOperation, Subquery, Variable } from './tree';
import { describeType, familyOf, isMapped, nameOf, plain, type TableColumn, type Type } from './types';
import { coerce, commonType, firstColumns, mapColumns, subqueryOf } from './unify';
import { columnTypesOf } from './walk';

export function analyseQuery(parent: Scope, node: ast.Query, outermost = false): Query {
  const [scope, tables] = analyseWith(parent, node.with);
  let query: Query;
  if (node.kind === 'select') query = analyseSelect(scope, node, outermost);
  else {
    query = combine(scope, node, analyseQuery(scope, node.left), analyseQuery(scope, node.right));
    if (outermost || node.orderBy.length > 0 || node.limit || node.offset)
      query = orderedSelectFrom(scope, query, node);
  }
  return tables.length === 0 ? query : { ...query, with: tables, correlated: scope.correlated };
}

export function analyseSubquery(scope: Scope, node: ast.Located, query: ast.Query): Subquery {
  const analysed = analyseQuery(scope, query);
  checkPlainItems(analysed, query);
  return subqueryOf({ node }, analysed);
}

function checkPlainItems(query: Query, node: ast.Located): void {
  if (query.items.every(({ result }) => result.kind === 'column')) return;
  throw fault('MISPLACED_NEW', node, 'NEW and ENTRY can only be select items of the outermost query.');
}

/** A select that has nothing but columns and variables. */
export function selectOf(columns: readonly Expression[], from: readonly Variable[]): Select {
  const items = columns.map((_, index) => ({ result: { kind: 'column', index } as const, alias: undefined }));
  const flags = { distinct: false, grouped: false, windows: 0, correlated: false };
  return { kind: 'select', with: [], columns, items, from, fetches: [], groupBy: [], orderBy: [], ...flags };
}

/** The columns of a derived or common table. One without an alias is named after its attribute. */
export function tableColumns(query: Query, node: ast.Located, names?: readonly ast.Name[]): TableColumn[] {
  checkPlainItems(query, node);
  const types = columnTypesOf(query);
  if (names && names.length !== types.length) {
    throw fault(
      'WRONG_COLUMN_COUNT',
      node,
      `${names.length} columns are named, but the query selects ${types.length}.`,
    );
  }
  const given = query.items.map(({ alias }, index) => names?.[index].text ?? alias);
  const twice = given.find(
    (name, index) => name && given.findIndex((other) => other?.toLowerCase() === name.toLowerCase()) < index,
  );
  if (twice) throw fault('DUPLICATE_ALIAS', node, `Two columns are named "${twice}".`);
  const implied = firstColumns(query).map(({ node: each }) => (each as Partial<ast.Path>).segments?.at(-1)?.text);
  const all = given.map((name, index) => (name ?? implied[index])?.toLowerCase());
  return types.map((type, index) => {
    const unique = all.indexOf(all[index]) === all.lastIndexOf(all[index]);
    return { name: given[index] ?? (unique ? implied[index] : undefined), type };
  });
}

function combine(scope: Scope, node: ast.SetOperation, first: Query, second: Query): SetOperation {
  const { operator, all } = node;
  const user = operator.toUpperCase();
  if (
    first.items.length !== second.items.length ||
    first.items.some((item, index) => !alike(item.result, second.items[index].result))
  ) {
    const problem = `The operands of ${user} must select the same number and kind of items.`;
    throw fault('WRONG_COLUMN_COUNT', node.right, problem);
  }
  // Only what has no type of its own takes the other side's: `SELECT 0 UNION SELECT e.salary` is promoted below.
  const adopt = (query: Query, other: Query): Query => {
    const types = columnTypesOf(other);
    return mapColumns(query, (column, index) =>
      familyOf(column.type) === 'number' && !isMapped(types[index]) ? column : conform(scope, column, types[index]),
    );
  };
  const right = adopt(second, first);
  const left = adopt(first, right);
  const types = columnTypesOf(left).map((type, index) => {
    const other = columnTypesOf(right)[index];
    const common = commonType(type, other);
    if (common) return common;
    const problem = `Column ${index + 1} of ${user} is of type ${describeType(type)} on the left and ${describeType(other)} on the right.`;
    throw fault('TYPE_MISMATCH', firstColumns(right)[index].node, problem, 'Convert one of them with CAST.');
  });
  const fit = (query: Query): Query => mapColumns(query, (column, index) => coerce(column, types[index]));
  const correlated = left.correlated || right.correlated;
  return {
    kind: 'setOperation',
    with: [],
    operator,
    all,
    left: fit(left),
    right: fit(right),
    types,
    items: left.items,
    correlated,
  };
}

function alike(a: Result, b: Result): boolean {
  if (a.kind === 'column' || b.kind === 'column') return a.kind === b.kind;
  const sameClass = a.kind === 'new' && b.kind === 'new' ? a.Class === b.Class : a.kind === b.kind;
  return sameClass && a.args.length === b.args.length && a.args.every((each, index) => alike(each, b.args[index]));
}

/** Selects every column of a query, as from a derived table. */
export function selectFrom(scope: Scope, query: Query, node: ast.Located): Select {
  const types = columnTypesOf(query);
  const type: Type = { kind: 'table', columns: types.map((each) => ({ name: undefined, type: each })) };
  const variable = scope.analysis.variable('result', type, { kind: 'derived', query, lateral: false }, 'root');
  const columns = types.map((each, index) => pathTo(node, { kind: 'column', type: each, variable, index }));
  return { ...selectOf(columns, [variable]), items: query.items, correlated: query.correlated };
}

/** A set operation is ordered by what its leftmost select calls the columns: aliases, positions or expressions. */
function orderedSelectFrom(parent: Scope, query: Query, node: ast.SetOperation): Select {
  const select = selectFrom(parent, query, node);
  const scope = parent.child();
  scope.clause = 'ORDER BY';
  scope.variables.push(...select.from);
  const written = firstColumns(query).map((column) => column.node);
  let leftmost: ast.Query = node;
  while (leftmost.kind === 'setOperation') leftmost = leftmost.left;
  select.items.forEach(({ result, alias }, position) => {
    const column = result.kind === 'column' ? select.columns[result.index] : undefined;
    if (column?.kind !== 'path') return;
    if (alias) scope.resultAliases.set(alias.toLowerCase(), column);
    // An entity that is selected by its variable can be sorted by its attributes.
    const { items, from } = leftmost as ast.Select;
    const item = items[position]?.expression;
    const name = item
      ? item.kind === 'path' && item.segments.length === 1 && item.segments[0]
      : (from[position].alias ?? { text: 'this' });
    if (name && !scope.declares(name.text)) scope.declare(name, column.place);
  });
  const text = (each: unknown): string => JSON.stringify(each);
  const lastName = (each: ast.Located): string | undefined => (each as Partial<ast.Path>).segments?.at(-1)?.text;
  const orders = node.orderBy.flatMap((item) => {
    const { expression } = item;
    let index = written.findIndex((each) => text(each) === text(expression));
    if (index < 0 && expression.kind === 'path' && expression.segments.length === 1) {
      index = written.findIndex((each) => lastName(each) === lastName(expression));
    }
    const keys = resultsNamed(scope, expression, select) ?? [
      index < 0 ? analyseExpression(scope, expression) : select.columns[index],
    ];
    return keys.map((key) => orderBy(key, item));
  });
  if (scope.hasAggregates) {
    throw fault('MISPLACED_AGGREGATE', node, 'A set operation can only be ordered by what it selects.');
  }
  return {
    ...select,
    orderBy: orders,
    ...analyseLimits(scope, node),
    correlated: select.correlated || scope.correlated,
  };
}

/** Declares the tables of a WITH clause in a scope of their own. */
export function analyseWith(parent: Scope, nodes: readonly ast.CommonTable[]): [Scope, CommonTable[]] {
  if (nodes.length === 0) return [parent, []];
  const scope = parent.child();
  const tables = nodes.map((node) => {
    const { text } = node.name;
    if (scope.tables.has(text.toLowerCase()))
      throw fault('DUPLICATE_VARIABLE', node.name, `WITH declares "${text}" twice.`);
    const table = { name: text, recursive: false } as CommonTable;
    const { query } = node;
    const mayRecur = query.kind === 'setOperation' && query.operator === 'union' && query.with.length === 0;
    const unordered = query.orderBy.length === 0 && !query.limit && !query.offset;
    table.query = mayRecur && unordered ? analyseUnion(scope, table, node, query) : analyseQuery(scope, query);
    table.columns = tableColumns(table.query, node, node.columns);
    scope.tables.set(text.toLowerCase(), table);
    return table;
  });
  return [scope, tables];
}

/** The right operand of a union may read the table that the union defines, whose columns the left one has named. */
function analyseUnion(scope: Scope, table: CommonTable, node: ast.CommonTable, union: ast.SetOperation): Query {
  const seed = analyseQuery(scope, union.left);
  table.columns = tableColumns(seed, node, node.columns);
  scope.tables.set(table.name.toLowerCase(), table);
  let combined = combine(scope, union, seed, analyseQuery(scope, union.right));
  if (!table.recursive) return combined;
  // The step reads what it wrote, so it is typed again if it has widened a column of the seed.
  if (
    combined.types.some(
      (type, index) => nameOf(type) !== nameOf(table.columns[index].type) || nameOf(type) === 'decimal',
    )
  ) {
    table.columns = table.columns.map(({ name }, index) => ({ name, type: unscaled(combined.types[index]) }));
    combined = combine(scope, union, seed, analyseQuery(scope, union.right));
  }
  const step = combined.right;
  const reads =
    step.kind === 'select' ? step.from.filter(({ source }) => source.kind === 'common' && source.table === table) : [];
  if (
    step.kind !== 'select' ||
    reads.length !== 1 ||
    step.grouped ||
    step.windows > 0 ||
    reads[0].join === 'left' ||
    step.limit ||
    step.orderBy.length > 0
  ) {
    const problem = `The recursive part of "${table.name}" must read it once, in its own FROM clause, without aggregates, windows, order or limit.`;
    throw fault('INVALID_RECURSION', union.right, problem);
  }
  return combined;
}

const unscaled = (type: Type): Type => (nameOf(type) === 'decimal' && !isMapped(type) ? plain.decimal : type);
