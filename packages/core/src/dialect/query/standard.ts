import {
  bare,
  call,
  caseOf,
  chain,
  choice,
  fragment,
  isNotNull,
  isNull,
  Level,
  list,
  NULL,
  op,
  print,
  raw,
  type SortKey,
  sql,
  type Sql,
  tuple,
} from '../../sql';
import type { StorageType } from '../../values';
import type { AggregateCall, Operand, Operations, QueryDialect } from './dialect';
import { likeWithEscape } from './patterns';

// What most databases agree on. Each dialect starts from this and says where it differs.

export const isWhole = (type: StorageType | undefined): boolean =>
  type?.name === 'integer' || type?.name === 'smallint' || type?.name === 'bigint';
export const isText = (type: StorageType | undefined): boolean => type?.name === 'string' || type?.name === 'text';

/** A function that takes its arguments as they are. */
export const direct =
  (name: string) =>
  (args: readonly Operand[]): Sql =>
    call(name, ...args.map((each) => each.sql));

/** Dividing by zero gives null. Left to themselves, some databases would fail, and some only in UPDATE. */
export const nonZero = (divisor: Sql): Sql => call('nullif', divisor, raw('0'));

/** The steps that the string functions are built from. Positions and counts are never negative here. */
export interface TextPrimitives {
  substring(text: Sql, start: Sql, count?: Sql): Sql;
  position(text: Sql, sought: Sql): Sql;
  length(text: Sql): Sql;
  concat(parts: readonly Sql[]): Sql;
  repeat(text: Sql, count: Sql): Sql;
  /** The larger of a number and a constant, or null. */
  atLeast(number: Sql, least: 0 | 1): Sql;
}

export const concatenated = (parts: readonly Sql[]): Sql => chain(parts, '||', Level.Operator);

type TextOperation = 'concat' | 'length' | 'substring' | 'left' | 'right' | 'locate' | 'repeat' | 'lpad' | 'rpad';

/** Out of range, positions and counts follow the SQL standard: nothing counts from the end, and nothing fails. */
export function textOperations({
  substring,
  position,
  length,
  concat,
  repeat,
  atLeast,
}: TextPrimitives): Pick<Operations, TextOperation> {
  const one = raw('1');
  const padding = ([text, size, pad]: readonly Operand[]): Sql =>
    substring(repeat(pad.sql, atLeast(size.sql, 0)), one, atLeast(op`${size.sql} - ${length(text.sql)}`, 0));
  const left = ([text, count]: readonly Operand[]): Sql => substring(text.sql, one, atLeast(count.sql, 0));
  return {
    concat: (args) => concat(args.map((each) => each.sql)),
    length: ([text]) => length(text.sql),
    substring([text, start, count]) {
      const first = atLeast(start.sql, 1);
      return substring(text.sql, first, count && atLeast(op`${count.sql} + ${start.sql} - ${first}`, 0));
    },
    left,
    right: ([text, count]) => substring(text.sql, atLeast(op`${length(text.sql)} - ${count.sql} + 1`, 1)),
    locate([sought, text, start]) {
      if (!start) return position(text.sql, sought.sql);
      const first = atLeast(start.sql, 1);
      const found = position(substring(text.sql, first), sought.sql);
      return caseOf([[op`${found} = 0`, raw('0')]], op`${found} + ${first} - 1`);
    },
    repeat: ([text, count]) => repeat(text.sql, atLeast(count.sql, 0)),
    lpad: (args) => concat([padding(args), left(args)]),
    rpad: (args) => concat([left(args), padding(args)]),
  };
}

type RealOperation =
  'sqrt' | 'ln' | 'log10' | 'power' | 'exp' | 'sin' | 'cos' | 'tan' | 'atan' | 'atan2' | 'pi' | 'radians' | 'degrees';

/** The functions of floating-point numbers. Outside its domain, each is to give null. */
export function realOperations(toDouble: (operand: Operand) => Sql): Pick<Operations, RealOperation> {
  const real =
    (name: string) =>
    (args: readonly Operand[]): Sql =>
      call(name, ...args.map(toDouble));
  return {
    sqrt: real('sqrt'),
    ln: real('ln'),
    log10: real('log10'),
    power(args) {
      const [base, exponent] = args.map(toDouble);
      const defined = op`${base} > 0 or ${base} = 0 and ${exponent} >= 0 or ${base} < 0 and ${exponent} = floor(${exponent})`;
      return caseOf([[defined, call('power', base, exponent)]]);
    },
    exp: real('exp'),
    sin: real('sin'),
    cos: real('cos'),
    tan: real('tan'),
    atan: real('atan'),
    atan2: real('atan2'),
    pi: real('pi'),
    radians: real('radians'),
    degrees: real('degrees'),
  };
}

const trim =
  (side: string) =>
  ([text, character]: readonly Operand[]): Sql =>
    sql`trim(${raw(side)} ${character.sql} from ${text.sql})`;
const unlessWhole =
  (name: string) =>
  ([number]: readonly Operand[]): Sql =>
    isWhole(number.type) ? number.sql : call(name, number.sql);

/** SQLite's functions take at most 1,000 arguments. */
function coalesce(args: readonly Sql[]): Sql {
  if (args.length === 1) return args[0];
  return args.length <= 500 ? call('coalesce', ...args) : coalesce([coalesce(args.slice(0, 500)), ...args.slice(500)]);
}

