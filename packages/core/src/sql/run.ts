import type { Arguments } from '../plan/types';
import type { Stored } from '../values';

/** One execution of a plan. Plans hold no values, only getters that take one of these. */
export interface Run {
  readonly values: Arguments;
  /** Values that have been checked and converted already, so that no converter sees one twice. */
  readonly converted: unknown[];
  /** The rows that an earlier statement of a bulk change has read, and that the current one is to write. */
  staged: readonly (readonly Stored[])[];
}

export type Getter<T> = (run: Run) => T;

const NO_ROWS: Run['staged'] = [];

export const startRun = (values: Arguments): Run => ({ values, converted: [], staged: NO_ROWS });
