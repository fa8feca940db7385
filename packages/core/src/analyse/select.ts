import { type ast, suggestName } from '@dormouse/criteria';
import type { AnyClass } from '../metamodel/model';
import { orderBy } from './aggregates';
import { analyseExpression, pathTo } from './expressions';
import { describePlace, fault } from './faults';
import { arrangeFetches } from './fetches';
import { FromClause } from './from';
import { Grouping } from './grouping';
import { rowCount } from './inputs';
import { follow, placeOf } from './paths';
import { condition, hasValue } from './predicates';
import type { Scope } from './scope';
import type { Expression, Order, Result, Select } from './tree';
import { plain } from './types';
import { expressionKey, operandsOf, placeKey } from './walk';

/** `outermost` is the query whose rows become the results: only it can fetch. */
export function analyseSelect(parent: Scope, node: ast.Select, outermost: boolean): Select {
  const scope = parent.child();
  const from = new FromClause(scope, node.from);
  if (!outermost && from.fetches.length > 0) {
    const cure = 'Leave out FETCH. An entity graph can load the associations of the results.';
    throw fault(
      'INVALID_FETCH',
      from.fetches[0].node,
      'A subquery, or an operand of a set operation, cannot fetch.',
      cure,
    );
  }
  const written = analyseWhere(scope, node.where, from);

  scope.clause = 'SELECT';
  const list = new SelectList(scope);
  const items =
    node.items.length > 0
      ? node.items.map((item) => ({ result: list.add(item), alias: item.alias?.text }))
      : from.roots.map((root) => ({ result: list.column(pathTo(node, root)), alias: undefined }));
  if (items.length === 0) throw fault('NOTHING_SELECTED', node, 'The query has neither SELECT nor FROM.');
  const { columns } = list;
  const where = allOf([...(written ? [written] : []), ...treatsOf(columns)]);

  scope.clause = 'GROUP BY';
  const groupBy = node.groupBy.flatMap(
    (each) => resultsNamed(scope, each, { columns, items }) ?? analyseExpression(scope, each),
  );
  groupBy.forEach(checkGroupKey);
  scope.clause = 'HAVING';
  const having = node.having && condition(scope, node.having, 'HAVING');
  scope.clause = 'ORDER BY';
  const orders = node.orderBy.flatMap((item) => {
    if (item.expression.kind === 'parameter') {
      const cure = 'A parameter cannot name an attribute. Choose the order with Criteria, or with CASE.';
      throw fault(
        'CONSTANT_ORDER',
        item.expression,
        'A parameter is the same in every row, so it orders nothing.',
        cure,
      );
    }
    const keys = resultsNamed(scope, item.expression, { columns, items }) ?? [
      analyseExpression(scope, item.expression),
    ];
    return keys.map((key) => orderBy(key, item));
  });

  const select = arrangeFetches(
    {
      kind: 'select',
      with: [],
      distinct: node.distinct,
      columns,
      items,
      from: scope.variables,
      fetches: [],
      where,
      grouped: groupBy.length > 0 || having !== undefined || scope.hasAggregates,
      windows: scope.windows,
      groupBy,
      having,
      orderBy: orders,
      ...analyseLimits(scope, node),
      correlated: scope.correlated,
    },
    from,
  );
  if (select.grouped) checkGrouping(select);
  return { ...select, orderBy: checkOrder(select) };
}

export function analyseWhere(scope: Scope, node: ast.Expression | undefined, from: FromClause): Expression | undefined {
  scope.clause = 'WHERE';
  return allOf([...from.conditions, ...(node ? [condition(scope, node, 'WHERE')] : [])]);
}

function allOf(operands: readonly Expression[]): Expression | undefined {
  return operands.length > 1 ? { kind: 'and', node: operands[0].node, type: plain.boolean, operands } : operands[0];
}

/** A select item that TREATs a row of another class has no value, so the row gives no result, unless another TREAT fits it. */
function treatsOf(columns: readonly Expression[]): Expression[] {
  const byOperand = new Map<string, Expression[]>();
  for (const column of columns) {
    for (
      let place = column.kind === 'path' ? column.place : undefined;
      place && 'owner' in place;
      place = place.owner
    ) {
      if (place.kind !== 'treat') continue;
      const key = placeKey(place.owner);
      byOperand.set(key, [...(byOperand.get(key) ?? []), hasValue(column.node, place)]);
    }
  }
  return [...byOperand.values()].map((operands) => ({
    kind: 'or',
    node: operands[0].node,
    type: plain.boolean,
    operands,
  }));
}

export function analyseLimits(scope: Scope, { limit, offset }: ast.Query): Pick<Select, 'limit' | 'offset'> {
  return { limit: limit && rowCount(scope, limit, 'LIMIT'), offset: offset && rowCount(scope, offset, 'OFFSET') };
}

class SelectList {
  readonly columns: Expression[] = [];

  constructor(private readonly scope: Scope) {}

  column(expression: Expression): Result {
    return { kind: 'column', index: this.columns.push(expression) - 1 };
  }

  add({ expression, alias }: ast.SelectItem): Result {
    const result = this.#result(expression);
    if (alias) {
      const { resultAliases } = this.scope;
      const name = alias.text.toLowerCase();
      if (resultAliases.has(name)) throw fault('DUPLICATE_ALIAS', alias, `Two select items are named "${alias.text}".`);
      resultAliases.set(name, result.kind === 'column' ? this.columns[result.index] : undefined);
    }
    return result;
  }