export const standardOperations = {
  add: ([a, b]) => op`${a.sql} + ${b.sql}`,
  subtract: ([a, b]) => op`${a.sql} - ${b.sql}`,
  multiply: ([a, b]) => op`${a.sql} * ${b.sql}`,
  negate: ([a]) => op`- ${a.sql}`,
  abs: direct('abs'),
  sign: direct('sign'),
  ceiling: unlessWhole('ceiling'),
  floor: unlessWhole('floor'),
  lower: direct('lower'),
  upper: direct('upper'),
  replace: direct('replace'),
  trim: trim('both'),
  trimLeading: trim('leading'),
  trimTrailing: trim('trailing'),
  coalesce: (args) => coalesce(args.map((each) => each.sql)),
  nullif: direct('nullif'),
  greatest: direct('greatest'),
  least: direct('least'),
} satisfies Partial<Operations>;

/** The casts between booleans and other types, which no database gets right by itself. */
export function booleanCast({ sql: value, type }: Operand, to: StorageType): Sql | undefined {
  if (type?.name === 'boolean' && to.name !== 'boolean') {
    const [yes, no] = isText(to) ? ["'true'", "'false'"] : ['1', '0'];
    return caseOf([
      [value, raw(yes)],
      [op`not ${value}`, raw(no)],
    ]);
  }
  if (to.name !== 'boolean' || type === undefined || type.name === 'boolean') return undefined;
  if (!isText(type)) return op`${value} <> 0`;
  return sql`case lower(${bare(value)}) when 'true' then 1 = 1 when 'false' then 1 = 0 end`;
}

/** Text is a number if it looks like one. Anything else is cast to null. */
export const numberPattern = (whole: boolean): string =>
  whole ? '^ *[-+]?0*[0-9]{1,19} *$' : '^ *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)? *$';

/** Writes one call of an aggregate or window function, under any name and with any arguments. */
export function aggregateCall(
  { distinct, order, filter, over }: AggregateCall,
  name: string,
  args: readonly Sql[],
): Sql {
  const star = name === 'count' && args.length === 0;
  return fragment([
    `${name}(${distinct ? 'distinct ' : ''}`,
    star ? '*' : list(args),
    ...(order ? [' order by ', order] : []),
    ')',
    ...(filter ? [' filter (where ', filter, ')'] : []),
    ...(over ? [' over (', over, ')'] : []),
  ]);
}

export function standardAggregate(aggregate: AggregateCall): Sql {
  const name = aggregate.name === 'every' ? 'min' : aggregate.name === 'any' ? 'max' : aggregate.name;
  return aggregateCall(
    aggregate,
    name,
    aggregate.args.map((each) => each.sql),
  );
}

/** For databases that have NULLS FIRST and LAST. They are left out where they say what happens anyway. */
export function sortTermsWithNulls(nullIsLargest: boolean) {
  return ({ sql: key, descending, nulls }: SortKey): [Sql, string][] => {
    const usual = descending === nullIsLargest ? 'first' : 'last';
    return [[key, `${descending ? ' desc' : ''}${nulls && nulls !== usual ? ` nulls ${nulls}` : ''}`]];
  };
}

export const waitClauses = { wait: '', nowait: ' nowait', skipLocked: ' skip locked' } as const;

export const standard = {
  crossJoin: 'cross join',
  correlatedDerivedTables: true,
  parenthesisedOperands: true,
  intersectAndExceptAll: true,
  filterClause: true,
  fullFrames: true,
  lateral: false,
  defaultRow: raw('default values'),
  reportsInsertedId: true,
  keysPerStatement: Number.MAX_SAFE_INTEGER,
  assignsInOrder: false,
  readsChangedTable: true,
  checksKeysPerRow: false,
  // Not every database takes a placeholder here. The number has been checked, and is the only value ever written out.
  windowOffset: (offset) => choice(offset, (number) => raw(String(number)), 1),
  typedNull: () => NULL,
  output: (operand) => operand.sql,
  like: (test) => likeWithEscape(test, 'like'),
  exactText: (text) => text,
  aggregate: standardAggregate,
  groupKey: (key) => key,
  rangeKey: (key) => key,
  scalarSubquery(this: QueryDialect, query) {
    return sql`(${print(query, this)})`;
  },
  listSubquery(this: QueryDialect, query) {
    return sql`(${print(query, this)})`;
  },
  inSubquery(this: QueryDialect, operands, query) {
    return op`${tuple(operands)} in ${this.listSubquery(query)}`;
  },
  quantified(this: QueryDialect, left, operator, quantifier, query) {
    return op`${left} ${raw(`${operator} ${quantifier}`)} ${this.listSubquery(query)}`;
  },
  recursiveColumn: (operand) => operand.sql,
  recursiveStatement: (statement) => statement,
  updateTarget: (table, alias) => sql`${table} as ${alias}`,
  deleteTarget: (table, alias) => sql`from ${table} as ${alias}`,
  assigned: (value) => value.sql,
} satisfies Partial<QueryDialect>;

/** `x` where it is not null, for functions that would turn a null into something. */
export const unlessNull = (tested: Sql, result: Sql): Sql => caseOf([[isNotNull(tested), result]]);

export const anyNull = (args: readonly Operand[]): Sql =>
  chain(
    args.map((each) => isNull(each.sql)),
    'or',
    Level.Or,
  );
