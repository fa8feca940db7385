/*
 * V8 keeps statistics on each array or object literal. Once a large result has outlived a collection, it makes that
 * literal's objects in the old generation for good, where the dead ones keep all they refer to alive: every later
 * query pays for moving its entities twice. So what holds a result's objects is made by a class, or by these.
 */

const nothing: never[] = [null as never].slice(1);
const manyNulls: null[] = [null];

export function emptyList<T>(): T[] {
  return nothing.slice();
}

export function nulls<T>(length: number): (T | null)[] {
  while (manyNulls.length < length) manyNulls.push(null);
  return manyNulls.slice(0, length);
}
