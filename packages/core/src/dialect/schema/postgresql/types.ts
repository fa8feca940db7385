import { unreachable } from '../../../errors';
import type { StorageType, ValueType } from '../../../values/types';
import type { ColumnTypes } from '../dialect';
import { DEFAULT_LENGTH, DEFAULT_TIMESTAMP_PRECISION, decimalSize, quoteText, splitType } from '../standard';

/** An escape string means the same whatever `standard_conforming_strings` says. */
export const textLiteral = (text: string): string =>
  text.includes('\\') ? `E${quoteText(text.replaceAll('\\', '\\\\'))}` : quoteText(text);

const UNSIZED: ReadonlyMap<string, ValueType> = new Map([
  ['text', 'text'],
  ['citext', 'text'],
  ['uuid', 'uuid'],
  ['integer', 'integer'],
  ['smallint', 'smallint'],
  ['bigint', 'bigint'],
  ['double precision', 'double'],
  ['real', 'double'],
  ['boolean', 'boolean'],
  ['bytea', 'bytes'],
  ['json', 'json'],
  ['jsonb', 'json'],
  ['date', 'date'],
]);

function declare(type: StorageType): string {
  switch (type.name) {
    case 'string':
      return `varchar(${type.length ?? DEFAULT_LENGTH})`;
    case 'double':
      return 'double precision';
    case 'decimal':
      return `numeric${decimalSize(type)}`;
    case 'bytes':
      return 'bytea';
    case 'json':
      return 'jsonb';
    case 'time':
      return type.precision === undefined ? 'time' : `time(${type.precision})`;
    case 'timestamp':
      return `${type.storedAs === 'timestamptz' ? 'timestamptz' : 'timestamp'}(${type.precision ?? DEFAULT_TIMESTAMP_PRECISION})`;
    case 'text':
    case 'uuid':
    case 'integer':
    case 'smallint':
    case 'bigint':
    case 'boolean':
    case 'date':
      return type.name;
    default:
      return unreachable(type.name);
  }
}

function recognise(sqlType: string): StorageType | undefined {
  const { base, sizes } = splitType(sqlType);
  const [size, scale] = sizes;
  switch (base) {
    case 'varchar':
    case 'character varying':
      return size === undefined ? { name: 'text' } : { name: 'string', length: size };
    case 'char':
    case 'character':
      return { name: 'string', length: size ?? 1 };
    case 'numeric':
    case 'decimal':
      return size === undefined ? { name: 'decimal' } : { name: 'decimal', precision: size, scale: scale ?? 0 };
    case 'time':
    case 'time without time zone':
      return { name: 'time', precision: size ?? 6 };
    case 'timestamp':
    case 'timestamp without time zone':
      return { name: 'timestamp', precision: size ?? 6 };
    case 'timestamptz':
    case 'timestamp with time zone':
      return { name: 'timestamp', precision: size ?? 6, storedAs: 'timestamptz' };
    default: {
      const name = UNSIZED.get(base);
      return name && { name };
    }
  }
}

export const postgresqlTypes: ColumnTypes = {
  declare,
  recognise,
  collation: ({ name }) => (name === 'string' || name === 'text' ? 'collate "C"' : undefined),
  alsoHolds: () => false,
  enforcesIntegerWidth: true,
  literal(value, type, codecs) {
    if (Buffer.isBuffer(value)) return textLiteral(`\\x${value.toString('hex')}`);
    if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
    if (type.name !== 'timestamp' && typeof value !== 'string') return String(value);
    return textLiteral(String(codecs.columnWriter(type)(value)));
  },
  now: ({ storedAs }) => (storedAs === 'timestamptz' ? 'current_timestamp' : "timezone('utc', current_timestamp)"),
  asDefault: (expression) =>
    /^(-?[\w.]+|E?'([^']|'')*'|\w+\([^()]*\))$/.test(expression) ? expression : `(${expression})`,
};
