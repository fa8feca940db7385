import { IllegalArgumentException } from '../../errors';
import { call, choice, fragment, list, NULL, op, raw, slot, sql, type Sql, tuple } from '../../sql';
import { jsonBinding } from '../../transport/json-binding';
import type { StorageType } from '../../values';
import type { Placement, ValueList } from './dialect';
import { as, decimalScale, decimalType, temporalTypes } from './mysql-functions';
import { isWhole } from './standard';

/** Numbers arrive as doubles, and bigints and decimals as text, which would be compared as doubles too. */
export function value(placeholder: Sql, type: StorageType, placement: Placement): Sql {
  if (type.name === 'decimal') return as(fitting(placeholder, 65 - decimalScale(type)), decimalType(type));
  // A column of the user's own definition may be unsigned.
  if (type.name === 'bigint') return as(placeholder, type.columnDefinition ? 'decimal(20,0)' : 'signed');
  if (placement === 'beside') return placeholder;
  if (isWhole(type) || type.name === 'boolean') return as(placeholder, 'signed');
  // MySQL gives a bare placeholder the type of the other operand, which may be an integer.
  const name = type.name === 'double' ? 'double' : temporalTypes[type.name];
  return name ? as(placeholder, name) : placeholder;
}

/** The cast would silently turn a larger decimal into the largest that it can hold. */
function fitting(placeholder: Sql, wholeDigits: number): Sql {
  if (placeholder.kind !== 'slot') return placeholder;
  const tooLarge = new RegExp(`^-?\\d{${wholeDigits + 1}}`);
  return slot((run) => {
    const text = placeholder.value(run);
    if (typeof text !== 'string' || !tooLarge.test(text)) return text;
    throw new IllegalArgumentException('INVALID_PARAMETER', {
      problem: `A decimal in the query has more than the ${wholeDigits} digits before the point that MySQL and MariaDB have room for there.`,
    });
  });
}

/** A quarter of what a statement may have. A list that needs more goes as one JSON text, which is planned less well. */
const MAX_PLACEHOLDERS = 16_384;

/** Lists are padded to one of a few lengths by repeating their last value, so that few statements are prepared. */
function paddedLength(length: number, width: number): number {
  const padded = length <= 2 ? length : 2 ** Math.ceil(Math.log2(length));
  return padded * width > MAX_PLACEHOLDERS ? Infinity : padded;
}

export function inList(operands: readonly Sql[], { types, rows }: ValueList): Sql {
  const row = (_: unknown, position: number): Sql =>
    tuple(
      types.map((type, column) => {
        const placeholder = slot((run) => {
          const all = rows(run);
          return all[Math.min(position, all.length - 1)][column];
        });
        return type ? value(placeholder, type, operands[column].kind === 'column' ? 'beside' : 'alone') : placeholder;
      }),
    );
  const build = (length: number): Sql => {
    if (length === 0) return sql`select ${list(types.map(() => NULL))} from dual where 1 = 0`;
    return length === Infinity ? jsonRows({ types, rows }) : list(Array.from({ length }, row));
  };
  return op`${tuple(operands)} in (${choice((run) => paddedLength(rows(run).length, types.length), build, 1)})`;
}

function jsonRows({ types, rows }: ValueList): Sql {
  const names = types.map(jsonColumnType);
  const definitions = names.map((name, index) => raw(`c${index} ${name} path '$[${index}]'`));
  const columns = names.map((name, index) => {
    const column = raw(`j.c${index}`);
    // Unlike a column, the result of JSON_UNQUOTE gives way to the collation of what it is compared with.
    if (name === 'json') return sql`json_unquote(if(json_type(${column}) = 'NULL', null, ${column}))`;
    return fragment([name === 'longtext' ? call('unhex', column) : column, ` as c${index}`]);
  });
  const json = slot((run) => jsonBinding(rows(run)));
  const body = sql`${list(columns)} from json_table(${json}, '$[*]' columns (${list(definitions)})) j`;
  // A copy gets an index, without which UPDATE would read the whole list once per row.
  return names.includes('json') ? sql`select ${body}` : sql`select * from (select distinct ${body}) q`;
}

function jsonColumnType(type: StorageType | undefined): string {
  if (isWhole(type) || type?.name === 'boolean') return 'bigint';
  if (type?.name === 'decimal') return decimalType(type);
  if (type?.name === 'bytes') return 'longtext';
  return type?.name === 'double' ? 'double' : (temporalTypes[type?.name ?? ''] ?? 'json');
}
