import type { From, ReadFrom } from './from';
import type { TableOf } from './rows';
import type { Around, Positions } from './positions';
import type { Declare, Deeper, Scope, WithTables, WithVariables } from './scope';
import type { Keyword, Operator, Token } from './tokens';

/** One SELECT, UPDATE or DELETE without set operations. `Items` is empty if it has no select list. */
export interface Block<Items = unknown, S = unknown, Clause = unknown> {
  items: Items;
  scope: S;
  from: Clause;
}

/** Whether the tokens between two parentheses are a query. */
export type IsQuery<Tokens> = Tokens extends [infer Head, ...infer Rest]
  ? Head extends Token[]
    ? Rest extends [infer Next, ...unknown[]]
      ? Keyword<Next> extends SetOperator
        ? true
        : false
      : IsQuery<Head>
    : Keyword<Head> extends 'SELECT' | 'FROM' | 'WITH'
      ? true
      : false
  : false;

export type Has<Tokens, Word> = [Spellings<Tokens, Word>] extends [never] ? false : true;

type SetOperator = 'UNION' | 'INTERSECT' | 'EXCEPT';

/** The operands of UNION, INTERSECT and EXCEPT. */
export type Branches<Tokens> = Has<Tokens, SetOperator> extends true ? SplitBranches<Tokens, [], []> : [Tokens];

type SplitBranches<Tokens, Branch extends unknown[], Done extends unknown[]> = Tokens extends [
  infer Head,
  infer Next,
  ...infer Rest,
]
  ? [Keyword<Head>, Keyword<Next>] extends [SetOperator, 'ALL' | 'DISTINCT' | 'SELECT' | 'FROM' | '(']
    ? SplitBranches<Keyword<Next> extends 'ALL' | 'DISTINCT' ? Rest : [Next, ...Rest], [], [...Done, Branch]>
    : SplitBranches<[Next, ...Rest], [...Branch, Head], Done>
  : [...Done, Tokens extends [infer Last] ? [...Branch, Last] : Branch];

/** Reads a WITH clause, if there is one: the scope with its tables, their queries, and the tokens after it. */
export type ReadWith<Tokens, S extends Scope> = Tokens extends [infer Head, infer Next, ...infer Rest]
  ? Keyword<Head> extends 'WITH'
    ? ReadTables<Keyword<Next> extends 'RECURSIVE' ? Rest : [Next, ...Rest], S, S['tables'], []>
    : [S, [], Tokens]
  : [S, [], Tokens];

type ReadTables<Tokens, S extends Scope, Tables, Queries extends unknown[]> = Tokens extends [
  infer Name extends string,
  string,
  infer Query extends Token[],
  infer Next,
  ...infer Rest,
]
  ? // Inside its own query, a recursive table's columns are unknown.
    Declare<Tables, Name, TableOf<Query, Deeper<WithTables<S, Declare<Tables, Name, unknown>>>>> extends infer Known
    ? Next extends ','
      ? ReadTables<Rest, S, Known, [...Queries, Query]>
      : [WithTables<S, Known>, [...Queries, Query], [Next, ...Rest]]
    : never
  : unknown;

/** A `Block`, or `unknown` for a statement that these types do not follow. */
export type ReadBlock<Tokens, S extends Scope> = Tokens extends [infer Head, infer Next, ...infer Rest]
  ? Keyword<Head> extends 'SELECT'
    ? SelectList<Keyword<Next> extends 'DISTINCT' ? Rest : [Next, ...Rest], S, [], ','>
    : [Keyword<Head>, Has<Rest, 'SELECT'>] extends ['FROM' | 'UPDATE' | 'DELETE', false]
      ? WithFrom<[], Keyword<Next> extends 'FROM' | 'VERSIONED' ? Rest : [Next, ...Rest], S>
      : unknown
  : unknown;

/** FROM ends the list only after an operand: not in IS DISTINCT FROM, nor as the name of an attribute. */
type SelectList<Tokens, S extends Scope, Items extends unknown[], Previous> = Tokens extends [infer Head, ...infer Rest]
  ? Keyword<Head> extends 'FROM'
    ? Keyword<Previous> extends ',' | 'DISTINCT' | 'AS' | '=' | Operator
      ? SelectList<Rest, S, [...Items, Head], Head>
      : WithFrom<Items, Rest, S>
    : SelectList<Rest, S, [...Items, Head], Head>
  : unknown;

type WithFrom<Items, Tokens, S extends Scope> =
  ReadFrom<Tokens, S> extends infer Clause extends From
    ? Block<Items, WithVariables<S, Clause['variables'], IsGrouped<Clause['rest']>>, Clause>
    : unknown;

type IsGrouped<Tokens> = 'BY' extends WordsAfter<Tokens, 'GROUP'> ? true : false;

type WordsAfter<Tokens, Word, At = Positions<Tokens, Spellings<Tokens, Word>>> = At extends unknown
  ? Keyword<Around<Tokens, At>['after'][0]>
  : never;

type Spellings<Tokens, Word> = Tokens extends unknown[] ? SpellingOf<Tokens[number], Word> : never;

type SpellingOf<T, Word> = T extends string ? (Uppercase<T> extends Word ? T : never) : never;
