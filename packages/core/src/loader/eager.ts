import { hiddenTargets, type Entry } from '../context';
import { EntityNotFoundException } from '../errors';
import { NoSource, Ref } from '../lazy';
import type { ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Association, AwaitedTarget, Reading } from '../read';
import { eagerCycleOf } from './chain';
import { looseFinder } from './collation';
import type { Fetcher, Key, LoaderHost } from './fetcher';

/** An attribute that needs more statements than this is taken to form chains. */
const PLAIN_ROUNDS = 2;
/** MySQL and MariaDB stop a recursion at 1,000 steps. */
const DEEPEST_CHAIN = 990;
/** A recursion may reach an entity once for each depth: from several starts, or by several ways over a many-to-many. */
const MOST_CHAIN_STEPS = 32_768;
const FIRST_DEPTH = 32;

/** Loads what is eager, one statement per attribute and level, until nothing is awaited. */
export async function loadEager(fetcher: Fetcher, reading: Reading): Promise<void> {
  const rounds = new Map<Association, number>();
  const followChains = async (attribute: Association, owners: () => Key[]): Promise<void> => {
    const round = (rounds.get(attribute) ?? 0) + 1;
    rounds.set(attribute, round);
    const cycle = round > PLAIN_ROUNDS && attribute.kind !== 'elements' && eagerCycleOf(attribute);
    if (!cycle) return;
    const starts = owners();
    // A ring of entities makes the recursion run its whole depth, so that starts small.
    const branches = cycle.some(({ cardinality }) => cardinality === 'manyToMany');
    const deepest = branches || round === PLAIN_ROUNDS + 1 ? FIRST_DEPTH : DEEPEST_CHAIN;
    const depth = Math.min(deepest, Math.floor(MOST_CHAIN_STEPS / starts.length));
    if (depth > 1) await fetcher.run(fetcher.queries.chain(attribute.owner, cycle), starts, reading, {}, depth);
  };

  while (reading.awaitsEager) {
    for (const attribute of [...(reading.awaitedTargets?.keys() ?? [])]) {
      const missing = takeMissing(attribute, fetcher.host, reading);
      if (missing.length === 0) continue;
      await followChains(attribute, () => missing.flatMap(({ entry }) => (entry ? [entry.key] : [])));
      await loadTargets(attribute, [...missing, ...takeMissing(attribute, fetcher.host, reading)], fetcher, reading);
    }
    for (const [attribute, owners] of [...(reading.awaitedOwners ?? [])]) {
      await followChains(attribute, () => [...owners].map((owner) => owner.key));
      const asked = [...owners];
      await fetcher.association(attribute, asked, reading);
      for (const owner of asked) reading.arrived(attribute, owner);
    }
  }
}

/** Sets the awaited to-ones whose target is at hand, and gives the others. */
function takeMissing(attribute: ToOneAttribute, host: LoaderHost, reading: Reading): AwaitedTarget[] {
  const awaited = reading.awaitedTargets?.get(attribute) ?? [];
  reading.awaitedTargets?.delete(attribute);
  return awaited.filter((each) => !assign(attribute, each, visibleEntry(host, attribute.target, each.key), reading));
}

async function loadTargets(
  attribute: ToOneAttribute,
  awaited: AwaitedTarget[],
  fetcher: Fetcher,
  reading: Reading,
): Promise<void> {
  const { host } = fetcher;
  const { target } = attribute;
  const { epoch } = host.context;
  const missing = awaited.filter((each) => !assign(attribute, each, visibleEntry(host, target, each.key), reading));
  const found = await fetcher.entities(
    target,
    missing.map(({ key }) => key),
    reading,
  );
  const findLoosely = looseFinder(fetcher, target, found, reading);
  for (const each of missing) {
    if (assign(attribute, each, visibleEntry(host, target, each.key), reading)) continue;
    const loose = await findLoosely(each.key);
    // What was found has gone from the context, if that was cleared meanwhile.
    if (!loose && host.context.epoch !== epoch) return loadTargets(attribute, missing, fetcher, reading);
    if (!loose && !host.filters.restricts(target)) throw missingTarget(attribute.label, target);
    // The field does not agree with the snapshot, and a flush must not take that for a change.
    each.entry?.setStoredLink(attribute, null);
    if (!each.entry && !loose) noteHidden(attribute, each);
    assign(attribute, each, loose, reading);
  }
}

function noteHidden(attribute: ToOneAttribute, { holder, key }: AwaitedTarget): void {
  const hidden = new Ref(undefined, new NoSource(attribute.label, 'a filter hides it', attribute.target), {
    kind: 'key',
    key,
  });
  hiddenTargets.set(holder, new Map(hiddenTargets.get(holder)).set(attribute, hidden));
}

function assign(
  attribute: ToOneAttribute,
  awaited: AwaitedTarget,
  target: Entry | undefined,
  reading: Reading,
): boolean {
  if (!target) return false;
  if (target.streamed && !reading.mode.streamed) target.streamed = false;
  awaited.holder[attribute.name] = target.instance;
  if (awaited.entry?.storedLink(attribute) !== undefined) awaited.entry.setStoredLink(attribute, target.instance);
  return true;
}

/** The managed entity with this id, unless it is of another class or a filter might hide it. */
export function visibleEntry({ context, filters }: LoaderHost, entity: EntityModel, key: Key): Entry | undefined {
  const entry = context.find(entity, key);
  if (!entry || (entry.entity !== entity && !entity.family.includes(entry.entity))) return undefined;
  return entry.status === 'new' || !filters.restricts(entity) || filters.passed?.has(entry) ? entry : undefined;
}

export function missingTarget(label: string, target: EntityModel): EntityNotFoundException {
  return new EntityNotFoundException('ENTITY_NOT_FOUND', {
    problem: `${label} refers to a ${target.name} that does not exist, or that a filter hides.`,
    cure: 'Use find() where an entity may be missing, and a foreign key to keep references whole.',
  });
}
