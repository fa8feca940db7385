import type { IsQuery } from './clauses';
import type { EntityOrUnknown } from './from';
import type { Call } from './functions';
import type { Arithmetic, Either, Given, NullOf, NumberLiteral, SameNumber } from './operands';
import type { Follow, Resolve, Selected } from './paths';
import type { ScalarOf } from './rows';
import type { Deeper, Lookup, Scope, TooDeep } from './scope';
import type { Digit, Keyword, LastSegment, NotAName, Operator, ParameterToken, Token } from './tokens';
import type { ResultNamed } from './unit';

/** The type of the expression at the start of some tokens, and the tokens after it. */
export interface Read<Value = unknown, Rest = unknown> {
  value: Value;
  rest: Rest;
}

/** A `Read`, or `unknown` if not even the end of the expression can be found. */
export type Expression<Tokens, S extends Scope> = TooDeep<S> extends true ? unknown : Operations<Operand<Tokens, S>, S>;

/** The type of tokens that are one whole expression. */
export type TypeOf<Tokens, S extends Scope> = Expression<Tokens, S> extends Read<infer Value, []> ? Value : unknown;

// Precedence makes no difference to the type, so operators are taken from left to right.
type Operations<Left, S extends Scope> =
  Left extends Read<infer A, [infer Sign extends Operator, ...infer Tokens]>
    ? Operand<Tokens, S> extends Read<infer B, infer Rest>
      ? (
          Sign extends '||'
            ? string | NullOf<A | B>
            : Arithmetic<A, B> | (Sign extends '/' | '%' ? ByZero<Tokens[0]> : never)
        ) extends infer Result
        ? Operations<Read<Result, Rest>, S>
        : never
      : unknown
    : Left;

/** Dividing by zero gives null. */
export type ByZero<Divisor> = Divisor extends `${Exclude<Digit, '0'>}${string}` ? never : null;

type Operand<Tokens, S extends Scope> = Tokens extends [infer Head, ...infer Rest]
  ? Head extends NotAName
    ? Unnamed<Head, Rest, S>
    : Head extends string
      ? Uppercase<Head> extends 'CASE'
        ? Case<Rest, Deeper<S>, never>
        : Rest extends [infer Group extends Token[], ...infer After]
          ? Called<Uppercase<Head>, Group, After, Deeper<S>>
          : Word<Head, Rest, S>
      : unknown
  : unknown;

type Unnamed<Head, Rest, S extends Scope> = Head extends Token[]
  ? Read<IsQuery<Head> extends true ? ScalarOf<Head, Deeper<S>> : TypeOf<Head, Deeper<S>>, Rest>
  : Head extends "'"
    ? Read<string, Rest>
    : Head extends `${Digit}${string}` | `.${Digit}${string}`
      ? Read<NumberLiteral<Uppercase<Head>>, Rest>
      : Head extends ParameterToken
        ? Read<Given | null, Rest>
        : Head extends '+' | '-'
          ? Operand<Rest, Deeper<S>> extends Read<infer Value, infer After>
            ? Read<SameNumber<Value>, After>
            : unknown
          : [Head, Rest] extends ['{', [infer Kind, "'", '}', ...infer After]]
            ? Read<Keyword<Kind> extends 'TS' ? Date : string, After>
            : unknown;

interface Constants {
  TRUE: boolean;
  FALSE: boolean;
  NULL: null;
  CURRENT_DATE: string;
  CURRENT_TIME: string;
  CURRENT_TIMESTAMP: Date;
  LOCAL_DATE: string;
  LOCAL_TIME: string;
  LOCAL_DATETIME: Date;
  "DATE '": string;
  "TIME '": string;
  "TIMESTAMP '": Date;
  "DATETIME '": Date;
  'LOCAL DATE': string;
  'LOCAL TIME': string;
  'LOCAL DATETIME': Date;
}

type Word<Name extends string, Rest, S extends Scope> =
  Uppercase<Name> extends keyof Constants
    ? Read<Constants[Uppercase<Name>], Rest>
    : Rest extends [infer Next extends string, ...infer After]
      ? `${Uppercase<Name>} ${Uppercase<Next>}` extends infer Pair extends keyof Constants
        ? Read<Constants[Pair], After>
        : [Uppercase<Name>, After] extends ['NEW', [Token[], ...infer AfterNew]]
          ? Read<ResultNamed<S['unit'], LastSegment<Next>>, AfterNew>
          : Uppercase<Name> extends 'NOT'
            ? unknown
            : Read<Selected<S['unit'], Resolve<Name, S>>, Rest>
      : Read<Selected<S['unit'], Resolve<Name, S>>, Rest>;

type Called<Name, Group, After, S extends Scope> = After extends [`.${infer Path}`, ...infer Rest]
  ? Read<Selected<S['unit'], PathAfter<Name, Group, Path, S>>, Rest>
  : Name extends 'TREAT'
    ? Read<Treated<Group, S>, After>
    : Call<Name, Group, After, S>;

/** Resolves the path in `TREAT(p AS Large).budget` or `KEY(m).name`. */
export type PathAfter<Name, Group, Path extends string, S extends Scope> = Follow<
  S['unit'],
  Name extends 'TREAT' ? Treated<Group, S> : Name extends 'KEY' | 'VALUE' ? MapPart<Name, Group, S> : unknown,
  Path,
  `${Name & string}(...)`
>;

/** A row of another class gives null. */
type Treated<Group, S extends Scope> = Group extends [...unknown[], infer Entity]
  ? EntityOrUnknown<Entity, S> | null
  : unknown;

export type MapPart<Name, Group, S extends Scope> = Group extends [infer Alias extends string]
  ? [Lookup<S['variables'], Alias>] extends [never]
    ? unknown
    : Lookup<S['variables'], Alias> extends { key: infer Key; value: infer Value }
      ? Name extends 'VALUE'
        ? Value
        : Name extends 'KEY'
          ? Key | NullOf<Value>
          : { key: Key; value: NonNullable<Value> } | NullOf<Value>
      : unknown
  : unknown;

/** Passes over the conditions and unites the results. Without ELSE, the result can be null. */
type Case<Tokens, S extends Scope, Result> = Tokens extends [infer Head, ...infer Rest]
  ? Keyword<Head> extends 'THEN' | 'ELSE'
    ? Expression<Rest, S> extends Read<infer Value, [infer Next, ...infer After]>
      ? Keyword<Next> extends 'END'
        ? Read<Either<Result, Value> | (Keyword<Head> extends 'ELSE' ? never : null), After>
        : Keyword<Next> extends 'WHEN' | 'ELSE'
          ? Case<[Next, ...After], S, Either<Result, Value>>
          : unknown
      : unknown
    : Keyword<Head> extends 'CASE'
      ? unknown
      : Case<Rest, S, Result>
  : unknown;
