import { bare, call, caseOf, op, raw, sql, type Sql } from '../../sql';
import type { StorageType, TimestampForm } from '../../values';
import type { Operand, Operations } from './dialect';
import { changeCase } from './sqlite-case';
import {
  booleanCast,
  concatenated,
  direct,
  isText,
  isWhole,
  nonZero,
  realOperations,
  standardOperations,
  textOperations,
  unlessNull,
} from './standard';

export const as = (value: Sql, type: string): Sql => sql`cast(${bare(value)} as ${raw(type)})`;

/** The first 15 digits as text. PRINTF would turn null into 0, so null goes through it as infinity. */
const digits = (value: Sql): Sql => sql`nullif(printf('%.15g', coalesce(${bare(value)}, 9e999)), 'Inf')`;

/** A decimal is a double here. Cutting each result to the digits that it can hold makes 0.1 * 3 equal 0.3. */
export const tidy = (value: Sql): Sql => as(digits(value), 'real');

const toScale = (value: Sql, scale: number): Sql => call('round', value, raw(String(scale)));

export function tidyDecimal(value: Sql, type: StorageType | undefined): Sql {
  if (type?.name !== 'decimal') return value;
  return type.scale === undefined ? tidy(value) : toScale(value, type.scale);
}

/** Operands that are heavier than this are not repeated, or a long sum would double in size with each term. */
const REPEATABLE_WEIGHT = 60;

/** When large numbers cancel, their error stays, so the digits that count are those of the larger operand. */
function sum(value: Sql, [a, b]: readonly Sql[], type: StorageType | undefined): Sql {
  if (type?.name !== 'decimal' || type.scale !== undefined || value.weight > REPEATABLE_WEIGHT)
    return tidyDecimal(value, type);
  return sql`round(${bare(value)}, 14 - floor(log10(max(abs(${a}), abs(${b}), 1e-15))))`;
}

/** The built-in would see that 2.675 is really a little less, and it takes no negative number of places. */
export function round(value: Sql, places: Sql, how: 'round' | 'trunc' = 'round'): Sql {
  const factor = call('power', raw('10'), places);
  return tidy(op`${call(how, tidy(op`${value} * ${factor}`))} / ${factor}`);
}

const TIMESTAMP = "'%Y-%m-%d %H:%M:%f'";
const strftime = (format: string, ...args: Sql[]): Sql => call('strftime', raw(format), ...args);
const part =
  (format: string) =>
  ([{ sql: time }]: readonly Operand[]): Sql =>
    as(strftime(`'${format}'`, time), 'integer');
const withoutZeros = (text: Sql): Sql => sql`rtrim(rtrim(${text}, '0'), '.')`;

export const operations: Operations = {
  ...standardOperations,
  ...realOperations((operand) => operand.sql),
  ...textOperations({
    substring: (text, start, count) => call('substr', text, start, ...(count ? [count] : [])),
    position: (text, sought) => call('instr', text, sought),
    length: (text) => call('length', text),
    concat: concatenated,
    repeat: (text, count) => unlessNull(count, sql`replace(hex(zeroblob(${count})), '00', ${text})`),
    atLeast: (number, least) => call('max', number, raw(String(least))),
  }),
  add: ([a, b], result) => sum(op`${a.sql} + ${b.sql}`, [a.sql, b.sql], result),
  subtract: ([a, b], result) => sum(op`${a.sql} - ${b.sql}`, [a.sql, b.sql], result),
  multiply: ([a, b], result) => tidyDecimal(op`${a.sql} * ${b.sql}`, result),
  // A decimal that happens to be whole is stored as an integer, and would be divided as one.
  divide: ([a, b], result) =>
    tidyDecimal(op`${!result || isWhole(result) ? a.sql : as(a.sql, 'real')} / ${b.sql}`, result),
  mod([a, b], result) {
    if (isWhole(result)) return op`${a.sql} % ${b.sql}`;
    const times = call('trunc', tidy(op`${as(a.sql, 'real')} / ${nonZero(b.sql)}`));
    return sql`round(${a.sql} - ${times} * ${b.sql}, 14 - floor(log10(max(abs(${a.sql}), 1e-15))))`;
  },
  round([number, places], result) {
    if (!isWhole(result)) return places ? round(number.sql, places.sql) : call('round', tidy(number.sql));
    if (!places) return number.sql;
    return caseOf([[op`${places.sql} >= 0`, number.sql]], as(round(number.sql, places.sql), 'integer'));
  },
  truncate([number, places], result) {
    const cut = round(number.sql, places?.sql ?? raw('0'), 'trunc');
    if (!isWhole(result)) return cut;
    return places ? caseOf([[op`${places.sql} >= 0`, number.sql]], as(cut, 'integer')) : number.sql;
  },
  lower: ([text]) => changeCase(text.sql, 'lower'),
  upper: ([text]) => changeCase(text.sql, 'upper'),
  trim: direct('trim'),
  trimLeading: direct('ltrim'),
  trimTrailing: direct('rtrim'),
  greatest: direct('max'),
  least: direct('min'),
  now: (_, result) =>
    result?.name === 'timestamp' ? strftime(TIMESTAMP, raw("'now'")) : raw(`${result!.name}('now')`),
  year: part('%Y'),
  quarter: (args) => op`(${part('%m')(args)} + 2) / 3`,
  month: part('%m'),
  // An ISO week belongs to the year of its Thursday.
  week: ([{ sql: date }]) =>
    op`(${as(strftime("'%j'", sql`date(${date}), '-3 days', 'weekday 4'`), 'integer')} + 6) / 7`,
  day: part('%d'),
  dayOfWeek: (args) => op`${part('%w')(args)} + 1`,
  dayOfYear: part('%j'),
  hour: part('%H'),
  minute: part('%M'),
  second: ([{ sql: time, type }]) => as(call('substr', time, raw(type?.name === 'time' ? '7' : '18')), 'real'),
  // A month after 31 January would be in March.
  addMonths([{ sql: time }, { sql: count }]) {
    const lastDay = sql`date(${time}, 'start of month', (${count} + 1) || ' months', '-1 day')`;
    const latest = concatenated([lastDay, strftime("' %H:%M:%f'", time)]);
    return call('min', strftime(TIMESTAMP, time, op`${count} || ' months'`), latest);
  },
  addMillis: ([time, count]) => strftime(TIMESTAMP, time.sql, op`(${count.sql} / 1000.0) || ' seconds'`),
  millisBetween: ([start, end]) =>
    as(sql`round((unixepoch(${end.sql}, 'subsec') - unixepoch(${start.sql}, 'subsec')) * 1000)`, 'integer'),
  startOfMonth: ([time]) => strftime("'%Y-%m-01 00:00:00.000'", time.sql),
  epoch: part('%s'),
};

