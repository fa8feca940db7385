import { type ast, locate } from '@dormouse/criteria';
import { registeredArguments } from './calls';
import { arithmeticType } from './conform';
import { analyseAlternative, analyseExpression } from './expressions';
import { checkArgumentCount, describe, fault } from './faults';
import { convert } from './conversions';
import { rowCount } from './inputs';
import { condition } from './predicates';
import type { Scope } from './scope';
import type { Aggregate, AggregateName, Expression, Frame, FrameBound, Order, Window } from './tree';
import { familyOf, isIntegral, layoutOf, plain, type Type } from './types';
import { alternatives, checkOrdered, expect } from './unify';
import { expressionKey, forEachPlace, variableOf } from './walk';

const ofGroups = ['count', 'sum', 'avg', 'min', 'max', 'every', 'any', 'listagg'] as const;
/** They look at the whole partition, whatever the frame. */
const unframed = ['row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist', 'ntile', 'lag', 'lead'] as const;
const ofWindows = [...unframed, 'first_value', 'last_value', 'nth_value'] as const;

export const aggregateNames = new Map<string, AggregateName>([
  ...[...ofGroups, ...ofWindows].map((name) => [name, name] as const),
  ['bool_and', 'every'],
  ['bool_or', 'any'],
  ['some', 'any'],
]);

export function analyseAggregate(scope: Scope, call: ast.Call, called: Aggregate['function']): Expression {
  checkPlacement(scope, call, called);
  const outer = scope.inside;
  scope.inside = call.over ? 'window' : 'aggregate';
  const [type, args] =
    typeof called === 'string'
      ? signatureOf(scope, call, called)
      : [plain[called.returns], registeredArguments(scope, call, called)];
  const withinGroup = called === 'listagg' ? listOrder(scope, call, args[0]) : undefined;
  const filter = call.filter && condition(scope, call.filter, 'FILTER');
  const over = call.over && analyseWindow(scope, call.over, !unframed.some((name) => name === called));
  scope.inside = outer;
  if (over) scope.windows++;
  else scope.hasAggregates = true;
  const aggregate: Aggregate = {
    kind: 'aggregate',
    node: call,
    type,
    function: called,
    args,
    distinct: !!call.distinct,
    withinGroup,
    filter,
    over,
  };
  if (!over && scope.parent) checkOwnRows(scope, aggregate, call);
  return aggregate;
}

/** Reads the arguments of one of the database's own aggregates. */
export function asAggregate<T>(scope: Scope, node: ast.NativeFunction, analyseArguments: () => T): T {
  checkPlacement(scope, locate({ ...node, kind: 'call' }, node.span), 'count');
  const outer = scope.inside;
  scope.inside = 'aggregate';
  const args = analyseArguments();
  scope.inside = outer;
  scope.hasAggregates = true;
  return args;
}

function checkPlacement(scope: Scope, call: ast.Call, called: Aggregate['function']): void {
  const name = call.name.text;
  const { clause, inside } = scope;
  if (ofWindows.some((each) => each === called)) {
    if (!call.over) throw fault('MISSING_WINDOW', call, `${name} is a window function.`, 'Add OVER (...).');
    if (call.filter) throw fault('NOT_AN_AGGREGATE', call, `${name} is no aggregate, so it takes no FILTER.`);
  }
  if (call.over && called === 'listagg') {
    throw fault('MISPLACED_WINDOW', call, `${name} takes no OVER.`, 'Use GROUP BY, or a subquery.');
  }
  if (call.star && called !== 'count') throw fault('WRONG_ARGUMENT_COUNT', call, `Only COUNT takes *, not ${name}.`);
  if (call.distinct && (call.over || typeof called !== 'string')) {
    const problem = `${name} takes no DISTINCT${call.over ? ' with OVER' : ''}.`;
    throw fault('MISPLACED_DISTINCT', call, problem, 'Select the distinct values in a derived table first.');
  }
  if (call.over && (inside || (clause !== 'SELECT' && clause !== 'ORDER BY'))) {
    const problem = `The window function ${name} cannot be used in ${inside ? 'another function of many rows' : clause}.`;
    throw fault('MISPLACED_WINDOW', call, problem, 'Select it in a derived table, and use its column.');
  }
  if (inside === 'aggregate' || !['SELECT', 'HAVING', 'ORDER BY'].includes(clause)) {
    const problem = `The aggregate ${name} cannot be used in ${inside === 'aggregate' ? 'another aggregate' : clause}.`;
    const cure = clause === 'WHERE' ? 'Move the condition to HAVING, or use a subquery.' : 'Use a subquery.';
    throw fault('MISPLACED_AGGREGATE', call, problem, cure);
  }
}

/** SQL hands an aggregate of outer variables alone to the outer query, which nobody who writes JPQL means. */
function checkOwnRows(scope: Scope, aggregate: Aggregate, call: ast.Call): void {
  const outer = new Set(scope.parent!.chain().flatMap((each) => each.variables));
  const reads = new Set<boolean>();
  forEachPlace(aggregate, (place) => reads.add(outer.has(variableOf(place))));
  if (reads.has(true) && !reads.has(false)) {
    const problem = `${call.name.text} in a subquery reads only variables of the enclosing query.`;
    throw fault('MISPLACED_AGGREGATE', call, problem, 'Aggregate a variable of the subquery, or use COUNT(*).');
  }
}

