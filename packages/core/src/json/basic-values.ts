import type { DeclaredValue } from '../mapping';
import { basicType, enumMembers, kindOf, millisOf, parseTimestamp, ValueError, type ValueType } from '../values';

const INTEGER = /^-?\d{1,1000}$/;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const BASE64 = /^[\w+/-]*={0,2}$/;

/** How JSON, a form or the key of an object spells a value that is not a string. `undefined` if it is misspelt. */
const fromText: Partial<Record<ValueType, readonly [expected: string, read: (text: string) => unknown]>> = {
  integer: ['an integer', (text) => (INTEGER.test(text) ? Number(text) : undefined)],
  smallint: ['an integer', (text) => (INTEGER.test(text) ? Number(text) : undefined)],
  bigint: ['an integer', (text) => (INTEGER.test(text) ? BigInt(text) : undefined)],
  double: ['a number', (text) => (NUMBER.test(text) ? Number(text) : undefined)],
  boolean: ['a boolean', (text) => (text === 'true' ? true : text === 'false' ? false : undefined)],
  bytes: ['base64', (text) => (BASE64.test(text) && text.length % 4 !== 1 ? Buffer.from(text, 'base64') : undefined)],
  timestamp: [
    'a timestamp in ISO 8601',
    (text) => {
      const stored = parseTimestamp(text);
      return stored === undefined ? undefined : new Date(millisOf(stored));
    },
  ],
};

/** The attribute's value for what JSON holds. Throws a `ValueError` if it does not fit. */
export function readBasic(json: unknown, { type, enumeration }: DeclaredValue): unknown {
  if (enumeration) return readConstant(json, enumeration);
  if (type === undefined || type === 'json') return copyJson(json);
  let value = json;
  if (typeof json === 'string' && fromText[type]) {
    const [expected, read] = fromText[type];
    value = read(json);
    if (value === undefined) throw new ValueError(`must be ${expected}, but is a string of another form`);
  }
  const basic = basicType({ name: type });
  return basic.fromStored(basic.toStored(value));
}

function readConstant(json: unknown, enumeration: object): unknown {
  const members = enumMembers(enumeration);
  const member =
    members.find(([, value]) => value === json) ??
    members.find(([name, value]) => name === json || String(value) === json);
  if (member) return member[1];
  const values = members.map(([, value]) => value).join(', ');
  throw new ValueError(
    `must be one of ${values}, but is ${typeof json === 'string' ? 'another string' : kindOf(json)}`,
  );
}

/** A copy without `__proto__` keys, which would do harm in whatever merges objects later. */
export function copyJson(json: unknown): unknown {
  const text = basicType({ name: 'json' }).toStored(json) as string;
  try {
    return JSON.parse(text, (key, value) => (key === '__proto__' ? undefined : value));
  } catch {
    throw new ValueError('is nested too deeply');
  }
}
