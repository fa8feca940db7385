import { targetOf, valueOf, type EntityLoader, type Entry, type LockRequest } from '../context';
import { Collection, CollectionMap, PluralHolder, Ref } from '../lazy';
import type { EntityModel } from '../metamodel/model';
import type { EntityShape, FetchTree } from '../plan/types';
import { Completion, noFilters, Reading, rowReader } from '../read';
import type { Association, ReadMode, ResultReader } from '../read';
import { groupBy } from '../support';
import type { Row } from '../transport/types';
import { keyOf } from '../values';
import type { Stored } from '../values/types';
import { Batch, ResultBatches, type Holder, type Lineage } from './batches';
import { looseFinder } from './collation';
import { loadEager, visibleEntry } from './eager';
import { Fetcher, type Key, type LoaderHost } from './fetcher';
import { LazyLoader } from './lazy-loader';
import type { LoadQueries } from './load-queries';

export interface ResultOptions extends ReadMode {
  /** The rows did not come through the filters that are now in force. */
  readonly unfiltered?: boolean;
}

/** Brings rows into one persistence context, and sees to it that nobody is handed an entity that is not whole. */
export class Loader implements EntityLoader {
  readonly fetcher: Fetcher;
  readonly #lazy: LazyLoader;
  readonly #completion = new Completion();

