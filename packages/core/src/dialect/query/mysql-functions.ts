import { bare, call, caseOf, NULL, op, raw, sql, type Sql } from '../../sql';
import type { StorageType } from '../../values';
import type { Operand, Operations } from './dialect';
import {
  booleanCast,
  direct,
  isText,
  isWhole,
  numberPattern,
  realOperations,
  standardOperations,
  textOperations,
  type TextPrimitives,
} from './standard';

export function as(value: Sql, type: string): Sql {
  // MySQL takes a placeholder under any such cast for a date and time, and would read '12:00:00' as the year 2012.
  const operand = value.kind === 'slot' && type === temporalTypes.time ? call('concat', value) : bare(value);
  return sql`cast(${operand} as ${raw(type)})`;
}

/** A quotient or an average gets four more digits than its operand has, so the operand is given twenty. */
export const precise = (value: Sql): Sql => as(value, 'decimal(65,20)');

/** Doubles round to the even neighbour, and decimals away from zero. */
const exact = ({ sql: value, type }: Operand): Sql => (type?.name === 'double' || !type ? precise(value) : value);
const withoutZeros = (text: Sql): Sql => sql`trim(trailing '.' from trim(trailing '0' from ${text}))`;

/**
 * NULLIF computes its first argument twice, so the time doubles with each level of nesting, and the server cannot be
 * interrupted meanwhile. Spelt out, the doubling shows in the size of the SQL, which has a limit.
 */
const nullIf = (value: Sql, other: Sql): Sql =>
  value.weight <= 20 ? call('nullif', value, other) : nullIfByCase(value, other);

const nullIfByCase = (value: Sql, other: Sql): Sql => caseOf([[op`${value} = ${other}`, NULL]], value);

/** Dividing by zero is null in a query as it is, but an error in UPDATE. */
const nonZero = (divisor: Sql): Sql => (divisor.weight <= 200 ? nullIf(divisor, raw('0')) : divisor);

const toPlaces =
  (name: string): Operations['round'] =>
  ([number, places], result) => {
    const rounded = call(name, exact(number), places?.sql ?? raw('0'));
    return result?.name === 'double' ? as(rounded, 'double') : rounded;
  };

const textPrimitives: TextPrimitives = {
  substring: (text, start, count) => call('substring', text, start, ...(count ? [count] : [])),
  position: (text, sought) => call('locate', sought, text),
  // LENGTH counts bytes, and || means OR.
  length: (text) => call('char_length', text),
  concat: (parts) => (parts.length === 1 ? parts[0] : call('concat', ...parts)),
  repeat: (text, count) => call('repeat', text, count),
  atLeast: (number, least) => call('greatest', number, raw(String(least))),
};

export const operations: Operations = {
  ...standardOperations,
  ...realOperations((operand) => operand.sql),
  ...textOperations(textPrimitives),
  nullif: ([a, b]) => nullIf(a.sql, b.sql),
  divide([a, b], result) {
    if (isWhole(result)) return op`${a.sql} div ${nonZero(b.sql)}`;
    return op`${result?.name === 'decimal' ? precise(a.sql) : a.sql} / ${nonZero(b.sql)}`;
  },
  mod([a, b], result) {
    const rest = op`${exact(a)} % ${nonZero(exact(b))}`;
    return result?.name === 'double' ? as(rest, 'double') : rest;
  },
  round: toPlaces('round'),
  truncate: toPlaces('truncate'),
  now: (_, result) =>
    raw(result?.name === 'date' ? 'utc_date()' : result?.name === 'time' ? 'utc_time()' : 'utc_timestamp(3)'),
  year: direct('year'),
  quarter: direct('quarter'),
  month: direct('month'),
  week: ([date]) => call('week', date.sql, raw('3')),
  day: direct('dayofmonth'),
  dayOfWeek: direct('dayofweek'),
  dayOfYear: direct('dayofyear'),
  hour: direct('hour'),
  minute: direct('minute'),
  second: ([{ sql: time }]) => op`(second(${time}) * 1000000 + microsecond(${time})) / 1e6`,
  addMonths: ([time, count]) => sql`timestampadd(month, ${count.sql}, ${time.sql})`,
  addMillis: ([time, count]) => sql`timestampadd(microsecond, ${count.sql} * 1000, ${time.sql})`,
  millisBetween: ([start, end]) => op`timestampdiff(microsecond, ${start.sql}, ${end.sql}) div 1000`,
  startOfMonth: ([time]) => as(sql`date_format(${time.sql}, '%Y-%m-01')`, 'datetime(6)'),
  // UNIX_TIMESTAMP would read the time in the session's zone.
  epoch: ([{ sql: time }]) => sql`floor(timestampdiff(microsecond, '1970-01-01', ${time}) * 0.000001)`,
};

/** Where MySQL differs from MariaDB. */
export const mysqlOperations: Operations = {
  ...operations,
  // LOCATE heeds only the collation of the text, so that is joined with none of what is sought.
  ...textOperations({
    ...textPrimitives,
    position: (text, sought) => sql`locate(${sought}, concat(${text}, left(${sought}, 0)))`,
  }),
  // NULLIF turns a date or a time into text.
  nullif: ([a, b]) => (temporalTypes[a.type?.name ?? ''] ? nullIfByCase : nullIf)(a.sql, b.sql),
  // YEAR() is unsigned, so that arithmetic on it fails below zero.
  year: ([date]) => sql`extract(year from ${date.sql})`,
};

/** The most digits after the point that leave room for every whole part of the type. */
export function decimalScale({ precision = 0, scale = 0 }: StorageType): number {
  return Math.min(30, Math.max(0, 65 - precision + scale));
}

export const decimalType = (type: StorageType): string => `decimal(65,${decimalScale(type)})`;

export const temporalTypes: Partial<Record<string, string>> = {
  date: 'date',
  time: 'time(6)',
  timestamp: 'datetime(6)',
};

export function cast(operand: Operand, to: StorageType): Sql {
  const { type: from } = operand;
  const ofBoolean = booleanCast(operand, to);
  if (ofBoolean) return ofBoolean;
  if (isText(to)) return toText(operand);
  const temporal = temporalTypes[to.name];
  if (temporal) return from?.name === to.name ? operand.sql : as(operand.sql, temporal);
  if (to.name === 'uuid') return call('lower', operand.sql);
  if (!isWhole(to) && to.name !== 'decimal' && to.name !== 'double') return operand.sql;
  const value = isText(from)
    ? caseOf([[op`${operand.sql} regexp ${raw(`'${numberPattern(isWhole(to))}'`)}`, call('trim', operand.sql)]])
    : operand.sql;
  if (to.name === 'double') return as(value, 'double');
  if (to.name === 'decimal')
    return as(value, to.scale === undefined ? decimalType(from ?? to) : `decimal(65,${to.scale})`);
  return as(from?.name === 'double' ? precise(value) : value, 'signed');
}

/** A cast to CHAR would take the connection's collation, and then clash with that of any column. CONCAT does not. */
function toText({ sql: value, type }: Operand): Sql {
  if (isText(type)) return value;
  if (type?.name === 'decimal') {
    return type.scale === undefined
      ? withoutZeros(as(value, decimalType(type)))
      : call('concat', as(value, `decimal(65,${type.scale})`));
  }
  if (type?.name === 'timestamp' || type?.name === 'time') return withoutZeros(as(value, temporalTypes[type.name]!));
  return call('concat', value);
}
