import type { Entry } from '../context';
import type { Cursor, Row } from '../transport/types';
import type { QueryHost } from './host';
import type { FlushModeType } from './settings';

/** Gives one result for each row. What is new to the context, lazily loaded entities too, goes into `streamed`. */
export type PieceReader = (rows: Row[], streamed: Entry[]) => Promise<unknown[]>;

/** Gives out results piece by piece, and takes each piece out of the persistence context once it has passed. */
export async function* streamOf(
  host: QueryHost,
  cursor: Cursor,
  read: PieceReader,
  flushMode: FlushModeType | undefined,
): AsyncGenerator<unknown, void, undefined> {
  const streamed: Entry[] = [];
  const nextRows = async (): Promise<Row[]> => {
    host.requireOpen();
    // A cursor that its manager has closed must not seem to have ended.
    return cursor.read().finally(() => host.requireOpen());
  };
  try {
    host.cursors.add(cursor);
    for (let rows = await nextRows(); rows.length > 0; rows = await nextRows()) {
      for (let given = 0; given < rows.length;) {
        host.requireOpen();
        const { epoch } = host.context;
        // A loop that clears the manager detaches the results to come, so those are read again.
        for (const result of await read(given > 0 ? rows.slice(given) : rows, streamed)) {
          yield result;
          given++;
          if (host.context.epoch !== epoch) break;
        }
      }
      await host.flushFor(undefined, flushMode);
      letGo(host, streamed);
    }
  } finally {
    letGo(host, streamed);
    host.cursors.delete(cursor);
    await cursor.close();
  }
}

/** An entity with unflushed changes stays, so that they are not lost. */
function letGo(host: QueryHost, streamed: Entry[]): void {
  const passed = streamed.splice(0).filter((entry) => entry.streamed && entry.status === 'managed');
  for (const entry of passed.filter((each) => each.readOnly || !host.isDirty(each))) {
    host.context.detach(entry, 'the stream has moved past its entity');
  }
}
