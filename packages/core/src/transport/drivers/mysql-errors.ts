import { type Diagnosis, type Fault, withoutQuotations } from './driver';

export interface MysqlError extends Error {
  readonly errno?: number;
  readonly code?: string;
  readonly sqlState?: string;
  readonly sqlMessage?: string;
  readonly fatal?: boolean;
}

// By number, because mysql2 gives MariaDB's errors the names of unrelated MySQL ones.
const faultsByNumber: Readonly<Record<number, Fault | undefined>> = {
  1020: 'serialization',
  1048: 'not-null',
  1053: 'connection-lost',
  1062: 'unique',
  1153: 'too-large',
  1205: 'lock-timeout',
  1213: 'deadlock',
  1216: 'foreign-key',
  1217: 'foreign-key',
  1265: 'bad-value',
  1290: 'read-only',
  1317: 'timeout',
  1364: 'not-null',
  1366: 'bad-value',
  1451: 'foreign-key',
  1452: 'foreign-key',
  1586: 'unique',
  1792: 'read-only',
  1927: 'connection-lost',
  1969: 'timeout',
  3024: 'timeout',
  3572: 'lock-timeout',
  3819: 'check',
  4025: 'check',
  4031: 'connection-lost',
};

/** Errors whose message quotes names and never data, beside those of SQLSTATE classes 21, 28, 3D and 42. */
const NAMES_ONLY = new Set([1005, 1020, 1048, 1093, 1264, 1265, 1267, 1364, 1406, 1451, 1452, 1553, 3819, 4025]);
/** What SIGNAL raises can say anything. */
const SIGNALLED = 1644;

export function diagnose(error: unknown, sql: string): Diagnosis {
  const { errno = 0, code, sqlState = '', sqlMessage, message, fatal } = error as MysqlError;
  if (!sqlMessage) return { fault: fatal ? 'connection-lost' : 'other', code, text: message, isFatal: fatal };
  const fault =
    faultsByNumber[errno] ?? (sqlState.startsWith('22') ? 'bad-value' : fatal ? 'connection-lost' : 'other');
  const isFatal = fault === 'connection-lost' || fault === 'too-large';
  if (fault === 'unique') {
    const constraint = /for key '(?:[^'.]*\.)?([^']*)'$/.exec(sqlMessage)?.[1];
    return { fault, code: String(errno), constraint, text: `Duplicate entry for key '${constraint}'` };
  }
  // A syntax error quotes the statement, into which knex may have written the values.
  const near = /near '(.*?)(?:\.\.\.)?' at line/s.exec(sqlMessage)?.[1] ?? '';
  const namesOnly = NAMES_ONLY.has(errno) || (/^(21|28|3D|42)/.test(sqlState) && sql.includes(near));
  const text = errno === SIGNALLED ? undefined : namesOnly ? sqlMessage : withoutQuotations(sqlMessage);
  const find = (pattern: RegExp): string | undefined => (text === undefined ? undefined : pattern.exec(text)?.[1]);
  return {
    fault,
    code: String(errno),
    text,
    isFatal,
    constraint: find(/constraint [`']([^`']+)[`']/i),
    table: find(/`\.`([^`]+)`/),
    column: find(/^(?:Column|Field) '([^']+)'/),
  };
}
