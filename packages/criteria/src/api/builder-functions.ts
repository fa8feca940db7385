import type { Decimal } from 'decimal.js';
import type { TemporalField, TemporalUnit, Trimspec } from './enums';
import type { Aggregate, Expression } from './expression';
import type { Comparable, Extracted, NullIn, Numeric, Operand, OrTyped, Promoted, Typed, TypeOf } from './operands';
import type { Order } from './selection';

/** The builder's aggregates and arithmetic. */
export interface NumberBuilder {
  /** `COUNT(*)`. */
  count(): Aggregate<number>;
  /** `COUNT(x)`: how many are not null. */
  count(x: Typed<unknown>): Aggregate<number>;
  /** `COUNT(DISTINCT x)`. */
  countDistinct(x: Typed<unknown>): Aggregate<number>;
  /** `SUM(x)`, which is null over no rows. */
  sum<V extends Numeric | null>(x: Typed<V>): Aggregate<Promoted<V> | null>;
  /** `x + y`. */
  sum<X extends OrTyped<Numeric>, Y extends OrTyped<Numeric>>(x: X, y: Y): Expression<Promoted<TypeOf<X> | TypeOf<Y>>>;
  /** `SUM(x)` of integers. */
  sumAsLong(x: Typed<number | null>): Aggregate<number | null>;
  /** `SUM(x)` of doubles. */
  sumAsDouble(x: Typed<number | null>): Aggregate<number | null>;
  /** `AVG(x)`, which is null over no rows. */
  avg(x: Typed<Numeric | null>): Aggregate<number | null>;
  /** `MAX(x)`, which is null over no rows. */
  max<V extends Comparable | null>(x: Typed<V>): Aggregate<V | null>;
  /** `MIN(x)`, which is null over no rows. */
  min<V extends Comparable | null>(x: Typed<V>): Aggregate<V | null>;
  /** `MAX(x)`. */
  greatest<V extends Comparable | null>(x: Typed<V>): Aggregate<V | null>;
  /** `GREATEST(x, ...others)`, within one row. */
  greatest<V extends Comparable | null>(x: Typed<V>, ...others: Operand<V>[]): Expression<V | null>;
  /** `MIN(x)`. */
  least<V extends Comparable | null>(x: Typed<V>): Aggregate<V | null>;
  /** `LEAST(x, ...others)`, within one row. */
  least<V extends Comparable | null>(x: Typed<V>, ...others: Operand<V>[]): Expression<V | null>;
  /** `x - y`. */
  diff<X extends OrTyped<Numeric>, Y extends OrTyped<Numeric>>(x: X, y: Y): Expression<Promoted<TypeOf<X> | TypeOf<Y>>>;
  /** `x * y`. */
  prod<X extends OrTyped<Numeric>, Y extends OrTyped<Numeric>>(x: X, y: Y): Expression<Promoted<TypeOf<X> | TypeOf<Y>>>;
  /** `x / y`. Division of integers truncates. */
  quot<X extends OrTyped<Numeric>, Y extends OrTyped<Numeric>>(x: X, y: Y): Expression<Promoted<TypeOf<X> | TypeOf<Y>>>;
  /** `MOD(x, y)`, which has the sign of `x`. */
  mod<X extends OrTyped<Numeric>, Y extends OrTyped<Numeric>>(x: X, y: Y): Expression<Promoted<TypeOf<X> | TypeOf<Y>>>;
  /** `-x`: the number with the opposite sign. */
  neg<V extends Numeric | null>(x: Typed<V>): Expression<Promoted<V>>;
  /** `SIGN(x)`: -1, 0 or 1. */
  sign<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `ABS(x)`: the magnitude, of the same type. */
  abs<V extends Numeric | null>(x: Typed<V>): Expression<Promoted<V>>;
  /** `CEILING(x)`, of the same type. */
  ceiling<V extends Numeric | null>(x: Typed<V>): Expression<Promoted<V>>;
  /** `FLOOR(x)`, of the same type. */
  floor<V extends Numeric | null>(x: Typed<V>): Expression<Promoted<V>>;
  /** `ROUND(x, places)`, of the same type. */
  round<V extends Numeric | null>(x: Typed<V>, places?: OrTyped<number>): Expression<Promoted<V>>;
  /** `SQRT(x)`: the square root, as a double. */
  sqrt<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `EXP(x)`: e to the power of `x`. */
  exp<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `LN(x)`: the natural logarithm. */
  ln<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `POWER(x, y)`. */
  power<V extends Numeric | null>(x: Typed<V>, y: OrTyped<Numeric>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Integer)`. */
  toInteger<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Long)`. */
  toLong<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Float)`. */
  toFloat<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS Double)`. */
  toDouble<V extends Numeric | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `CAST(x AS BigDecimal)`. */
  toBigDecimal<V extends Numeric | null>(x: Typed<V>): Expression<Decimal | NullIn<V>>;
  /** `CAST(x AS BigInteger)`. */
  toBigInteger<V extends Numeric | null>(x: Typed<V>): Expression<bigint | NullIn<V>>;
}