  constructor(
    private readonly host: LoaderHost,
    queries: LoadQueries,
    batchSize: number | undefined,
  ) {
    this.fetcher = new Fetcher(host, queries);
    this.#lazy = new LazyLoader(
      this.fetcher,
      this.#completion,
      (lineage, work) => this.#readWith(lineage, {}, work),
      batchSize,
    );
  }

  get completing(): Promise<void> | undefined {
    return this.fetcher.flushHolds.pending ?? this.#completion.pending?.catch(() => undefined);
  }

  /** Turns a query's rows into results. It gives a promise only if they need further statements or callbacks. */
  results(reader: ResultReader, rows: readonly Row[], options: ResultOptions): unknown[] | Promise<unknown[]> {
    const reading = this.#begin({ streamed: options.streamed }, options, true);
    reading.adopts &&= rows.length > 1;
    reading.passed = options.unfiltered ? undefined : this.host.filters.passed;
    let results: unknown[];
    try {
      results = reader.read(rows, reading);
    } catch (error) {
      this.#abandon(reading, error);
      throw error;
    }
    const isWhole = !this.#completion.pending && !reading.deferred && !reading.hasCallbacks;
    return isWhole ? reader.finish(results) : this.#complete(reading).then(() => reader.finish(results));
  }

  /** Loads associations of entities that are at hand: one statement for each that is not loaded yet. */
  async loadTree(holders: Iterable<object>, tree: FetchTree, streamed?: Entry[]): Promise<void> {
    const { flushHolds } = this.fetcher;
    for (const [attribute, below] of tree) {
      while (this.host.flushing) await this.host.flushing;
      const held = new Set<unknown>();
      for (const holder of holders) if (mayHave(holder, attribute, this.host)) held.add(valueOf(holder, attribute));
      const unloaded = [...held].filter((each): each is Holder => isHolder(each) && !each.isLoaded());
      const own = unloaded.filter(({ source }) => source instanceof Batch && source.isServedBy(this.#lazy));
      if (own.length > 0) {
        flushHolds.take();
        await this.#readWith({ streamed }, {}, (reading) =>
          this.#lazy.fetch(attribute, own, reading).finally(() => flushHolds.release()),
        );
      } else await this.#completion.pending;
      // A holder of no manager, or of another, fails or loads in its own way.
      if (own.length < unloaded.length) await Promise.all(unloaded.map((each) => (each as Ref<unknown>).load()));
      if (below.size > 0) await this.loadTree(new Set([...held].flatMap(contentsOf)), below, streamed);
    }
  }

  async findAll(entity: EntityModel, keys: readonly Key[], streamed?: Entry[]): Promise<(Entry | undefined)[]> {
    const entries = keys.map((key) => visibleEntry(this.host, entity, key));
    const missing = keys.filter((_, index) => !entries[index]);
    await this.#readWith({ streamed }, {}, async (reading) => {
      const found = await this.fetcher.entities(entity, missing, reading);
      const findLoosely = looseFinder(this.fetcher, entity, found, reading);
      for (const [index, key] of keys.entries()) {
        entries[index] ??= visibleEntry(this.host, entity, key);
        entries[index] ??= await findLoosely(key);
      }
    });
    return entries;
  }

  loadAssociation(owners: readonly Entry[], attribute: Association): Promise<void> {
    return this.#readWith({}, {}, async (reading) => {
      if (attribute.kind !== 'toOne') {
        const unknown = owners.filter((owner) => !owner.storedCollection(attribute));
        return this.fetcher.association(attribute, unknown, reading);
      }
      const refs = owners.flatMap((owner) => [valueOf(owner.instance, attribute), owner.storedLink(attribute)]);
      const unloaded = refs.filter((held): held is Ref<unknown> => held instanceof Ref && !!held.source?.target);
      return this.#lazy.fetch(attribute, unloaded, reading);
    });
  }

  async reload(entries: readonly Entry[], lock?: LockRequest): Promise<Entry[]> {
    const overwrite = new Set(entries);
    await this.#readWith({}, { overwrite, readOnly: false }, async (reading) => {
      for (const [entity, group] of groupBy(entries, (entry) => entry.entity)) {
        const keys = group.map((entry) => entry.key);
        await this.fetcher.entities(entity, keys, reading, { lock, unfiltered: true });
      }
    });
    return [...overwrite];
  }

  async readRows(entries: readonly Entry[], lock?: LockRequest): Promise<(Stored[] | undefined)[]> {
    const current = new Map<Entry, Stored[] | undefined>();
    for (const [entity, group] of groupBy(entries, (entry) => entry.entity)) {
      const query = this.fetcher.queries.byIds(entity);
      const { plan } = query.select(noFilters, { lock: lock?.row });
      const read = rowReader(plan.items[0].shape as EntityShape, query.toolkit.codecs);
      const keys = group.map((entry) => entry.key);
      const rows = (await this.fetcher.rowsByKeys(plan, keys, lock)).map(read);
      const byKey = new Map(rows.map((row) => [keyOf(row, entity.id.columns.length), row]));
      for (const entry of group) current.set(entry, byKey.get(keyOf(entry.key)));
    }
    return entries.map((entry) => current.get(entry));
  }

  reference(entity: EntityModel, key: Key): Ref<object> {
    const batch = new Batch(this.#lazy, {}, undefined, entity);
    const ref = new Ref<object>(undefined, batch, { kind: 'key', key });
    if (!ref.isLoaded()) batch.holders.push(ref);
    return ref;
  }

  adopt(entries: Iterable<Entry>): void {
    const batches = new ResultBatches(this.#lazy, {});
    for (const entry of entries) batches.adopt(entry);
  }

  #begin(lineage: Lineage, mode: ReadMode, regroups = false): Reading {
    const { context, takesSnapshots } = this.host;
    const { streamed } = lineage;
    const { overwrite, locked } = mode;
    const full = { readOnly: mode.readOnly ?? !takesSnapshots, streamed, overwrite, locked };
    const reading = new Reading(context, new ResultBatches(this.#lazy, lineage, regroups), full, this.#completion);
    // An entity that outlives a stream must not keep a piece of it alive.
    reading.adopts = !streamed;
    return reading;
  }

  async #readWith(lineage: Lineage, mode: ReadMode, work: (reading: Reading) => Promise<unknown>): Promise<void> {
    const reading = this.#begin(lineage, mode);
    try {
      await work(reading);
    } catch (error) {
      this.#abandon(reading, error);
      throw error;
    }
    await this.#complete(reading);
  }

  async #complete(reading: Reading): Promise<void> {
    try {
      if (reading.awaitsEager) await loadEager(this.fetcher, reading);
    } catch (error) {
      this.#abandon(reading, error);
      throw error;
    }
    for (const entry of reading.fresh) if (entry.incomplete) entry.incomplete = false;
    this.#completion.leave(reading);
    if (this.#completion.pending) await this.#completion.pending;
    for (const [tree, holders] of reading.deferred ?? []) await this.loadTree(holders, tree, reading.mode.streamed);
    if (!reading.hasCallbacks) return;
    // The flush may be the one that is reading.
    await (this.host.flushing ? this.host.callBack(() => postLoad(reading.fresh)) : postLoad(reading.fresh));
  }

  /** An entity that lacks its eager associations must not be found later, or flushed as if they were empty. */
  #abandon(reading: Reading, error: unknown): void {
    for (const entry of reading.fresh) this.host.context.detach(entry, 'the load of its entity failed');
    this.#completion.leave(reading, { error });
  }
}

async function postLoad(entries: readonly Entry[]): Promise<void> {
  for (const { entity, instance } of entries) {
    for (const callback of entity.callbacks.postLoad) {
      const outcome = callback(instance);
      if (outcome !== undefined) await outcome;
    }
  }
}

function isHolder(held: unknown): held is Holder {
  return held instanceof Ref || held instanceof PluralHolder;
}

/** An entity has the attributes of its own class only; an embeddable element has all that are asked of it. */
function mayHave(holder: object, attribute: Association, { context }: LoaderHost): boolean {
  return holder instanceof attribute.owner.Class || !context.model.byClass.has(holder.constructor);
}

function contentsOf(held: unknown): object[] {
  if (held instanceof Collection || held instanceof CollectionMap) return held.isLoaded() ? contentsOf(held.get()) : [];
  const contents = Array.isArray(held) ? held : held instanceof Map ? [...held.values()] : [targetOf(held)];
  return contents.filter((each) => typeof each === 'object' && each !== null);
}
