// One walk over every token finds the names that are wrong and the paths that parameters are compared with.
// It needs no grammar of conditions.
import type { ElementOf, Plural, RefLike, ValueOf } from '@dormouse/criteria';
import type { Decimal } from 'decimal.js';
import type { Block, Branches, IsQuery, ReadBlock, ReadWith } from './clauses';
import type { PathAfter } from './expressions';
import type { EntityProblem, From } from './from';
import type { Basic, Owners, Reached, Resolve } from './paths';
import type { Deeper, Lookup, Problem, Scope, TooDeep } from './scope';
import type { Comparison, Keyword, NotAName, Operator, ParameterToken, SplitAtCommas, Token } from './tokens';
import type { EnumConstants, IsEntity, NamesIn } from './unit';

/** A place where a parameter must have a certain type. */
export interface Use<Parameter = unknown, Value = unknown> {
  parameter: Parameter;
  value: Value;
}

/** The union of the `Problem`s and `Use`s in a query. */
export type Findings<Tokens, S extends Scope> =
  TooDeep<S> extends true
    ? never
    : ReadWith<Tokens, S> extends [infer Inner extends Scope, infer Queries, infer Body]
      ? Walk<Queries, Inner, ',', never> | InBranches<Branches<Body>, Inner, never>
      : never;

type InBranches<All, S extends Scope, Found> = All extends [infer Branch, ...infer Rest]
  ? InBranches<Rest, S, Found | InBranch<Branch, S>>
  : Found;

type InBranch<Tokens, S extends Scope> = Tokens extends [infer Group extends Token[], ...unknown[]]
  ? Findings<Group, Deeper<S>>
  : ReadBlock<Tokens, S> extends Block<infer Items, infer Inner extends Scope, infer Clause extends From>
    ? | Clause['problems']
      | BareItems<SplitAtCommas<Items>[number], Inner>
      | Walk<Items, Inner, ',', never>
      | Walk<Clause['rest'], Inner, ',', never>
    : never;

type Walk<Tokens, S extends Scope, Previous, Found> = Tokens extends [infer Head, ...infer Rest]
  ? Walk<Rest, S, Keyword<Head>, Found | At<Head, Rest, S, Previous>>
  : Found;

type At<Head, Rest, S extends Scope, Previous> = Head extends Token[]
  ? IsQuery<Head> extends true
    ? Findings<Head, Deeper<S>>
    : TooDeep<S> extends true
      ? never
      : Walk<Head, Deeper<S>, '(', never>
  : Head extends ParameterToken
    ? Previous extends Operator
      ? never
      : Previous extends 'LIMIT' | 'OFFSET'
        ? Use<Head, number>
        : ParameterFirst<Head, Rest, S>
    : Head extends NotAName
      ? never
      : Head extends string
        ? Rest extends [infer Group extends Token[], ...infer After]
          ? AtCall<Uppercase<Head>, Group, After, S, Previous>
          : AtPath<Resolve<Head, S>, Rest, S, Previous> | BareOperand<Head, Rest, S, Previous>
        : never;

type AtCall<Name, Group, After, S extends Scope, Previous> =
  | ([Name, Group] extends ['TREAT', [...unknown[], infer Entity extends string]] ? EntityProblem<Entity, S> : never)
  | (After extends [`.${infer Path}`, ...infer Rest]
      ? AtPath<PathAfter<Name, Group, Path, S>, Rest, S, Previous>
      : never);

type AtPath<Found, Rest, S extends Scope, Previous> =
  Found extends Reached<infer Field>
    ? Previous extends Operator
      ? never
      : unknown extends Field
        ? never
        : PathFirst<Rest, Field, S>
    : Found;

// prettier-ignore
type ValueWord =
  | 'true' | 'false' | 'null' | 'this' | 'current_date' | 'current_time' | 'current_timestamp' | 'current_instant'
  | 'local_date' | 'local_time' | 'local_datetime' | 'offset_datetime' | 'instant' | 'sysdate' | 'not' | 'id';

// Most words without a dot are keywords. One that is a whole select item, or starts a comparison, has to be a name.
type BareItems<Item, S extends Scope> = Item extends [string] | [string, 'AS' | 'as', string]
  ? BareName<Item[0], S>
  : never;

