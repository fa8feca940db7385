import type { Decimal } from 'decimal.js';
import type { ElementOf, Plural } from '../metamodel/shapes';
import type { Trimspec } from './enums';
import type { Aggregate, Expression, Predicate } from './expression';
import type { Comparable, Condition, NullIn, Numeric, Operand, OrTyped, Promoted, Typed, TypeOf } from './operands';

// In the comments, `x` is the expression that the method is called on. Its `this` says which types it is there for.

/** The methods that make a predicate of an expression. */
export interface ComparisonMethods {
  /** `x IS NULL`. */
  isNull(this: Typed<unknown>): Predicate;
  /** `x IS NOT NULL`. */
  isNotNull(this: Typed<unknown>): Predicate;
  /** `x = y`. It is never true if either is null: see `isNull` and `isNotDistinctFrom`. */
  equalTo<V>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x = y`, where `x` is of a subclass of `y`. */
  equalTo<V>(this: Typed<NoInfer<V> | null>, y: Typed<V>): Predicate;
  /** `x <> y`. It is never true if either is null. */
  notEqualTo<V>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x <> y`, where `x` is of a subclass of `y`. */
  notEqualTo<V>(this: Typed<NoInfer<V> | null>, y: Typed<V>): Predicate;
  /** `x IS DISTINCT FROM y`: unequal, with null counting as a value. */
  isDistinctFrom<V>(this: Typed<V>, y: Operand<V> | null): Predicate;
  /** `x IS NOT DISTINCT FROM y`: equal, or both null. */
  isNotDistinctFrom<V>(this: Typed<V>, y: Operand<V> | null): Predicate;
  /** `x > y`. */
  greaterThan<V extends Comparable | readonly unknown[] | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x >= y`. */
  greaterThanOrEqualTo<V extends Comparable | readonly unknown[] | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x < y`. */
  lessThan<V extends Comparable | readonly unknown[] | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x <= y`. */
  lessThanOrEqualTo<V extends Comparable | readonly unknown[] | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x > y`, by a shorter name. */
  gt<V extends Comparable | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x >= y`, by a shorter name. */
  ge<V extends Comparable | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x < y`, by a shorter name. */
  lt<V extends Comparable | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x <= y`, by a shorter name. */
  le<V extends Comparable | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x > y`, for dates, times and timestamps. */
  after<V extends string | Date | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x < y`, for dates, times and timestamps. */
  before<V extends string | Date | null>(this: Typed<V>, y: Operand<V>): Predicate;
  /** `x BETWEEN low AND high`, both included. */
  between<V extends Comparable | null>(this: Typed<V>, low: Operand<V>, high: Operand<V>): Predicate;
  /** `NOT x`, as a new predicate. */
  not(this: Condition): Predicate;
  /** `x = TRUE`. */
  isTrue(this: Condition): Predicate;
  /** `x = FALSE`. */
  isFalse(this: Condition): Predicate;
  /** `x IS EMPTY`. */
  isEmpty(this: Typed<Plural>): Predicate;
  /** `x IS NOT EMPTY`. */
  isNotEmpty(this: Typed<Plural>): Predicate;
}

/** The methods of string expressions. */
export interface TextMethods {
  /** `x LIKE pattern`, in which `%` and `_` are wildcards. There is no escape character unless one is given. */
  like(this: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x NOT LIKE pattern`. */
  notLike(this: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x ILIKE pattern`, which ignores letter case. */
  ilike(this: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x NOT ILIKE pattern`. */
  notIlike(this: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** Whether the text has this part. `%` and `_` match only themselves. */
  contains(this: Typed<string | null>, part: OrTyped<string>): Predicate;
  /** `element MEMBER OF x`. */
  contains<V extends Plural>(this: Typed<V>, element: Operand<ElementOf<V>>): Predicate;
  /** Whether the text lacks this part. `%` and `_` match only themselves. */
  notContains(this: Typed<string | null>, part: OrTyped<string>): Predicate;
  /** `element NOT MEMBER OF x`. */
  notContains<V extends Plural>(this: Typed<V>, element: Operand<ElementOf<V>>): Predicate;
  /** Whether the text begins so. `%` and `_` match only themselves. */
  startsWith(this: Typed<string | null>, prefix: OrTyped<string>): Predicate;
  /** Whether the text begins otherwise. */
  notStartsWith(this: Typed<string | null>, prefix: OrTyped<string>): Predicate;
  /** Whether the text ends so. `%` and `_` match only themselves. */
  endsWith(this: Typed<string | null>, suffix: OrTyped<string>): Predicate;
  /** Whether the text ends otherwise. */
  notEndsWith(this: Typed<string | null>, suffix: OrTyped<string>): Predicate;
  /** `x || y`, which is null if either is. */
  append<V extends string | null, Y extends OrTyped<string>>(
    this: Typed<V>,
    y: Y,
  ): Expression<string | NullIn<V | TypeOf<Y>>>;
  /** `y || x`, which is null if either is. */
  prepend<V extends string | null, Y extends OrTyped<string>>(
    this: Typed<V>,
    y: Y,
  ): Expression<string | NullIn<V | TypeOf<Y>>>;
  /** `SUBSTRING(x, from, length)`. Positions count from 1. */
  substring<V extends string | null>(
    this: Typed<V>,
    from: OrTyped<number>,
    length?: OrTyped<number>,
  ): Expression<string | NullIn<V>>;
  /** `TRIM(side character FROM x)`: spaces from both ends, unless told otherwise. */
  trim<V extends string | null>(
    this: Typed<V>,
    ...how: [] | [Trimspec | OrTyped<string>] | [Trimspec, OrTyped<string>]
  ): Expression<string | NullIn<V>>;
  /** `LOWER(x)`: the text in lower case. */
  lower<V extends string | null>(this: Typed<V>): Expression<string | NullIn<V>>;
  /** `UPPER(x)`: the text in upper case. */
  upper<V extends string | null>(this: Typed<V>): Expression<string | NullIn<V>>;
  /** `LENGTH(x)`, in characters. */
  length<V extends string | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `LEFT(x, length)`: the first characters. */
  left<V extends string | null>(this: Typed<V>, length: OrTyped<number>): Expression<string | NullIn<V>>;
  /** `RIGHT(x, length)`: the last characters. */
  right<V extends string | null>(this: Typed<V>, length: OrTyped<number>): Expression<string | NullIn<V>>;
  /** `REPLACE(x, part, replacement)`, at every occurrence. */
  replace<V extends string | null>(
    this: Typed<V>,
    part: OrTyped<string>,
    replacement: OrTyped<string>,
  ): Expression<string | NullIn<V>>;
  /** `LOCATE(part, x, from)`: where the part first occurs, counting from 1, or 0. */
  locate<V extends string | null>(
    this: Typed<V>,
    part: OrTyped<string>,
    from?: OrTyped<number>,
  ): Expression<number | NullIn<V>>;
}

/** The methods of numeric expressions. */
export interface NumberMethods {
  /** `x + y`. */
  plus<V extends Numeric | null, Y extends OrTyped<Numeric>>(this: Typed<V>, y: Y): Expression<Promoted<V | TypeOf<Y>>>;
  /** `x - y`. */
  minus<V extends Numeric | null, Y extends OrTyped<Numeric>>(
    this: Typed<V>,
    y: Y,
  ): Expression<Promoted<V | TypeOf<Y>>>;
  /** `x * y`. */
  times<V extends Numeric | null, Y extends OrTyped<Numeric>>(
    this: Typed<V>,
    y: Y,
  ): Expression<Promoted<V | TypeOf<Y>>>;
  /** `x / y`. Division of integers truncates. */
  dividedBy<V extends Numeric | null, Y extends OrTyped<Numeric>>(
    this: Typed<V>,
    y: Y,
  ): Expression<Promoted<V | TypeOf<Y>>>;
  /** `y - x`. */
  subtractedFrom<V extends Numeric | null, Y extends OrTyped<Numeric>>(
    this: Typed<V>,
    y: Y,
  ): Expression<Promoted<V | TypeOf<Y>>>;
  /** `y / x`. Division of integers truncates. */
  dividedInto<V extends Numeric | null, Y extends OrTyped<Numeric>>(
    this: Typed<V>,
    y: Y,
  ): Expression<Promoted<V | TypeOf<Y>>>;
  /** `-x`: the number with the opposite sign. */
  negated<V extends Numeric | null>(this: Typed<V>): Expression<Promoted<V>>;
  /** `SIGN(x)`: -1, 0 or 1. */
  sign<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `ABS(x)`: the magnitude, of the same type. */
  abs<V extends Numeric | null>(this: Typed<V>): Expression<Promoted<V>>;
  /** `CEILING(x)`, of the same type. */
  ceiling<V extends Numeric | null>(this: Typed<V>): Expression<Promoted<V>>;
  /** `FLOOR(x)`, of the same type. */
  floor<V extends Numeric | null>(this: Typed<V>): Expression<Promoted<V>>;
  /** `ROUND(x, places)`, of the same type. */
  round<V extends Numeric | null>(this: Typed<V>, places?: OrTyped<number>): Expression<Promoted<V>>;
  /** `SQRT(x)`: the square root, as a double. */
  sqrt<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `EXP(x)`: e to the power of `x`. */
  exp<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `LN(x)`: the natural logarithm. */
  ln<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `POWER(x, y)`. */
  power<V extends Numeric | null>(this: Typed<V>, y: OrTyped<Numeric>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Integer)`. */
  toInteger<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Long)`. */
  toLong<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Float)`. */
  toFloat<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Double)`. */
  toDouble<V extends Numeric | null>(this: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS BigDecimal)`. */
  toBigDecimal<V extends Numeric | null>(this: Typed<V>): Expression<Decimal | NullIn<V>>;
  /** `CAST(x AS BigInteger)`. */
  toBigInteger<V extends Numeric | null>(this: Typed<V>): Expression<bigint | NullIn<V>>;
}

/** The methods that aggregate an expression over the rows of a group. */
export interface AggregateMethods {
  /** `COUNT(x)`: how many are not null. */
  count(this: Typed<unknown>): Aggregate<number>;
  /** `COUNT(DISTINCT x)`. */
  countDistinct(this: Typed<unknown>): Aggregate<number>;
  /** `SUM(x)`, which is null over no rows. */
  sum<V extends Numeric | null>(this: Typed<V>): Aggregate<Promoted<V> | null>;
  /** `SUM(x)` of integers. */
  sumAsLong(this: Typed<number | null>): Aggregate<number | null>;
  /** `SUM(x)` of doubles. */
  sumAsDouble(this: Typed<number | null>): Aggregate<number | null>;
  /** `AVG(x)`, which is null over no rows. */
  avg(this: Typed<Numeric | null>): Aggregate<number | null>;
  /** `MAX(x)`, which is null over no rows. */
  max<V extends Comparable | null>(this: Typed<V>): Aggregate<V | null>;
  /** `MIN(x)`, which is null over no rows. */
  min<V extends Comparable | null>(this: Typed<V>): Aggregate<V | null>;
}
