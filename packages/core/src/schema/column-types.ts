import type { ColumnShape, ColumnTypes } from '../dialect/schema';
import type { StorageType, ValueType } from '../values/types';
import type { TargetColumn } from './target';

/** A column that is `usable` passes validation, but a migration still changes it to what the mapping says. */
export type Fit = 'same' | 'usable' | 'different';

const INTEGER_DIGITS: Partial<Record<ValueType, number>> = { boolean: 1, smallint: 5, integer: 10, bigint: 19 };
const TEXT_WIDTH: Partial<Record<ValueType, number>> = {
  boolean: 5,
  smallint: 6,
  integer: 11,
  bigint: 20,
  double: 25,
  uuid: 36,
  date: 10,
  time: 15,
  timestamp: 32,
};

const compact = (sqlType: string): string => sqlType.toLowerCase().replace(/\s+/g, '');
const isInteger = (name: ValueType): boolean => name !== 'boolean' && name in INTEGER_DIGITS;
const sameSize = (a: StorageType, b: StorageType): boolean =>
  a.length === b.length && a.precision === b.precision && a.scale === b.scale;

export const sameTypeName = (a: string, b: string): boolean => compact(a) === compact(b);

/** How well an existing column's type serves a column that has no `columnDefinition`. */
export function typeFit(live: ColumnShape, wanted: TargetColumn, types: ColumnTypes): Fit {
  const { storage } = wanted;
  if (sameTypeName(live.type, wanted.type) || types.alsoHolds(live.type, storage)) return 'same';
  const has = types.recognise(live.type);
  const needs = types.recognise(wanted.type)!;
  const unsized = wanted.anySize || (storage.length ?? storage.precision ?? storage.scale) === undefined;
  // A type of the database's own, such as an enum, is read and written as text.
  if (!has) return storage.name === 'string' ? 'usable' : 'different';
  if (has.name !== needs.name) {
    if (has.name === storage.name && has.name === 'uuid') return 'same';
    if (has.name === 'text' && storage.name === 'string' && unsized) return 'usable';
    const interchangeable =
      !types.enforcesIntegerWidth && !wanted.identity && isInteger(has.name) && isInteger(needs.name);
    return interchangeable ? 'usable' : 'different';
  }
  if (needs.storedAs && !has.storedAs) return 'different';
  if (wanted.identity && !types.enforcesIntegerWidth) return 'different';
  if (sameSize(has, needs)) return 'same';
  if (!unsized) return 'different';
  return holdsEvery(needs, has) ? 'same' : 'usable';
}

/** Whether each value of one type becomes a value of the other without being cut, rounded or refused. */
export function holdsEvery(from: StorageType | undefined, to: StorageType | undefined): boolean {
  if (!from || !to) return false;
  const unlimited = (size: number | undefined): number => size ?? Infinity;
  const wholeDigits = ({ precision, scale }: StorageType): number => unlimited(precision) - (scale ?? 0);
  const digits = INTEGER_DIGITS[from.name];
  switch (to.name) {
    case 'text':
      return from.name !== 'bytes';
    case 'string': {
      const width = from.name === 'decimal' ? unlimited(from.precision) + 3 : (TEXT_WIDTH[from.name] ?? from.length);
      return from.name !== 'bytes' && unlimited(width) <= unlimited(to.length);
    }
    case 'smallint':
    case 'integer':
    case 'bigint':
      return unlimited(digits) <= INTEGER_DIGITS[to.name]!;
    case 'double':
      return from.name === 'double' || unlimited(digits) <= 15;
    case 'decimal':
      if (digits !== undefined) return digits <= wholeDigits(to);
      return (
        from.name === 'decimal' && wholeDigits(from) <= wholeDigits(to) && unlimited(from.scale) <= unlimited(to.scale)
      );
    case 'time':
    case 'timestamp':
      if (from.name === 'date') return to.name === 'timestamp';
      return from.name === to.name && unlimited(from.precision) <= unlimited(to.precision);
    default:
      return from.name === to.name && unlimited(from.length) <= unlimited(to.length);
  }
}
