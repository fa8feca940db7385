import type { ElementOf, Plural, RefLike, ValueOf } from '@dormouse/criteria';
import type { Decimal } from 'decimal.js';
import type { PathAfter } from './expressions';
import type { Basic, Reached, Resolve } from './paths';
import type { Scope } from './scope';
import type { Keyword, NotAName, Operator, ParameterToken } from './tokens';
import type { IsEntity } from './unit';

/** A place where a parameter must have a certain type. */
export interface Use<Parameter = unknown, Value = unknown> {
  parameter: Parameter;
  value: Value;
}

/** What the tokens around a parameter say about it. `Back` holds those before it, nearest first. */
export type Uses<Parameter, Back extends unknown[], After extends unknown[], S extends Scope> = [
  Extract<Back[0] | After[0], Operator>,
] extends [never]
  ? UseOf<Parameter, FromBefore<Back, S> | FromAfter<After, S>>
  : never;

/** In `IN (:a, :b)`, each parameter may be a value or a list. */
export type ListUses<List, Back, S extends Scope> = List extends (ParameterToken | ',' | "'" | `${number}`)[]
  ? Back extends [infer Word, ...infer Rest]
    ? Keyword<Word> extends 'IN'
      ? UseOf<
          Extract<List[number], ParameterToken>,
          Accepted<PathBefore<Rest, S>, S> | Many<Accepted<PathBefore<Rest, S>, S>>
        >
      : never
    : never
  : never;

type UseOf<Parameter, Value> = [Value] extends [never]
  ? never
  : Parameter extends unknown
    ? Use<Parameter, Value>
    : never;

type Many<Value> = [Value] extends [never] ? never : readonly Value[] | ReadonlySet<Value>;

type FromBefore<Back, S extends Scope> = Back extends [infer Word, ...infer Rest]
  ? Keyword<Word> extends '=' | 'BETWEEN'
    ? Accepted<PathBefore<Rest, S>, S>
    : Keyword<Word> extends 'IN'
      ? Many<Accepted<PathBefore<Rest, S>, S>>
      : Keyword<Word> extends 'LIKE' | 'ILIKE'
        ? string | null
        : Keyword<Word> extends 'LIMIT' | 'OFFSET'
          ? number
          : [Keyword<Word>, Keyword<Rest[1]>, Rest] extends ['AND', 'BETWEEN', [unknown, unknown, ...infer Earlier]]
            ? Accepted<PathBefore<Earlier, S>, S>
            : never
  : never;

type FromAfter<After, S extends Scope> = After extends ['=', ...infer Rest]
  ? Accepted<PathAt<Rest, S>, S>
  : After extends [infer Word, infer Next, ...infer Rest]
    ? Keyword<Word> extends 'NOT'
      ? FromAfter<[Next, ...Rest], S>
      : Keyword<Word> extends 'MEMBER'
        ? PathAt<Keyword<Next> extends 'OF' ? Rest : [Next, ...Rest], S> extends Reached<infer Field extends Plural>
          ? Accepted<Reached<ElementOf<Field>>, S>
          : never
        : never
    : never;

/** The path that ends here, unless it is only part of an operand. Tokens that are out of sight may be operators. */
type PathBefore<Back, S extends Scope> = Back extends [infer Name extends string, infer Previous, ...infer Rest]
  ? Keyword<Name> extends 'NOT'
    ? PathBefore<[Previous, ...Rest], S>
    : Name extends `.${infer Path}`
      ? Rest extends [infer Callee, infer Earlier, ...unknown[]]
        ? Earlier extends Operator
          ? undefined
          : PathAfter<Keyword<Callee>, Previous, Path, S>
        : undefined
      : Name extends NotAName
        ? undefined
        : Previous extends Operator
          ? undefined
          : Keyword<Name> extends 'END'
            ? undefined
            : Keyword<Previous> extends 'LOCAL'
              ? undefined
              : Resolve<Name, S>
  : undefined;

type PathAt<Tokens extends unknown[], S extends Scope> = Tokens[0] extends NotAName
  ? undefined
  : Tokens[1] extends Operator | "'" | unknown[]
    ? undefined
    : Resolve<Tokens[0] & string, S>;

/** The values that can be compared with a path. Null always can, and matches nothing. */
type Accepted<Found, S extends Scope> =
  Found extends Reached<infer Field>
    ? unknown extends Field
      ? never
      : Widened<NonNullable<ValueOf<Field>>, S['unit']> | null
    : never;

type Widened<T, Unit> = T extends Decimal
  ? Decimal | number | bigint | string
  : T extends bigint
    ? T | number
    : T extends Basic
      ? T
      : IsEntity<Unit, T> extends true
        ? T | RefLike<T | null>
        : T;