/** The builder's string functions. */
export interface TextBuilder {
  /** `CONCAT(a, b, ...)`, which is null if any part is. */
  concat<P extends OrTyped<string>[]>(...parts: P): Expression<string | NullIn<TypeOf<P[number]>>>;
  /** `CONCAT` of a list of parts. */
  concat<P extends OrTyped<string>>(parts: readonly P[]): Expression<string | NullIn<TypeOf<P>>>;
  /** `LISTAGG(x, separator) WITHIN GROUP (ORDER BY ...)`: a group's strings as one. With no order, they sort by value. */
  listagg(
    order: Order | readonly Order[] | null,
    x: Typed<string | null>,
    separator: OrTyped<string>,
  ): Aggregate<string | null>;
  /** `TRIM(x)`: spaces from both ends. */
  trim<V extends string | null>(x: Typed<V>): Expression<string | NullIn<V>>;
  /** `TRIM(side FROM x)` or `TRIM(character FROM x)`. */
  trim<V extends string | null>(how: Trimspec | OrTyped<string>, x: Typed<V>): Expression<string | NullIn<V>>;
  /** `TRIM(side character FROM x)`. */
  trim<V extends string | null>(
    side: Trimspec,
    character: OrTyped<string>,
    x: Typed<V>,
  ): Expression<string | NullIn<V>>;
  /** Java's character as a string, which here it already is. To convert other types, use `cast`. */
  toString<V extends string | null>(x: Typed<V>): Expression<string | NullIn<V>>;
  /** What JavaScript shows of the builder. */
  toString(): string;
  /** `SUBSTRING(x, from, length)`. Positions count from 1. */
  substring<V extends string | null>(
    x: Typed<V>,
    from: OrTyped<number>,
    length?: OrTyped<number>,
  ): Expression<string | NullIn<V>>;
  /** `LOWER(x)`: the text in lower case. */
  lower<V extends string | null>(x: Typed<V>): Expression<string | NullIn<V>>;
  /** `UPPER(x)`: the text in upper case. */
  upper<V extends string | null>(x: Typed<V>): Expression<string | NullIn<V>>;
  /** `LENGTH(x)`, in characters. */
  length<V extends string | null>(x: Typed<V>): Expression<number | NullIn<V>>;
  /** `LEFT(x, length)`: the first characters. */
  left<V extends string | null>(x: Typed<V>, length: OrTyped<number>): Expression<string | NullIn<V>>;
  /** `RIGHT(x, length)`: the last characters. */
  right<V extends string | null>(x: Typed<V>, length: OrTyped<number>): Expression<string | NullIn<V>>;
  /** `REPLACE(x, part, replacement)`, at every occurrence. */
  replace<V extends string | null>(
    x: Typed<V>,
    part: OrTyped<string>,
    replacement: OrTyped<string>,
  ): Expression<string | NullIn<V>>;
  /** `LOCATE(part, x, from)`: where the part first occurs, counting from 1, or 0. */
  locate<V extends string | null>(
    x: Typed<V>,
    part: OrTyped<string>,
    from?: OrTyped<number>,
  ): Expression<number | NullIn<V>>;
}

/** The builder's functions of dates and times. */
export interface TemporalBuilder {
  /** `CURRENT_DATE`: today, as `'2024-02-29'`. */
  currentDate(): Expression<string>;
  /** `CURRENT_TIME`: the time of day, as `'23:59:59'`. */
  currentTime(): Expression<string>;
  /** `CURRENT_TIMESTAMP`: this instant, by the database's clock. */
  currentTimestamp(): Expression<Date>;
  /** `LOCAL DATE`. */
  localDate(): Expression<string>;
  /** `LOCAL TIME`. */
  localTime(): Expression<string>;
  /** `LOCAL DATETIME`. */
  localDateTime(): Expression<Date>;
  /** `x + amount unit`, of the same type. A month after 31 January is the last day of February. */
  timestampAdd<V extends string | Date | null>(unit: TemporalUnit, amount: OrTyped<number>, x: Typed<V>): Expression<V>;
  /** `(end - start) BY unit`: how many whole units have passed. */
  timestampDiff<S extends OrTyped<string | Date>, E extends OrTyped<string | Date>>(
    unit: TemporalUnit,
    start: S,
    end: E,
  ): Expression<number | NullIn<TypeOf<S> | TypeOf<E>>>;
  /** `TRUNC(x, unit)`: the start of its year, month and so on, of the same type. Weeks start on Monday. */
  truncate<V extends string | Date | null>(x: Typed<V>, unit: TemporalUnit): Expression<V>;
  /** `TRUNC(x, places)`: the number without its further digits, of the same type. */
  truncate<V extends Numeric | null>(x: Typed<V>, places?: OrTyped<number>): Expression<Promoted<V>>;
  /** `EXTRACT(field FROM x)`. */
  extract<F extends TemporalField, V extends string | Date | null>(
    field: F,
    x: Typed<V>,
  ): Expression<Extracted<F> | NullIn<V>>;
}
