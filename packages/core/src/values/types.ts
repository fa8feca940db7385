import type { Decimal } from 'decimal.js';

/** The kinds of value that a column can hold. */
export type ValueType =
  | 'string'
  | 'text'
  | 'uuid'
  | 'integer'
  | 'smallint'
  | 'bigint'
  | 'double'
  | 'decimal'
  | 'boolean'
  | 'bytes'
  | 'json'
  | 'date'
  | 'time'
  | 'timestamp';

/**
 * How a timestamp column holds its instant. `timestamptz` is PostgreSQL's zoned type; the others are forms that
 * existing SQLite data comes in. A form that does not concern the database in use has no effect.
 */
export type TimestampForm = 'timestamptz' | 'iso' | 'iso-seconds' | 'seconds' | 'epoch-millis' | 'epoch-seconds';

/** What the database needs to know about a value. */
export interface StorageType {
  readonly name: ValueType;
  readonly length?: number;
  /** Total digits of a decimal; fraction digits of a time or timestamp. */
  readonly precision?: number;
  readonly scale?: number;
  readonly storedAs?: TimestampForm;
  /** The column's type in the user's own SQL. Its values cannot be cast to the usual type of `name`. */
  readonly columnDefinition?: string;
}

/**
 * A column's value in the one form that snapshots, keys and cursors share. It is never changed in place and is the
 * same on every driver.
 *
 * | type | stored as |
 * |---|---|
 * | string, text, uuid (lower case), date, time | string |
 * | integer, smallint, double | number |
 * | bigint; boolean; decimal | bigint; boolean; Decimal |
 * | bytes; json | a private Buffer; JSON text |
 * | timestamp | epoch milliseconds, or 'YYYY-MM-DD HH:MM:SS.ffffff' in UTC if the row is finer than a Date |
 */
export type Stored = string | number | bigint | boolean | Decimal | Buffer | null;

/** The type of a basic attribute or expression: it moves values between the application and their stored form. */
export interface BasicType {
  readonly storage: StorageType;
  /** For messages: `integer`, `Status`. */
  readonly label: string;
  /** The enum object, if the attribute is `@Enumerated`. */
  readonly enumeration?: object;
  /** The converter instance, if the attribute has one. */
  readonly converter?: object;
  /** Whether the application's value and the stored value are the same thing, so that `fromStored` can be skipped. */
  readonly plain: boolean;
  /** Checks and converts. `null` and `undefined` give `null`. Throws a `ValueError` if the value does not fit. */
  toStored(value: unknown): Stored;
  /** Gives a value that shares nothing mutable with `stored`. Throws a `ValueError` if it cannot be read. */
  fromStored(stored: Stored): unknown;
  /** The dirty check: whether writing `value` would change nothing. False, not an error, if it does not fit. */
  matches(value: unknown, stored: Stored): boolean;
}

/** A value does not fit its type. The catcher knows the place, and turns this into a public error. */
export class ValueError extends Error {
  constructor(
    /** Continues a sentence that starts with the place: "must be an integer, but is a string". Never holds the value. */
    readonly complaint: string,
    readonly cure?: string,
    /** What the application's converter threw. */
    cause?: unknown,
  ) {
    super(complaint, cause === undefined ? undefined : { cause });
  }
}

/** A parameter value that is already in stored form: an entity's key, or a position in a keyset cursor. */
export class StoredTuple {
  constructor(readonly parts: readonly Stored[]) {}
}
