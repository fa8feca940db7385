import type { AnyClass, InstanceOf, Plural } from '../metamodel/shapes';
import type { BooleanOperator, Nulls, TemporalField } from './enums';
import type { AggregateMethods, ComparisonMethods, NumberMethods, TextMethods } from './methods';
import type {
  BasicTypeName,
  Condition,
  Extracted,
  Holding,
  InOperand,
  NullIn,
  Operand,
  Several,
  Typed,
  TypeOf,
  ValuesOf,
} from './operands';
import type { Order, Selection, Window } from './selection';

/**
 * Something that has a value of type `T` in each row. Its methods make new expressions, and only those that fit `T`
 * compile. They take other expressions or JavaScript values, which are always bound; `undefined` is an error at once.
 *
 * @example
 * query.where(e.get('lastName').startsWith(prefix).and(e.get('age').plus(1).ge(65)));
 */
export interface Expression<out T = unknown>
  extends Selection<T>, Typed<T>, ComparisonMethods, TextMethods, NumberMethods, AggregateMethods {
  /** `x IN (...)`, of values, expressions, an array, a list parameter or a subquery. With no items it is false. */
  in<V>(this: Typed<V>, ...items: InOperand<V>[]): Predicate;
  /** `x MEMBER OF collection`. */
  isMember<V>(this: Typed<V>, collection: Typed<Holding<NoInfer<V>>>): Predicate;
  /** `x NOT MEMBER OF collection`. */
  isNotMember<V>(this: Typed<V>, collection: Typed<Holding<NoInfer<V>>>): Predicate;
  /** `SIZE(x)`: how many elements the collection has. */
  size(this: Typed<Plural>): Expression<number>;
  /** `x AND y`. */
  and(this: Condition, ...others: Several<Condition>): Predicate;
  /** `x OR y`. */
  or(this: Condition, ...others: Several<Condition>): Predicate;
  /** Orders by it, small values first. */
  asc(nulls?: Nulls): Order;
  /** Orders by it, large values first. */
  desc(nulls?: Nulls): Order;
  /**
   * The same expression under another type, which converts nothing: `cast` does. Only LIKE and the string
   * functions take `as(String)` for a cast, as Java code expects.
   */
  as<C extends AnyClass>(type: C): Expression<InstanceOf<C>>;
  /** `CAST(x AS type)`, perhaps with a length, or a precision and a scale. */
  cast<V, N extends BasicTypeName>(this: Typed<V>, type: N, ...size: number[]): Expression<ValuesOf<N> | NullIn<V>>;
  /** `COALESCE(x, y)`: `y` where `x` is null. */
  coalesce<V, Y extends Operand<V>>(this: Typed<V>, y: Y): Expression<NonNullable<V> | NullIn<TypeOf<Y>>>;
  /** `NULLIF(x, y)`: null where `x` equals `y`. */
  nullif<V>(this: Typed<V>, y: Operand<V>): Expression<V | null>;
  /** `EXTRACT(field FROM x)`. */
  extract<V extends string | Date | null, F extends TemporalField>(
    this: Typed<V>,
    field: F,
  ): Expression<Extracted<F> | NullIn<V>>;
  /** `CASE x WHEN ...`. The class, if one is given, is for the reader alone. */
  selectCase<V>(this: Typed<V>, resultClass?: AnyClass): SimpleCase<V>;
}

/** A condition. */
export interface Predicate extends Expression<boolean> {
  /** `OR` for a disjunction, otherwise `AND`. */
  getOperator(): BooleanOperator;
  /** Whether it was made by `not`. */
  isNegated(): boolean;
  /** The operands of a conjunction or disjunction, otherwise none. The list cannot be changed. */
  getExpressions(): readonly Expression<boolean>[];
}

/** `x IN (...)`, whose list can grow. */
export interface In<T> extends Predicate {
  /** What is looked for in the list. */
  getExpression(): Expression<T>;
  /** Adds an item, or all those of an array. */
  value(value: InOperand<T>): this;
}

/** An aggregate function. Each method gives a new one. */
export interface Aggregate<out T> extends Expression<T> {
  /** `FILTER (WHERE ...)`: it sees only the rows that meet all these conditions. */
  filter(...predicates: Several<Condition>): Aggregate<T>;
  /** `DISTINCT`: it sees each value once. */
  distinct(): Aggregate<T>;
  /** `OVER (window)`: it is computed for each row, and groups none. */
  over(window: Window): Aggregate<T>;
}

/** `COALESCE(...)`, whose list can grow. */
export interface Coalesce<T> extends Expression<T | null> {
  /** Adds an argument. */
  value<Y>(value: Y): Coalesce<T | NonNullable<TypeOf<Y>>>;
}

/** `CASE WHEN condition THEN result ... END`, which is null if no branch applies. */
export interface Case<R = never> extends Expression<R | null> {
  /** Adds a branch. */
  when<Y extends Branch<R>>(condition: Condition, result: Y): Case<R | TypeOf<Y>>;
  /** `ELSE result`. */
  otherwise<Y extends Branch<R>>(result: Y): Expression<R | TypeOf<Y>>;
}

/** `CASE x WHEN value THEN result ... END`, which is null if no branch applies. */
export interface SimpleCase<C, R = never> extends Expression<R | null> {
  /** What the branches' values are compared with. */
  getExpression(): Expression<C>;
  /** Adds a branch. */
  when<Y extends Branch<R>>(value: Operand<C>, result: Y): SimpleCase<C, R | TypeOf<Y>>;
  /** `ELSE result`. */
  otherwise<Y extends Branch<R>>(result: Y): Expression<R | TypeOf<Y>>;
}

/** The first branch that is not null may give anything, and the others something like it. */
type Branch<R> = [NonNullable<R>] extends [never] ? NonNullable<unknown> | null : Operand<Family<R>> | null;

/** Any member of an enum may follow another. */
type Family<R> = R extends string ? string : R;

/** A place for a value that `TypedQuery.setParameter` gives later. */
export interface ParameterExpression<out T = unknown> extends Expression<T> {
  /** Its name, or null if it has none. */
  getName(): string | null;
  /** The number of `?1`, or null if it has none. */
  getPosition(): number | null;
  /** The class that it was made with. */
  getParameterType(): AnyClass;
}
