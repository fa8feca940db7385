import type { Findings } from './findings';
import type { Use } from './parameters';
import type { RowOf } from './rows';
import type { Problem, Scope } from './scope';
import type { Lex, Lexed, ParameterToken } from './tokens';
import type { NamesIn } from './unit';

/** The parameters of a query that the compiler cannot read: any name or position, with any value. */
export type AnyParameters = Record<string | number, unknown>;

/**
 * The type of each result of a JPQL literal: the value of its one select item, or a tuple of several.
 * It is `unknown` for a string that is not a literal, and for whatever the types cannot follow.
 *
 * @example
 * type Row = QueryRow<Company, 'SELECT e.lastName, d FROM Employee e LEFT JOIN e.department d'>;
 * // [string, Department | null]
 */
export type QueryRow<Unit, Text extends string> = Text extends unknown
  ? Parse<Unit, Text> extends Lexed<infer Tokens, infer Words extends string>
    ? RowOf<Tokens, Outermost<Unit, Words>>
    : unknown
  : never;

/**
 * The parameters of a JPQL literal, by name or position. One that is compared with a path has that path's type;
 * the others are `unknown`.
 *
 * @example
 * type Given = QueryParameters<Company, 'FROM Employee e WHERE e.age > :age'>; // { age: number | null }
 */
export type QueryParameters<Unit, Text extends string> = [Parse<Unit, Text>] extends [
  Lexed<unknown, infer Words extends string>,
]
  ? { [P in Extract<Words, ParameterToken> as KeyOf<P>]: ValueFor<Extract<FindingsIn<Unit, Text>, { parameter: P }>> }
  : AnyParameters;

/**
 * `Text` itself if the compiler finds no unknown name in it. Otherwise it is the message, so that passing the text
 * fails to compile and the error says why.
 */
export type CheckedQuery<Unit, Text extends string> = [Extract<FindingsIn<Unit, Text>, Problem>] extends [never]
  ? Text
  : MessageOf<FindingsIn<Unit, Text>>;

type MessageOf<Found> = Found extends Problem<infer Message> ? Message : never;

type IsLiteral<Text extends string> = 0 extends 1 & Text
  ? false
  : Record<never, never> extends Record<Text, 0>
    ? false
    : true;

// The text is tested first so that, for the compiler, a typed manager and a plain one have the same signatures.
type Parse<Unit, Text extends string> = Text extends unknown
  ? IsLiteral<Text> extends true
    ? [NamesIn<Unit, 'entities'>] extends [never]
      ? unknown
      : Lex<Text>
    : unknown
  : never;

type Outermost<Unit, Words extends string> = Scope<Unit, Lowercase<Words>, never, never, [], false>;

type FindingsIn<Unit, Text extends string> = Text extends unknown
  ? Parse<Unit, Text> extends Lexed<infer Tokens, infer Words extends string>
    ? Findings<Tokens, Outermost<Unit, Words>>
    : never
  : never;

type KeyOf<Parameter> = Parameter extends `?${infer Position extends number}`
  ? Position
  : Parameter extends `:${infer Name}`
    ? Name
    : never;

type ValueFor<Uses> = [Uses] extends [never] ? unknown : Uses extends Use<unknown, infer Value> ? Value : never;
