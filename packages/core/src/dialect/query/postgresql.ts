import { call, caseOf, columnsIn, fragment, list, NULL, op, raw, slot, sql, type Sql, tuple } from '../../sql';
import type { StorageType, ValueType } from '../../values';
import { spellings } from '../database';
import type { AggregateCall, Operand, Operations, QueryDialect } from './dialect';
import { likeWithEscape } from './patterns';
import {
  aggregateCall,
  anyNull,
  booleanCast,
  concatenated,
  isText,
  isWhole,
  nonZero,
  numberPattern,
  realOperations,
  sortTermsWithNulls,
  standard,
  standardOperations,
  textOperations,
  waitClauses,
} from './standard';

/** Without lengths, which would cut a value short, and with the widest integer, so that none is out of range. */
const typeNames: Readonly<Record<ValueType, string>> = {
  string: 'text',
  text: 'text',
  uuid: 'uuid',
  smallint: 'int8',
  integer: 'int8',
  bigint: 'int8',
  double: 'float8',
  decimal: 'numeric',
  boolean: 'boolean',
  bytes: 'bytea',
  json: 'jsonb',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
};

const isZoned = (type: StorageType | undefined): boolean => type?.storedAs === 'timestamptz';
const typeName = (type: StorageType): string => (isZoned(type) ? 'timestamptz' : typeNames[type.name]);
const as = (value: Sql, type: string): Sql => sql`${value}::${raw(type)}`;
const inUtc = (value: Sql): Sql => op`${value} at time zone 'UTC'`;
const int4 = (value: Sql): Sql => as(value, 'int4');
const numeric = ({ sql: value, type }: Operand): Sql => (type?.name === 'decimal' ? value : as(value, 'numeric'));
const double = ({ sql: value, type }: Operand): Sql => (type?.name === 'double' ? value : as(value, 'float8'));

/** Two `integer` columns would be multiplied in 32 bits, where the other databases have 64. */
const widened =
  (operate: Operations['add']): Operations['add'] =>
  (args, result) => {
    const [first, ...rest] = args;
    const narrow = isWhole(result) && result?.name !== 'bigint' && args.every((each) => !each.value);
    return operate(narrow ? [{ ...first, sql: as(first.sql, 'int8') }, ...rest] : args, result);
  };

/** In the "C" collation, which sorts as the other databases do, only ASCII letters have a case. */
const withLocale = ({ sql: text }: Operand): Sql => (columnsIn(text).size > 0 ? op`${text} collate "default"` : text);

/** A function that would fail at or below a bound, and gives null there instead. */
const above =
  (name: string, bound: string) =>
  ([operand]: readonly Operand[]): Sql =>
    call(name, call('nullif', call('float8larger', double(operand), raw(bound)), raw(bound)));

const extract =
  (field: string) =>
  ([{ sql: value }]: readonly Operand[]): Sql =>
    sql`extract(${raw(field)} from ${value})::int8`;
/** PostgreSQL's own would pass over a null. */
const extreme =
  (name: string) =>
  (args: readonly Operand[]): Sql =>
    caseOf([[anyNull(args), NULL]], call(name, ...args.map((each) => each.sql)));

const toPlaces =
  (name: string): Operations['round'] =>
  ([number, places], result) => {
    const rounded = call(name, numeric(number), ...(places ? [int4(places.sql)] : []));
    return result && result.name !== 'decimal' ? as(rounded, typeName(result)) : rounded;
  };

