import { IllegalArgumentException } from '../errors';
import { Decimal, isDecimal } from '../values';
import type { BasicType, Stored } from '../values/types';

// A cursor is base64url of: 9 bytes of checksum, then a JSON array of the last result's sort keys in stored form.
// The checksum covers the query too. It finds damage and mix-ups; it is no secret, and the keys are only ever bound.

const CHECKSUM_BYTES = 9;

export function encodeCursor(keys: readonly Stored[], fingerprint: string): string {
  const body = Buffer.from(JSON.stringify(keys.map(toJson)));
  return Buffer.concat([checksum(body, fingerprint), body]).toString('base64url');
}

export function decodeCursor(cursor: unknown, types: readonly BasicType[], fingerprint: string): Stored[] {
  try {
    const body = Buffer.from(cursor as string, 'base64url').subarray(CHECKSUM_BYTES);
    const keys = (JSON.parse(body.toString()) as unknown[]).map((json, index) => fromJson(json, types[index]));
    if (keys.length === types.length && encodeCursor(keys, fingerprint) === cursor) return keys;
  } catch {
    // Whatever is wrong with it, the caller can do the same about it.
  }
  throw new IllegalArgumentException('INVALID_CURSOR', {
    problem: 'The cursor is damaged, or belongs to another query.',
    cure: 'Pass "next" from the page before, unchanged, to the same query; or leave it out for the first page.',
  });
}

function checksum(body: Buffer, fingerprint: string): Buffer {
  const { createHash } = process.getBuiltinModule('node:crypto');
  return createHash('sha256').update(fingerprint).update(body).digest().subarray(0, CHECKSUM_BYTES);
}

function toJson(key: Stored): unknown {
  if (typeof key === 'bigint' || isDecimal(key)) return String(key);
  return Buffer.isBuffer(key) ? key.toString('base64') : key;
}

function fromJson(json: unknown, type: BasicType): Stored {
  if (json === null) return null;
  if (typeof json === 'object') throw new TypeError();
  const { name } = type.storage;
  const text = String(json);
  if (name === 'bigint') return BigInt(text);
  if (name === 'decimal') return new Decimal(text);
  if (name === 'bytes') return Buffer.from(text, 'base64');
  // Both directions check the value, each in its own way.
  if (!type.converter) type.toStored(type.fromStored(json as Stored));
  return json as Stored;
}
