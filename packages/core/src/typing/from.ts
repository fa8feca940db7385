import type { ElementOf, KeyOf, Plural } from '@dormouse/criteria';
import type { NullOf } from './operands';
import type { IsToOne, Owners, Reached, Resolve } from './paths';
import type { TableOf } from './rows';
import type { Declare, Deeper, Lookup, Problem, Scope, Variable, WithVariables } from './scope';
import type { Digit, Keyword, LastSegment, NotAName } from './tokens';
import type { EntityNamed, NamesIn } from './unit';

/** A FROM clause, read. `Rest` holds the tokens that remain to be checked: subqueries, conditions and later clauses. */
export interface From<Variables = unknown, Roots = unknown, Problems = unknown, Rest = unknown> {
  variables: Variables;
  roots: Roots;
  problems: Problems;
  rest: Rest;
}

/** Reads the tokens that follow FROM or UPDATE. */
export type ReadFrom<Tokens, S extends Scope> = Declaration<Tokens, S, 'ROOT', S['variables'], [], never, []>;

type JoinKind = 'ROOT' | 'INNER' | 'LEFT' | 'RIGHT' | 'FULL';

/** What a variable ranges over, and the tokens after it. */
interface Source<Value = unknown, Key = unknown, Problems = unknown, After = unknown, Inner = unknown> {
  value: Value;
  key: Key;
  problems: Problems;
  after: After;
  subquery: Inner;
}

type Declaration<
  Tokens,
  S extends Scope,
  Kind extends JoinKind,
  Variables,
  Roots extends unknown[],
  Problems,
  Rest extends unknown[],
> =
  ReadSource<Tokens, WithVariables<S, Variables>, Kind> extends Source<
    infer Value,
    infer Key,
    infer Found,
    infer After,
    infer Subquery extends unknown[]
  >
    ? ReadAlias<After, Unnamed<Kind, Roots>> extends [infer Alias extends string, infer Next]
      ? Seek<
          Next,
          S,
          AfterJoin<
            Kind extends 'RIGHT' | 'FULL' ? Optional<Variables> : Variables,
            Alias,
            Kind extends 'LEFT' | 'FULL' ? Value | null : Value,
            Key
          >,
          Kind extends 'ROOT' ? [...Roots, Alias] : Roots,
          Problems | Found,
          [...Rest, ...Subquery]
        >
      : unknown
    : unknown;

/** The first root without an alias is `this`. Anything else without one declares no variable. */
type Unnamed<Kind, Roots extends unknown[]> = Kind extends 'ROOT' ? ('this' extends Roots[number] ? '' : 'this') : '';

type AfterJoin<Variables, Alias extends string, Value, Key> = Alias extends ''
  ? Variables
  : Declare<Variables, Alias, Value, Key>;

type Optional<Variables> =
  Variables extends Variable<infer Alias, infer Value, infer Key> ? Variable<Alias, Value | null, Key> : never;

/** Passes over a join condition to the next declaration, or to the end of the clause. */
type Seek<
  Tokens,
  S extends Scope,
  Variables,
  Roots extends unknown[],
  Problems,
  Rest extends unknown[],
> = Tokens extends [infer Head, infer Next, ...infer Tail]
  ? Head extends ','
    ? Declaration<[Next, ...Tail], S, 'ROOT', Variables, Roots, Problems, [...Rest, ',']>
    : JoinAt<Keyword<Head>, Next, Tail> extends [infer Kind extends JoinKind, infer After]
      ? Declaration<After, S, Kind, Variables, Roots, Problems, [...Rest, ',']>
      : `${Keyword<Head>} ${Keyword<Next>}` extends `${'WHERE' | 'HAVING' | 'SET'} ${string}` | `${string} BY`
        ? From<Variables, Roots, Problems, [...Rest, ...Tokens]>
        : Seek<[Next, ...Tail], S, Variables, Roots, Problems, [...Rest, Head]>
  : From<Variables, Roots, Problems, Tokens extends [infer Last] ? [...Rest, Last] : Rest>;

type JoinAt<Head, Next, Tail extends unknown[]> = Head extends 'JOIN'
  ? ['INNER', [Next, ...Tail]]
  : Head extends 'LEFT' | 'RIGHT' | 'FULL'
    ? Keyword<Next> extends 'JOIN'
      ? [Head, Tail]
      : [Keyword<Next>, Tail] extends ['OUTER', [unknown, ...infer After]]
        ? [Head, After]
        : undefined
    : undefined;

