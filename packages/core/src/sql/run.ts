import type { Stored } from '../values';

/** The values of one run. Wherever an entity is expected, a `Ref` or a `StoredTuple` of its key will do. */
export interface Values {
  readonly parameters: ReadonlyMap<string | number, unknown>;
  readonly slots: readonly unknown[];
  readonly filters: ReadonlyMap<string, Readonly<Record<string, unknown>>>;
  readonly firstResult?: number | undefined;
  readonly maxResults?: number | undefined;
}

/** One execution of a plan. Plans hold no values, only getters that take one of these. */
export interface Run {
  readonly values: Values;
  /** Values that have been checked and converted already, so that no converter sees one twice. */
  readonly converted: unknown[];
  /** The rows that an earlier statement of a bulk change has read, and that the current one is to write. */
  staged: readonly (readonly Stored[])[];
}

export type Getter<T> = (run: Run) => T;

const NO_ROWS: Run['staged'] = [];

export const startRun = (values: Values): Run => ({ values, converted: [], staged: NO_ROWS });