function signatureOf(scope: Scope, call: ast.Call, name: AggregateName): [Type, Expression[]] {
  const user = call.name.text;
  const only = (): Expression => {
    checkArgumentCount(call, 1);
    return analyseExpression(scope, call.args[0]);
  };
  const single = (value: Expression): Expression => {
    if (layoutOf(value.type).length === 1) return value;
    throw fault('TYPE_MISMATCH', value.node, `${user} takes a value of one column, but is given ${describe(value)}.`);
  };
  switch (name) {
    case 'count':
      return [plain.integer, call.star ? [] : [only()]];
    case 'sum':
    case 'avg': {
      const value = expect(scope, only(), 'number', user);
      return [name === 'avg' ? plain.double : arithmeticType('add', [value]), [value]];
    }
    case 'min':
    case 'max': {
      const value = single(only());
      checkOrdered(value, user);
      return [value.type, [value]];
    }
    case 'listagg': {
      checkArgumentCount(call, 2);
      const [value, separator] = call.args.map((each) => analyseExpression(scope, each));
      if (separator.kind !== 'input') {
        throw fault('TYPE_MISMATCH', separator.node, `The separator of ${user} must be a literal or a parameter.`);
      }
      const text = familyOf(value.type) === 'string' ? value : convert(scope, value, plain.string, value.node);
      return [plain.string, [text, expect(scope, separator, 'string', user)]];
    }
    case 'every':
    case 'any':
      checkArgumentCount(call, 1);
      return [plain.boolean, [condition(scope, call.args[0], user)]];
    case 'row_number':
    case 'rank':
    case 'dense_rank':
    case 'percent_rank':
    case 'cume_dist':
      checkArgumentCount(call, 0);
      return [name === 'percent_rank' || name === 'cume_dist' ? plain.double : plain.integer, []];
    case 'ntile':
      checkArgumentCount(call, 1);
      return [plain.integer, [rowCount(scope, call.args[0], user)]];
    case 'first_value':
    case 'last_value': {
      const value = single(only());
      return [value.type, [value]];
    }
    case 'nth_value':
    case 'lag':
    case 'lead': {
      checkArgumentCount(call, name === 'nth_value' ? 2 : 1, name === 'nth_value' ? 2 : 3);
      const [first, distance, fallback] = call.args;
      const values = [first, ...(fallback ? [fallback] : [])].map((each) => analyseAlternative(scope, each));
      const { operands, type } = alternatives(scope, values);
      const [value, ...rest] = operands.map(single);
      return [type, [value, ...(distance ? [rowCount(scope, distance, user)] : []), ...rest]];
    }
  }
}

/** The value itself breaks ties, so that the list is the same on every database. */
function listOrder(scope: Scope, call: ast.Call, value: Expression): Order[] {
  const orders = (call.withinGroup ?? []).map((item) => orderBy(analyseExpression(scope, item.expression), item));
  const others = orders.filter(({ expression }) => expressionKey(expression) !== expressionKey(value));
  if (call.distinct && others.length > 0) {
    const problem = `With DISTINCT, ${call.name.text} can be ordered only by the string that it lists.`;
    throw fault(
      'MISPLACED_DISTINCT',
      others[0].expression.node,
      problem,
      'Select the distinct values in a derived table first.',
    );
  }
  return others.length < orders.length ? orders : [...orders, orderBy(value, { descending: false })];
}

/** Without NULLS FIRST or LAST, null counts as the largest value, on every database. */
export function orderBy(
  expression: Expression,
  { descending, nulls }: Pick<ast.OrderItem, 'descending' | 'nulls'>,
): Order {
  if (familyOf(expression.type) === 'json') checkOrdered(expression, 'ORDER BY');
  return { expression, descending, nullsFirst: nulls ? nulls === 'first' : descending };
}

function analyseWindow(scope: Scope, node: ast.Window, framed: boolean): Window {
  const partitionBy = node.partitionBy.map((each) => analyseExpression(scope, each));
  const orders = node.orderBy.map((item) => orderBy(analyseExpression(scope, item.expression), item));
  const frame = node.frame && analyseFrame(scope, node.frame, orders);
  return { partitionBy, orderBy: orders, frame: framed ? frame : undefined };
}

const boundOrder = ['unboundedPreceding', 'preceding', 'currentRow', 'following', 'unboundedFollowing'];

function analyseFrame(scope: Scope, node: ast.Frame, orders: readonly Order[]): Frame {
  const { unit, exclude } = node;
  const [first, last] = [node.start, node.end].map(({ kind }) => boundOrder.indexOf(kind));
  if (first > last || first === boundOrder.length - 1 || last === 0) {
    throw fault('INVALID_FRAME', node, 'The frame of the window ends before it starts.');
  }
  if (unit === 'groups' && orders.length === 0) throw fault('INVALID_FRAME', node, 'A GROUPS frame needs ORDER BY.');
  const bound = (edge: ast.FrameBound): FrameBound => {
    if (!('offset' in edge)) return { kind: edge.kind };
    const key = orders[0]?.expression.type;
    if (unit === 'range' && (orders.length !== 1 || familyOf(key) !== 'number')) {
      throw fault('INVALID_FRAME', node, 'A RANGE frame with a distance needs ORDER BY of exactly one number.');
    }
    const type = unit === 'range' && !isIntegral(key) ? plain.double : plain.integer;
    return { kind: edge.kind, offset: rowCount(scope, edge.offset, edge.kind.toUpperCase(), type) };
  };
  return { unit, exclude, start: bound(node.start), end: bound(node.end) };
}