type ReadAlias<Tokens, Default> = Tokens extends [infer Head, ...infer Rest]
  ? Keyword<Head> extends 'AS'
    ? Rest extends [infer Alias, ...infer After]
      ? [Alias, After]
      : unknown
    : Head extends NotAName
      ? Head extends ','
        ? [Default, Tokens]
        : unknown
      : `${Keyword<Head>} ${Rest extends [infer Next, ...unknown[]] ? Keyword<Next> : ''}` extends AfterDeclaration
        ? [Default, Tokens]
        : [Head, Rest]
  : [Default, []];

/** Most keywords can be aliases, as in `FROM Order order`: the next token tells. */
type AfterDeclaration =
  | `${'WHERE' | 'HAVING' | 'SET' | 'ON' | 'WITH' | 'JOIN'} ${string}`
  | `${'GROUP' | 'ORDER'} BY`
  | `${'INNER' | 'LEFT' | 'RIGHT' | 'FULL' | 'CROSS'} ${'JOIN' | 'OUTER'}`
  | `${'LIMIT' | 'OFFSET'} ${Digit | ':' | '?' | '('}${string}`
  | `FETCH ${'FIRST' | 'NEXT'}`;

type ReadSource<Tokens, S extends Scope, Kind> = Tokens extends [infer Head, ...infer Rest]
  ? Head extends string
    ? Head extends NamesIn<S['unit'], 'entities'>
      ? Named<Head, Rest, S, Kind>
      : Uppercase<Head> extends 'FETCH' | 'LATERAL' | 'IN'
        ? ReadSource<Rest extends [[infer Path], ...infer After] ? [Path, ...After] : Rest, S, 'INNER'>
        : Rest[0] extends string
          ? Named<Head, Rest, S, Kind>
          : Rest extends [infer Group, ...infer After]
            ? Called<Uppercase<Head>, Group, After, S>
            : Named<Head, Rest, S, Kind>
    : Source<TableOf<Head, Deeper<S>>, unknown, never, Rest, [Head]>
  : unknown;

type Called<Name, Group, After, S extends Scope> = After extends [`.${string}`, ...infer Rest]
  ? Source<unknown, unknown, never, Rest, []>
  : [Name, Group] extends ['TREAT', [infer Path extends string, string, infer Entity extends string]]
    ? Source<
        EntityOrUnknown<Entity, S>,
        unknown,
        Extract<Resolve<Path, S>, Problem> | EntityProblem<Entity, S>,
        After,
        []
      >
    : Source<unknown, unknown, never, After, []>;

export type EntityOrUnknown<Name, S extends Scope> =
  LastSegment<Name> extends NamesIn<S['unit'], 'entities'> ? EntityNamed<S['unit'], LastSegment<Name>> : unknown;

export type EntityProblem<Name extends string, S extends Scope> =
  LastSegment<Name> extends NamesIn<S['unit'], 'entities'> ? never : Problem<`Unknown entity '${Name}'`>;

type Named<Name extends string, After, S extends Scope, Kind> = [Lookup<S['tables'], Name>] extends [never]
  ? IsPath<Name, S, Kind> extends true
    ? Joined<Resolve<Name, S>, After, S>
    : Source<EntityOrUnknown<Name, S>, unknown, EntityProblem<Name, S>, After, []>
  : Source<Lookup<S['tables'], Name> extends { value: infer Row } ? Row : unknown, unknown, never, After, []>;

type IsPath<Name extends string, S extends Scope, Kind> = Name extends `${infer Head}.${string}`
  ? [Lookup<S['variables'], Head> | Owners<S['variables'], Head>] extends [never]
    ? LastSegment<Name> extends Uncapitalize<LastSegment<Name> & string>
      ? true
      : false
    : true
  : Name extends NamesIn<S['unit'], 'entities'>
    ? false
    : [Owners<S['variables'], Name> | (Kind extends 'ROOT' ? Lookup<S['variables'], Name> : never)] extends [never]
      ? false
      : true;

/** Joining an embeddable drops no row, so its variable is null wherever the attribute is. */
type Joined<Found, After, S extends Scope> =
  Found extends Reached<infer Field>
    ? unknown extends Field
      ? Source<unknown, unknown, never, After, []>
      : [NonNullable<Field>] extends [Plural]
        ? Source<ElementOf<Field>, KeyOf<Field>, never, After, []>
        : Source<
            ElementOf<Field> | (IsToOne<S['unit'], Field> extends true ? never : NullOf<Field>),
            unknown,
            never,
            After,
            []
          >
    : Source<unknown, unknown, Found, After, []>;
