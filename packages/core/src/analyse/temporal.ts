import { type ast, suggestName } from '@dormouse/criteria';
import { conform } from './conform';
import { analyseExpression, operation } from './expressions';
import { checkArgumentCount, describe, fault } from './faults';
import { constant } from './inputs';
import type { Scope } from './scope';
import type { Expression, OperationName } from './tree';
import { familyOf, nameOf, plain, type Type } from './types';
import { castTo, coerce, comparable, expect } from './unify';

// Date arithmetic is built from a few operations on timestamps, so that its rules are the same on every database.

const DAY = 86_400_000;

interface Unit {
  readonly name: string;
  readonly base: 'months' | 'millis';
  readonly size: number;
}

const units: readonly Unit[] = [
  { name: 'YEAR', base: 'months', size: 12 },
  { name: 'QUARTER', base: 'months', size: 3 },
  { name: 'MONTH', base: 'months', size: 1 },
  { name: 'WEEK', base: 'millis', size: 7 * DAY },
  { name: 'DAY', base: 'millis', size: DAY },
  { name: 'HOUR', base: 'millis', size: 3_600_000 },
  { name: 'MINUTE', base: 'millis', size: 60_000 },
  { name: 'SECOND', base: 'millis', size: 1000 },
];

const isOfClock = ({ base, size }: Unit): boolean => base === 'millis' && size < DAY;

/** Makes operations with a result of one type. The first operand tells where they were written. */
export const giving =
  (type: Type) =>
  (name: OperationName, first: Expression, ...rest: (Expression | number)[]): Expression => {
    const others = rest.map((each) => (typeof each === 'number' ? constant(first.node, plain.integer, each) : each));
    return operation(first.node, name, type, [first, ...others]);
  };

const whole = giving(plain.integer);
const instant = giving(plain.timestamp);

function unitOf(call: ast.Call, index: number): Unit {
  const node = call.args[index];
  const text = node.kind === 'literal' && node.type === 'string' ? node.value.toUpperCase() : '';
  const unit = units.find(({ name }) => name === text);
  if (unit) return unit;
  const names = units.map(({ name }) => name);
  throw fault('UNKNOWN_FIELD', node, `${call.name.text} needs a unit of time here.`, suggestName(text, names));
}

function dateOrTimestamp(scope: Scope, given: Expression, user: string): Expression {
  let operand = given;
  for (const type of [plain.timestamp, plain.date]) {
    if (familyOf(operand.type) !== 'instant') operand = conform(scope, operand, type);
  }
  if (operand.type.kind === 'unknown') return castTo(operand, plain.timestamp);
  if (familyOf(operand.type) === 'instant') return operand;
  const problem = `${user} needs a date or a timestamp, but is given ${describe(operand)}.`;
  throw fault('TYPE_MISMATCH', operand.node, problem, 'If the unit is meant as an alias, write AS before it.');
}

/** Changes a timestamp, or a date by way of its midnight. */
function changed(
  call: ast.Call,
  operand: Expression,
  unit: Unit,
  change: (time: Expression) => Expression,
): Expression {
  const isDate = nameOf(operand.type) === 'date';
  if (isDate && isOfClock(unit)) {
    const problem = `${unit.name} needs a timestamp, but is given ${describe(operand)}.`;
    throw fault('TYPE_MISMATCH', call, problem, 'Convert it with CAST(x AS LocalDateTime).');
  }
  const result = change(coerce(operand, plain.timestamp));
  return { ...(isDate ? castTo(result, plain.date) : result), node: call };
}

/** `TIMESTAMPADD(unit, amount, start)`, which `start + amount unit` stands for. */
export function analyseTimestampAdd(scope: Scope, call: ast.Call): Expression {
  checkArgumentCount(call, 3);
  const unit = unitOf(call, 0);
  const start = dateOrTimestamp(scope, analyseExpression(scope, call.args[2]), `A duration in ${unit.name}`);
  const amount = conform(scope, analyseExpression(scope, call.args[1]), plain.integer);
  const steps = whole('multiply', expect(scope, amount, 'integer', unit.name), unit.size);
  return changed(call, start, unit, (time) => instant(unit.base === 'months' ? 'addMonths' : 'addMillis', time, steps));
}

function timestamps(scope: Scope, nodes: readonly ast.Expression[]): Expression[] {
  const given = nodes.map((each) => analyseExpression(scope, each));
  return comparable(scope, given).operands.map((each) =>
    coerce(dateOrTimestamp(scope, each, 'A difference in time'), plain.timestamp),
  );
}

const midnightOf = (time: Expression): Expression => castTo(castTo(time, plain.date), plain.timestamp);

/** With two arguments it is MySQL's `DATEDIFF(end, start)`, which counts days of the calendar. */
export function analyseDateDiff(scope: Scope, call: ast.Call): Expression {
  if (call.args.length !== 2) return analyseTimestampDiff(scope, call);
  const [end, start] = timestamps(scope, call.args).map(midnightOf);
  return { ...whole('divide', whole('millisBetween', start, end), DAY), node: call };
}

/** `TIMESTAMPDIFF(unit, start, end)`, which `(end - start) BY unit` stands for. It counts whole units. */
export function analyseTimestampDiff(scope: Scope, call: ast.Call): Expression {
  checkArgumentCount(call, 3);
  const { base, size } = unitOf(call, 0);
  const [start, end] = timestamps(scope, call.args.slice(1));
  if (base === 'millis') return { ...whole('divide', whole('millisBetween', start, end), size), node: call };
  // On a scale where every month is longer than any real one, division leaves out the month that is not complete.
  const month = 32 * DAY;
  const position = (time: Expression): Expression => {
    const months = whole('add', whole('multiply', whole('year', time), 12), whole('month', time));
    return whole('add', whole('multiply', months, month), whole('millisBetween', instant('startOfMonth', time), time));
  };
  return { ...whole('divide', whole('subtract', position(end), position(start)), size * month), node: call };
}

/** `TRUNC(x, unit)`. */
export function analyseStartOf(scope: Scope, call: ast.Call): Expression {
  checkArgumentCount(call, 2);
  const unit = unitOf(call, 1);
  const operand = dateOrTimestamp(scope, analyseExpression(scope, call.args[0]), call.name.text);
  return changed(call, operand, unit, (time) => startOf(time, unit));
}

function startOf(time: Expression, { base, size }: Unit): Expression {
  if (base === 'months') {
    const first = instant('startOfMonth', time);
    if (size === 1) return first;
    return instant('addMonths', first, whole('negate', whole('mod', whole('subtract', whole('month', time), 1), size)));
  }
  const midnight = midnightOf(time);
  if (size === DAY) return midnight;
  const offset =
    size > DAY
      ? whole('multiply', whole('mod', whole('add', whole('dayOfWeek', time), 5), 7), -DAY)
      : whole('multiply', whole('divide', whole('millisBetween', midnight, time), size), size);
  return instant('addMillis', midnight, offset);
}
