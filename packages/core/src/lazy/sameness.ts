import { isDeepStrictEqual, types } from 'node:util';
import { isObject } from '../support';
import { declarations } from './declarations';
import { Ref } from './ref';

/** Embeddables nest no deeper than this in practice, and JSON may nest without end. */
const DEEPEST_PRINT = 6;

/** Values are the same if they are equal; entities if they are one object, or copies with one id. */
export function sameElement(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!isObject(a) || !isObject(b)) return false;
  // Deep equality cannot look into a Ref, which the prints do.
  if (!declarations.isEntity(a)) return isDeepStrictEqual(a, b) && printOf(a) === printOf(b);
  return a.constructor === b.constructor && hasId(a) && sameElement(declarations.idOf(a), declarations.idOf(b));
}

/** Finds the member of a large set or map that is the same as a given object, without comparing them all. */
export class Twins<T> {
  readonly #members: ReadonlySet<T> | ReadonlyMap<T, unknown>;
  readonly #byPrint = new Map<string, T[]>();
  #withoutId: T[] = [];

  constructor(members: ReadonlySet<T> | ReadonlyMap<T, unknown>) {
    this.#members = members;
    for (const member of members.keys()) this.note(member);
  }

  /** To be told of each member that joins. It need not be told of those that leave. */
  note(member: T): void {
    if (!isObject(member)) return;
    if (declarations.isEntity(member) && !hasId(member)) return void this.#withoutId.push(member);
    const print = printOf(member);
    this.#byPrint.set(print, [...this.#membersWith(print), member]);
  }

  find(given: T): T | undefined {
    // A flush numbers them all at once, so the oldest tells.
    const [oldest] = this.#withoutId;
    if (oldest && (hasId(oldest) || !this.#members.has(oldest))) {
      for (const member of this.#withoutId.splice(0)) if (this.#members.has(member)) this.note(member);
    }
    return this.#membersWith(printOf(given)).find((member) => sameElement(member, given));
  }

  #membersWith(print: string): T[] {
    return this.#byPrint.get(print)?.filter((member) => this.#members.has(member)) ?? [];
  }
}

/** A text that is equal for elements that are the same, and seldom for others. */
function printOf(value: unknown, depth = 0): string {
  if (!isObject(value)) return typeof value === 'function' ? '' : String(value);
  if (depth > DEEPEST_PRINT) return '';
  if (value instanceof Ref) return value.knowsId() ? printOf(value.id, depth + 1) : '';
  if (declarations.isEntity(value)) return printOf(declarations.idOf(value), depth + 1);
  if (types.isDate(value)) return String(value.getTime());
  if (ArrayBuffer.isView(value)) return String(value);
  const parts = Object.values(value).map((part) => printOf(part, depth + 1));
  return String(Array.isArray(value) ? parts : parts.sort());
}

function hasId(entity: object): boolean {
  const id = declarations.idOf(entity);
  return id != null && (typeof id !== 'object' || Object.values(id).every((part) => part != null));
}