  #result(node: ast.Expression): Result {
    const { scope } = this;
    if (node.kind === 'new') {
      const { resultClasses, entities } = scope.model;
      const { text } = node.name;
      const named = resultClasses.get(text) ?? entities.get(text)?.Class ?? containerOf(node);
      const Class = (node.class as AnyClass | undefined) ?? named;
      if (Class) return { kind: 'new', Class, args: node.args.map((each) => this.add(each)) };
      const near = suggestName(text, resultClasses.keys());
      const cure = near?.startsWith('Did') ? near : `Add it to the factory's "resultClasses".`;
      throw fault('UNKNOWN_RESULT_CLASS', node.name, `There is no result class named "${text}".`, cure);
    }
    if (node.kind === 'call' && node.name.text.toLowerCase() === 'entry') {
      const key = pathTo(node, placeOf(scope, node));
      return { kind: 'entry', args: [this.column(key), this.column(analyseExpression(scope, node.args[0]))] };
    }
    return this.column(analyseExpression(scope, node));
  }
}

/** Hibernate's `NEW list(...)`, and its `NEW map(...)`, whose keys are the aliases or else the positions from 0. */
function containerOf({ name, args }: ast.New): AnyClass | undefined {
  const kind = name.text.toLowerCase();
  if (kind !== 'map') return kind === 'list' || kind === 'array' ? Array : undefined;
  const keys = args.map(({ alias }, index) => alias?.text ?? String(index));
  return class {
    constructor(...values: unknown[]) {
      return new Map(keys.map((key, index) => [key, values[index]]));
    }
  };
}

const columnIndexesOf = (result: Result): number[] =>
  result.kind === 'column' ? [result.index] : result.args.flatMap(columnIndexesOf);

/** The select items that a position or a result alias stands for in GROUP BY and ORDER BY. */
export function resultsNamed(
  scope: Scope,
  node: ast.Expression,
  { columns, items }: Pick<Select, 'columns' | 'items'>,
): Expression[] | undefined {
  if (node.kind === 'literal' && node.type === 'integer') {
    const item = items[Number(node.value) - 1];
    if (item) return columnIndexesOf(item.result).map((index) => columns[index]);
    throw fault('UNKNOWN_POSITION', node, `There is no select item ${node.value}: the query has ${items.length}.`);
  }
  if (node.kind !== 'path' || node.base) return undefined;
  const [head, ...rest] = node.segments;
  const name = head.text.toLowerCase();
  const item = items.find(({ alias }) => alias?.toLowerCase() === name);
  if (item && rest.length === 0) return columnIndexesOf(item.result).map((index) => columns[index]);
  const column = scope.resultAliases.get(name);
  if (!column || rest.length === 0) return column && [column];
  const place = column.kind === 'path' && !scope.declares(name) ? follow(column.place, rest) : undefined;
  return place && place.kind !== 'collection' ? [pathTo(node, place)] : undefined;
}

/** A key that was named by its alias or position has not been checked as a part of GROUP BY. */
function checkGroupKey(key: Expression): void {
  if (key.kind === 'aggregate')
    throw fault('MISPLACED_AGGREGATE', key.node, 'GROUP BY cannot have an aggregate or a window function.');
  operandsOf(key).forEach(checkGroupKey);
}

function checkGrouping({ groupBy, from, columns, having, orderBy: orders }: Select): void {
  const grouping = new Grouping(groupBy, from, true);
  for (const expression of [...columns, ...(having ? [having] : []), ...orders.map((order) => order.expression)]) {
    const loose = grouping.findLoose(expression);
    if (loose?.kind !== 'path') continue;
    const path = describePlace(loose.place);
    const problem = `${path} is neither grouped nor inside an aggregate, so it has no single value in a group.`;
    throw fault('NOT_GROUPED', loose.node, problem, `Add ${path} to GROUP BY, or use an aggregate such as MAX.`);
  }
}

/** Marks the sort keys in which equal results may differ. DISTINCT cannot have those. */
function checkOrder(select: Select): Order[] {
  if (!select.distinct && select.fetches.length === 0) return [...select.orderBy];
  const grouping = new Grouping(select.columns, select.from, false);
  const selected = new Set(select.columns.map(expressionKey));
  const perGroup = new Grouping(select.columns, select.from, true);
  // Where the results tell the groups apart, any aggregate has one value per result.
  const oneGroupEach = select.grouped && select.groupBy.every((key) => !perGroup.findLoose(key));
  return select.orderBy.map((order) => {
    if (order.within || selected.has(expressionKey(order.expression))) return order;
    const loose = (oneGroupEach ? perGroup : grouping).findLoose(order.expression);
    if (!loose || !select.distinct) return { ...order, ambiguous: loose !== undefined };
    const what = loose.kind === 'path' ? describePlace(loose.place) : 'The sort key';
    const problem = `${what} does not follow from the select items, so it cannot order the results of SELECT DISTINCT.`;
    throw fault(
      'ORDER_NOT_SELECTED',
      loose.node,
      problem,
      'Select it too, or use GROUP BY and order by its MIN or MAX.',
    );
  });
}
