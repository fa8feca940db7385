import { declaredFieldsOf, type DeclaredField } from '../mapping';
import type { AnyClass } from '../metamodel/model';
import { isObject, type Fields } from '../support';

/** Asks the prototype, since JSON can bring a property named `constructor`. */
export function classOf(object: object): AnyClass {
  const Class: unknown = Object.getPrototypeOf(object)?.constructor;
  return (typeof Class === 'function' && Class.prototype ? Class : Object) as AnyClass;
}

/** An object literal or parsed JSON, also from another realm. */
export function isPlainObject(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Empty for anything but an entity. */
export function idFieldsOf(Class: AnyClass): DeclaredField[] {
  return [...(declaredFieldsOf(Class)?.values() ?? [])].filter((field) => field.id);
}

/** Assigning to `__proto__` would change the prototype, and lose the entry. */
export function put(target: object, key: string | number, value: unknown): void {
  if (key !== '__proto__') (target as Fields)[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}
