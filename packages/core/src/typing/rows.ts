import type { Block, Branches, Has, ReadBlock, ReadWith } from './clauses';
import type { Expression, Read } from './expressions';
import type { From } from './from';
import type { Either, Published } from './operands';
import type { Deeper, Lookup, Scope, TooDeep } from './scope';
import type { Keyword, NotAName, SplitAtCommas, Token } from './tokens';

/** A select item. `Name` is its alias, or `never`. */
interface Column<Name = unknown, Value = unknown> {
  name: Name;
  value: Value;
}

/** What a query gives for each result: the value of its one select item, or a tuple of several. */
export type RowOf<Tokens, S extends Scope> =
  Columns<Tokens, S> extends infer All extends Column[]
    ? All extends [Column<unknown, infer Only>]
      ? Published<Only>
      : { [I in keyof All]: Published<All[I]['value']> }
    : unknown;

/** The row of a subquery in FROM or WITH. Whatever else is asked of it is `unknown`, and no error. */
export type TableOf<Tokens, S extends Scope> =
  Columns<Tokens, S> extends infer All extends Column[]
    ? { [Each in All[number] as Each['name'] & string]: Published<Each['value']> } & Record<string, unknown>
    : unknown;

/** The value of a subquery in an expression: null if it finds no row, which a plain count always does. */
export type ScalarOf<Tokens, S extends Scope> =
  Columns<Tokens, S> extends [Column<unknown, infer Value>]
    ? Value | (IsPlainCount<Tokens> extends true ? never : null)
    : unknown;

type IsPlainCount<Tokens> = Tokens extends [unknown, infer Name, Token[], infer Next, ...infer Rest]
  ? [Keyword<Name>, Keyword<Next>, Has<Rest, MayDropRows>] extends ['COUNT', 'FROM', false]
    ? true
    : false
  : false;

type MayDropRows = 'GROUP' | 'HAVING' | 'LIMIT' | 'OFFSET' | 'FETCH' | 'INTERSECT' | 'EXCEPT';

type Columns<Tokens, S extends Scope> =
  TooDeep<S> extends true
    ? unknown
    : ReadWith<Tokens, S> extends [infer Inner extends Scope, unknown, infer Body]
      ? Branches<Body> extends [infer First, ...infer Others]
        ? Combine<BranchColumns<First, Deeper<Inner>>, Others, Deeper<Inner>>
        : unknown
      : unknown;

type Combine<Left, Others, S extends Scope> = Others extends [infer Next, ...infer Rest]
  ? Combine<Zip<Left, BranchColumns<Next, S>, []>, Rest, S>
  : Left;

type Zip<Left, Right, Done extends unknown[]> = [Left, Right] extends [
  [Column<infer Name, infer A>, ...infer Lefts],
  [Column<unknown, infer B>, ...infer Rights],
]
  ? Zip<Lefts, Rights, [...Done, Column<Name, Either<A, B>>]>
  : [Left, Right] extends [[], []]
    ? Done
    : unknown;

type BranchColumns<Tokens, S extends Scope> = Tokens extends [infer Group extends Token[], ...unknown[]]
  ? Columns<Group, S>
  : ReadBlock<Tokens, S> extends Block<infer Items, infer Inner extends Scope, infer Clause extends From>
    ? Items extends []
      ? Tokens extends [infer Head, ...unknown[]]
        ? [Keyword<Head>, Clause['roots']] extends ['FROM', [infer Root extends string]]
          ? [Column<never, Lookup<Inner['variables'], Root> extends { value: infer Value } ? Value : unknown>]
          : unknown
        : unknown
      : ItemColumns<SplitAtCommas<Items>, Inner, []>
    : unknown;

type ItemColumns<Items, S extends Scope, Done extends unknown[]> = Items extends [infer Item, ...infer Rest]
  ? ItemColumns<Rest, S, [...Done, Aliased<Expression<Item, S>>]>
  : Done;

/** Anything but an alias after the expression means that it was only the start of the item. */
type Aliased<Result> =
  Result extends Read<infer Value, infer Rest>
    ? Rest extends []
      ? Column<never, Value>
      : Rest extends [infer Alias]
        ? Alias extends NotAName
          ? Column<never, unknown>
          : Column<Alias, Value>
        : Rest extends [infer As, infer Alias]
          ? Keyword<As> extends 'AS'
            ? Column<Alias, Value>
            : Column<never, unknown>
          : Column<never, unknown>
    : Column<never, unknown>;
