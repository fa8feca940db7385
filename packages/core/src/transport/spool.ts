import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { PersistenceException } from '../errors';
import type { Row } from './types';

/** A modest result never touches the disk. */
const MAX_BYTES_IN_MEMORY = 4_000_000;

/** Batches of rows that wait for their reader: the first in memory, the rest in a temporary file. */
export class Spool {
  /** Each batch's bytes, or its length if it is in the file. */
  readonly #batches: (Buffer | number)[] = [];
  #bytesInMemory = 0;
  #file: FileHandle | undefined;
  #readAt = 0;

  async push(rows: Row[]): Promise<void> {
    const bytes = serialize(rows);
    this.#bytesInMemory += bytes.length;
    if (this.#bytesInMemory <= MAX_BYTES_IN_MEMORY) return void this.#batches.push(bytes);
    try {
      await (this.#file ??= await openNamelessFile()).appendFile(bytes);
    } catch (cause) {
      throw new PersistenceException('STREAM_SPOOL_FAILED', {
        problem: `The rest of a streamed result could not be written to ${tmpdir()}.`,
        cure: 'Make room there, set TMPDIR, or run no other statement inside the loop.',
        cause,
      });
    }
    this.#batches.push(bytes.length);
  }

  /** The oldest batch; no rows after the last. */
  async shift(): Promise<Row[]> {
    const batch = this.#batches.shift();
    if (typeof batch !== 'number') return batch ? (deserialize(batch) as Row[]) : [];
    const { buffer } = await this.#file!.read(Buffer.allocUnsafe(batch), 0, batch, this.#readAt);
    this.#readAt += batch;
    return deserialize(buffer) as Row[];
  }

  async close(): Promise<void> {
    this.#batches.length = 0;
    await this.#file?.close();
  }
}

/** Removed while it is open, so that not even a crash leaves rows behind. */
async function openNamelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `dormouse-${randomUUID()}`);
  const file = await open(path, 'ax+', 0o600);
  await unlink(path);
  return file;
}
