import type { Fields } from '../support';
import { declarations, type Opposite } from './declarations';
import { PluralHolder } from './plural';
import { Ref } from './ref';
import { sameElement } from './sameness';

/** A holder that can follow the other side of its association without calling back. */
interface Follower {
  followAdd(element: unknown): void;
  followRemove(element: unknown): void;
}

/** The to-one field that leaving a collection has emptied, by element, until a flush has seen it. */
export const unlinked = new WeakMap<object, string>();

/** Makes `element`, which has joined the collection in `owner[field]`, refer back to the owner. */
export function linkOpposite(owner: object, field: string, element: object, opposite: Opposite): void {
  const side = sideOf(element, opposite, true);
  const held = side[opposite.field];
  if (!isToOne(opposite)) {
    if (held instanceof PluralHolder) (held as unknown as Follower).followAdd(owner);
    else if (Array.isArray(held) && !held.includes(owner)) held.push(owner);
    return;
  }
  const previous = held instanceof Ref ? (held.isLoaded() ? held.get() : undefined) : held;
  if (previous === owner) return;
  if (previous) drop((previous as Fields)[field], element);
  side[opposite.field] = opposite.holder === 'ref' ? new Ref(owner) : owner;
}

/** Makes `element`, which has left the owner's collection, stop referring back. */
export function unlinkOpposite(owner: object, element: object, opposite: Opposite): void {
  if (!isToOne(opposite)) drop(sideOf(element, opposite)[opposite.field], owner);
  else if (refersTo(element, opposite, owner)) {
    sideOf(element, opposite)[opposite.field] = null;
    unlinked.set(element, opposite.field);
  }
}

/** Whether the to-one side of `element` refers to `owner`. Undefined where the other side is a collection. */
export function refersTo(element: object, opposite: Opposite, owner: object): boolean | undefined {
  if (!isToOne(opposite)) return undefined;
  const held = sideOf(element, opposite)[opposite.field];
  if (!(held instanceof Ref)) return sameElement(held, owner);
  if (held.isLoaded()) return sameElement(held.get(), owner);
  return held.knowsId() ? sameElement(held.id, declarations.idOf(owner)) : undefined;
}

/** The object that has the opposite field. An embeddable that is null on the way is made, or else counts as empty. */
function sideOf(element: object, { within }: Opposite, make = false): Fields {
  let side = element as Fields;
  for (const { field, create } of within) side = (side[field] ?? (make ? (side[field] = create()) : {})) as Fields;
  return side;
}

function isToOne({ holder }: Opposite): boolean {
  return holder === 'ref' || holder === 'entity';
}

function drop(held: unknown, element: object): void {
  if (held instanceof PluralHolder) (held as unknown as Follower).followRemove(element);
  else if (Array.isArray(held) && held.includes(element)) held.splice(held.indexOf(element), 1);
  else if (held instanceof Map) held.forEach((value, key) => value === element && held.delete(key));
}
