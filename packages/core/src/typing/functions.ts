import type { EntityClass } from '@dormouse/criteria';
import type { Decimal } from 'decimal.js';
import type { Has } from './clauses';
import type { ByZero, MapPart, Read, TypeOf } from './expressions';
import type { IdOf } from './ids';
import type { Arithmetic, Common, Either, Fraction, NullOf, SameNumber, Whole } from './operands';
import type { Scope } from './scope';
import type { Keyword, LastSegment, SplitAtCommas, Token } from './tokens';

/** Reads a function call, with the FILTER and OVER that may follow it. */
export type Call<
  Name,
  Group,
  After,
  S extends Scope,
  Empty = S['grouped'] extends true ? never : null,
> = After extends [infer Word, infer Detail, ...infer Rest]
  ? [Keyword<Word>, Detail] extends ['FILTER', Token[]]
    ? Call<Name, Group, Rest, S, 'filtered'>
    : Keyword<Word> extends 'OVER'
      ? Read<Result<Name, Group, S, Empty extends 'filtered' ? null : never> | Framed<Name, Detail, Empty>, Rest>
      : Read<Result<Name, Group, S, [Empty] extends [never] ? never : null>, After>
  : Read<Result<Name, Group, S, [Empty] extends [never] ? never : null>, After>;

/** A window holds at least the current row, unless it has a frame. */
type Framed<Name, Window, Empty> = Name extends keyof NeverNull
  ? never
  : [Window, Has<Window, 'ROWS' | 'RANGE' | 'GROUPS'>] extends [Token[], false]
    ? Extract<Empty, 'filtered'> extends never
      ? never
      : null
    : null;

interface NeverNull {
  COUNT: Whole;
  NOW: Date;
  PI: Fraction;
  SIZE: Whole;
  ROW_NUMBER: Whole;
  RANK: Whole;
  DENSE_RANK: Whole;
  NTILE: Whole;
  PERCENT_RANK: Fraction;
  CUME_DIST: Fraction;
}

/** Functions of a fixed type that are null if an argument is. */
interface Fixed {
  CONCAT: string;
  SUBSTR: string;
  REPEAT: string;
  LPAD: string;
  RPAD: string;
  STR: string;
  SUBSTRING: string;
  UPPER: string;
  LOWER: string;
  LEFT: string;
  RIGHT: string;
  REPLACE: string;
  LENGTH: Whole;
  LOCATE: Whole;
  SIGN: Whole;
  INDEX: Whole;
  SQRT: Fraction | null;
  EXP: Fraction;
  LN: Fraction | null;
  POWER: Fraction | null;
  LOG10: Fraction | null;
  CHAR_LENGTH: Whole;
  YEAR: Whole;
  QUARTER: Whole;
  MONTH: Whole;
  WEEK: Whole;
  DAY: Whole;
  HOUR: Whole;
  MINUTE: Whole;
  SECOND: Fraction;
  DATE: string;
}

interface CastTargets {
  INTEGER: Whole;
  LONG: Whole;
  FLOAT: Fraction;
  DOUBLE: Fraction;
  BIGDECIMAL: Decimal;
  BIGINTEGER: bigint;
  BOOLEAN: boolean;
  INT: Whole;
  DECIMAL: Decimal;
  BIGINT: bigint;
  DATE: string;
  LOCALDATE: string;
  TIME: string;
  LOCALTIME: string;
  TIMESTAMP: Date;
  LOCALDATETIME: Date;
}

type ExtractFields = Record<'YEAR' | 'QUARTER' | 'MONTH' | 'WEEK' | 'DAY' | 'HOUR' | 'MINUTE', Whole> & {
  SECOND: Fraction;
  DATE: string;
  TIME: string;
};

type Entry<Table, Name> = Name extends keyof Table ? Table[Name] : unknown;

