import type { Binding } from './types';

/**
 * Many values as one binding, for `json_each` and `json_table`. A bigint is written with all its digits, and a
 * Buffer as a string of hex digits for `unhex`.
 */
export function jsonBinding(value: Binding): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'number':
      // SQLite reads this as infinity. The other databases that take JSON lists have no such number.
      return Number.isFinite(value) ? String(value) : value > 0 ? '9e999' : '-9e999';
    case 'object':
      if (value === null) return 'null';
      return Buffer.isBuffer(value) ? `"${value.toString('hex')}"` : `[${value.map(jsonBinding).join(',')}]`;
    default:
      return String(value);
  }
}
