// Decorators leave no trace in a class's type, so the id is taken to be the field named `id`.
import type { RefLike, SingularName, ValueOf } from '@dormouse/criteria';
import type { Decimal } from 'decimal.js';
import type { Basic } from './paths';

/** The id of an entity: the type of its field `id`, or `unknown` if it has none. */
export type IdOf<T> = T extends { readonly id?: infer Id } ? PlainId<Id> : unknown;

type PlainId<Id> = Id extends null | undefined ? never : Id extends RefLike<unknown> ? unknown : Id;

/**
 * What `find` and `getReference` take as the id of a `T`: the type of its field `id`, or an object of the parts of a
 * composite id. If no field is named `id`, the type of any field will do for the compiler; the call checks it.
 */
export type IdArgument<T> = T[keyof T & 'id'] | IdByShape<T>;

// This stays unresolved in a generic function, where only the `T['id']` above can be passed.
type IdByShape<T> = 0 extends 1 & T
  ? unknown
  : [keyof T] extends [never]
    ? unknown
    : 'id' extends keyof T
      ? Part<T['id']> | WithOtherPart<T, Exclude<SingularName<T>, 'id'>>
      : Part<T[SingularName<T>]> | { readonly [K in SingularName<T>]?: Part<T[K]> } | HiddenId<T>;

type WithOtherPart<T, Name extends keyof T> = Name extends unknown
  ? { readonly [K in Name | ('id' & keyof T)]: Part<T[K]> }
  : never;

/** The id may be among the private fields, if there are any. */
type HiddenId<T> = Pick<T, keyof T> extends T ? never : Basic | object;

type Part<Field> = unknown extends Field ? unknown : PartValue<NonNullable<ValueOf<Field>>, Field>;

type PartValue<Value, Field> = Value extends Decimal
  ? Decimal | number | string
  : Value extends Basic
    ? Value
    : [NonNullable<Field>] extends [RefLike<unknown>]
      ? Value | RefLike<Value> | TargetId<Value>
      : Value extends { id?: unknown }
        ? 'id' extends keyof Value
          ? Parts<Value> | TargetId<Value>
          : Parts<Value>
        : Parts<Value>;

type Parts<Value> = { readonly [K in SingularName<Value>]: Value[K] extends Basic ? Value[K] : unknown };

type TargetId<Target> = unknown extends IdOf<Target> ? Basic | object : IdOf<Target>;
