import { KeyMap, type Entry, type LockRequest, type PersistenceContext } from '../context';
import { PersistenceException } from '../errors';
import type { EntityModel } from '../metamodel/model';
import type { Arguments, Dependencies, SelectPlan } from '../plan/types';
import { Gathered, install, noFilters } from '../read';
import type { Association, FilterSet, PreparedQuery, Reading } from '../read';
import type { Executor, Row } from '../transport/types';
import { keyOf } from '../values';
import { StoredTuple, type Stored } from '../values/types';
import { looseKeyOf } from './collation';
import { FlushHolds } from './flush-holds';
import type { LoadQueries } from './load-queries';

export type Key = readonly Stored[];

/** The filters of one entity manager, as the loader needs them. */
export interface FiltersInForce extends FilterSet {
  readonly values: Arguments['filters'];
  /** The managed entities that these filters are known to let through. Absent if there are no filters. */
  readonly passed: WeakSet<Entry> | undefined;
  /** Whether any of them concerns the entity's hierarchy. */
  restricts(entity: EntityModel): boolean;
}

/** The entity manager, as the loader sees it. */
export interface LoaderHost {
  readonly context: PersistenceContext;
  readonly executor: Executor;
  readonly filters: FiltersInForce;
  readonly takesSnapshots: boolean;
  /** A flush that is under way, which the application's reads must let finish. */
  readonly flushing: Promise<void> | undefined;
  /** Flushes what a query on these tables must see, where the flush mode and the transaction call for it. */
  flushFor(dependencies: Dependencies): Promise<void> | undefined;
  /** Runs the application's code as a flush runs its callbacks, so that its reads do not wait for that flush. */
  callBack(work: () => Promise<void>): Promise<void>;
}

export interface FetchOptions {
  readonly lock?: LockRequest | undefined;
  readonly unfiltered?: boolean;
}

/** Keeps a statement's text and parameters well inside every database's limits. */
const MOST_KEY_PARTS = 16_384;
const noSlots: never[] = [];

/** Sends the loader's own statements and reads their rows. It leaves the reading incomplete. */
export class Fetcher {
  readonly flushHolds = new FlushHolds();

  constructor(
    readonly host: LoaderHost,
    readonly queries: LoadQueries,
  ) {}

  rows(plan: SelectPlan, parameters: Arguments['parameters'], lock?: LockRequest): Promise<Row[]> {
    const { statement, bindings } = plan.bind({ parameters, slots: noSlots, filters: this.host.filters.values });
    return this.host.executor.query(statement, bindings, lock && { lockTimeoutMs: lock.lockTimeoutMs });
  }

  async rowsByKeys(plan: SelectPlan, keys: readonly Key[], lock?: LockRequest, depth?: number): Promise<Row[]> {
    const size = Math.floor(MOST_KEY_PARTS / (keys[0]?.length ?? 1));
    const pieces: Row[][] = [];
    for (let start = 0; start < keys.length; start += size) {
      const tuples = keys.slice(start, start + size).map((key) => new StoredTuple(key));
      const parameters = new Map<string, unknown>().set('keys', tuples);
      pieces.push(await this.rows(plan, depth ? parameters.set('depth', depth) : parameters, lock));
    }
    return pieces.length === 1 ? pieces[0] : pieces.flat();
  }

  /** Brings entities into the context, and gives those that have a row. */
  entities(entity: EntityModel, keys: Iterable<Key>, reading: Reading, options: FetchOptions = {}): Promise<object[]> {
    const distinct = new Map<unknown, Key>();
    for (const key of keys) distinct.set(keyOf(key), key);
    return this.run(this.queries.byIds(entity), [...distinct.values()], reading, options);
  }

  async run(
    query: PreparedQuery,
    keys: readonly Key[],
    reading: Reading,
    options: FetchOptions,
    depth?: number,
  ): Promise<object[]> {
    const { filters } = this.host;
    const { plan, reader } = query.select(options.unfiltered ? noFilters : filters, { lock: options.lock?.row });
    const rows = await this.rowsByKeys(plan, keys, options.lock, depth);
    reading.passed = options.unfiltered ? undefined : filters.passed;
    return reader.read(rows, reading) as object[];
  }

  /** Loads an association whose key is not in the owners' rows, and hands it to each owner. */
  async association(attribute: Association, owners: Iterable<Entry>, reading: Reading): Promise<void> {
    const { filters } = this.host;
    const { plan, readOwnerKey, readElement } = this.queries.association(attribute, filters);
    const wanted = new KeyMap<Gathered>();
    const keys: Key[] = [];
    for (const owner of owners) {
      const { key } = owner;
      if (!wanted.get(keyOf(key))) keys.push(key);
      wanted.set(keyOf(key), new Gathered(owner));
    }
    const rows = await this.rowsByKeys(plan, keys);
    reading.passed = filters.passed;
    const gatheredFor = gatheredFinder(attribute, wanted);
    rows.forEach((row) => readElement(row, reading, gatheredFor(readOwnerKey(row))));
    reading.installGathered();
    for (const gathered of wanted) install(attribute, gathered, reading);
  }
}

/** Finds whom a row belongs to, also where its key is another spelling of the owner's id. */
function gatheredFinder(attribute: Association, wanted: KeyMap<Gathered>): (ownerKey: Key) => Gathered {
  let loose: Map<unknown, Gathered> | undefined;
  return (ownerKey) => {
    const exact = wanted.get(keyOf(ownerKey));
    if (exact) return exact;
    loose ??= new Map([...wanted].map((each) => [looseKeyOf(each.owner.key), each]));
    const match = loose.get(looseKeyOf(ownerKey));
    if (match) return match;
    throw strayRow(attribute);
  };
}

function strayRow({ label }: Association): PersistenceException {
  return new PersistenceException('UNMATCHED_KEY', {
    problem: `A row of ${label} has a key that the database takes for its owner's id, but that is spelt differently.`,
    cure: 'Make the foreign key equal to the id that it refers to.',
  });
}
