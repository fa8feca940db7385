import type * as ast from '../ast';
import { Tuple } from '../tuple';
import { choice, classArgument, countArgument, isList, listOf, nameArgument, wrongArgument } from './arguments';
import { CaseTerm } from './case';
import { CaseNode, Computed, expressionArgument } from './expression';
import { arithmetic, call, Call, cast, nativeFunction, row, temporalUnit } from './functions';
import { operators, type Operator } from './operators';
import { orderList, OrderNode } from './order';
import { ParameterNode } from './parameter';
import { PathNode } from './path';
import type { Membership } from './predicates';
import { exists, junction, memberOf, Quantifier, unwrap } from './predicates';
import { CompoundNode, selectionList } from './selection';
import { nestable } from './statement';
import { Constant, integerLiteral, operand, Operation } from './terms';
import { BoundNode, windowArgument, WindowNode } from './window';
import { Term } from './writer';

type Method = (...args: unknown[]) => Computed;

class InNode extends Computed<Membership> {
  getExpression(): Term {
    return this.inner.operand;
  }

  value(value: unknown): this {
    this.inner.add(value);
    return this;
  }
}

class CoalesceNode extends Computed<Call> {
  value(value: unknown): this {
    (this.inner.args as Term[]).push(operand(value));
    return this;
  }
}

/** The builder's form of an expression's method: the expression comes first. */
function fluent(operator: Operator): Method {
  return (x, ...args) => new Computed(operator(expressionArgument(x), ...args));
}

function computing(build: (...args: unknown[]) => Term): Method {
  return (...args) => new Computed(build(...args));
}

function now(type: ast.Now['type'], local: boolean): Method {
  return () => new Computed(new Operation(`now${type}${local}`, [], () => ({ kind: 'now', type, local })));
}

/** A window function. The window comes last, and the argument at `countAt` is a count. */
function windowed(name: string, countAt?: number): Method {
  return (...args) => {
    const over = windowArgument(args.at(-1));
    const operands = args.slice(0, -1).map((arg, index) => (index === countAt ? rowCount(arg) : operand(arg)));
    return new Computed(new Call(name, operands, { over }));
  };
}

function rowCount(given: unknown): Term {
  return given instanceof Term ? given : integerLiteral(countArgument(given, 'a number of rows'));
}

function mapContent(given: unknown, part: 'keys' | 'values'): Term {
  if (given instanceof Map) return new Constant([...given[part]()], 'list');
  throw wrongArgument('a Map', given, 'For an attribute, use key() or value() of its join.');
}

function size(given: unknown): Term {
  const term = unwrap(operand(given));
  return term instanceof Constant && isList(term.value) ? new Constant([...term.value].length) : call('SIZE', [term]);
}

function listagg(order: unknown, x: unknown, separator: unknown): Term {
  const orders = order === null ? [] : orderList([order]);
  return new Call(
    'LISTAGG',
    [expressionArgument(x), operand(separator)],
    orders.length > 0 ? { withinGroup: orders } : {},
  );
}

function truncate(x: Term, ...to: unknown[]): Term {
  return call('TRUNC', [x, ...to.map((each) => (typeof each === 'string' ? temporalUnit(each) : each))]);
}

function parameter(type: unknown, name?: unknown): ParameterNode {
  const isPosition = Number.isSafeInteger(name) && (name as number) >= 1;
  const key =
    name === undefined || isPosition ? name : nameArgument(name, "a parameter's name, or its position from 1");
  return new ParameterNode(classArgument(type), key as string | number | undefined);
}

function nullLiteral(type: unknown): Term {
  // The class is for the type checker. NULL takes its type from its place, which may be a date's or an enum's.
  classArgument(type);
  return new Operation('nullLiteral', [], () => ({ kind: 'literal', type: 'null', value: null }));
}

