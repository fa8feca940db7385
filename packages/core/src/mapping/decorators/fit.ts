import type { CollectionLike, ElementOf, MapLike, RefLike } from '@dormouse/criteria';
import type { Decimal } from 'decimal.js';
import type { ValueType } from '../../values/types';

/** What a field of each column type holds. */
export interface ValueOfType {
  string: string;
  text: string;
  uuid: string;
  date: string;
  time: string;
  integer: number;
  smallint: number;
  double: number;
  bigint: bigint;
  decimal: Decimal;
  boolean: boolean;
  bytes: Uint8Array;
  timestamp: Date;
  json: unknown;
}

/** What a decorator asks of its field. */
export type Rule =
  | { kind: 'any' }
  | { kind: 'column'; type: unknown }
  | { kind: 'value'; type: unknown }
  | { kind: 'embedded'; type: unknown }
  | { kind: 'version' }
  | { kind: 'softDelete' }
  | { kind: 'map' }
  | { kind: 'list' }
  | { kind: 'toOne' | 'toMany'; target: unknown; fetch: string; mappedBy: unknown };

type Misfit<Message extends string> = { readonly 'The decorator does not fit the field': Message };
type Unless<Fits, Message extends string> = [Fits] extends [true] ? unknown : Misfit<Message>;
type Is<V, T> = [V] extends [T] ? true : false;
type Related<A, B> = [A] extends [B] ? true : Is<B, A>;

type Scalar = string | number | bigint | boolean | Date | Decimal | Uint8Array;
type LazyMany = CollectionLike<unknown> | MapLike<unknown, unknown>;
type EagerMany = readonly unknown[] | ReadonlyMap<unknown, unknown>;
type AnyMap = MapLike<unknown, unknown> | ReadonlyMap<unknown, unknown>;

// A decorator cannot see the others on its field. So an array or object passes for any column type, since it may be
// an eager element collection or have a `@Convert`; only a scalar of the wrong kind is surely a mistake.
type ColumnFit<V, Type> = Type extends ValueType
  ? [V] extends [RefLike<unknown>]
    ? Misfit<'an association takes @JoinColumn, not @Column'>
    : Unless<
        [V] extends [LazyMany] ? ScalarFit<NonNullable<ElementOf<V>>, Type> : ScalarFit<V, Type>,
        `a '${Type}' column does not hold this type; with a converter, write @Convert(converter, { type: '${Type}' })`
      >
  : Type extends abstract new (...args: never[]) => infer Instance
    ? ValueFit<V, Instance>
    : unknown;

type ScalarFit<V, Type extends ValueType> = [V] extends [Scalar]
  ? [IsNumericEnum<V>, Type] extends [true, 'string' | 'text']
    ? true
    : Is<V, ValueOfType[Type]>
  : true;

/** `@Enumerated` can store one by its names. Any number is assignable to an enum, so it takes its text to tell. */
type IsNumericEnum<V> = [V] extends [number] ? (`${number}` extends `${V}` ? false : true) : false;

type ValueFit<V, T> = Unless<
  Related<V, NonNullable<T>> extends true
    ? true
    : [V] extends [LazyMany | EagerMany]
      ? Related<ElementOf<V>, NonNullable<T>>
      : false,
  'the field holds another type than the decorator names'
>;

type ToOneFit<V, Fetch> = Fetch extends 'LAZY'
  ? Unless<Is<V, RefLike<unknown>>, 'a LAZY to-one is a Ref<T>'>
  : [V] extends [LazyMany | EagerMany]
    ? Misfit<'a to-one holds one entity'>
    : Unless<[V] extends [RefLike<unknown>] ? false : true, 'a Ref<T> needs { fetch: FetchType.LAZY }'>;

type ToManyFit<V, Fetch> = Fetch extends 'LAZY'
  ? Unless<Is<V, LazyMany>, 'a LAZY collection is a Collection or CollectionMap; or say { fetch: FetchType.EAGER }'>
  : Unless<Is<V, EagerMany>, 'an EAGER collection is an array or a Map'>;

type TargetFit<V, Target> = unknown extends Target
  ? unknown
  : Unless<Is<Target, ElementOf<V>>, 'the field holds another class than the decorator names'>;

type MappedByFit<Target, Name> = Name extends keyof Target
  ? Unless<[ElementOf<Target[Name]>] extends [Scalar] ? false : true, 'mappedBy must name an association'>
  : unknown;

type FitOfValue<V, R extends Rule> = R extends { kind: 'column'; type: infer Type }
  ? ColumnFit<V, Type>
  : R extends { kind: 'value'; type: infer T }
    ? ValueFit<V, T>
    : R extends { kind: 'embedded'; type: infer T }
      ? Unless<Is<T, V>, 'the field holds another class than the decorator names'>
      : R extends { kind: 'toOne' | 'toMany'; target: infer T; fetch: infer Fetch; mappedBy: infer Name }
        ? (R['kind'] extends 'toOne' ? ToOneFit<V, Fetch> : ToManyFit<V, Fetch>) &
            TargetFit<V, T> &
            MappedByFit<T, Name>
        : R extends { kind: 'version' }
          ? Unless<Is<V, number | bigint | Date>, 'a version is a number, a bigint or a Date'>
          : R extends { kind: 'softDelete' }
            ? Unless<Is<V, boolean | Date>, 'the mark of a soft delete is a boolean or a Date'>
            : R extends { kind: 'map' }
              ? Unless<Is<V, AnyMap>, 'only a CollectionMap or a Map has keys'>
              : R extends { kind: 'list' }
                ? Unless<Is<V, LazyMany | EagerMany>, 'only a collection has an order'>
                : unknown;

/** `unknown` if a field of type `V` fits the rule, and otherwise a type that spells out why not. */
export type Fit<V, R extends Rule> = unknown extends V ? unknown : FitOfValue<NonNullable<V>, R>;

interface FieldContext<This, V> {
  readonly kind: 'field' | 'accessor' | 'getter' | 'setter';
  readonly static: false;
  readonly access: { get?(object: This): V; set?(object: This, value: V): void };
}

/** A decorator for a field, or for a getter that has a setter, under standard and experimental decorators alike. */
export interface FieldDecorator<R extends Rule = { kind: 'any' }> {
  <This, V>(value: unknown, context: FieldContext<This, V> & Fit<V, R>): void;
  <This extends object, K extends string>(
    target: This,
    key: K & (K extends keyof This ? Fit<This[K], R> : unknown),
    descriptor?: PropertyDescriptor,
  ): void;
}

/** A decorator for a class, under standard and experimental decorators alike. */
export type TypeDecorator = (
  Class: abstract new (...args: never[]) => unknown,
  context?: ClassDecoratorContext,
) => void;

/** A decorator for a method, under standard and experimental decorators alike. */
export interface CallbackDecorator {
  (method: (...args: never[]) => unknown, context: { readonly kind: 'method'; readonly static: false }): void;
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void;
}

/** The attributes of `T` that `mappedBy` can name; a dotted path leads into an embeddable. */
export type MappedBy<T> = (keyof T & string) | `${keyof T & string}.${string}`;
