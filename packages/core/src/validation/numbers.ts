import { expectations, type FieldDecorator } from '../mapping';
import { Decimal, isDecimal, parseDecimal, type ValueType } from '../values';
import type { ConstraintDecorator, ConstraintOptions } from './constraint';
import { standard } from './standard-rule';

/** A limit. Write a string for a decimal that a number cannot hold exactly. */
export type NumericLimit = number | bigint | string | Decimal;

/** The options of `@DecimalMin` and `@DecimalMax`. */
export interface LimitOptions extends ConstraintOptions {
  /** Whether the limit itself is valid; true by default. */
  readonly inclusive?: boolean;
}

/** A decorator for a field that holds numbers, bigints, decimals or numeric strings. */
export type NumberConstraint = FieldDecorator<{ kind: 'value'; type: NumericLimit }>;

type Given<Options> = NumericLimit | (Options & { readonly value: NumericLimit });

const suits: ValueType[] = ['integer', 'smallint', 'bigint', 'double', 'decimal', 'string', 'text', 'json'];
const expectLimit = expectations.expecting('a number', (value) => decimalOf(value)?.isFinite() ?? false);

function decimalOf(value: unknown): Decimal | undefined {
  if (typeof value === 'number' || isDecimal(value)) return new Decimal(value);
  return typeof value === 'string' || typeof value === 'bigint' ? parseDecimal(String(value)) : undefined;
}

/** Gives the sign of `value - limit`, or NaN if the value is no number. */
function comparing(limit: NumericLimit): (value: unknown) => number {
  const exact = decimalOf(limit)!;
  if (typeof limit !== 'number') return (value) => decimalOf(value)?.comparedTo(exact) ?? NaN;
  return (value) =>
    typeof value === 'number' ? Math.sign(value - limit) : (decimalOf(value)?.comparedTo(exact) ?? NaN);
}

function limit(name: string, side: 1 | -1, given: Given<LimitOptions>, rest?: LimitOptions): ConstraintDecorator {
  const options = typeof given === 'object' && !isDecimal(given) ? given : { ...rest, value: given };
  const inclusive = options?.inclusive !== false;
  return standard(
    {
      name,
      suits,
      message: `must be ${side > 0 ? 'greater' : 'less'} than ${inclusive ? 'or equal to ' : ''}{value}`,
      takes: { value: expectLimit, ...(name.startsWith('Decimal') && { inclusive: expectations.flag }) },
      requires: ['value'],
      prepare({ value: bound }) {
        const compare = comparing(bound);
        return (value) => (inclusive ? compare(value) * side >= 0 : compare(value) * side > 0);
      },
    },
    options,
  );
}

function sign(name: string, relation: string, signs: number[], options: ConstraintOptions): ConstraintDecorator {
  const compare = comparing(0);
  const prepare = () => (value: unknown) => signs.includes(compare(value));
  return standard({ name, suits, message: `must be ${relation} 0`, prepare }, options);
}

/** The number must be at least `value`. Null is valid. */
export function Min(value: Given<ConstraintOptions>, options?: ConstraintOptions): NumberConstraint {
  return limit('Min', 1, value, options);
}

/** The number must be at most `value`. Null is valid. */
export function Max(value: Given<ConstraintOptions>, options?: ConstraintOptions): NumberConstraint {
  return limit('Max', -1, value, options);
}

/** The number must be at least `value`, or above it with `{ inclusive: false }`. Null is valid. */
export function DecimalMin(value: Given<LimitOptions>, options?: LimitOptions): NumberConstraint {
  return limit('DecimalMin', 1, value, options);
}

/** The number must be at most `value`, or below it with `{ inclusive: false }`. Null is valid. */
export function DecimalMax(value: Given<LimitOptions>, options?: LimitOptions): NumberConstraint {
  return limit('DecimalMax', -1, value, options);
}

/** The number must be above 0. Null is valid. */
export function Positive(options: ConstraintOptions = {}): NumberConstraint {
  return sign('Positive', 'greater than', [1], options);
}

/** The number must be 0 or above. Null is valid. */
export function PositiveOrZero(options: ConstraintOptions = {}): NumberConstraint {
  return sign('PositiveOrZero', 'greater than or equal to', [0, 1], options);
}

/** The number must be below 0. Null is valid. */
export function Negative(options: ConstraintOptions = {}): NumberConstraint {
  return sign('Negative', 'less than', [-1], options);
}

/** The number must be 0 or below. Null is valid. */
export function NegativeOrZero(options: ConstraintOptions = {}): NumberConstraint {
  return sign('NegativeOrZero', 'less than or equal to', [-1, 0], options);
}

/** The number must have at most `integer` digits before the point and `fraction` after it. Null is valid. */
export function Digits(options: ConstraintOptions & { integer: number; fraction: number }): NumberConstraint {
  const count = expectations.wholeNumber(0);
  return standard(
    {
      name: 'Digits',
      suits,
      message: 'must have at most {integer} digits before the point and {fraction} after it',
      takes: { integer: count, fraction: count },
      requires: ['integer', 'fraction'],
      prepare: () => (value) => {
        const decimal = decimalOf(value);
        if (!decimal?.isFinite()) return false;
        return decimal.isZero() || (decimal.e < options.integer && decimal.decimalPlaces() <= options.fraction);
      },
    },
    options,
  );
}
