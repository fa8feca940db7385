import { types } from 'node:util';
import type { FieldDecorator } from '../mapping';
import { isDateText, parseTime } from '../values';
import type { ConstraintDecorator, ConstraintOptions } from './constraint';
import { standard } from './standard-rule';

/** A decorator for a field that holds a `Date`, a day or a time of day. Those two are read in the local time zone. */
export type TimeConstraint = FieldDecorator<{ kind: 'value'; type: Date | string }>;

const MILLIS_PER_MINUTE = 60_000;

/** The sign of `value - now` at the value's own grain, or NaN if it is no time. */
function comparedToNow(value: unknown): number {
  const now = new Date();
  if (types.isDate(value)) return Math.sign(value.getTime() - now.getTime());
  if (typeof value !== 'string') return NaN;
  const local = new Date(now.getTime() - now.getTimezoneOffset() * MILLIS_PER_MINUTE).toISOString();
  const [given, present] = isDateText(value)
    ? [value, local.slice(0, 10)]
    : [parseTime(value)?.slice(0, 8), local.slice(11, 19)];
  if (given === undefined) return NaN;
  return given === present ? 0 : given < present ? -1 : 1;
}

function time(name: string, when: string, signs: number[], options: ConstraintOptions): ConstraintDecorator {
  const prepare = () => (value: unknown) => signs.includes(comparedToNow(value));
  return standard({ name, message: `must be in ${when}`, suits: ['timestamp', 'date', 'time'], prepare }, options);
}

/** The instant, day or time must be before now. Null is valid. */
export function Past(options: ConstraintOptions = {}): TimeConstraint {
  return time('Past', 'the past', [-1], options);
}

/** The instant, day or time must not be after now. Null is valid. */
export function PastOrPresent(options: ConstraintOptions = {}): TimeConstraint {
  return time('PastOrPresent', 'the past or present', [-1, 0], options);
}

/** The instant, day or time must be after now. Null is valid. */
export function Future(options: ConstraintOptions = {}): TimeConstraint {
  return time('Future', 'the future', [1], options);
}

/** The instant, day or time must not be before now. Null is valid. */
export function FutureOrPresent(options: ConstraintOptions = {}): TimeConstraint {
  return time('FutureOrPresent', 'the present or future', [0, 1], options);
}
