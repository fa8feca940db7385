import { targetKeyOf, type Entry, type PersistenceContext } from '../context';
import {
  cannotLoad,
  completing,
  Ref,
  sameElement,
  type Collection,
  type CollectionMap,
  type PluralHolder,
} from '../lazy';
import type { PluralAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Association, Completion, Reading } from '../read';
import { entryIn } from '../support';
import { StoredTuple } from '../values/types';
import type { Batch, BatchLoader, Holder, Lineage } from './batches';
import { looseFinder } from './collation';
import { missingTarget, visibleEntry } from './eager';
import type { Fetcher, FiltersInForce, Key } from './fetcher';

const FIRST_BATCH = 100;
const GROWTH = 4;
const LARGEST_BATCH = 8192;

/** Runs `work` on a new reading and completes that. */
export type ReadWith = (lineage: Lineage, work: (reading: Reading) => Promise<unknown>) => Promise<void>;

/** The loads of one attribute that were asked for in the same tick. */
interface Round {
  readonly lineage: Lineage;
  readonly holders: Holder[];
  readonly done: Promise<void>;
}

/** Serves `load()`, `count()` and `contains()` of one manager's lazy holders. */
export class LazyLoader implements BatchLoader {
  #gathering: Map<Association | EntityModel, Round> | undefined;
  #loading: Map<Holder, Promise<void>> | undefined;
  /** Refs whose target was not found under these filters, so that a loop does not ask for each again. */
  #missed: WeakMap<Holder, FiltersInForce> | undefined;

  constructor(
    private readonly fetcher: Fetcher,
    private readonly completion: Completion,
    private readonly readWith: ReadWith,
    private readonly fixedBatchSize: number | undefined,
  ) {}

  get context(): PersistenceContext {
    return this.fetcher.host.context;
  }

  peek(ref: Ref<unknown>, target: EntityModel, key: Key, lineage: Lineage): object | undefined {
    const entry = visibleEntry(this.fetcher.host, target, key);
    if (!entry) return undefined;
    if (entry.streamed && !lineage.streamed) entry.streamed = false;
    if (entry.incomplete) this.completion.hold(ref);
    return entry.instance;
  }

