import type { Decimal } from './decimal';
import type { Stored } from './types';

/** What a `Map` can tell apart by value. */
export type Key = string | number | bigint;

/** Whether two stored values of one type are equal. Null equals null. */
export function sameStored(a: Stored, b: Stored): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return Object.is(a, b);
  if (a === null || b === null) return false;
  if (Buffer.isBuffer(a)) return Buffer.isBuffer(b) && a.equals(b);
  return !Buffer.isBuffer(b) && a.eq(b);
}

/** A `Map` key for the first `count` parts. Among tuples of the same types, equal keys mean equal parts. */
export function keyOf(parts: readonly Stored[], count = parts.length): Key {
  if (count === 1) {
    const only = parts[0];
    if (typeof only === 'number' || typeof only === 'string' || typeof only === 'bigint') return only;
    // No column holds a lone surrogate, so this is not the key of any string.
    if (only === null) return '\ud800';
  }
  let key = '';
  for (let i = 0; i < count; i++) key += `${textOf(parts[i])},`;
  return key;
}

function textOf(part: Stored): string {
  if (typeof part === 'string') return `${part.length}:${part}`;
  if (typeof part !== 'object' || part === null) return String(part);
  return Buffer.isBuffer(part) ? part.toString('hex') : (part satisfies Decimal).toFixed();
}
