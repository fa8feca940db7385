import type { LockRequest } from '../context';
import { IllegalArgumentException } from '../errors';
import type { Arguments } from '../plan/types';
import type { StatementOptions } from '../transport/types';

/** When pending changes are written inside a transaction. */
export enum FlushModeType {
  /** At commit, and before each query that they could affect. The default. */
  AUTO = 'AUTO',
  /** At commit and on `flush()` only, so a query may not see them. */
  COMMIT = 'COMMIT',
}

/** What has been set on a query. A run keeps the settings it began with. */
export interface Settings {
  parameters: Map<string | number, unknown>;
  firstResult: number | undefined;
  maxResults: number | undefined;
  lock: LockRequest | undefined;
  timeoutMs: number | undefined;
  readOnly: boolean | undefined;
  graph: readonly string[] | undefined;
  flushMode: FlushModeType | undefined;
  hints: Readonly<Record<string, unknown>> | undefined;
}

export function defaultSettings(): Settings {
  return {
    parameters: new Map(),
    firstResult: undefined,
    maxResults: undefined,
    lock: undefined,
    timeoutMs: undefined,
    readOnly: undefined,
    graph: undefined,
    flushMode: undefined,
    hints: undefined,
  };
}

export function argumentsOf(settings: Settings, slots: readonly unknown[], filters: Arguments['filters']): Arguments {
  const { parameters, firstResult, maxResults } = settings;
  return { parameters, slots, filters, firstResult, maxResults };
}

export function statementOptionsOf({ timeoutMs, lock }: Settings): StatementOptions | undefined {
  return timeoutMs === undefined && !lock ? undefined : { timeoutMs, lockTimeoutMs: lock?.lockTimeoutMs };
}

export function flushModeOf(mode: unknown): FlushModeType {
  if (mode === FlushModeType.AUTO || mode === FlushModeType.COMMIT) return mode;
  throw new IllegalArgumentException('INVALID_FLUSH_MODE', {
    problem: 'The flush mode is not a FlushModeType.',
    cure: 'Use FlushModeType.AUTO or FlushModeType.COMMIT.',
  });
}
