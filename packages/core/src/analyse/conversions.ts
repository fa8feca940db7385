import { type ast, suggestName } from '@dormouse/criteria';
import { basicType, type ValueType } from '../values';
import { conform, isParameter } from './conform';
import { analyseExpression, operation } from './expressions';
import { describe, fault } from './faults';
import { constant } from './inputs';
import type { Scope } from './scope';
import type { Expression, OperationName } from './tree';
import { basic, type Basic, type Family, familyOf, nameOf, plain, storageOf, UNKNOWN } from './types';
import { castTo, coerce } from './unify';

/** JPQL's names, Java's and Dormouse's own. `LONG` is a number like any other integer. */
const typeNames: Readonly<Partial<Record<ValueType, readonly string[]>>> = {
  string: ['String', 'text', 'varchar', 'char', 'Character'],
  integer: ['Integer', 'Long', 'int', 'Short', 'smallint', 'Byte'],
  bigint: ['BigInteger', 'bigint'],
  double: ['Double', 'Float', 'real'],
  decimal: ['BigDecimal', 'decimal', 'numeric'],
  boolean: ['Boolean'],
  date: ['Date', 'LocalDate'],
  time: ['Time', 'LocalTime'],
  timestamp: ['Timestamp', 'LocalDateTime', 'Instant', 'datetime', 'OffsetDateTime', 'ZonedDateTime'],
  uuid: ['UUID'],
  bytes: ['bytes', 'binary'],
  json: ['json'],
};

export function typeNamed(name: ast.Name): Basic {
  const wanted = name.text.toLowerCase().replaceAll('_', '');
  for (const [type, names] of Object.entries(typeNames)) {
    if (names.some((each) => each.toLowerCase() === wanted)) return plain[type as ValueType];
  }
  const cure = suggestName(
    name.text,
    Object.values(typeNames).map(([first]) => first),
  );
  throw fault('UNKNOWN_TYPE', name, `There is no type named "${name.text}".`, cure);
}

/** What can be cast to each family, beside its own members. */
const sources: Readonly<Record<Family, readonly Family[]>> = {
  string: ['number', 'boolean', 'instant', 'time', 'uuid', 'json'],
  number: ['string', 'boolean'],
  boolean: ['string', 'number'],
  instant: ['string'],
  time: ['string', 'instant'],
  uuid: ['string'],
  bytes: [],
  json: [],
};

export function analyseCast(scope: Scope, node: ast.Cast): Expression {
  let type = typeNamed(node.type);
  const [size, scale = 0] = node.size ?? [];
  if (size !== undefined && nameOf(type) === 'decimal') {
    if (size < 1 || size > 65 || scale > Math.min(size, 30)) {
      throw fault('INVALID_CAST', node, 'A decimal has 1 to 65 digits, of which at most 30 follow the point.');
    }
    type = basic(basicType({ name: 'decimal', precision: size, scale }));
  }
  const cast = convert(scope, analyseExpression(scope, node.operand), type, node);
  if (size === undefined || nameOf(type) !== 'string') return cast;
  return operation(node, 'left', type, [cast, constant(node, plain.integer, size)]);
}

export function convert(scope: Scope, given: Expression, type: Basic, node: ast.Located): Expression {
  const open = given.type.kind === 'unknown' && given.kind !== 'native';
  const operand = open ? conform(scope, given, type) : given;
  // A cast does not tell what a parameter is, so any other place that does should have the last word.
  if (open && isParameter(given)) scope.analysis.parameterTypes.set(given.node as ast.Parameter, UNKNOWN);
  const [from, to] = [familyOf(operand.type), familyOf(type)!];
  const possible = from === to || (from !== undefined && sources[to].includes(from));
  if (operand.type.kind !== 'unknown' && (!possible || (to === 'time' && nameOf(operand.type) === 'date'))) {
    throw fault('INVALID_CAST', node, `There is no cast from ${describe(operand)} to ${type.basic.label}.`);
  }
  return { ...castTo(operand, type), node };
}

const dateFields: Readonly<Record<string, OperationName>> = {
  YEAR: 'year',
  QUARTER: 'quarter',
  MONTH: 'month',
  WEEK: 'week',
  'WEEK OF YEAR': 'week',
  DAY: 'day',
  'DAY OF MONTH': 'day',
  'DAY OF WEEK': 'dayOfWeek',
  'DAY OF YEAR': 'dayOfYear',
  EPOCH: 'epoch',
};

const timeFields: Readonly<Record<string, OperationName>> = { HOUR: 'hour', MINUTE: 'minute', SECOND: 'second' };

export function analyseExtract(scope: Scope, node: ast.Located, field: ast.Name, source: ast.Expression): Expression {
  const name = field.text.toUpperCase();
  const fields = [...Object.keys(dateFields), ...Object.keys(timeFields), 'DATE', 'TIME'];
  if (!fields.includes(name)) {
    throw fault('UNKNOWN_FIELD', field, `EXTRACT has no field "${field.text}".`, suggestName(name, fields));
  }
  const ofTime = name in timeFields || name === 'TIME';
  let operand = analyseExpression(scope, source);
  const accepted: (ValueType | undefined)[] = ['timestamp', ofTime ? 'time' : 'date'];
  for (const type of accepted) {
    if (!accepted.includes(nameOf(operand.type))) operand = conform(scope, operand, plain[type!]);
  }
  if (operand.type.kind === 'unknown') operand = castTo(operand, plain.timestamp);
  if (!accepted.includes(nameOf(operand.type))) {
    const problem = `${field.text} needs a ${accepted[1]} or a timestamp, but is given ${describe(operand)}.`;
    throw fault('TYPE_MISMATCH', source, problem);
  }
  if (name === 'DATE' || name === 'TIME') return { ...castTo(operand, ofTime ? plain.time : plain.date), node };
  const usual = coerce(operand, plain[storageOf(operand.type)!.name]);
  return operation(node, dateFields[name] ?? timeFields[name], name === 'SECOND' ? plain.double : plain.integer, [
    usual,
  ]);
}
