import { unreachable } from '../../../errors';
import type { StorageType, TimestampForm } from '../../../values/types';
import type { ColumnTypes } from '../dialect';
import { DEFAULT_LENGTH, decimalSize, quoteText, splitType } from '../standard';

/*
 * SQLite reads only an affinity from a declared type. The names here are chosen for the right affinity first, and
 * then to tell a reader, or `dormouse introspect`, what the column holds.
 */

const NOW: Readonly<Record<TimestampForm, string>> = {
  timestamptz: "strftime('%Y-%m-%d %H:%M:%f', 'now')",
  iso: "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')",
  'iso-seconds': "strftime('%Y-%m-%dT%H:%M:%SZ', 'now')",
  seconds: 'current_timestamp',
  'epoch-millis': "cast(round(unixepoch('subsec') * 1000) as integer)",
  'epoch-seconds': 'unixepoch()',
};

const isEpoch = (type: StorageType): boolean => type.storedAs?.startsWith('epoch') ?? false;

function declare(type: StorageType, identity: boolean): string {
  // Only a key of exactly this type is numbered.
  if (identity) return 'integer';
  switch (type.name) {
    case 'string':
      return `varchar(${type.length ?? DEFAULT_LENGTH})`;
    case 'uuid':
      return 'uuid text';
    case 'json':
      return 'json text';
    case 'decimal':
      return `decimal${decimalSize(type)}`;
    case 'bytes':
      return 'blob';
    case 'timestamp':
      return isEpoch(type) ? 'integer' : 'datetime';
    case 'text':
    case 'integer':
    case 'smallint':
    case 'bigint':
    case 'double':
    case 'boolean':
    case 'date':
    case 'time':
      return type.name;
    default:
      return unreachable(type.name);
  }
}

function recognise(sqlType: string): StorageType | undefined {
  const { base, sizes } = splitType(sqlType);
  const [size, scale] = sizes;
  if (/^(uuid|guid)\b/.test(base)) return { name: 'uuid' };
  if (/^jsonb?\b/.test(base)) return { name: 'json' };
  if (/^(bool|boolean|bit)$/.test(base)) return { name: 'boolean' };
  if (/^(datetime|timestamp)/.test(base)) return { name: 'timestamp' };
  if (base === 'date' || base === 'time') return { name: base };
  if (base.includes('int'))
    return { name: /big|int8/.test(base) ? 'bigint' : /small|tiny|int2/.test(base) ? 'smallint' : 'integer' };
  if (/char|clob|text/.test(base)) return size === undefined ? { name: 'text' } : { name: 'string', length: size };
  if (/blob|binary/.test(base)) return { name: 'bytes' };
  if (/real|floa|doub/.test(base)) return { name: 'double' };
  if (!/^(numeric|decimal|number|money)$/.test(base)) return undefined;
  return size === undefined ? { name: 'decimal' } : { name: 'decimal', precision: size, scale: scale ?? 0 };
}

export const sqliteTypes: ColumnTypes = {
  declare,
  recognise,
  collation: () => undefined,
  alsoHolds(sqlType, type) {
    const held = recognise(sqlType);
    // A column with no type keeps each value as it is given.
    if (sqlType === '') return true;
    if (type.name === 'timestamp' && isEpoch(type)) return /int|num|real|date|time/i.test(sqlType);
    if (type.name === 'boolean') return /int/i.test(sqlType);
    if (type.name === 'uuid' && held?.length === 36) return true;
    if (type.name === 'decimal') return held?.name === 'decimal' && held.precision === undefined;
    return held?.name === 'text' && ['string', 'uuid', 'json', 'date', 'time', 'timestamp'].includes(type.name);
  },
  enforcesIntegerWidth: false,
  literal(value, type, codecs) {
    if (Buffer.isBuffer(value)) return `x'${value.toString('hex')}'`;
    if (typeof value === 'boolean') return value ? '1' : '0';
    if (type.name !== 'timestamp' && typeof value !== 'string') return String(value);
    const written = String(codecs.columnWriter(type)(value));
    return isEpoch(type) ? written : quoteText(written);
  },
  now: ({ storedAs }) => NOW[storedAs ?? 'timestamptz'],
  asDefault(expression) {
    return /^(-?[\d.]+|x?'([^']|'')*'|true|false|null|current_\w+)$/i.test(expression) ? expression : `(${expression})`;
  },
};
