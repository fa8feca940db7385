import { Decimal as DecimalJs } from 'decimal.js';

/**
 * The value of a `decimal` attribute: decimal.js, set to keep 100 significant digits in arithmetic and to print
 * without an exponent. The application's own import of decimal.js keeps its settings, and its values are accepted
 * everywhere. Test with `Decimal.isDecimal(value)`, not with `instanceof`.
 *
 * @example
 * employee.salary = employee.salary.times('1.03').toDecimalPlaces(2);
 */
export const Decimal: typeof DecimalJs = DecimalJs.clone({
  defaults: true,
  precision: 100,
  toExpNeg: -100,
  toExpPos: 100,
});
/** An exact decimal number. It is immutable: arithmetic gives a new one. */
export type Decimal = DecimalJs;
/** The types that decimal.js keeps under its class's name. */
// eslint-disable-next-line @typescript-eslint/no-namespace
export declare namespace Decimal {
  /** What arithmetic takes: a `Decimal`, a number, a bigint or a numeric string. */
  type Value = DecimalJs.Value;
  /** A rounding mode, such as `Decimal.ROUND_HALF_EVEN`. */
  type Rounding = DecimalJs.Rounding;
}

/** decimal.js keeps its digits in words of seven, aligned at the decimal point. */
const WORD_DIGITS = 7;
const WORD = 1e7;
const POWERS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7];
const NUMERIC = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,6})?$/i;

// Fills in the documented fields of a Decimal. Its own parser would be a third of the time of a large load.
function Assembled(this: Record<string, unknown>, sign: number, exponent: number, words: number[]): void {
  this['constructor' as string] = Decimal;
  this.s = sign;
  this.e = exponent;
  this.d = words;
}
Assembled.prototype = Decimal.prototype;
const AssembledDecimal = Assembled as unknown as new (sign: number, exponent: number, words: number[]) => Decimal;

function exponentOf(word: number): number {
  let exponent = 0;
  while (word >= POWERS[exponent + 1]) exponent++;
  return exponent;
}

/** From a whole part below 10^14 and the first seven digits of the fraction. */
function assemble(sign: number, whole: number, fraction: number): Decimal {
  if (whole === 0) {
    return fraction === 0
      ? new AssembledDecimal(1, 0, [0])
      : new AssembledDecimal(sign, exponentOf(fraction) - WORD_DIGITS, [fraction | 0]);
  }
  if (whole < WORD) {
    return new AssembledDecimal(sign, exponentOf(whole), fraction === 0 ? [whole | 0] : [whole | 0, fraction | 0]);
  }
  const high = Math.floor(whole / WORD) | 0;
  const low = (whole - high * WORD) | 0;
  const words = fraction !== 0 ? [high, low, fraction | 0] : low !== 0 ? [high, low] : [high];
  return new AssembledDecimal(sign, exponentOf(high) + WORD_DIGITS, words);
}

/** Reads decimal notation, with or without an exponent. Anything else, such as `NaN` or `0x10`, gives `undefined`. */
export function parseDecimal(text: string): Decimal | undefined {
  const { length } = text;
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  let at = start;
  let whole = 0;
  let digit: number;
  while (at < length && (digit = text.charCodeAt(at) - 48) >= 0 && digit <= 9) {
    whole = whole * 10 + digit;
    at++;
  }
  if (at > start && at - start <= 2 * WORD_DIGITS) {
    if (at === length) return assemble(start ? -1 : 1, whole, 0);
    const places = length - at - 1;
    if (text.charCodeAt(at) === 46 && places <= WORD_DIGITS) {
      let fraction = 0;
      while (++at < length && (digit = text.charCodeAt(at) - 48) >= 0 && digit <= 9) fraction = fraction * 10 + digit;
      if (at === length) return assemble(start ? -1 : 1, whole, fraction * POWERS[WORD_DIGITS - places]);
    }
  }
  return NUMERIC.test(text) ? new Decimal(text) : undefined;
}

/** The decimal that a finite double stands for: its first 15 digits, since the rest is noise from binary arithmetic. */
export function decimalOfDouble(value: number): Decimal {
  const size = Math.abs(value);
  if (size < 1e8) {
    const scaled = Math.round(size * WORD);
    if (scaled / WORD === size) {
      const whole = Math.floor(size);
      return assemble(value < 0 ? -1 : 1, whole, scaled - whole * WORD);
    }
  }
  return new Decimal(Number.isSafeInteger(value) ? value : value.toPrecision(15));
}

/** Unlike `Decimal.isDecimal`, this is not deceived by parsed JSON that has the right tag. */
export function isDecimal(value: unknown): value is Decimal {
  return Decimal.isDecimal(value) && typeof value.toFixed === 'function';
}
