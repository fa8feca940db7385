import { kindOf } from './mismatch';
import { type BasicType, type StorageType, type Stored, ValueError } from './types';

export type EnumMember = readonly [name: string, value: string | number];

/** The members of a TypeScript enum, of an object of constants or of an array of names, in declared order. */
export function enumMembers(enumeration: object): EnumMember[] {
  if (Array.isArray(enumeration)) return enumeration.map((value: string | number) => [String(value), value]);
  const byName = enumeration as Record<string, string | number>;
  // A numeric enum also maps each value back to its name.
  const isReverse = ([name, value]: EnumMember): boolean =>
    typeof value === 'string' && typeof byName[value] === 'number' && String(byName[value]) === name;
  return Object.entries(byName).filter((entry) => !isReverse(entry));
}

/**
 * In a text column a member is stored as its value if that is a string, and otherwise as its name. In a number
 * column it is stored as its value if that is a number, and otherwise as its position.
 */
export function enumType(enumeration: object, storage: StorageType, label?: string): BasicType {
  const members = enumMembers(enumeration);
  const isOrdinal = storage.name === 'integer' || storage.name === 'smallint';
  const storedByValue = new Map<unknown, Stored>();
  const valueByStored = new Map<Stored, unknown>();
  members.forEach(([name, value], position) => {
    const ordinal = typeof value === 'number' ? value : position;
    const stored = isOrdinal ? ordinal : typeof value === 'string' ? value : name;
    if (!storedByValue.has(value)) storedByValue.set(value, stored);
    valueByStored.set(stored, value);
  });
  const names = members.slice(0, 12).map(([name]) => name);
  const listed = `(${names.join(', ')}${members.length > names.length ? ', ...' : ''})`;
  const described = `${label ?? 'the enum'} ${listed}`;

  return {
    storage,
    label: label ?? `enum ${listed}`,
    enumeration,
    // Even where value and stored value are alike, each one read must be checked for being a member.
    plain: false,
    toStored(value) {
      if (value === null || value === undefined) return null;
      const stored = storedByValue.get(value);
      if (stored !== undefined) return stored;
      throw new ValueError(`must be a member of ${described}, but is ${kindOf(value)} that is not one`);
    },
    fromStored(stored) {
      if (stored === null) return null;
      // PostgreSQL pads a char(n) column with spaces.
      const value = valueByStored.get(stored) ?? valueByStored.get(String(stored).trimEnd());
      if (value !== undefined) return value;
      throw new ValueError(`holds a value that is no member of ${described}`, 'Add the member, or correct the row.');
    },
    matches(value, stored) {
      if (value === null || value === undefined || stored === null) return (value ?? null) === stored;
      return (valueByStored.get(stored) ?? valueByStored.get(String(stored).trimEnd())) === value;
    },
  };
}
