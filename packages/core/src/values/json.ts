import { types } from 'node:util';
import { kindOf } from './mismatch';
import { ValueError } from './types';

/** Refuses what `JSON.stringify` would silently turn into `null` or `{}`. */
function refuseLosses(this: Record<string, unknown>, key: string, value: unknown): unknown {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      if (Number.isFinite(value)) return value;
      break;
    case 'undefined':
      if (!Array.isArray(this)) return value;
      break;
    case 'object':
      if (types.isMap(value) || types.isSet(value)) {
        throw new ValueError('must be a JSON value, but holds a Map or a Set', 'Use an object or an array.');
      }
      if (value === null ? !types.isDate(this[key]) : !types.isPromise(value)) return value;
  }
  throw new ValueError(`must be a JSON value, but holds ${kindOf(this[key])}`);
}

export function toJsonText(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value, refuseLosses);
  } catch (error) {
    if (error instanceof ValueError) throw error;
    throw new ValueError('must be a JSON value, but refers to itself, is nested too deeply or has a failing toJSON');
  }
  if (text === undefined) throw new ValueError('must be a JSON value, but its toJSON gives undefined');
  return text;
}

export function fromJsonText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new ValueError('holds text that is not JSON');
  }
}

/** Databases respace JSON and reorder its keys, so texts that differ may still say the same. */
export function sameJson(left: string, right: string): boolean {
  if (left === right) return true;
  const pending = [fromJsonText(left), fromJsonText(right)];
  while (pending.length > 0) {
    const a = pending.pop();
    const b = pending.pop();
    if (a === b) continue;
    if (!isContainer(a) || !isContainer(b) || Array.isArray(a) !== Array.isArray(b)) return false;
    const keys = Object.keys(a);
    if (keys.length !== Object.keys(b).length) return false;
    for (const key of keys) {
      if (!Object.hasOwn(b, key)) return false;
      pending.push(a[key], b[key]);
    }
  }
  return true;
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
