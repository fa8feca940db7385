import { IllegalArgumentException } from '../persistence-exception';
import type { AttributeHandle } from './attribute';
import type { AttributeName, EntityClass } from './shapes';

/** One typed handle for each attribute of `X`. */
export type StaticMetamodel<X> = { readonly [K in AttributeName<X>]: AttributeHandle<X, K> };

/** An attribute named through `staticMetamodel`. It knows its class, so that using it on another can be refused. */
export class StaticAttribute implements AttributeHandle {
  constructor(
    readonly owner: EntityClass<unknown>,
    readonly name: string,
  ) {}

  getName(): string {
    return this.name;
  }

  toString(): string {
    return this.name;
  }
}

/**
 * Gives what Java generates as `Employee_`, with no build step. It needs no factory, so it can be a constant beside
 * the class; the names are checked by the compiler, and against the mappings when a query is created.
 *
 * @example
 * const Employee_ = staticMetamodel(Employee);
 * query.where(cb.equal(e.get(Employee_.lastName), 'Quill'));
 */
export function staticMetamodel<X>(type: EntityClass<X>): StaticMetamodel<X> {
  if (typeof type !== 'function') {
    throw new IllegalArgumentException('NOT_A_CLASS', {
      problem: `staticMetamodel takes a class, but was given ${type === null ? 'null' : typeof type}.`,
      cure: 'Call it after the class is defined, and look for a cycle of imports.',
    });
  }
  const attributes = new Map<string, StaticAttribute>();
  return new Proxy({} as StaticMetamodel<X>, {
    get(_, name) {
      if (typeof name === 'symbol') return undefined;
      if (!attributes.has(name)) attributes.set(name, new StaticAttribute(type, name));
      return attributes.get(name);
    },
  });
}
