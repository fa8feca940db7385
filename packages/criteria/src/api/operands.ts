import type { Decimal } from 'decimal.js';
import type { EntityType } from '../metamodel/managed-type';
import type { EntityClass, InstanceOf, ManyOf, MapOf, RefLike } from '../metamodel/shapes';

/** An expression of type `T`, without its methods: all that an operator needs to know of an operand. */
export interface Typed<out T> {
  /** For the type checker alone. */
  readonly '~expression': true;
  /** For the type checker alone. */
  readonly '~type'?: T;
}

/** What nothing but the analyser can check, such as a column named at run time. Every operator takes it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `unknown` would fit no operator
export type Unchecked = any;

/** A number of any kind. */
export type Numeric = number | bigint | Decimal;

/** What has an order. Dates and times are strings. */
export type Comparable = Numeric | string | boolean | Date;

/** A `T`, or an expression that gives one or null. */
export type OrTyped<T> = T | Typed<T | null>;

/** A condition: a predicate, or any boolean expression. */
export type Condition = Typed<boolean | null>;

/** A collection or map of `E`. */
export type Holding<E> = ManyOf<E> | MapOf<unknown, E>;

/** Several `T`, as arguments or in one array. */
export type Several<T> = readonly T[] | readonly [readonly T[]];

/** What can be compared with an expression of type `T`: a value, or another expression. */
export type Operand<T> = NoInfer<T | Typed<T | null> | AlsoComparable<T>>;

type AlsoComparable<T> = T extends Decimal
  ? OrTyped<Numeric> | `${number}`
  : T extends Numeric
    ? number extends T
      ? OrTyped<Numeric>
      : bigint extends T
        ? OrTyped<Numeric>
        : Typed<number | null>
    : T extends string
      ? Typed<string | null>
      : T extends boolean
        ? OrTyped<boolean>
        : T extends EntityClass<infer E>
          ? EntityType<E>
          : T extends readonly unknown[]
            ? Typed<{ [K in keyof T]: T[K] | null }>
            : T extends object
              ? RefLike<T | null>
              : never;

/** What IN can take beside an expression of type `T`: an operand, a list of them, or a list parameter. */
export type InOperand<T> = NoInfer<
  | Operand<T>
  | readonly Operand<T>[]
  | ReadonlySet<Operand<T>>
  | Typed<readonly unknown[]>
  | Typed<{ get(): readonly T[] }>
>;

/** `null` if a `T` can be null. */
export type NullIn<T> = null extends T ? null : never;

/** The type of an operand: of its value, or of what the expression gives. */
export type TypeOf<O> = O extends Typed<infer T> ? T : Widened<O>;

/** A literal type as its primitive. Members of an enum stay as they are. */
export type Widened<T> = T extends string
  ? `${T}` extends T
    ? string
    : T
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends bigint
        ? bigint
        : T;

/** The result of arithmetic on operands of the types in `T`: the widest of them. */
export type Promoted<T> = 0 extends 1 & T
  ? Unchecked
  : NullIn<T> | (Decimal extends T ? Decimal : bigint extends T ? bigint : number);

/** The classes that stand for something other than their instances. */
export type BuiltInClass =
  StringConstructor | NumberConstructor | BooleanConstructor | BigIntConstructor | ArrayConstructor | ObjectConstructor;

/** What the names of JPQL's basic types stand for. */
export interface NamedTypes {
  String: string;
  Integer: number;
  Long: number;
  Float: number;
  Double: number;
  BigInteger: bigint;
  BigDecimal: Decimal;
  Boolean: boolean;
  LocalDate: string;
  LocalTime: string;
  LocalDateTime: Date;
}

/** A basic type: a class, of which `Number` means `'Double'`, or a name where no class is exact enough. */
export type BasicTypeName = keyof NamedTypes | BuiltInClass | DateConstructor | typeof Decimal;

/** The values of a `BasicTypeName`. */
export type ValuesOf<N> = N extends keyof NamedTypes ? NamedTypes[N] : InstanceOf<N>;

/** What `extract` gives for a field. */
export type Extracted<F> = F extends 'DATE' | 'TIME' ? string : number;
