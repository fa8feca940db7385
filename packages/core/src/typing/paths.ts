import type { CollectionLike, ElementOf, MapLike, Plural, RefLike, ValueOf } from '@dormouse/criteria';
import type { Decimal } from 'decimal.js';
import type { NullOf } from './operands';
import type { AliasOf, Lookup, Problem, Scope, Variable } from './scope';
import type { LastSegment } from './tokens';
import type { EnumNamed, IsEntity, NamesIn } from './unit';

/** Where a path ends: the declared type of that field, with null added if the way there can be missing. */
export interface Reached<Field = unknown> {
  field: Field;
}

/** A value that has no attributes. */
export type Basic = string | number | bigint | boolean | Date | Decimal | Uint8Array;

export type Method = (...args: never[]) => unknown;

/** Whether `Name` is a private or protected member, which `keyof` does not show although it can be mapped. */
export type IsHidden<Owner, Name extends string> = Owner & Anchor extends { [K in Name]?: unknown } & Anchor
  ? false
  : true;

// Keeps the compiler from refusing a comparison of two types with nothing in common.
interface Anchor {
  ' ': 0;
}

/** What a name means: `Reached`, or a `Problem`. */
export type Resolve<Name extends string, S extends Scope> = Name extends `${infer Head}.${infer Path}`
  ? Lowercase<Head> extends AliasOf<S['variables']>
    ? OrConstant<Follow<S['unit'], VariableValue<S, Head>, Path, Head>, Name, S>
    : OrConstant<Unqualified<Head, Name, S>, Name, S>
  : Lowercase<Name> extends AliasOf<S['variables']>
    ? Reached<VariableValue<S, Name>>
    : Unqualified<Name, Name, S>;

/** A dotted name that leads to no attribute may be an enum constant, or a class in a Java package. */
type OrConstant<Found, Name extends string, S extends Scope> =
  IsKnown<Found> extends true
    ? Found
    : EnumConstant<Name, S['unit'], S['words']> extends infer Constant extends Reached | Problem
      ? Constant
      : IsClassName<Name, S['unit']> extends true
        ? Reached
        : Found;

type IsKnown<Found> = Found extends Reached<infer Field> ? (unknown extends Field ? false : true) : false;

type IsClassName<Name, Unit, Last = LastSegment<Name>> =
  Last extends NamesIn<Unit, 'resultClasses'>
    ? true
    : Name extends `${string}.${string}.${string}`
      ? Last extends Uncapitalize<Last & string>
        ? false
        : true
      : false;

type VariableValue<S extends Scope, Name extends string> =
  Lookup<S['variables'], Name> extends { value: infer Value } ? Value : unknown;

type EnumConstant<Name, Unit, Words> = Name extends `${infer Head}.${infer Rest}`
  ? Rest extends `${string}.${string}`
    ? EnumConstant<Rest, Unit, Words>
    : Head extends NamesIn<Unit, 'enums'>
      ? Rest extends keyof EnumNamed<Unit, Head>
        ? Reached<EnumNamed<Unit, Head>[Exclude<keyof EnumNamed<Unit, Head>, number>]>
        : Lowercase<Head> extends Words
          ? undefined
          : Problem<`Unknown constant '${Rest}' of the enum ${Head}`>
      : undefined
  : undefined;

/** The variables that may have an attribute of this name. */
export type Owners<Variables, Name extends string> =
  Variables extends Variable<string, infer Value>
    ? unknown extends Value
      ? Variables
      : NonNullable<Value> extends Basic
        ? never
        : Name extends keyof NonNullable<Value>
          ? Variables
          : IsHidden<NonNullable<Value>, Name> extends true
            ? Variables
            : never
    : never;

type IsSingle<Union, Each = Union> = Each extends unknown ? ([Union] extends [Each] ? true : false) : never;

/** A path that starts with no variable. */
type Unqualified<Head extends string, Name extends string, S extends Scope> =
  Owners<S['variables'], Head> extends infer Found extends Variable
    ? [Found] extends [never]
      ? IsStray<Head, Name, S> extends true
        ? Problem<`Unknown variable or attribute '${Head}' in '${Name}'`>
        : Reached
      : IsSingle<Found['alias']> extends true
        ? Follow<S['unit'], Found['value'], Name, Found['alias']>
        : Reached
    : Reached;

/** Leaves alone what may be a class or a constant in a Java package, or an alias that was declared somewhere else. */
type IsStray<Head extends string, Name extends string, S extends Scope> =
  Lowercase<Head> extends S['words']
    ? false
    : LastSegment<Name> extends infer Last extends string
      ? Name extends `${Lowercase<Head>}.${Uncapitalize<Last>}`
        ? true
        : false
      : false;

/** Walks `Path` from a variable. */
export type Follow<Unit, Value, Path extends string, Walked extends string> = Step<Unit, Value, Path, Walked, false>;

type Step<Unit, Field, Path extends string, Walked extends string, Joins> = unknown extends Field
  ? Reached
  : (Path extends `${infer Head}.${infer Rest}` ? [Head, Rest] : [Path, '']) extends [
        infer Name extends string,
        infer Rest extends string,
      ]
    ? Member<NonNullable<ValueOf<Field>>, Name, Walked> extends infer Found
      ? Found extends Reached<infer Next>
        ? Next | Missing<Field, Name, Joins> extends infer Result
          ? Rest extends ''
            ? Reached<Result>
            : Step<Unit, Result, Rest, `${Walked}.${Name}`, IsToOne<Unit, Next>>
          : never
        : Found
      : never
    : never;

export type IsToOne<Unit, Field> = [NonNullable<Field>] extends [RefLike<unknown>]
  ? true
  : IsEntity<Unit, NonNullable<Field>>;

/** A path through a to-one is an inner join, unless it goes to the id. Without a field `id`, any field may be that. */
type Missing<Field, Name, Joins> = Joins extends false
  ? NullOf<Field>
  : Name extends 'id'
    ? NullOf<ValueOf<Field>>
    : 'id' extends keyof NonNullable<ValueOf<Field>>
      ? never
      : NullOf<ValueOf<Field>>;

type Member<Owner, Name extends string, Walked extends string> = [Owner] extends [Plural]
  ? Problem<`'${Walked}' is a collection: join it to reach '${Name}'`>
  : [Owner] extends [Basic]
    ? Problem<`Unknown attribute '${Name}': '${Walked}' is a basic value`>
    : Name extends keyof Owner
      ? unknown extends Owner[Name]
        ? Reached
        : [Owner[Name]] extends [Method]
          ? Problem<`'${Walked}.${Name}' is a method, not an attribute`>
          : Reached<Owner[Name]>
      : IsHidden<Owner, Name> extends true
        ? Reached
        : Problem<`Unknown attribute '${Name}' in '${Walked}.${Name}'`>;

/** What selecting a path gives. An array or a map may be a collection, which is joined, or one JSON value. */
export type Selected<Unit, Found> =
  Found extends Reached<infer Field>
    ? unknown extends Field
      ? unknown
      : [NonNullable<Field>] extends [CollectionLike<unknown> | MapLike<unknown, unknown>]
        ? ElementOf<Field>
        : [NonNullable<Field>] extends [Plural]
          ? IsEntity<Unit, ElementOf<Field>> extends true
            ? ElementOf<Field>
            : unknown
          : ValueOf<Field>
    : unknown;