const operations: Operations = {
  ...standardOperations,
  ...realOperations(double),
  sqrt: above('sqrt', '-1e-300'),
  ln: above('ln', '0'),
  log10: above('log10', '0'),
  ...textOperations({
    substring: (text, start, count) => call('substr', text, int4(start), ...(count ? [int4(count)] : [])),
    position: (text, sought) => call('strpos', text, sought),
    length: (text) => call('char_length', text),
    concat: concatenated,
    repeat: (text, count) => call('repeat', text, int4(count)),
    atLeast: (number, least) => call('int8larger', number, raw(String(least))),
  }),
  add: widened(standardOperations.add),
  subtract: widened(standardOperations.subtract),
  multiply: widened(standardOperations.multiply),
  negate: widened(standardOperations.negate),
  // A sum of bigints is numeric here, and would not be divided as a whole number.
  divide: ([a, b], result) =>
    result?.name === 'bigint' ? call('div', a.sql, nonZero(b.sql)) : op`${a.sql} / ${nonZero(b.sql)}`,
  mod: ([a, b], result) =>
    result?.name === 'double'
      ? as(op`${numeric(a)} % ${nonZero(numeric(b))}`, 'float8')
      : op`${a.sql} % ${nonZero(b.sql)}`,
  sign: ([number]) => as(call('sign', number.sql), 'int8'),
  round: toPlaces('round'),
  truncate: toPlaces('trunc'),
  lower: ([text]) => call('lower', withLocale(text)),
  upper: ([text]) => call('upper', withLocale(text)),
  greatest: extreme('greatest'),
  least: extreme('least'),
  now(_, result) {
    const now = call(
      'date_trunc',
      raw(result?.name === 'time' ? "'second'" : "'milliseconds'"),
      inUtc(raw('statement_timestamp()')),
    );
    return result?.name === 'timestamp' ? now : as(now, typeName(result!));
  },
  year: extract('year'),
  quarter: extract('quarter'),
  month: extract('month'),
  week: extract('week'),
  day: extract('day'),
  dayOfWeek: (args) => op`${extract('dow')(args)} + 1`,
  dayOfYear: extract('doy'),
  hour: extract('hour'),
  minute: extract('minute'),
  second: ([{ sql: value }]) => sql`extract(second from ${value})::float8`,
  addMonths: ([time, count]) => op`${time.sql} + ${count.sql} * interval '1 month'`,
  addMillis: ([time, count]) => op`${time.sql} + ${count.sql} * interval '1 millisecond'`,
  millisBetween: ([start, end]) => sql`round(extract(epoch from ${end.sql} - ${start.sql}) * 1000)::int8`,
  startOfMonth: ([time]) => call('date_trunc', raw("'month'"), time.sql),
  epoch: ([{ sql: value }]) => sql`floor(extract(epoch from ${value}))::int8`,
};

function cast(operand: Operand, to: StorageType): Sql {
  const { type: from } = operand;
  const ofBoolean = booleanCast(operand, to);
  if (ofBoolean) return as(ofBoolean, typeName(to));
  if (isZoned(from) && isZoned(to)) return operand.sql;
  if (isZoned(to)) return inUtc(as(operand.sql, 'timestamp'));
  let value = isZoned(from) ? inUtc(operand.sql) : operand.sql;
  const toNumber = isWhole(to) || to.name === 'decimal' || to.name === 'double';
  if (toNumber && isText(from)) value = caseOf([[op`${value} ~ ${raw(`'${numberPattern(isWhole(to))}'`)}`, value]]);
  // A double would be rounded to the even neighbour.
  if (isWhole(to) && from?.name === 'double') value = as(value, 'numeric');
  if (isText(to) && from?.name === 'decimal') {
    value = from.scale === undefined ? call('trim_scale', value) : call('round', value, raw(String(from.scale)));
  }
  const result = as(value, typeName(to));
  return to.name === 'decimal' && to.scale !== undefined ? call('round', result, raw(String(to.scale))) : result;
}