function fromStoredForm({ sql: value, type }: Operand): Sql {
  const form = type?.storedAs;
  if (form === 'epoch-millis') return strftime(TIMESTAMP, op`${value} / 1000.0`, raw("'unixepoch'"));
  if (form === 'epoch-seconds') return strftime(TIMESTAMP, value, raw("'unixepoch'"));
  return form === undefined || form === 'timestamptz' ? value : strftime(TIMESTAMP, value);
}

const storedForms: Readonly<Record<TimestampForm, (value: Sql) => Sql>> = {
  timestamptz: (value) => strftime(TIMESTAMP, value),
  iso: (value) => strftime("'%Y-%m-%dT%H:%M:%fZ'", value),
  'iso-seconds': (value) => strftime("'%Y-%m-%dT%H:%M:%SZ'", value),
  seconds: (value) => call('datetime', value),
  'epoch-millis': (value) => as(sql`round(unixepoch(${value}, 'subsec') * 1000)`, 'integer'),
  'epoch-seconds': (value) => call('unixepoch', value),
};

export function cast(operand: Operand, to: StorageType): Sql {
  const { type: from } = operand;
  const ofBoolean = booleanCast(operand, to);
  if (ofBoolean) return ofBoolean;
  const value = fromStoredForm(operand);
  if (isText(to)) return toText(value, from);
  switch (to.name) {
    case 'date':
      return call('date', value);
    case 'time':
      return from?.name === 'time' ? value : withoutZeros(strftime("'%H:%M:%f'", value));
    case 'timestamp':
      return from?.name === 'timestamp' && !to.storedAs ? value : storedForms[to.storedAs ?? 'timestamptz'](value);
    case 'uuid':
      return call('lower', value);
    case 'boolean':
    case 'bytes':
    case 'json':
      return value;
    default:
      return toNumber(value, from, to);
  }
}

function toText(value: Sql, from: StorageType | undefined): Sql {
  if (isText(from)) return value;
  if (from?.name === 'timestamp') return withoutZeros(strftime(TIMESTAMP, value));
  if (from?.name === 'decimal' && from.scale !== undefined) {
    return unlessNull(value, call('printf', raw(`'%.${from.scale}f'`), value));
  }
  if (from?.name !== 'double') return from?.name === 'decimal' ? digits(value) : as(value, 'text');
  // The fewest digits that read back as the same number.
  const forms = [digits(value), call('printf', raw("'%!.16g'"), value), call('printf', raw("'%!.17g'"), value)];
  return caseOf(forms.map((form) => [op`${as(form, 'real')} = ${value}`, form]));
}

function toNumber(value: Sql, from: StorageType | undefined, to: StorageType): Sql {
  if (isWhole(to) && !isText(from)) return as(isWhole(from) || !from ? value : call('round', value), 'integer');
  let number = as(value, isWhole(to) ? 'integer' : 'real');
  if (isText(from)) {
    // Compared with a number, text becomes one only if all of it is well formed.
    const wellFormed = op`${as(value, 'numeric')} = ${value}`;
    number = caseOf([
      [
        isWhole(to)
          ? op`${wellFormed} and ${value} not glob '*[.eE]*' and typeof(${as(value, 'numeric')}) = 'integer'`
          : wellFormed,
        number,
      ],
    ]);
  }
  if (to.name !== 'decimal') return number;
  return to.scale === undefined ? tidy(number) : round(number, raw(String(to.scale)));
}