  async request(batch: Batch, holder: Holder): Promise<void> {
    const { host } = this.fetcher;
    const { context } = host;
    const { epoch } = context;
    while (host.flushing) await host.flushing;
    const isDue = context.epoch === epoch && !holder.isLoaded() && !this.#wasMissed(holder);
    if (isDue) await (this.#loading?.get(holder) ?? this.#join(batch, holder));
    // A second attempt asks again, as the row may have come since.
    this.#missed?.delete(holder);
    if (holder.isLoaded()) return completing.get(holder);
    if (context.epoch !== epoch) throw cannotLoad(batch.label, context.endReason);
    if (holder instanceof Ref && holder.address?.kind === 'key') throw missingTarget(batch.label, batch.target!);
    throw cannotLoad(batch.label, 'its entity is no longer managed');
  }

  #join(batch: Batch, first: Holder): Promise<void> {
    const loading = (this.#loading ??= new Map());
    const gathering = (this.#gathering ??= new Map());
    const subject = batch.attribute ?? batch.target!;
    let round: Round | undefined = gathering.get(subject);
    if (!round || round.lineage.streamed !== batch.lineage.streamed) {
      const holders: Holder[] = [];
      this.fetcher.flushHolds.take();
      const done = Promise.resolve().then(async () => {
        if (gathering.get(subject)?.holders === holders) gathering.delete(subject);
        const { filters } = this.fetcher.host;
        try {
          await this.readWith(batch.lineage, (reading) =>
            this.fetch(batch.attribute, holders, reading).finally(() => this.fetcher.flushHolds.release()),
          );
          for (const holder of holders) if (!holder.isLoaded()) (this.#missed ??= new WeakMap()).set(holder, filters);
        } finally {
          for (const holder of holders) loading.delete(holder);
        }
      });
      gathering.set(subject, (round = { lineage: batch.lineage, holders, done }));
    }
    for (const holder of batch.take(
      first,
      this.#nextSize(batch),
      (each) => loading.has(each) || this.#wasMissed(each),
    )) {
      round.holders.push(holder);
      loading.set(holder, round.done);
    }
    return round.done;
  }

  #wasMissed(holder: Holder): boolean {
    return this.#missed?.get(holder) === this.fetcher.host.filters;
  }

  #nextSize({ attribute, lineage }: Batch): number {
    if (!attribute) return 1;
    if (this.fixedBatchSize !== undefined) return this.fixedBatchSize;
    const size = lineage.nextSizes?.get(attribute) ?? FIRST_BATCH;
    (lineage.nextSizes ??= new Map()).set(attribute, Math.min(size * GROWTH, LARGEST_BATCH));
    return size;
  }

  /** Loads exactly these holders. A `Ref` whose target has no row stays unloaded. */
  async fetch(attribute: Association | undefined, holders: readonly Holder[], reading: Reading): Promise<void> {
    const { context } = this.fetcher.host;
    const owners: Entry[] = [];
    const refs = new Map<EntityModel, Map<Ref<unknown>, Key>>();
    for (const holder of holders) {
      if (holder.isLoaded()) continue;
      const address = holder instanceof Ref ? holder.address : undefined;
      if (address?.kind === 'key') {
        const ref = holder as Ref<unknown>;
        entryIn(refs, ref.source!.target!, () => new Map()).set(ref, address.key);
        continue;
      }
      const owner =
        address?.kind === 'owner' ? context.find(attribute!.owner, address.ownerKey) : (holder as PluralHolder).entry;
      if (owner && (owner as Entry).status !== 'detached') owners.push(owner as Entry);
    }
    if (owners.length > 0) await this.fetcher.association(attribute!, owners, reading);
    for (const [target, keys] of refs) {
      const found = await this.fetcher.entities(target, keys.values(), reading);
      const findLoosely = looseFinder(this.fetcher, target, found, reading);
      for (const [ref, key] of keys) {
        const loose = ref.isLoaded() ? undefined : await findLoosely(key);
        if (loose) ref.fill(loose.instance);
      }
    }
  }

  async count(attribute: PluralAttribute, holder: PluralHolder): Promise<number> {
    await this.#flushFor(attribute);
    while (this.fetcher.host.flushing) await this.fetcher.host.flushing;
    const { mapKey } = attribute;
    const mayHideKeys = mapKey?.kind === 'entity' && this.fetcher.host.filters.restricts(mapKey.target);
    if (!holder.isLoaded() && !holder.hasPending() && !mayHideKeys) return this.#count(attribute, holder, 'all');
    const collection = holder as Collection<object>;
    if (holder.isLoaded() || mapKey || attribute.kind === 'elements' || holder.declared.duplicates) {
      const loaded = await (holder as Collection<unknown> | CollectionMap<unknown, unknown>).load();
      return 'size' in loaded ? loaded.size : loaded.length;
    }
    // Whether or not the table has them, those that were added count once and those that were removed not at all.
    const added = collection.elements.length;
    const touched = [...collection.elements, ...collection.removed].flatMap((element) => {
      const key = targetKeyOf(element, attribute.target);
      return key ? [new StoredTuple(key)] : [];
    });
    return added + (await this.#count(attribute, holder, 'except', touched));
  }

  async contains(attribute: PluralAttribute, holder: PluralHolder, element: unknown): Promise<boolean> {
    await this.#flushFor(attribute);
    while (this.fetcher.host.flushing) await this.fetcher.host.flushing;
    const collection = holder as Collection<unknown>;
    if (attribute.kind === 'toMany' && !holder.isLoaded()) {
      const key = element instanceof attribute.target.Class ? targetKeyOf(element, attribute.target) : null;
      if (!key) return false;
      const wasRemoved = collection.removed.some((each) => sameElement(each, element));
      if (!wasRemoved) return (await this.#count(attribute, holder, 'among', [new StoredTuple(key)])) > 0;
      if (!holder.declared.duplicates) return false;
    } else if (!holder.isLoaded() && !holder.hasPending() && element !== null && isComparable(attribute)) {
      return (await this.#count(attribute, holder, 'among', [element])) > 0;
    }
    await collection.load();
    return collection.contains(element);
  }

  #flushFor(attribute: PluralAttribute): Promise<void> | undefined {
    const { host, queries } = this.fetcher;
    return host.flushFor(queries.count(attribute, 'all').select(host.filters).plan.dependencies);
  }

  async #count(
    attribute: PluralAttribute,
    holder: PluralHolder,
    which: 'all' | 'among' | 'except',
    elements?: unknown[],
  ): Promise<number> {
    const { host, queries, flushHolds } = this.fetcher;
    const owner = holder.entry as Entry | undefined;
    if (!owner) throw cannotLoad(attribute.label, 'its entity is no longer managed');
    const parameters = new Map<string, unknown>().set('keys', new StoredTuple(owner.key));
    if (elements) parameters.set('elements', elements);
    const { plan } = queries.count(attribute, which).select(host.filters);
    try {
      flushHolds.take();
      return Number((await this.fetcher.rows(plan, parameters))[0][0]);
    } finally {
      flushHolds.release();
    }
  }
}

/** Whether SQL's equality is the application's: it is not for JSON, for nulls in embeddables, or behind a cipher. */
function isComparable(attribute: PluralAttribute): boolean {
  const element = attribute.kind === 'elements' ? attribute.element : undefined;
  return element?.kind === 'basic' && !element.type.converter && element.type.storage.name !== 'json';
}
