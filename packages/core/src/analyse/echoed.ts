import { type BasicType, type Stored, Decimal, type ValueType } from '../values';
import { conform, isFlexible } from './conform';
import { typeOfValue } from './inputs';
import type { Scope } from './scope';
import type { Select } from './tree';
import { basic, plain } from './types';
import { expressionKey } from './walk';

const decoders: Partial<Record<ValueType, (text: string) => Stored>> = {
  integer: Number,
  double: Number,
  timestamp: Number,
  bigint: BigInt,
  decimal: (text) => new Decimal(text),
  boolean: (text) => text === 'true',
  bytes: (text) => Buffer.from(text, 'hex'),
};

/** A value of any basic type, which passes through the database as text that names the type. */
const echoed: BasicType = {
  storage: { name: 'text' },
  label: 'any value',
  plain: false,
  toStored(value) {
    const type = typeOfValue(value).basic;
    const stored = type.toStored(value);
    return stored === null ? null : `${type.storage.name} ${Buffer.isBuffer(stored) ? stored.toString('hex') : stored}`;
  },
  fromStored(stored) {
    if (stored === null) return null;
    const [, name, text] = /^(\w+) (.*)$/s.exec(stored as string) as unknown as [string, ValueType, string];
    return plain[name].basic.fromStored(decoders[name]?.(text) ?? text);
  },
  matches: () => false,
};

/**
 * Nothing tells the type of `SELECT :tag` or of `CASE ... THEN :a ELSE :b END`, and each driver would give such a value
 * back in a form of its own. The database only has to choose among them, so they can travel as text.
 */
export function echoUntypedParameters(scope: Scope, select: Select): Select {
  const keys = new Set([...select.groupBy, ...select.orderBy.map((order) => order.expression)].map(expressionKey));
  const columns = select.columns.map((column) => {
    const chosen = column.kind !== 'operation' || column.name === 'coalesce';
    const untyped = column.type.kind === 'unknown' && chosen && isFlexible(column) && !keys.has(expressionKey(column));
    return untyped ? conform(scope, column, basic(echoed)) : column;
  });
  return { ...select, columns };
}
