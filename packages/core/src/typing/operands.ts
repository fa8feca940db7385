// The type of an expression is the TypeScript type of its values, null included, or `unknown`. Three markers stand in
// where that would say too little; `Published` removes them.
import type { Decimal } from 'decimal.js';

/** A number known to be an integer, which leaves a decimal a decimal. A `number` attribute may be either kind. */
export interface Whole {
  readonly numeric: 'whole';
}

/** A number known to be a double, which makes any result a double. */
export interface Fraction {
  readonly numeric: 'fraction';
}

/** A parameter, which takes the type of the operand next to it. */
export interface Given {
  readonly parameter: true;
}

export type Numeric = number | bigint | Decimal | Whole | Fraction;

export type Published<T> = unknown extends T
  ? unknown
  : T extends Whole | Fraction
    ? number
    : T extends Given
      ? unknown
      : T;

/** `null` if a value of this type can be null, to be added to a result that depends on it. */
export type NullOf<T> = null extends T ? null : undefined extends T ? null : never;

type Present<T> = T extends null | undefined ? never : T;

type Is<T, Kind> = [T] extends [Kind] ? true : false;

/** Numeric promotion: double, then decimal, then bigint, then integer. */
type Promote<A, B> = true extends Is<A, Fraction> | Is<B, Fraction>
  ? Fraction
  : true extends Is<A, number> | Is<B, number>
    ? Is<A | B, number | Whole> extends true
      ? number
      : unknown
    : true extends Is<A, Decimal> | Is<B, Decimal>
      ? Decimal
      : true extends Is<A, bigint> | Is<B, bigint>
        ? bigint
        : Whole;

export type Arithmetic<A, B> =
  Is<Present<A | B>, Numeric> extends true
    ? [Present<A>] extends [never]
      ? unknown
      : Promote<Present<A>, Present<B>> | NullOf<A | B>
    : Is<Present<A | B>, number | Whole | Fraction | Given> extends true
      ? Is<Present<A | B>, Given> extends true
        ? unknown
        : number | null
      : unknown;

/** The result of a function that keeps the numeric type of its argument. */
export type SameNumber<T> = Arithmetic<T, Whole>;

/** The one type, null aside, that two alternatives are read as. */
export type Common<A, B> = unknown extends A | B ? unknown : CommonPresent<Present<A>, Present<B>>;

type CommonPresent<A, B> = [A] extends [never]
  ? B
  : [B] extends [never]
    ? A
    : [B] extends [Given]
      ? A
      : [A] extends [Given]
        ? B
        : [A, B] extends [B, A]
          ? SameOrWider<A, B>
          : Is<A | B, Numeric> extends true
            ? Promote<A, B>
            : [A] extends [B]
              ? B
              : [B] extends [A]
                ? A
                : unknown;

// `number` and a numeric enum are assignable to each other.
type SameOrWider<A, B> = [A, B] extends [number, number] ? (`${A & number}` extends `${B & number}` ? B : A) : B;

// The condition keeps this name out of the types that users see.
export type Either<A, B> = [A] extends [unknown] ? Common<A, B> | NullOf<A | B> : never;

type FourDigits = `${number}${number}${number}${number}`;

/** The type of a numeric literal, in upper case. A very long integer may be a bigint. */
export type NumberLiteral<Text> = Text extends `0X${string}` | `${string}E` | `${string}_${string}`
  ? unknown
  : Text extends `${string}BD`
    ? Decimal
    : Text extends `${string}BI`
      ? bigint
      : Text extends `${string}${'.' | 'E' | 'F' | 'D'}${string}`
        ? Fraction
        : Text extends `${FourDigits}${FourDigits}${FourDigits}${FourDigits}${string}`
          ? unknown
          : Whole;
