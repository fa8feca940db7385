import { isUtf8 } from 'node:buffer';
import {
  decimalOfDouble,
  FIRST_INSTANT,
  isDateText,
  kindOf,
  LAST_INSTANT,
  parseDecimal,
  parseTime,
  parseTimestamp,
  type StorageType,
  type Stored,
  ValueError,
  type ValueType,
} from '../../values';

export type Reader = (cell: unknown) => Stored;

const WHOLE = /^-?\d+(\.0*)?$/;
const MIDNIGHT = /^[ T]00:00:00(\.0+)?(Z|\+00(:00)?)?$/;
const TRUTHS = new Map<unknown, boolean>([
  ...[1n, '1', 't', 'true'].map((cell) => [cell, true] as const),
  ...[0n, '0', 'f', 'false'].map((cell) => [cell, false] as const),
]);

function unreadable(cell: unknown, type: string, cure = 'Correct the row, or map the column as what it holds.'): never {
  throw new ValueError(`holds ${kindOf(cell)} that cannot be read as ${type}`, cure);
}

function readString(cell: unknown): string {
  if (typeof cell === 'string') return cell;
  // MySQL gives some text functions a binary result, and any SQLite column can hold a number.
  if (Buffer.isBuffer(cell) && isUtf8(cell)) return cell.toString();
  if (typeof cell === 'number') return Math.abs(cell) < 2 ** 53 ? String(cell) : unreadable(cell, 'exact text');
  return typeof cell === 'bigint' || typeof cell === 'boolean' ? String(cell) : unreadable(cell, 'text');
}

function readInteger(cell: unknown): number {
  if (Number.isSafeInteger(cell)) return cell as number;
  const value = typeof cell === 'bigint' || (typeof cell === 'string' && WHOLE.test(cell)) ? Number(cell) : cell;
  if (Number.isSafeInteger(value)) return value as number;
  if (!Number.isInteger(value)) return unreadable(cell, 'an integer');
  throw new ValueError('holds an integer beyond 2^53, which a number would round', "Use the type 'bigint'.");
}

function readBigint(cell: unknown): bigint {
  if (typeof cell === 'bigint') return cell;
  if (typeof cell === 'string' && WHOLE.test(cell)) return BigInt(cell.includes('.') ? cell.split('.')[0] : cell);
  if (Number.isSafeInteger(cell)) return BigInt(cell as number);
  if (!Number.isInteger(cell)) return unreadable(cell, 'a bigint');
  return unreadable(cell, 'an exact bigint', 'In native SQL, select it as cast(x as text).');
}

function readDouble(cell: unknown): number {
  if (typeof cell === 'number') return cell;
  const value = typeof cell === 'bigint' || (typeof cell === 'string' && cell.trim() !== '') ? Number(cell) : NaN;
  return Number.isNaN(value) && cell !== 'NaN' ? unreadable(cell, 'a number') : value;
}

function readDecimal(cell: unknown): Stored {
  if (typeof cell === 'string') return parseDecimal(cell) ?? unreadable(cell, 'a decimal');
  if (Number.isFinite(cell)) return decimalOfDouble(cell as number);
  return typeof cell === 'bigint' ? parseDecimal(String(cell))! : unreadable(cell, 'a decimal');
}

function readBoolean(cell: unknown): boolean {
  if (typeof cell === 'boolean') return cell;
  if (cell === 1 || cell === 0) return cell === 1;
  // MySQL's BIT(1) is one byte.
  if (Buffer.isBuffer(cell) && cell.length === 1) return readBoolean(cell[0]);
  return TRUTHS.get(cell) ?? unreadable(cell, 'a boolean');
}

function readDate(cell: unknown): string {
  if (typeof cell === 'string') {
    if (isDateText(cell)) return cell;
    if (isDateText(cell.slice(0, 10)) && MIDNIGHT.test(cell.slice(10))) return cell.slice(0, 10);
  }
  return unreadable(cell, "a date 'YYYY-MM-DD'");
}

function isInstant(cell: unknown): cell is number {
  return Number.isInteger(cell) && (cell as number) >= FIRST_INSTANT && (cell as number) <= LAST_INSTANT;
}

function timestampReader({ storedAs }: StorageType): Reader {
  const unit = storedAs === 'epoch-seconds' ? 1000 : 1;
  return (cell) => {
    if (unit === 1 && isInstant(cell)) return cell;
    if (typeof cell === 'string') {
      const stored = parseTimestamp(cell);
      if (stored !== undefined) return stored;
      // A text column turns epoch numbers into text. Shorter digits are more likely a year or a YYYYMMDD.
      if (!WHOLE.test(cell) || (cell.length < 11 && !storedAs?.startsWith('epoch'))) unreadable(cell, 'a timestamp');
    } else if (typeof cell !== 'bigint' && !(unit === 1 ? Number.isInteger(cell) : typeof cell === 'number')) {
      unreadable(cell, 'a timestamp');
    }
    const millis = Math.round(Number(cell) * unit);
    return isInstant(millis) ? millis : unreadable(cell, 'a timestamp');
  };
}

const readers: Readonly<Record<Exclude<ValueType, 'timestamp'>, Reader>> = {
  string: readString,
  text: readString,
  uuid: (cell) => readString(cell).toLowerCase(),
  integer: readInteger,
  smallint: readInteger,
  bigint: readBigint,
  double: readDouble,
  decimal: readDecimal,
  boolean: readBoolean,
  bytes: (cell) =>
    Buffer.isBuffer(cell) ? cell : typeof cell === 'string' ? Buffer.from(cell) : unreadable(cell, 'bytes'),
  json: (cell) => (typeof cell === 'object' && !Buffer.isBuffer(cell) ? JSON.stringify(cell) : readString(cell)),
  date: readDate,
  time: (cell) => (typeof cell === 'string' ? parseTime(cell) : undefined) ?? unreadable(cell, "a time 'HH:MM:SS'"),
};

/** One reader serves every driver: it takes each exact form that a cell of this type can come in, the usual first. */
export function readerOf(type: StorageType): Reader {
  return type.name === 'timestamp' ? timestampReader(type) : readers[type.name];
}