/** `Empty` is null if an aggregate may see no rows. */
type Result<Name, Group, S extends Scope, Empty> = Name extends keyof NeverNull
  ? NeverNull[Name]
  : Name extends 'KEY' | 'VALUE' | 'ENTRY'
    ? MapPart<Name, Group, S>
    : Name extends 'TRIM'
      ? string | NullOf<TypeOf<AfterFrom<Group, Group>, S> | TrimCharacter<Group>>
      : [Name, Group] extends ['EXTRACT', [infer Field, ...infer Operand]]
        ? Entry<ExtractFields, Keyword<Field>> | NullOf<TypeOf<AfterFrom<Operand, []>, S>>
        : [Name, Group] extends ['CAST', [...infer Operand, string, infer Target extends string]]
          ? Cast<TypeOf<Operand, S>, Keyword<LastSegment<Target>>>
          : | Applied<Name, Arguments<SplitAtCommas<WithoutQuantifier<Group>>, S, []>, Empty>
            | (Name extends 'MOD' ? Remainder<Group> : never);

type Remainder<Group> = Group extends [...unknown[], ',', infer Divisor] ? ByZero<Divisor> : null;

type AfterFrom<Tokens, Otherwise> = Tokens extends [infer Head, ...infer Rest]
  ? Keyword<Head> extends 'FROM'
    ? Rest
    : AfterFrom<Rest, Otherwise>
  : Otherwise;

/** Only a literal is sure not to be null. */
type TrimCharacter<Group> = Group extends [infer Head, ...infer Rest]
  ? Has<Rest, 'FROM'> extends false
    ? never
    : Keyword<Head> extends 'LEADING' | 'TRAILING' | 'BOTH' | "'"
      ? TrimCharacter<Rest>
      : null
  : never;

/** Text that cannot be read as the target gives null. */
type Cast<Value, Target> = Target extends 'STRING'
  ? string | NullOf<Value>
  : Entry<CastTargets, Target> | NullOf<Value> | (Value extends string ? null : never);

type WithoutQuantifier<Group> = Group extends [infer Head, ...infer Rest]
  ? Keyword<Head> extends 'DISTINCT' | 'ALL'
    ? Rest
    : Group
  : Group;

type Arguments<Items, S extends Scope, Done extends unknown[]> = Items extends [infer Item, ...infer Rest]
  ? Arguments<Rest, S, [...Done, TypeOf<Item, S>]>
  : Done;

type Applied<Name, Args, Empty> = Args extends [infer First, ...infer Others]
  ? Name extends keyof Fixed
    ? Fixed[Name] | NullOf<First | Others[number]>
    : Name extends keyof Derived<First, Others, Empty>
      ? Derived<First, Others, Empty>[Name]
      : unknown
  : unknown;

/** Functions whose type depends on that of their arguments. Only the member that is asked for is worked out. */
interface Derived<First, Others extends unknown[], Empty> {
  SUM: SameNumber<First> | Empty;
  AVG: Fraction | NullOf<First> | Empty;
  MIN: First | Empty;
  MAX: First | Empty;
  ABS: SameNumber<First>;
  CEILING: SameNumber<First>;
  FLOOR: SameNumber<First>;
  ROUND: SameNumber<First> | NullOf<Others[number]>;
  MOD: Arithmetic<First, Others[0]>;
  COALESCE: Coalesce<First, Others>;
  IFNULL: Coalesce<First, Others>;
  CEIL: SameNumber<First>;
  NULLIF: Common<First, Others[0]> | null;
  LAG: Others extends [unknown, infer Default] ? Either<First, Default> : First | null;
  LEAD: Others extends [unknown, infer Default] ? Either<First, Default> : First | null;
  FIRST_VALUE: First;
  LAST_VALUE: First;
  NTH_VALUE: First | null;
  OBJECT: First;
  TYPE: unknown extends First ? unknown : EntityClass<NonNullable<First>> | NullOf<First>;
  ID: IdOf<NonNullable<First>> | NullOf<First>;
  VERSION: NonNullable<First> extends { version?: infer Version extends number | bigint | Date | null }
    ? unknown extends First
      ? unknown
      : Version | NullOf<First>
    : unknown;
}

type Coalesce<First, Others> = Others extends [infer Next, ...infer Rest]
  ? Coalesce<Common<First, Next> | (NullOf<First> & NullOf<Next>), Rest>
  : First;
