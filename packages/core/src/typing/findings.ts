// Finds the names that are wrong, and the paths that parameters are compared with. It needs no grammar of conditions:
// a dotted name means the same wherever it stands, and a parameter needs only the tokens around it.
import type { Block, Branches, IsQuery, ReadBlock, ReadWith } from './clauses';
import type { PathAfter } from './expressions';
import type { EntityProblem, From } from './from';
import type { ListUses, Uses } from './parameters';
import type { Owners, Resolve } from './paths';
import type { Around, Positions, Surroundings } from './positions';
import type { AliasOf, Deeper, Lookup, Problem, Scope, TooDeep } from './scope';
import type { Digit, Keyword, NotAName, ParameterToken, SplitAtCommas, Token } from './tokens';
import type { EnumConstants, NamesIn } from './unit';

/** The union of the `Problem`s and the parameters' `Use`s in a query. */
export type Findings<Tokens, S extends Scope> =
  TooDeep<S> extends true
    ? never
    : ReadWith<Tokens, S> extends [infer Inner extends Scope, infer Queries extends unknown[], infer Body]
      ? InToken<Queries[number], Inner> | InBranch<Branches<Body>[number], Inner>
      : never;

type InBranch<Tokens, S extends Scope> = Tokens extends [infer Group extends Token[], ...unknown[]]
  ? Findings<Group, Deeper<S>>
  : ReadBlock<Tokens, S> extends Block<infer Items, infer Inner extends Scope, infer Clause extends From>
    ? Clause['problems'] | BareItems<SplitAtCommas<Items>[number], Inner> | InTokens<Items | Clause['rest'], Inner>
    : never;

type InTokens<Tokens, S extends Scope> = Tokens extends unknown[]
  ? InToken<Tokens[number], S> | InPlace<Tokens, Positions<Tokens, ContextNeeded<S>>, S>
  : never;

type InToken<T, S extends Scope> = T extends string
  ? T extends `${string}.${string}`
    ? T extends `${Digit | '.'}${string}`
      ? never
      : Extract<Resolve<T, S>, Problem>
    : never
  : IsQuery<T> extends true
    ? Findings<T, Deeper<S>>
    : TooDeep<S> extends true
      ? never
      : InTokens<T, Deeper<S>>;

/** Looking around a token is slow, so it is done only where it can find something. */
type ContextNeeded<S extends Scope> =
  | ParameterToken
  | `.${string}`
  | ('in' extends S['words'] ? ParameterList : never)
  | ('treat' extends S['words'] ? unknown[] : never)
  | ('this' extends AliasOf<S['variables']> ? Test : never);

type ParameterList = [ParameterToken, ...unknown[]] | [...unknown[], ParameterToken];

type Test = '=' | 'IS' | 'is' | 'IN' | 'in' | 'LIKE' | 'like' | 'BETWEEN' | 'between';

type InPlace<Tokens, At, S extends Scope> = At extends unknown
  ? Around<Tokens, At> extends Surroundings<infer Back, infer T, infer After>
    ? T extends ParameterToken
      ? Uses<T, Back, After, S>
      : T extends `.${infer Path}`
        ? Extract<PathAfter<Keyword<Back[1]>, Back[0], Path, S>, Problem>
        : T extends Test
          ? Keyword<Back[1]> extends 'WHERE' | 'AND' | 'OR' | 'SET'
            ? BareName<Extract<Back[0], string>, S>
            : never
          : [Keyword<Back[0]>, T] extends ['TREAT', [...unknown[], infer Entity extends string]]
            ? EntityProblem<Entity, S>
            : ListUses<T, Back, S>
    : never
  : never;

// prettier-ignore
type ValueWord =
  | 'true' | 'false' | 'null' | 'this' | 'current_date' | 'current_time' | 'current_timestamp' | 'current_instant'
  | 'local_date' | 'local_time' | 'local_datetime' | 'offset_datetime' | 'instant' | 'sysdate' | 'not' | 'id';

// Most words without a dot are keywords. One that is a whole select item, or starts a comparison, has to be a name.
type BareItems<Item, S extends Scope> = Item extends [string] | [string, 'AS' | 'as', string]
  ? BareName<Item[0], S>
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
