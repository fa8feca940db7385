import { types } from 'node:util';
import { isDecimal } from './decimal';
import { ValueError } from './types';

/** Says what sort of value this is, and nothing of its content. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) return 'a number that is not finite';
    if (!Number.isInteger(value)) return 'a number with a fraction';
    return Number.isSafeInteger(value) ? 'a number' : 'a number beyond 2^53';
  }
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'an array';
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (types.isUint8Array(value)) return 'a Buffer';
  if (types.isPromise(value)) return 'a promise';
  return isDecimal(value) ? 'a Decimal' : 'an object';
}

export function mismatch(expected: string, value: unknown, cure?: string): ValueError {
  return new ValueError(`must be ${expected}, but is ${kindOf(value)}`, cure);
}

/** For a type that is written as text, where the fault may be the sort of value or its form. */
export function malformed(expected: string, value: unknown, cure?: string): ValueError {
  return typeof value === 'string'
    ? new ValueError(`must be ${expected}, but is a string of another form`, cure)
    : mismatch(expected, value, cure);
}