function aggregate(each: AggregateCall): Sql {
  const { name, args, result } = each;
  const [first] = args;
  const apply = (called: string, ...values: Sql[]): Sql => aggregateCall(each, called, values);
  if (name === 'listagg') return apply('string_agg', first.sql, args[1].sql);
  if (name === 'avg') return as(apply(name, first.sql), 'float8');
  if (name === 'sum' && result?.name === 'integer') return as(apply(name, first.sql), 'int8');
  if (name === 'every' || name === 'any' || ((name === 'min' || name === 'max') && result?.name === 'boolean')) {
    return apply(name === 'every' || name === 'min' ? 'bool_and' : 'bool_or', first.sql);
  }
  if (name === 'min' || name === 'max') {
    if (result?.name === 'uuid') return as(apply(name, op`${first.sql}::text collate "C"`), 'uuid');
    if (result?.name === 'bytes')
      return sql`decode(${apply(name, op`encode(${first.sql}, 'hex') collate "C"`)}, 'hex')`;
  }
  // The value and its default must have one type.
  const values = args.map(({ sql: value }, index) =>
    args.length === 3 && index !== 1 && result && !isText(result) ? as(value, typeName(result)) : value,
  );
  return apply(name, ...values);
}

export const postgresql: QueryDialect = {
  ...standard,
  name: 'postgresql',
  title: 'PostgreSQL',
  spelling: spellings.postgresql,
  maxTables: Infinity,
  maxColumns: 1664,
  fullJoins: 'byKey',
  noLimit: undefined,
  lateral: true,
  untypedFunctions:
    /^(concat(_ws)?|format|count|to_jsonb?|jsonb?_(build_\w+|\w*agg)|array_agg|num_(non)?nulls|pg_typeof)$/i,
  reportsInsertedId: false,
  sortTerms: sortTermsWithNulls(true),
  operations,
  cast,
  aggregate,

  value(placeholder, type, placement) {
    // Left untyped, a value also fits a column of an enum, citext or any other type of the user's own.
    if (type.columnDefinition !== undefined && placement !== 'alone') return placeholder;
    if (placement === 'beside' && !isWhole(type)) return placeholder;
    if (placement !== 'argument') return as(placeholder, typeName(type));
    // As the same literal would be typed in SQL, so that it finds the same overload.
    const literalType = { integer: 'int4', double: 'numeric' }[type.name as string];
    return isText(type) ? placeholder : as(placeholder, literalType ?? typeName(type));
  },
  rowCount: (count) => slot(count),
  // It arrives as text anyway, and DISTINCT cannot compare the older type `json`.
  output: ({ sql: column, type }) => (type?.name === 'json' ? as(column, 'text') : column),
  typedNull: (type) => as(NULL, typeName(type)),

  inList(operands, { types, rows }) {
    const arrays = types.map((type, index) => {
      const array = slot((run) => rows(run).map((row) => row[index]));
      const inferred = types.length === 1 && (!type || (operands[0].kind === 'column' && !isWhole(type)));
      return inferred ? array : as(array, `${type ? typeName(type) : 'text'}[]`);
    });
    if (arrays.length === 1) return op`${operands[0]} = any(${arrays[0]})`;
    return op`${tuple(operands)} in (select * from unnest(${list(arrays)}))`;
  },

  like: (test) =>
    test.ignoreCase
      ? likeWithEscape({ ...test, operand: { ...test.operand, sql: withLocale(test.operand) } }, 'ilike')
      : likeWithEscape(test, 'like'),
  isDistinct: (left, right) => op`${left} is distinct from ${right}`,
  exactText: (text, purpose) => (purpose === 'order' ? op`${text} collate "C"` : text),
  countDistinct: (columns, counted) => sql`count(distinct ${tuple(columns)}) filter (where ${counted})`,

  // Seed and step must agree in type and in collation.
  recursiveColumn({ sql: value, type }) {
    if (!type || type.columnDefinition !== undefined) return value;
    return isText(type) ? op`${value}::text collate "C"` : as(value, typeName(type));
  },

  lock: ({ strength, wait }, relations) =>
    fragment([
      strength === 'write' ? 'for update of ' : 'for share of ',
      relations.map((each) => each.alias).join(', '),
      waitClauses[wait],
    ]),
};
