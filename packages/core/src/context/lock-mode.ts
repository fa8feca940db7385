import { suggestName } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import type { RowLock } from '../plan/types';

/** How an entity is protected against other transactions. Every mode but `NONE` needs a transaction. */
export enum LockModeType {
  /** No lock. */
  NONE = 'NONE',
  /** The commit fails if someone else has changed the entity's version. */
  OPTIMISTIC = 'OPTIMISTIC',
  /** As `OPTIMISTIC`, and the version is raised even if nothing else changes. */
  OPTIMISTIC_FORCE_INCREMENT = 'OPTIMISTIC_FORCE_INCREMENT',
  /** Others may read the row, but wait to change it. */
  PESSIMISTIC_READ = 'PESSIMISTIC_READ',
  /** Others wait to change or lock the row. */
  PESSIMISTIC_WRITE = 'PESSIMISTIC_WRITE',
  /** As `PESSIMISTIC_WRITE`, and the version is raised. */
  PESSIMISTIC_FORCE_INCREMENT = 'PESSIMISTIC_FORCE_INCREMENT',
  /** The older name of `OPTIMISTIC`. */
  READ = 'READ',
  /** The older name of `OPTIMISTIC_FORCE_INCREMENT`. */
  WRITE = 'WRITE',
}

/** What to do when another transaction holds a pessimistic lock. By default, wait as long as the database does. */
export interface LockOptions {
  /** Milliseconds to wait before a `LockTimeoutException`. 0 is NOWAIT. */
  readonly timeout?: number | undefined;
  /** Leave out the rows that are locked: SKIP LOCKED. */
  readonly skipLocked?: boolean | undefined;
}

/** A checked wish for a lock. `mode` is never `NONE`, `READ` or `WRITE`. */
export interface LockRequest {
  readonly mode: LockModeType;
  /** Absent for the optimistic modes. */
  readonly row: RowLock | undefined;
  readonly lockTimeoutMs: number | undefined;
}

export function lockRequest(given: LockModeType | undefined, options: LockOptions = {}): LockRequest | undefined {
  const { timeout, skipLocked } = options;
  if (given !== undefined && !Object.hasOwn(LockModeType, given)) {
    throw new IllegalArgumentException('INVALID_LOCK', {
      problem: 'The lock mode is not a LockModeType.',
      cure: suggestName(String(given), Object.keys(LockModeType)),
    });
  }
  const isPessimistic = given?.startsWith('PESSIMISTIC');
  if (!isPessimistic && (timeout !== undefined || skipLocked)) {
    throw new IllegalArgumentException('INVALID_LOCK', {
      problem: 'A lock timeout and skipLocked need a pessimistic lock mode.',
      cure: 'Give the lockMode too. To limit how long a query runs, use its setTimeout().',
    });
  }
  if (given === undefined || given === LockModeType.NONE) return undefined;
  if (timeout !== undefined && (!Number.isSafeInteger(timeout) || timeout < 0 || skipLocked)) {
    throw new IllegalArgumentException('INVALID_LOCK', {
      problem: 'The lock timeout must be a whole number of milliseconds, and does not go with skipLocked.',
      cure: 'Give either a timeout (0 for NOWAIT) or skipLocked.',
    });
  }
  const mode = olderNames[given] ?? given;
  const wait = skipLocked ? 'skipLocked' : timeout === 0 ? 'nowait' : 'wait';
  const strength = mode === LockModeType.PESSIMISTIC_READ ? 'read' : 'write';
  const row = isPessimistic ? ({ strength, wait } as const) : undefined;
  return { mode, row, lockTimeoutMs: (row && timeout) || undefined };
}

const olderNames: Partial<Record<LockModeType, LockModeType>> = {
  READ: LockModeType.OPTIMISTIC,
  WRITE: LockModeType.OPTIMISTIC_FORCE_INCREMENT,
};
