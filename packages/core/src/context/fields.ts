import { Ref } from '../lazy';
import type { Attribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Fields } from '../support';
import type { Stored } from '../values/types';

/** The entity or embeddable that has the attribute's field. Undefined if an embeddable on the way is null. */
export function holderOf(instance: object, { path }: Attribute): Fields | undefined {
  let holder = instance as Fields | null | undefined;
  for (let depth = 0; holder && depth < path.length - 1; depth++) holder = holder[path[depth]] as Fields | null;
  return holder ?? undefined;
}

export function valueOf(instance: object, attribute: Attribute): unknown {
  return holderOf(instance, attribute)?.[attribute.name];
}

/** The entity that a to-one field holds, without loading: null if it is empty, undefined if it is not loaded. */
export function targetOf(held: unknown): object | null | undefined {
  if (held instanceof Ref) return held.isLoaded() ? held.get() : undefined;
  return (held as object | null | undefined) ?? null;
}

/** The id of what a to-one field holds. Null if it is empty, or its target has no id yet or is not known. */
export function targetKeyOf(held: unknown, target: EntityModel): readonly Stored[] | null {
  const address = held instanceof Ref ? held.address : undefined;
  if (address?.kind === 'key') return address.key;
  if (address?.kind === 'id') return target.id.toStored(address.id);
  const instance = targetOf(held);
  return instance ? target.id.of(instance) : null;
}

/** By embeddable element: the eager targets that a filter hid. Their fields are null, which must not be written back. */
export const hiddenTargets = new WeakMap<object, Map<Attribute, Ref<unknown>>>();