type BareOperand<Name extends string, Rest, S extends Scope, Previous> = Previous extends 'WHERE' | 'AND' | 'OR' | 'SET'
  ? Rest extends [Comparison | Test, ...unknown[]]
    ? BareName<Name, S>
    : never
  : never;

/** HAVING may use the alias of a select item. */
type BareName<Name extends string, S extends Scope> = Name extends
  NotAName | `${string}.${string}` | Capitalize<Name> | EnumConstants<S['unit']> | NamesIn<S['unit'], 'entities'>
  ? never
  : Lowercase<Name> extends ValueWord
    ? never
    : [Lookup<S['variables'], Name> | Owners<S['variables'], Name> | Extract<'having', S['words']>] extends [never]
      ? Problem<`Unknown variable or attribute '${Name}'`>
      : never;

type Test = 'IS' | 'is' | 'IN' | 'in' | 'LIKE' | 'like' | 'BETWEEN' | 'between';

/** The tokens after a comparison operator, which the lexer leaves as one token per sign. */
type AfterComparison<Tokens> = Tokens extends [Comparison, ...infer Rest]
  ? Rest extends [Comparison, ...infer After]
    ? After
    : Rest
  : undefined;

/** The first token, if no operator or argument list makes it part of something larger. */
type Alone<Tokens> = Tokens extends [infer Head, ...infer Rest]
  ? Rest extends [Operator | Token[], ...unknown[]]
    ? never
    : Head
  : never;

type UseOf<Candidate, Value> = Candidate extends ParameterToken ? Use<Candidate, Value> : never;

type PathFirst<Tokens, Field, S extends Scope> = Tokens extends [infer Head, ...infer Rest]
  ? Head extends Comparison
    ? UseOf<Alone<AfterComparison<Tokens>>, Accepted<Field, S>>
    : Keyword<Head> extends 'NOT'
      ? PathFirst<Rest, Field, S>
      : Keyword<Head> extends 'LIKE' | 'ILIKE'
        ? UseOf<Alone<Rest>, string | null>
        : Keyword<Head> extends 'BETWEEN'
          ? UseOf<Alone<Rest> | UpperBound<Rest>, Accepted<Field, S>>
          : Keyword<Head> extends 'IN'
            ? InList<Rest, Accepted<Field, S>>
            : never
  : never;

type UpperBound<Tokens> = Tokens extends [unknown, infer And, ...infer Rest]
  ? Keyword<And> extends 'AND'
    ? Alone<Rest>
    : never
  : never;

type InList<Tokens, Value> = Tokens extends [infer List, ...unknown[]]
  ? List extends Token[]
    ? List[number] extends ParameterToken | ',' | "'" | `${number}`
      ? UseOf<List[number], Value | readonly Value[] | ReadonlySet<Value>>
      : never
    : UseOf<List, readonly Value[] | ReadonlySet<Value>>
  : never;

type ParameterFirst<Parameter, Tokens, S extends Scope> = Tokens extends [infer Head, ...infer Rest]
  ? Head extends Comparison
    ? FieldAt<AfterComparison<Tokens>, S> extends Reached<infer Field>
      ? UseOf<Parameter, Accepted<Field, S>>
      : never
    : Keyword<Head> extends 'NOT' | 'MEMBER'
      ? Rest extends [infer Next, ...infer After]
        ? Keyword<Next> extends 'MEMBER'
          ? ParameterFirst<Parameter, Rest, S>
          : FieldAt<Keyword<Next> extends 'OF' ? After : Rest, S> extends Reached<infer Field extends Plural>
            ? UseOf<Parameter, Accepted<ElementOf<Field>, S>>
            : never
        : never
      : never
  : never;

type FieldAt<Tokens, S extends Scope> = [Alone<Tokens>] extends [NotAName]
  ? undefined
  : Resolve<Alone<Tokens> & string, S> extends Reached<infer Field>
    ? unknown extends Field
      ? undefined
      : Reached<Field>
    : undefined;

/** The values that can be compared with a field. Null always can, and matches nothing. */
type Accepted<Field, S extends Scope> =
  NonNullable<ValueOf<Field>> extends infer Value ? Widened<Value, S['unit']> | null : never;

type Widened<T, Unit> = T extends Decimal
  ? Decimal | number | bigint | string
  : T extends bigint
    ? T | number
    : T extends Basic
      ? T
      : IsEntity<Unit, T> extends true
        ? T | RefLike<T | null>
        : T;
