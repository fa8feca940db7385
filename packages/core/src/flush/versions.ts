import type { Column } from '../metamodel/tables';
import { millisOf, truncateTimestamp, type StoredTimestamp } from '../values';
import type { Stored } from '../values/types';

const largest = { smallint: 2 ** 15 - 1, integer: 2 ** 31 - 1 };

/** The version after `previous`, or the first one if that is null. */
export function nextVersion({ type }: Column, previous: Stored): Stored {
  if (type.name === 'bigint') return previous === null ? 0n : (previous as bigint) + 1n;
  if (type.name !== 'timestamp') {
    const overflows = previous === largest[type.name === 'smallint' ? 'smallint' : 'integer'];
    return previous === null || overflows ? 0 : (previous as number) + 1;
  }
  const precision = type.storedAs?.endsWith('seconds') ? 0 : Math.min(type.precision ?? 3, 3);
  // Two writes within one tick of the column, or a clock that is behind, must still give a new version.
  const earliest = previous === null ? 0 : millisOf(previous as StoredTimestamp) + 10 ** (3 - precision);
  return truncateTimestamp(Math.max(Date.now(), earliest), precision);
}
