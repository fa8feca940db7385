import { types } from 'node:util';
import { Decimal, isDecimal, parseDecimal } from './decimal';
import { fromJsonText, sameJson, toJsonText } from './json';
import { malformed, mismatch } from './mismatch';
import { sameStored } from './stored';
import { FIRST_INSTANT, isDateText, LAST_INSTANT, millisOf, parseTime, type StoredTimestamp } from './temporal';
import { type BasicType, type StorageType, type Stored, ValueError, type ValueType } from './types';

type Present = NonNullable<Stored>;

/** How the values of one type are checked, copied and compared. No rule sees `null`. */
interface Rules {
  store(value: unknown): Present;
  /** Absent where the application holds the stored value itself. */
  load?(stored: Present): unknown;
  /** Absent where storing the value and comparing the two will do. */
  same?(value: unknown, stored: Present): boolean;
}

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
/** PostgreSQL's limit, and the widest. Writing out a larger exponent could take all memory. */
const MAX_DECIMAL_EXPONENT = 131_071;

const string: Rules = {
  store(value) {
    if (typeof value !== 'string') throw mismatch('a string', value);
    if ((value as string & { isWellFormed(): boolean }).isWellFormed()) return value;
    throw new ValueError(
      'has half of a surrogate pair, which no database can store',
      'Cut text between characters, or call toWellFormed() on it.',
    );
  },
};

const integer: Rules = {
  store(value) {
    // Adding zero turns -0 into 0.
    if (Number.isSafeInteger(value)) return (value as number) + 0;
    const tooLarge = typeof value === 'bigint' || Number.isInteger(value);
    throw mismatch('an integer', value, tooLarge ? "Pass a number below 2^53, or use the type 'bigint'." : undefined);
  },
};

function toDecimal(value: unknown): Decimal | undefined {
  if (typeof value === 'string') return parseDecimal(value);
  if (typeof value === 'number' || typeof value === 'bigint') return parseDecimal(String(value));
  if (!isDecimal(value)) return undefined;
  return value.constructor === Decimal ? value : new Decimal(value);
}

const rulesByType: Readonly<Record<ValueType, Rules>> = {
  string,
  text: string,
  uuid: {
    store(value) {
      if (typeof value === 'string' && UUID.test(value)) return value.toLowerCase();
      throw malformed('a UUID of 36 characters', value);
    },
  },
  integer,
  smallint: integer,
  bigint: {
    store(value) {
      if (typeof value === 'bigint') return value;
      if (Number.isSafeInteger(value)) return BigInt(value as number);
      throw mismatch('a bigint', value, typeof value === 'string' ? 'Convert it with BigInt().' : undefined);
    },
  },
  double: {
    store(value) {
      if (typeof value === 'number') return value;
      throw mismatch('a number', value);
    },
  },
  decimal: {
    store(value) {
      const decimal = toDecimal(value);
      if (!decimal) throw malformed('a Decimal, a number or a numeric string', value);
      if (!decimal.isFinite()) throw new ValueError('must be a finite decimal, but is NaN or infinite');
      if (Math.abs(decimal.e) > MAX_DECIMAL_EXPONENT) throw new ValueError('has more digits than a database can hold');
      return decimal;
    },
  },
  boolean: {
    store(value) {
      if (typeof value === 'boolean') return value;
      throw mismatch('a boolean', value);
    },
  },
  bytes: {
    store(value) {
      if (types.isUint8Array(value)) return Buffer.from(value);
      throw mismatch('a Buffer', value);
    },
    load: (stored) => Buffer.from(stored as Buffer),
    same: (value, stored) => types.isUint8Array(value) && (stored as Buffer).equals(value),
  },
  json: {
    store: toJsonText,
    load: (stored) => fromJsonText(stored as string),
    same: (value, stored) => sameJson(toJsonText(value), stored as string),
  },
  date: {
    store(value) {
      if (typeof value === 'string' && isDateText(value)) return value;
      const cure = types.isDate(value) ? 'A Date is an instant, whose day depends on the time zone.' : undefined;
      throw malformed("a day of the calendar written 'YYYY-MM-DD'", value, cure);
    },
  },
  time: {
    store(value) {
      const time = typeof value === 'string' ? parseTime(value) : undefined;
      if (time === undefined) throw malformed("a time of day written 'HH:MM:SS'", value);
      return time;
    },
  },
  timestamp: {
    store(value) {
      const millis = isDate(value) ? value.getTime() : NaN;
      if (millis >= FIRST_INSTANT && millis <= LAST_INSTANT) return millis;
      throw Number.isNaN(millis) ? mismatch('a Date', value) : new ValueError('must lie in the years 1 to 9999');
    },
    load: (stored) => new Date(millisOf(stored as StoredTimestamp)),
    same: (value, stored) => isDate(value) && value.getTime() === millisOf(stored as StoredTimestamp),
  },
};

function isDate(value: unknown): value is Date {
  // `instanceof` is the faster test, but fails for a Date from another realm.
  return value instanceof Date || types.isDate(value);
}

/** The names that a column's `type` can have. */
export const valueTypes = Object.keys(rulesByType) as readonly ValueType[];

class BuiltInType implements BasicType {
  readonly label: string;
  readonly plain: boolean;
  readonly #rules: Rules;

  constructor(readonly storage: StorageType) {
    this.label = storage.name;
    this.#rules = rulesByType[storage.name];
    this.plain = this.#rules.load === undefined;
  }

  toStored(value: unknown): Stored {
    return value === null || value === undefined ? null : this.#rules.store(value);
  }

  fromStored(stored: Stored): unknown {
    return stored === null || this.plain ? stored : this.#rules.load!(stored);
  }

  matches(value: unknown, stored: Stored): boolean {
    if (value === stored && this.plain) return true;
    // A column that holds JSON's null loads as null too.
    if (value === null || value === undefined) return stored === null || (stored === 'null' && this.label === 'json');
    if (stored === null) return false;
    try {
      const rules = this.#rules;
      return rules.same ? rules.same(value, stored) : sameStored(rules.store(value), stored);
    } catch (error) {
      if (error instanceof ValueError) return false;
      throw error;
    }
  }
}

/** The type of values that are neither enumerated nor converted. */
export function basicType(storage: StorageType): BasicType {
  return new BuiltInType(storage);
}