/** The methods of the builder that need no metamodel. */
export const expressionMethods = {
  construct: (type: unknown, ...items: unknown[]) => new CompoundNode(classArgument(type), selectionList(items)),
  tuple: (...items: unknown[]) => new CompoundNode(Tuple, selectionList(items)),
  array: (...items: unknown[]) => new CompoundNode(Array, selectionList(items)),
  asc: (x: unknown, nulls?: unknown) => expressionArgument(x).asc(nulls),
  desc: (x: unknown, nulls?: unknown) => expressionArgument(x).desc(nulls),
  sort(x: unknown, direction: unknown, nulls?: unknown): OrderNode {
    const word = typeof direction === 'string' ? direction.toLowerCase() : direction;
    return new OrderNode(expressionArgument(x), choice({ asc: false, desc: true }, word, 'a direction'), nulls);
  },

  literal: computing(operand),
  nullLiteral: computing(nullLiteral),
  parameter,
  row: computing((...items) => row(listOf(items))),
  function: computing((name, type, ...args) => nativeFunction(name, type, args)),
  call: computing((name, ...args) => call(nameArgument(name, "a function's name"), args)),
  cast: computing((x, type, ...sizes) => cast(operand(x), type, sizes)),
  id: fluent((x) => call('ID', [x])),
  version: fluent((x) => call('VERSION', [x])),
  treat(path: unknown, type: unknown): PathNode {
    if (path instanceof PathNode) return path.treat(type);
    throw wrongArgument('a root, join or path', path);
  },
  coalesce: (...args: unknown[]) => new CoalesceNode(call('COALESCE', args)),
  nullif: fluent(operators.nullif),
  selectCase: (...args: unknown[]) =>
    new CaseNode(
      new CaseTerm(args.length === 0 || typeof args[0] === 'function' ? undefined : expressionArgument(args[0])),
    ),

  and: computing((...predicates) => junction('and', predicates)),
  or: computing((...predicates) => junction('or', predicates)),
  conjunction: computing(() => junction('and', [])),
  disjunction: computing(() => junction('or', [])),
  not: fluent(operators.not),
  isTrue: fluent(operators.isTrue),
  isFalse: fluent(operators.isFalse),
  isNull: fluent(operators.isNull),
  isNotNull: fluent(operators.isNotNull),
  equal: fluent(operators.equalTo),
  notEqual: fluent(operators.notEqualTo),
  isDistinctFrom: fluent(operators.isDistinctFrom),
  isNotDistinctFrom: fluent(operators.isNotDistinctFrom),
  greaterThan: fluent(operators.gt),
  greaterThanOrEqualTo: fluent(operators.ge),
  lessThan: fluent(operators.lt),
  lessThanOrEqualTo: fluent(operators.le),
  gt: fluent(operators.gt),
  ge: fluent(operators.ge),
  lt: fluent(operators.lt),
  le: fluent(operators.le),
  between: fluent(operators.between),
  in: (x: unknown, ...items: unknown[]) => new InNode(operators.in(expressionArgument(x), ...items)),
  like: fluent(operators.like),
  notLike: fluent(operators.notLike),
  ilike: fluent(operators.ilike),
  notIlike: fluent(operators.notIlike),
  exists: computing((subquery) => exists(nestable(subquery))),
  all: computing((subquery) => new Quantifier('all', nestable(subquery))),
  any: computing((subquery) => new Quantifier('any', nestable(subquery))),
  some: computing((subquery) => new Quantifier('any', nestable(subquery))),

  isEmpty: fluent(operators.isEmpty),
  isNotEmpty: fluent(operators.isNotEmpty),
  isMember: computing((element, collection) => memberOf(element, collection, false)),
  isNotMember: computing((element, collection) => memberOf(element, collection, true)),
  size: computing(size),
  keys: computing((map) => mapContent(map, 'keys')),
  values: computing((map) => mapContent(map, 'values')),

  count: computing((...args) =>
    args.length === 0
      ? new Call('COUNT', [], { star: true })
      : operators.count(expressionArgument(args[0]), ...args.slice(1)),
  ),
  countDistinct: fluent(operators.countDistinct),
  sum: computing((x, ...y) => (y.length === 0 ? operators.sum(expressionArgument(x)) : arithmetic('+', x, y[0]))),
  sumAsLong: fluent(operators.sum),
  sumAsDouble: fluent(operators.sum),
  avg: fluent(operators.avg),
  max: fluent(operators.max),
  min: fluent(operators.min),
  listagg: computing(listagg),
  greatest: fluent((x, ...others) => call(others.length === 0 ? 'MAX' : 'GREATEST', [x, ...others])),
  least: fluent((x, ...others) => call(others.length === 0 ? 'MIN' : 'LEAST', [x, ...others])),

  diff: computing((x, y) => arithmetic('-', x, y)),
  prod: computing((x, y) => arithmetic('*', x, y)),
  quot: computing((x, y) => arithmetic('/', x, y)),
  mod: computing((x, y) => call('MOD', [x, y])),
  neg: fluent(operators.negated),
  sign: fluent(operators.sign),
  abs: fluent(operators.abs),
  ceiling: fluent(operators.ceiling),
  floor: fluent(operators.floor),
  sqrt: fluent(operators.sqrt),
  exp: fluent(operators.exp),
  ln: fluent(operators.ln),
  power: fluent(operators.power),
  round: fluent(operators.round),
  toInteger: fluent(operators.toInteger),
  toLong: fluent(operators.toLong),
  toFloat: fluent(operators.toFloat),
  toDouble: fluent(operators.toDouble),
  toBigDecimal: fluent(operators.toBigDecimal),
  toBigInteger: fluent(operators.toBigInteger),

  // JavaScript calls this too, with no argument.
  toString: (...args: unknown[]) => (args.length === 0 ? '[CriteriaBuilder]' : fluent(operators.as)(args[0])),
  concat: computing((...args) => {
    const parts = listOf(args);
    return parts.length > 1 ? call('CONCAT', parts) : operand(parts.length === 0 ? '' : parts[0]);
  }),
  substring: fluent(operators.substring),
  trim: computing((...args) => operators.trim(expressionArgument(args.at(-1)), ...args.slice(0, -1))),
  lower: fluent(operators.lower),
  upper: fluent(operators.upper),
  length: fluent(operators.length),
  left: fluent(operators.left),
  right: fluent(operators.right),
  replace: fluent(operators.replace),
  locate: fluent(operators.locate),

  currentDate: now('date', false),
  currentTime: now('time', false),
  currentTimestamp: now('timestamp', false),
  localDate: now('date', true),
  localTime: now('time', true),
  localDateTime: now('timestamp', true),
  extract: computing((field, x) => operators.extract(expressionArgument(x), field)),
  timestampAdd: computing((unit, amount, x) =>
    call('TIMESTAMPADD', [temporalUnit(unit), amount, expressionArgument(x)]),
  ),
  timestampDiff: computing((unit, start, end) => call('TIMESTAMPDIFF', [temporalUnit(unit), start, end])),
  truncate: fluent(truncate),

  createWindow: () => new WindowNode(),
  frameUnboundedPreceding: () => new BoundNode('unboundedPreceding'),
  frameBetweenPreceding: (offset: unknown) => new BoundNode('preceding', rowCount(offset)),
  frameCurrentRow: () => new BoundNode('currentRow'),
  frameBetweenFollowing: (offset: unknown) => new BoundNode('following', rowCount(offset)),
  frameUnboundedFollowing: () => new BoundNode('unboundedFollowing'),
  rowNumber: windowed('ROW_NUMBER'),
  rank: windowed('RANK'),
  denseRank: windowed('DENSE_RANK'),
  percentRank: windowed('PERCENT_RANK'),
  cumeDist: windowed('CUME_DIST'),
  ntile: windowed('NTILE', 0),
  lag: windowed('LAG', 1),
  lead: windowed('LEAD', 1),
  firstValue: windowed('FIRST_VALUE'),
  lastValue: windowed('LAST_VALUE'),
  nthValue: windowed('NTH_VALUE', 1),
};
