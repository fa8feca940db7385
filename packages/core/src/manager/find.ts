import { lockRequest, type Entry, type LockModeType, type LockOptions, type LockRequest } from '../context';
import { EntityNotFoundException, IllegalArgumentException } from '../errors';
import { byKey, fetchTreeOf, looseKeyOf, type Key } from '../loader';
import type { EntityModel } from '../metamodel/model';
import { pathsOf, settleLocks, type GraphOrPaths, type Locked } from '../query';
import { requireKnownOptions } from '../support';
import { keyOf } from '../values';
import { StoredTuple, ValueError } from '../values/types';
import type { ManagerSession } from './session';

/** What to lock and load with the entities that are found. */
export interface FindOptions<T = unknown, Path extends string = string> extends LockOptions {
  /** The lock to take, which needs a transaction. */
  readonly lockMode?: LockModeType | undefined;
  /** The associations to load too. */
  readonly graph?: GraphOrPaths<T, Path> | undefined;
}

interface Wishes {
  readonly lock?: LockRequest | undefined;
  readonly graph?: readonly string[] | undefined;
}

const noWishes: Wishes = {};

export function keyFor(entity: EntityModel, id: unknown): Key {
  try {
    if (id == null) throw new ValueError(`is ${id}`, 'Check that there is an id before looking it up.');
    return entity.id.toStored(id);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new IllegalArgumentException('INVALID_ID', {
      problem: `The id of ${entity.name} ${error.complaint}.`,
      cure: error.cure,
    });
  }
}

function wishesOf(session: ManagerSession, entity: EntityModel, given: FindOptions | LockModeType | undefined): Wishes {
  if (given === undefined) return noWishes;
  const options = typeof given === 'string' ? { lockMode: given } : given;
  requireKnownOptions(options, ['lockMode', 'graph', 'timeout', 'skipLocked'], 'find');
  const lock = lockRequest(options.lockMode, options);
  if (lock) session.requireLockable();
  return { lock, graph: options.graph === undefined ? undefined : pathsOf(options.graph, entity) };
}

/** The managed instance, null if the context knows that there is none, or undefined if the database must be asked. */
function known(session: ManagerSession, entity: EntityModel, key: Key, { lock }: Wishes): object | null | undefined {
  const entry = session.context.find(entity, key);
  if (!entry) return session.startedWork?.isPendingRemoval(entity, key) ? null : undefined;
  if (entry.status === 'removed' || !(entry.instance instanceof entity.Class)) return null;
  if (entry.status === 'new' && !session.inTransaction) return entry.instance;
  // Only the database can tell whether a filter lets the entity through.
  if (lock || entry.incomplete || session.filters.restricts(entity)) return undefined;
  if (entry.streamed) entry.streamed = false;
  return entry.instance;
}

export async function find(
  session: ManagerSession,
  Class: unknown,
  id: unknown,
  options?: FindOptions | LockModeType,
): Promise<object | null> {
  session.requireOpen();
  const entity = session.runtime.entityOf(Class);
  const key = keyFor(entity, id);
  const wishes = wishesOf(session, entity, options);
  const { lock, graph } = wishes;
  const { loader, filters } = session;
  if (lock) return (await findAll(session, entity, [key], wishes))[0];
  const { query, tree } = session.runtime.loadQueries.byId(entity, graph);
  if (session.flushing) await session.flushing;

  let found = known(session, entity, key, wishes);
  if (found === undefined) {
    const { plan, reader } = query.select(filters);
    if (filters.restricts(entity)) await session.flushFor(plan.dependencies);
    const rows = await loader.fetcher.rows(plan, new Map().set('keys', new StoredTuple(key)));
    const results = loader.results(reader, rows, noWishes as object);
    found =
      ((Array.isArray(results) ? results : await results)[0] as object | undefined) ?? unflushed(session, entity, key);
  }
  if (found && tree.size > 0) await loader.loadTree([found], tree);
  return found;
}

export async function findMultiple(
  session: ManagerSession,
  Class: unknown,
  ids: Iterable<unknown>,
  options?: FindOptions,
): Promise<(object | null)[]> {
  session.requireOpen();
  const entity = session.runtime.entityOf(Class);
  if (typeof ids !== 'object' || !ids?.[Symbol.iterator]) {
    throw new IllegalArgumentException('INVALID_ID', { problem: 'findMultiple takes an array of ids.' });
  }
  const keys = [...ids].map((id) => keyFor(entity, id));
  return findAll(session, entity, keys, wishesOf(session, entity, options));
}

async function findAll(
  session: ManagerSession,
  entity: EntityModel,
  keys: Key[],
  wishes: Wishes,
): Promise<(object | null)[]> {
  const { lock, graph } = wishes;
  const { loader } = session;
  const tree = graph && fetchTreeOf(entity, graph);
  const { plan, reader } = session.runtime.loadQueries.byIds(entity).select(session.filters, { lock: lock?.row });
  await (lock
    ? session.flushFor(undefined)
    : session.filters.restricts(entity)
      ? session.flushFor(plan.dependencies)
      : session.flushing);

  const atHand = keys.map((key) => known(session, entity, key, wishes));
  const missing = keys.filter((_, index) => atHand[index] === undefined);
  const locked: Locked | undefined = lock && new Map();
  const rows = await loader.fetcher.rowsByKeys(plan, missing, lock);
  const read = (await loader.results(reader, rows, { locked })) as object[];
  if (lock) await settleLocks(session, locked!, lock, plan.lockAfterwards);

  const exact = byKey(entity, read);
  let spellings: Set<unknown> | undefined;
  const found: (object | null)[] = [];
  for (const [index, key] of keys.entries()) {
    const instance =
      atHand[index] === undefined ? (keys.length === 1 ? read[0] : exact.get(keyOf(key))) : atHand[index];
    if (instance !== undefined) {
      found.push(instance);
      continue;
    }
    // The database may take another spelling for the same id, and tells if it is asked about that one alone.
    spellings ??= new Set(read.map((each) => looseKeyOf(entity.id.of(each) ?? [])));
    found.push(
      spellings.has(looseKeyOf(key))
        ? (await findAll(session, entity, [key], { lock }))[0]
        : unflushed(session, entity, key),
    );
  }
  if (missing.length < keys.length) loader.adopt(keys.flatMap((key) => session.context.find(entity, key) ?? []));
  if (tree)
    await loader.loadTree(
      found.filter((each) => each !== null),
      tree,
    );
  return found;
}

function unflushed({ context }: ManagerSession, entity: EntityModel, key: Key): object | null {
  const entry: Entry | undefined = context.find(entity, key);
  return entry?.status === 'new' ? entry.instance : null;
}

export function orNotFound<T>(found: T | null, Class: { name: string }): T {
  if (found !== null) return found;
  throw new EntityNotFoundException('ENTITY_NOT_FOUND', {
    problem: `There is no ${Class.name} with that id.`,
    cure: 'Use find(), which gives null, where an entity may be missing.',
  });
}
