/** An identification variable. `Alias` is in lower case, and `Value` includes null if an outer join can leave it empty. */
export interface Variable<Alias = string, Value = unknown, Key = unknown> {
  alias: Alias;
  value: Value;
  /** For a variable that ranges over a map. */
  key: Key;
}

/** What names mean at one place in a query. */
export interface Scope<
  Unit = unknown,
  Words = unknown,
  Variables = unknown,
  Tables = unknown,
  Depth extends 0[] = 0[],
  Grouped = boolean,
> {
  unit: Unit;
  /** Every token of the whole statement, in lower case. */
  words: Words;
  variables: Variables;

  /** The common table expressions, as variables. */
  tables: Tables;
  depth: Depth;
  /** Whether an aggregate here is sure to see a row. */
  grouped: Grouped;
}

export type AliasOf<Variables> = Variables extends { alias: infer Alias } ? Alias : never;

/** Something that makes the query invalid. */
export interface Problem<Message = string> {
  problem: Message;
}

export type Lookup<Variables, Name extends string> = Extract<Variables, { alias: Lowercase<Name> }>;

/** Adds a variable. One that it hides gets a name that no query can spell, since its attributes stay within reach. */
export type Declare<Variables, Name extends string, Value, Key = unknown> =
  Hide<Variables, Lowercase<Name>> | Variable<Lowercase<Name>, Value, Key>;

type Hide<Variables, Alias extends string> =
  Variables extends Variable<Alias, infer Value, infer Key> ? Variable<`outer ${Alias}`, Value, Key> : Variables;

export type WithVariables<S extends Scope, Variables, Grouped = false> = Scope<
  S['unit'],
  S['words'],
  Variables,
  S['tables'],
  S['depth'],
  Grouped
>;

export type WithTables<S extends Scope, Tables> = Scope<S['unit'], S['words'], S['variables'], Tables, S['depth']>;

export type Deeper<S extends Scope> = Scope<
  S['unit'],
  S['words'],
  S['variables'],
  S['tables'],
  [...S['depth'], 0],
  S['grouped']
>;

/** The compiler allows 100 nested instantiations, and each level of a query takes several. */
export type TooDeep<S extends Scope> = S['depth'] extends [0, 0, 0, 0, 0, 0, 0, 0, ...0[]] ? true : false;
