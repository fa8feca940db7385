import { targetOf, valueOf, type Entry } from '../context';
import type { Association } from '../read';
import { groupBy } from '../support';
import type { Stored } from '../values/types';
import type { ManagerSession } from './session';
import { rolledBack } from './transaction';

/** Runs `work` so that its failure undoes only its own part, in the database and in the persistence context. */
export async function runNested<T>(session: ManagerSession, work: () => T | PromiseLike<T>): Promise<T> {
  if (session.transactions.getRollbackOnly()) throw rolledBack(session.transaction?.failure);
  const level = { mixed: false };
  (session.nesting ??= []).push(level);
  try {
    return await runInSavepoint(session, work, level);
  } finally {
    session.nesting.pop();
  }
}

async function runInSavepoint<T>(
  session: ManagerSession,
  work: () => T | PromiseLike<T>,
  level: { mixed: boolean },
): Promise<T> {
  const { transactions } = session;
  do {
    level.mixed = false;
    await session.flush();
  } while (level.mixed);
  const before = new Map(entriesOf(session).map((entry) => [entry, [...entry.snapshot]]));
  const { epoch } = session.context;
  const mark = session.work.mark();
  const savepoint = await session.transaction!.savepoint();
  try {
    const result = await work();
    if (transactions.getRollbackOnly()) throw rolledBack(session.transaction?.failure);
    await session.flush();
    await savepoint.release();
    return result;
  } catch (error) {
    await savepoint.rollback();
    if (!session.inTransaction || session.transaction!.failure) throw error;
    // The writes of other work have been undone as well, and that work has not been told.
    if (level.mixed) transactions.doom(error);
    else transactions.pardon();
    if (epoch !== session.context.epoch) before.clear();
    const changed = [...before].filter(
      ([entry, snapshot]) => hasChanged(session, entry, snapshot) || reachesBeyond(session, entry, before),
    );
    session.work.afterRollback(mark);
    session.work.clear();
    await transactions.guard(restore(session, before, changed));
    throw error;
  }
}

function entriesOf({ context }: ManagerSession): Entry[] {
  return [...[...context.hierarchies.values()].flatMap((entries) => [...entries]), ...context.withoutId];
}

function hasChanged(session: ManagerSession, entry: Entry, snapshot: readonly Stored[]): boolean {
  if (entry.status !== 'managed' || session.isDirty(entry)) return true;
  // A flush may have written its links, of which the snapshot shows nothing.
  const { toOnes, plurals } = entry.entity;
  if (
    plurals.some((each) => entry.storedCollection(each)) ||
    toOnes.some((each) => entry.storedLink(each) !== undefined)
  )
    return true;
  return !entry.agreesWith(snapshot);
}

/** Whether it holds an entity that the nested work has loaded, and that is about to be detached. */
function reachesBeyond(
  { context }: ManagerSession,
  { entity, instance }: Entry,
  before: ReadonlyMap<Entry, unknown>,
): boolean {
  return entity.toOnes.some((attribute) => {
    const target = targetOf(valueOf(instance, attribute));
    return target && !before.has(context.entryOf(target)!);
  });
}

/** The lazy associations that are loaded, and that reading the entity again would unload. */
function loadedOf(entry: Entry): Association[] {
  const { toOnes, plurals } = entry.entity;
  const distant = toOnes.filter(
    (each) => each.link.kind !== 'ownColumns' && targetOf(entry.storedLink(each)) !== undefined,
  );
  return [...distant, ...plurals.filter((each) => entry.storedCollection(each))].filter(({ lazy }) => lazy);
}

/** The entities of the outer work stay managed, as it goes on using them. Those that the nested work touched are read again. */
async function restore(
  session: ManagerSession,
  before: ReadonlyMap<Entry, Stored[]>,
  changed: [Entry, Stored[]][],
): Promise<void> {
  const { context, loader } = session;
  for (const entry of entriesOf(session))
    if (!before.has(entry)) context.detach(entry, 'its nested transaction was rolled back');
  for (const [entry, snapshot] of changed) {
    entry.snapshot = snapshot;
    entry.status = 'managed';
    context.add(entry);
  }
  const wereLoaded = changed.flatMap(([entry]) => loadedOf(entry).map((attribute) => ({ entry, attribute })));
  for (const gone of await loader.reload(changed.map(([entry]) => entry))) context.detach(gone, 'its row is gone');
  for (const [attribute, group] of groupBy(wereLoaded, (each) => each.attribute)) {
    const owners = group.map(({ entry }) => entry);
    await loader.loadAssociation(owners, attribute);
  }
}
