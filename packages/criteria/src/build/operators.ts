import type { Expression } from '../api/expression';
import type { Selection } from '../api/selection';
import { listOf, wrongArgument } from './arguments';
import { arithmetic, AsText, call, Call, cast, extract, negative, trim } from './functions';
import {
  between,
  comparison,
  containsText,
  isDistinct,
  isTruth,
  junction,
  like,
  memberOf,
  Membership,
  Negation,
  Quantifier,
  test,
  textOperand,
  unwrap,
  Wrapper,
} from './predicates';
import { Clause, Constant } from './terms';
import { Term } from './writer';

/** Makes a term of an expression and some arguments, which it checks. */
export type Operator = (x: Term, ...args: unknown[]) => Term;

type OperatorName = Exclude<keyof Expression, keyof Selection | '~expression' | 'asc' | 'desc' | 'selectCase'>;

const compare =
  (operator: Parameters<typeof comparison>[0]): Operator =>
  (x, y) =>
    comparison(operator, x, y);

/** A function of the expression, `required` further arguments, and any optional ones that were given. */
function calling(name: string, required = 0, optional = 0): Operator {
  return (x, ...args) => {
    // Other surplus arguments are let pass, as `paths.map(cb.upper)` gives an index.
    const surplus = args[required + optional];
    if (surplus instanceof Term || surplus instanceof Clause) {
      throw wrongArgument(`no further argument of ${name}`, surplus, 'An aggregate has filter() and over().');
    }
    const length = Math.max(required, Math.min(args.length, required + optional));
    return call(name, [x, ...Array.from({ length }, (_, index) => args[index])]);
  };
}

function ofText(operator: Operator): Operator {
  return (x, ...args) => operator(textOperand(x), ...args);
}

function contains(x: Term, part: unknown, negated: boolean): Term {
  return x instanceof Wrapper && x.isPlural ? memberOf(part, x, negated) : containsText(x, '%', part, '%', negated);
}

/** What each method of an expression builds. The builder's methods of the same meaning use these too. */
export const operators = {
  isNull: (x) => test('isNull', x, false),
  isNotNull: (x) => test('isNull', x, true),
  equalTo: compare('='),
  notEqualTo: compare('<>'),
  isDistinctFrom: (x, y) => isDistinct(x, y, false),
  isNotDistinctFrom: (x, y) => isDistinct(x, y, true),
  in: (x, ...items) => items.reduce<Membership>((membership, item) => membership.add(item), new Membership(x)),
  isMember: (x, collection) => memberOf(x, collection, false),
  isNotMember: (x, collection) => memberOf(x, collection, true),
  greaterThan: compare('>'),
  greaterThanOrEqualTo: compare('>='),
  lessThan: compare('<'),
  lessThanOrEqualTo: compare('<='),
  gt: compare('>'),
  ge: compare('>='),
  lt: compare('<'),
  le: compare('<='),
  after: compare('>'),
  before: compare('<'),
  between,

  and: (x, ...others) => junction('and', [x, ...listOf(others)]),
  or: (x, ...others) => junction('or', [x, ...listOf(others)]),
  not(x) {
    const term = unwrap(x);
    return term instanceof Negation ? term.operand : new Negation(x);
  },
  isTrue: (x) => isTruth(x, true),
  isFalse: (x) => isTruth(x, false),

  as(x, type) {
    const term = unwrap(x);
    const staysAsItIs = type !== String || [Constant, Quantifier, AsText].some((kind) => term instanceof kind);
    return staysAsItIs ? term : new AsText(term);
  },
  cast: (x, type, ...size) => cast(x, type, size),
  coalesce: calling('COALESCE', 1, Infinity),
  nullif: calling('NULLIF', 1),
  extract: (x, field) => extract(field, x),

  count: calling('COUNT'),
  countDistinct: (x) => new Call('COUNT', [x], { distinct: true }),
  sum: calling('SUM'),
  sumAsLong: calling('SUM'),
  sumAsDouble: calling('SUM'),
  avg: calling('AVG'),
  max: calling('MAX'),
  min: calling('MIN'),

  plus: (x, y) => arithmetic('+', x, y),
  minus: (x, y) => arithmetic('-', x, y),
  times: (x, y) => arithmetic('*', x, y),
  dividedBy: (x, y) => arithmetic('/', x, y),
  subtractedFrom: (x, y) => arithmetic('-', y, x),
  dividedInto: (x, y) => arithmetic('/', y, x),
  negated: negative,
  sign: calling('SIGN'),
  abs: calling('ABS'),
  ceiling: calling('CEILING'),
  floor: calling('FLOOR'),
  sqrt: calling('SQRT'),
  exp: calling('EXP'),
  ln: calling('LN'),
  power: calling('POWER', 1),
  round: calling('ROUND', 0, 1),
  toInteger: (x) => cast(x, 'Integer'),
  toLong: (x) => cast(x, 'Long'),
  toFloat: (x) => cast(x, 'Float'),
  toDouble: (x) => cast(x, 'Double'),
  toBigDecimal: (x) => cast(x, 'BigDecimal'),
  toBigInteger: (x) => cast(x, 'BigInteger'),

  like: (x, pattern, ...escape) => like(x, pattern, escape),
  notLike: (x, pattern, ...escape) => like(x, pattern, escape, true),
  ilike: (x, pattern, ...escape) => like(x, pattern, escape, false, true),
  notIlike: (x, pattern, ...escape) => like(x, pattern, escape, true, true),
  contains: (x, part) => contains(x, part, false),
  notContains: (x, part) => contains(x, part, true),
  startsWith: (x, part) => containsText(x, '', part, '%', false),
  notStartsWith: (x, part) => containsText(x, '', part, '%', true),
  endsWith: (x, part) => containsText(x, '%', part, '', false),
  notEndsWith: (x, part) => containsText(x, '%', part, '', true),
  append: calling('CONCAT', 1),
  prepend: (x, y) => call('CONCAT', [y, x]),
  substring: ofText(calling('SUBSTRING', 1, 1)),
  trim: ofText((x, ...how) => trim(x, how)),
  lower: ofText(calling('LOWER')),
  upper: ofText(calling('UPPER')),
  length: ofText(calling('LENGTH')),
  left: ofText(calling('LEFT', 1)),
  right: ofText(calling('RIGHT', 1)),
  replace: ofText(calling('REPLACE', 2)),
  locate: (x, pattern, ...from) => call('LOCATE', [pattern, textOperand(x), ...from]),

  isEmpty: (x) => test('isEmpty', x, false),
  isNotEmpty: (x) => test('isEmpty', x, true),
  size: calling('SIZE'),
} satisfies Record<OperatorName, Operator>;
