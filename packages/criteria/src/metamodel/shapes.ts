/** A class whose instances are `T`. It may be abstract. */
export type EntityClass<T = object> = abstract new (...args: never[]) => T;

/** Any class, or `BigInt`, which names a type as a class does but cannot be constructed. */
export type AnyClass = EntityClass<unknown> | BigIntConstructor;

/** The shape of a lazy to-one association. */
export interface RefLike<T> {
  readonly holds: 'one';
  get(): T;
}

/** The shape of a lazy collection. */
export interface CollectionLike<T> {
  readonly holds: 'many';
  get(): readonly T[];
}

/** The shape of a lazy map. */
export interface MapLike<K, V> {
  readonly holds: 'map';
  get(): ReadonlyMap<K, V>;
}

/** A field that holds a list or set of `E`, lazily or not. */
export type ManyOf<E> = CollectionLike<E> | readonly E[] | ReadonlySet<E>;

/** A field that holds a map, lazily or not. */
export type MapOf<K, V> = MapLike<K, V> | ReadonlyMap<K, V>;

/** A field that holds many values. */
export type Plural = ManyOf<unknown> | MapOf<unknown, unknown>;

/** What a query sees in a field of type `F`: the entity in place of its `Ref`, and null in place of undefined. */
export type ValueOf<F> = F extends RefLike<infer T> ? T : F extends undefined ? null : F;

/** What joining a field of type `F` ranges over: a collection's elements, a map's values, a to-one's target. */
export type ElementOf<F> = F extends null | undefined
  ? never
  : F extends RefLike<infer T>
    ? NonNullable<T>
    : F extends MapOf<unknown, infer V>
      ? V
      : F extends ManyOf<infer E>
        ? E
        : F;

/** The key type of a field that holds a map. */
export type KeyOf<F> = F extends MapOf<infer K, unknown> ? K : never;

/** The names of the fields of `X`, without its methods. */
export type AttributeName<X> = {
  [K in keyof X & string]: 0 extends 1 & X[K] ? K : X[K] extends (...args: never[]) => unknown ? never : K;
}[keyof X & string];

/** The names of the fields of `X` whose type, null aside, is an `F`. */
export type AttributeNameOf<X, F> = {
  [K in AttributeName<X>]: NonNullable<X[K]> extends F ? K : never;
}[AttributeName<X>];

/** The names of the fields of `X` that hold many values. */
export type PluralName<X> = AttributeNameOf<X, Plural>;

/** The names of the fields of `X` that hold one value. */
export type SingularName<X> = Exclude<AttributeName<X>, PluralName<X>>;

/** The values that a class stands for: `number` for `Number`, `unknown[]` for `Array`, otherwise its instances. */
export type InstanceOf<C> = C extends StringConstructor
  ? string
  : C extends NumberConstructor
    ? number
    : C extends BooleanConstructor
      ? boolean
      : C extends BigIntConstructor
        ? bigint
        : C extends ArrayConstructor
          ? unknown[]
          : C extends ObjectConstructor
            ? unknown
            : C extends EntityClass<infer T>
              ? T
              : never;
