import { unreachable } from '../../../errors';
import type { StorageType } from '../../../values/types';
import type { ColumnTypes } from '../dialect';
import {
  DEFAULT_LENGTH,
  DEFAULT_TIME_PRECISION,
  DEFAULT_TIMESTAMP_PRECISION,
  decimalSize,
  quoteText,
  splitType,
} from '../standard';

/** A row holds 65,535 bytes outside its text columns, and a character takes up to four. */
const LONGEST_VARCHAR = 8000;

/** A backslash means something else under NO_BACKSLASH_ESCAPES; hexadecimal means the same in every mode. */
export const textLiteral = (text: string): string =>
  text.includes('\\') ? `_utf8mb4 x'${Buffer.from(text).toString('hex')}'` : quoteText(text);

function declare(type: StorageType): string {
  switch (type.name) {
    case 'string':
      return (type.length ?? 0) > LONGEST_VARCHAR ? 'longtext' : `varchar(${type.length ?? DEFAULT_LENGTH})`;
    case 'text':
      return 'longtext';
    case 'uuid':
      return 'char(36)';
    case 'decimal':
      return `decimal${decimalSize(type) || '(65,30)'}`;
    case 'boolean':
      return 'tinyint(1)';
    case 'bytes':
      return type.length === undefined || type.length > LONGEST_VARCHAR ? 'longblob' : `varbinary(${type.length})`;
    case 'time':
      return `time(${type.precision ?? DEFAULT_TIME_PRECISION})`;
    case 'timestamp':
      return `datetime(${type.precision ?? DEFAULT_TIMESTAMP_PRECISION})`;
    case 'integer':
    case 'smallint':
    case 'bigint':
    case 'double':
    case 'json':
    case 'date':
      return type.name;
    default:
      return unreachable(type.name);
  }
}

export function recognise(sqlType: string): StorageType | undefined {
  const { base, sizes } = splitType(sqlType);
  const [size, scale] = sizes;
  const name = base.split(' ')[0];
  if (/text$/.test(name)) return name === 'tinytext' ? { name: 'string', length: 255 } : { name: 'text' };
  if (/blob$/.test(name)) return { name: 'bytes' };
  switch (name) {
    case 'varchar':
    case 'char':
      return { name: 'string', length: size ?? 1 };
    case 'varbinary':
    case 'binary':
      return { name: 'bytes', length: size ?? 1 };
    case 'tinyint':
      return { name: size === 1 ? 'boolean' : 'smallint' };
    case 'bit':
      return (size ?? 1) === 1 ? { name: 'boolean' } : undefined;
    case 'smallint':
      return { name: base.includes('unsigned') ? 'integer' : 'smallint' };
    case 'year':
      return { name: 'smallint' };
    case 'mediumint':
    case 'int':
    case 'integer':
      return { name: 'integer' };
    case 'float':
    case 'double':
      return { name: 'double' };
    case 'decimal':
    case 'numeric':
      return { name: 'decimal', precision: size ?? 10, scale: scale ?? 0 };
    case 'time':
      return { name: 'time', precision: size ?? 0 };
    case 'datetime':
    case 'timestamp':
      return { name: 'timestamp', precision: size ?? 0 };
    case 'bigint':
    case 'json':
    case 'uuid':
    case 'date':
      return { name };
    default:
      return undefined;
  }
}

export const mysqlTypes = (exactCollation: string): ColumnTypes => ({
  declare,
  recognise,
  collation: ({ name }) => (['string', 'text', 'uuid'].includes(name) ? `collate ${exactCollation}` : undefined),
  alsoHolds: (sqlType, { name }) =>
    (name === 'uuid' && /^(var)?char\(36\)$/i.test(sqlType)) || (name === 'boolean' && /^tinyint\b/i.test(sqlType)),
  enforcesIntegerWidth: true,
  literal(value, type, codecs) {
    if (Buffer.isBuffer(value)) return `x'${value.toString('hex')}'`;
    if (typeof value === 'boolean') return value ? '1' : '0';
    if (type.name !== 'timestamp' && typeof value !== 'string') return String(value);
    return textLiteral(String(codecs.columnWriter(type)(value)));
  },
  now: ({ precision }) => `utc_timestamp(${precision ?? DEFAULT_TIMESTAMP_PRECISION})`,
  localNow: ({ precision }) => `current_timestamp(${precision ?? DEFAULT_TIMESTAMP_PRECISION})`,
  asDefault(expression, sqlType) {
    const constant =
      /^(-?[\d.]+(e[+-]?\d+)?|(_utf8mb4 x|x)?'([^']|'')*'|true|false|null|current_timestamp(\(\d?\))?)$/i.test(
        expression,
      );
    // MySQL takes only an expression as the default of a large value.
    return constant && !/text$|blob$|^json$/i.test(sqlType) ? expression : `(${expression})`;
  },
});
