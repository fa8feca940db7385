import {
  type Decimal,
  formatTimestamp,
  millisOf,
  parseTime,
  type StorageType,
  type Stored,
  type StoredTimestamp,
  truncateTimestamp,
  ValueError,
  type ValueType,
} from '../../values';
import type { Binding } from '../types';

export type Writer = (stored: NonNullable<Stored>) => Binding;

/** How one database takes values. A type that is not listed is bound as it is stored. */
export interface Writers {
  readonly exact: Partial<Record<ValueType, (type: StorageType) => Writer>>;
  /** What the database would not do by itself when it stores a value. */
  readonly fitted?: Partial<Record<ValueType, (type: StorageType) => Writer>>;
}

const SQLITE_DIGITS = 15;

const asStored: Writer = (stored) => stored as Binding;
const asBit: Writer = (stored) => (stored ? 1 : 0);
const asDecimalText: Writer = (stored) => (stored as Decimal).toFixed();

const as64Bits: Writer = (stored) => {
  if (BigInt.asIntN(64, stored as bigint) === stored) return stored;
  throw new ValueError('does not fit in 64 bits', "Use the type 'decimal'.");
};

const withoutNul: Writer = (stored) => {
  if (!(stored as string).includes('\0')) return stored as string;
  throw new ValueError(
    'has a NUL character, which PostgreSQL cannot hold in text',
    "Remove it, or use the type 'bytes'.",
  );
};

export const postgresqlWriters: Writers = {
  exact: {
    string: () => withoutNul,
    text: () => withoutNul,
    bigint: () => as64Bits,
    decimal: () => asDecimalText,
    // A timestamp without zone ignores the offset, and one with a zone needs it.
    timestamp: () => (stored) => `${formatTimestamp(stored as StoredTimestamp)}+00`,
  },
};

export const mysqlWriters: Writers = {
  exact: {
    boolean: () => asBit,
    // A column of the user's own definition may be unsigned.
    bigint: (type) => (type.columnDefinition ? String : (stored) => String(as64Bits(stored))),
    decimal: () => asDecimalText,
    double: () => (stored) => {
      if (Number.isFinite(stored)) return stored as number;
      throw new ValueError('is NaN or infinite, which MySQL and MariaDB cannot hold');
    },
    timestamp: () => (stored) => formatTimestamp(stored as StoredTimestamp),
  },
};

export const sqliteWriters: Writers = {
  exact: {
    boolean: () => asBit,
    bigint: () => as64Bits,
    decimal: () => (stored) => Number(asDecimalText(stored)),
    double: () => (stored) => {
      if (!Number.isNaN(stored)) return stored as number;
      throw new ValueError('is NaN, which SQLite would store as null');
    },
    timestamp: sqliteTimestampWriter,
  },
  fitted: {
    decimal: (type) => (stored) => fitSqliteDecimal(stored as Decimal, type),
  },
};

/** Rounds and checks as the other databases do, since SQLite ignores a column's precision and scale. */
function fitSqliteDecimal(decimal: Decimal, { precision, scale }: StorageType): number {
  const halfUp = 4;
  const rounded = scale !== undefined && decimal.dp() > scale ? decimal.toDecimalPlaces(scale, halfUp) : decimal;
  if (precision !== undefined && !rounded.isZero() && rounded.e >= precision - (scale ?? 0)) {
    throw new ValueError(`is too large for decimal(${precision}, ${scale ?? 0})`, "Raise the column's precision.");
  }
  if (rounded.sd() <= SQLITE_DIGITS && Math.abs(rounded.e) < 300) return Number(rounded.toFixed());
  throw new ValueError(
    `has more than the ${SQLITE_DIGITS} digits that SQLite keeps of a decimal`,
    'Round it, or store it as a string through a converter.',
  );
}

/** SQLite compares timestamps as text or numbers, so each is written just as the column's other rows are. */
function sqliteTimestampWriter({ storedAs }: StorageType): Writer {
  const text = (stored: unknown): string => formatTimestamp(stored as StoredTimestamp);
  // Only a value to compare with has a fraction here. After the whole second's text, it sorts where it belongs.
  const fraction = (full: string): string => (full.endsWith('.000') ? '' : full.slice(19));
  switch (storedAs) {
    case 'iso':
      return (stored) => `${text(stored).replace(' ', 'T')}Z`;
    case 'iso-seconds':
      return (stored) => `${text(stored).slice(0, 19).replace(' ', 'T')}Z${fraction(text(stored))}`;
    case 'seconds':
      return (stored) => text(stored).slice(0, 19) + fraction(text(stored));
    case 'epoch-millis':
      return (stored) => millisOf(stored as StoredTimestamp);
    case 'epoch-seconds':
      return (stored) => millisOf(stored as StoredTimestamp) / 1000;
    default:
      return text;
  }
}

export function writerOf(writers: Writers, type: StorageType): Writer {
  return writers.exact[type.name]?.(type) ?? asStored;
}

export function columnWriterOf(writers: Writers, type: StorageType): Writer {
  const write = writers.fitted?.[type.name]?.(type) ?? writerOf(writers, type);
  const precision = writers === sqliteWriters && type.storedAs?.endsWith('seconds') ? 0 : type.precision;
  if (precision === undefined) return write;
  if (type.name === 'time') {
    return (stored) => write(parseTime((stored as string).slice(0, precision === 0 ? 8 : 9 + precision))!);
  }
  // Only the application's Date is cut. Finer text came from a row, and may be a key that has to match.
  if (type.name !== 'timestamp' || precision >= 3) return write;
  return (stored) => write(truncateTimestamp(stored as StoredTimestamp, precision));
}
