import { inspect } from 'node:util';
import type { StatementEvent } from './events';

const MAX_SQL_LENGTH = 2000;

/** SQL on one line of bounded length, with nothing in it that a terminal would obey. */
export function oneLine(sql: string, maxLength = MAX_SQL_LENGTH): string {
  const start = sql.length > maxLength ? `${sql.slice(0, maxLength)}... (${sql.length} characters)` : sql;
  return start
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function showValues(values: readonly unknown[]): string {
  return inspect(values, { breakLength: Infinity, compact: true, maxStringLength: 200 });
}

export function logLine({ sql, durationMs, rowCount, error, values }: StatementEvent, isSlow: boolean): string {
  const rows = rowCount === 1 ? '1 row' : `${rowCount} rows`;
  const outcome = error ? `failed with ${(error as { code?: string }).code}` : rows;
  const shown = values?.length ? ` -- ${showValues(values)}` : '';
  return `dormouse: ${isSlow ? 'slow, ' : ''}${durationMs.toFixed(1)} ms, ${outcome}: ${oneLine(sql)}${shown}`;
}
