import { valueOf, type Entry, type LockRequest } from '../context';
import { IllegalArgumentException, OptimisticLockException } from '../errors';
import type { Stored } from '../values/types';
import type { QueryHost } from './host';

/** The entities that a locking query selected, each with its row if that differs from what the context knew. */
export type Locked = Map<Entry, Stored[] | undefined>;

/** A lock is worth nothing on stale state, so an entity that was managed before is brought up to date or refused. Says if any was read again. */
export async function settleLocks(
  host: QueryHost,
  locked: Locked,
  lock: LockRequest,
  lockAfterwards: boolean,
): Promise<boolean> {
  const entries = [...locked.keys()].filter((entry) => entry.status === 'managed');
  if (lock.row && lockAfterwards) await lockById(host, entries, locked, lock);
  const stale = lock.row ? entries.filter((entry) => locked.get(entry)) : [];
  for (const entry of stale) requireSameVersion(entry, locked.get(entry)!);
  const unchanged = stale.filter((entry) => entry.readOnly || !host.isDirty(entry));
  if (unchanged.length > 0) await host.loader.reload(unchanged, lock);
  host.noteLocked(entries, lock);
  return unchanged.length > 0;
}

async function lockById(host: QueryHost, entries: Entry[], locked: Locked, lock: LockRequest): Promise<void> {
  const rows = await host.loader.readRows(entries, lock);
  for (const [index, entry] of entries.entries()) {
    const row = rows[index];
    if (!row) throw changed(entry);
    locked.set(entry, entry.agreesWith(row) ? undefined : row);
  }
}

function requireSameVersion(entry: Entry, row: readonly Stored[]): void {
  const { version, columns } = entry.entity;
  if (!version || entry.readOnly) return;
  if (!version.type.matches(valueOf(entry.instance, version), row[columns.indexOf(version.column)]))
    throw changed(entry);
}

function changed({ entity, instance }: Entry): OptimisticLockException {
  return new OptimisticLockException(
    'STALE_ENTITY',
    {
      problem: `A ${entity.name} was changed or deleted by someone else before it could be locked.`,
      cure: 'Take the lock when the entity is first read, or run the transaction again.',
    },
    instance,
  );
}

export function cannotSkipLocked(): IllegalArgumentException {
  return new IllegalArgumentException('INVALID_LOCK', {
    problem: 'The database cannot skip locked rows in a query with DISTINCT, grouping or a set operation.',
    cure: 'Select the entity plainly, and move the rest into a subquery.',
  });
}
