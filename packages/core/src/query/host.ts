import type { Entry, LockRequest } from '../context';
import type { Loader, LoaderHost } from '../loader';
import type { Model } from '../metamodel/model';
import type { Dependencies } from '../plan/types';
import type { Cursor, Executor, Transport } from '../transport/types';
import type { FlushModeType } from './settings';

/** The entity manager, as a query sees it. */
export interface QueryHost extends LoaderHost {
  readonly model: Model;
  readonly transport: Transport;
  readonly loader: Loader;
  /** Rises whenever a flush writes something. */
  readonly flushCount: number;
  /** The cursors of its streams, which it closes when it is closed. */
  readonly cursors: Set<Cursor>;
  requireOpen(): void;
  /** Throws unless there is a transaction that may take locks. */
  requireLockable(): void;
  /** Without dependencies, everything is flushed. A query's own flush mode overrides the manager's. */
  flushFor(dependencies: Dependencies | undefined, mode?: FlushModeType): Promise<void> | undefined;
  /** Runs a bulk statement in the transaction, or in one of its own. */
  write<T>(work: (executor: Executor) => Promise<T>): Promise<T>;
  isDirty(entry: Entry): boolean;
  noteLocked(entries: readonly Entry[], lock: LockRequest): void;
  /** The host for one run. An entity agent has a new persistence context for each, and ends it with `done`. */
  enter(): QueryHost;
  done(): void;
}
