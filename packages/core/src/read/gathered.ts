import { holderOf, StoredCollection, targetKeyOf, valueOf, type Entry } from '../context';
import { PersistenceException } from '../errors';
import { PluralHolder, Ref } from '../lazy';
import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import { emptyList } from '../support';
import { keyOf } from '../values';
import type { Association, Reading } from './reading';

const none: readonly never[] = [];

/** One owner's elements, as they come in row by row. All four lists are pairwise where they are used. */
export class Gathered {
  elements = emptyList<unknown>();
  /** Only for an element collection. */
  storedElements: unknown[] | undefined;
  keys: unknown[] | undefined;
  storedKeys: unknown[] | undefined;
  /** What has come already, where joins repeat rows. */
  seen: Set<unknown> | undefined;
  /** Whether any element was managed before, and so may have been changed since. */
  revisited = false;

  constructor(readonly owner: Entry) {}

  keep(positions: readonly number[]): void {
    const pick = (list: unknown[]): unknown[] => positions.map((position) => list[position]);
    this.elements = pick(this.elements);
    this.storedElements &&= pick(this.storedElements);
    this.keys &&= pick(this.keys);
    this.storedKeys &&= pick(this.storedKeys);
  }
}

/** Hands a whole association to its owner. What the owner has loaded or replaced before stays as it is. */
export function install(attribute: Association, gathered: Gathered, reading: Reading): void {
  const { owner } = gathered;
  // An owner that was detached on the way is still handed out, and so needs what is eager.
  if (owner.status === 'new' || (owner.status === 'detached' && attribute.lazy)) return;
  if (attribute.kind === 'toOne') installToOne(owner, attribute, gathered, reading);
  else installPlural(owner, attribute, gathered, reading);
}

function installToOne(owner: Entry, attribute: ToOneAttribute, { elements }: Gathered, reading: Reading): void {
  if (elements.length > 1) {
    throw new PersistenceException('NOT_ONE_TO_ONE', {
      problem: `${attribute.label} holds one entity, but ${elements.length} rows belong to one owner.`,
      cure: 'Remove the surplus rows and add a unique constraint, or map it as a collection.',
    });
  }
  const target = (elements[0] as object | undefined) ?? null;
  for (const held of [valueOf(owner.instance, attribute), owner.storedLink(attribute)]) {
    if (!(held instanceof Ref) || !held.source || held.address?.kind !== 'owner') continue;
    held.fill(target);
    reading.completion.hold(held);
  }
  if (attribute.lazy || !reading.arrived(attribute, owner)) return;
  holderOf(owner.instance, attribute)![attribute.name] = target;
  owner.setStoredLink(attribute, target);
}

function installPlural(owner: Entry, attribute: PluralAttribute, gathered: Gathered, reading: Reading): void {
  const held = valueOf(owner.instance, attribute);
  const unloaded = held instanceof PluralHolder && !held.isLoaded();
  const awaited = !attribute.lazy && reading.arrived(attribute, owner);
  if (!unloaded && !awaited && owner.storedCollection(attribute)) return;

  if (attribute.orderColumn && !attribute.mapKey) sortByIndex(gathered);
  if (gathered.revisited) keepIf(gathered, (element) => !hasMoved(element, owner, attribute));
  const hasKeys = attribute.orderColumn || (attribute.mapKey?.kind ?? 'attribute') !== 'attribute';
  const stored = attribute.kind === 'elements' ? (gathered.storedElements ?? none) : gathered.elements.slice();
  owner.setStoredCollection(
    attribute,
    new StoredCollection(stored, hasKeys ? (gathered.storedKeys ?? none) : undefined),
  );
  if (gathered.revisited) keepIf(gathered, (element) => reading.context.entryOf(element)?.status !== 'removed');

  const { elements, keys = none } = gathered;
  if (unloaded) {
    held.fill(elements, keys);
    reading.completion.hold(held);
  } else if (awaited) {
    const map = attribute.mapKey && new Map(elements.map((element, index) => [keys[index], element]));
    holderOf(owner.instance, attribute)![attribute.name] = map ?? elements;
  }
}

/** Gaps in the numbers close up, and rows without one come last. */
function sortByIndex(gathered: Gathered): void {
  const index = (position: number): number => (gathered.storedKeys![position] as number | null) ?? Number.MAX_VALUE;
  gathered.keep([...gathered.elements.keys()].sort((a, b) => index(a) - index(b)));
}

function keepIf(gathered: Gathered, wanted: (element: object) => boolean): void {
  const positions = [...gathered.elements.keys()].filter((position) => wanted(gathered.elements[position] as object));
  if (positions.length < gathered.elements.length) gathered.keep(positions);
}

/** Whether the application has given the element another owner, which the database does not know yet. */
function hasMoved(element: object, owner: Entry, attribute: PluralAttribute): boolean {
  const opposite = attribute.kind === 'toMany' && !attribute.owning ? attribute.opposite : undefined;
  if (opposite?.kind !== 'toOne' || opposite.link.kind !== 'ownColumns') return false;
  const held = valueOf(element, opposite);
  // An empty field may be an eager one that is still awaited, and otherwise leaves an orphan for the flush to find.
  if (held == null) return false;
  const key = targetKeyOf(held, opposite.target);
  return key === null || keyOf(key) !== keyOf(owner.key);
}
