import { randomUUID } from 'node:crypto';
import { placeholders, type WriteDialect } from '../dialect/write';
import { PersistenceException } from '../errors';
import type { EntityModel, IdGenerator } from '../metamodel/model';
import type { Sequence } from '../metamodel/tables';
import type { Binding, DatabaseTransaction, Executor, Transport } from '../transport/types';
import { Decimal } from '../values';
import type { Stored, ValueType } from '../values/types';

type TableGenerator = Extract<IdGenerator, { kind: 'table' }>;
type Counter = Sequence | TableGenerator;

/** The ids from `next` up to, but not including, `end`. */
interface Block {
  next: bigint;
  readonly end: bigint;
}

const BLOCKS_PER_STATEMENT = 500;

/** Ids that are reserved and not yet handed out. */
class Reserve {
  readonly #blocks = new Map<Counter, Block[]>();

  add(counter: Counter, blocks: readonly Block[]): void {
    this.#blocks.set(counter, [...(this.#blocks.get(counter) ?? []), ...blocks]);
  }

  /** Tops `ids` up to `count`, as far as it can. */
  take(counter: Counter, count: number, ids: bigint[]): void {
    const blocks = this.#blocks.get(counter) ?? [];
    for (const block of blocks) while (ids.length < count && block.next < block.end) ids.push(block.next++);
    const left = blocks.filter((block) => block.next < block.end);
    this.#blocks.set(counter, left);
  }

  moveTo(other: Reserve): void {
    for (const [counter, blocks] of this.#blocks) other.add(counter, blocks);
    this.#blocks.clear();
  }
}

/** The ids that one transaction reserved on its own connection. A rollback gives them back to the database. */
export class IdLease {
  reserve = new Reserve();

  discard(): void {
    this.reserve = new Reserve();
  }
}

/** Hands out the ids that are known before the INSERT. One serves all managers of a factory. */
export class IdGenerators {
  #shared = new Reserve();
  /** These hold a counter's row, so asking on another connection would wait for themselves. */
  readonly #holders = new WeakSet<DatabaseTransaction>();
  /** The newest block of each counter. */
  readonly #latest = new Map<Counter, { start: bigint; end: bigint }>();

  constructor(
    private readonly transport: Transport,
    private readonly dialect: WriteDialect,
  ) {}

  /** Forgets what is reserved, as the counters have been created anew. */
  reset(): void {
    this.#shared = new Reserve();
    this.#latest.clear();
  }

  committed(lease: IdLease): void {
    lease.reserve.moveTo(this.#shared);
  }

  async take(entity: EntityModel, count: number, transaction: DatabaseTransaction, lease: IdLease): Promise<Stored[]> {
    const generator = entity.id.generator!;
    if (generator.kind !== 'sequence' && generator.kind !== 'table') {
      return Array.from({ length: count }, () => randomId(entity));
    }
    const counter = generator.kind === 'table' ? generator : generator.sequence;
    const ids: bigint[] = [];
    lease.reserve.take(counter, count, ids);
    this.#shared.take(counter, count, ids);
    while (ids.length < count) {
      const blocks = Math.ceil((count - ids.length) / counter.allocationSize);
      (await this.#reserve(counter, blocks, transaction, lease)).take(counter, count, ids);
    }
    return ids.map((id) => asStored(id, entity.id.columns[0].type.name));
  }

  /** Gives the reserve that received the blocks. */
  async #reserve(counter: Counter, blocks: number, transaction: DatabaseTransaction, lease: IdLease): Promise<Reserve> {
    if (!('kind' in counter) && this.dialect.nextValues) {
      this.#shared.add(counter, await this.#nextValues(counter, Math.min(blocks, BLOCKS_PER_STATEMENT), transaction));
      return this.#shared;
    }
    // A transaction of its own frees the counter's row at once. But waiting for a connection while holding one could
    // last for ever, so without a free one the caller's transaction does the work.
    const own = this.#holders.has(transaction) ? undefined : await this.transport.tryBegin();
    if (!own) this.#holders.add(transaction);
    let block: Block;
    try {
      block = await this.#advance(counter, BigInt(blocks * counter.allocationSize), own ?? transaction);
    } catch (error) {
      await own?.rollback();
      throw error;
    }
    await own?.commit();
    const reserve = own ? this.#shared : lease.reserve;
    reserve.add(counter, [block]);
    return reserve;
  }

  async #nextValues(sequence: Sequence, count: number, executor: Executor): Promise<Block[]> {
    const { sql, bindings } = this.dialect.nextValues!(this.dialect.spelling.table(sequence), count);
    const rows = await executor.query({ sql, reusable: count === 1 }, bindings);
    return rows.flat().map((cell) => {
      const start = BigInt(cell as string);
      const end = start + BigInt(sequence.allocationSize);
      const latest = this.#latest.get(sequence);
      if (latest && start !== latest.start && start < latest.end && latest.start < end) throw wrongStep(sequence);
      this.#latest.set(sequence, { start, end });
      return { next: start, end };
    });
  }

  /** Moves a counter that lives in a table, and gives the ids that it passed. */
  async #advance(counter: Counter, size: bigint, executor: Executor): Promise<Block> {
    const { dialect } = this;
    const { spelling } = dialect;
    const row = 'kind' in counter ? counter : undefined;
    const table = spelling.table('kind' in counter ? counter.table : counter);
    const value = spelling.quote(row?.valueColumn.name ?? 'next_val');
    // A generator's row holds the last id handed out, and a sequence's the next.
    const lag = row ? 1n : 0n;
    // After a rollback the counter has gone back, but ids that the application has seen must not come again.
    const floor = (this.#latest.get(counter)?.end ?? BigInt(counter.initialValue) + lag) - lag;
    const advanced = (current: string): string =>
      `case when ${current} < ${floor} then ${floor} else ${current} end + ${size}`;
    const bindings: Binding[] = row ? [row.key] : [];
    const key = row && spelling.quote(row.keyColumn.name);
    const mark = placeholders(spelling)();
    const write = row
      ? `insert into ${table} (${key}, ${value}) values (${mark}, ${floor + size}) ` +
        dialect.onConflict(row.table, [{ column: row.valueColumn, value: (_, current) => advanced(current) }])
      : `update ${table} set ${value} = ${advanced(value)}`;
    await executor.execute({ sql: write, reusable: false }, bindings);

    const selected = dialect.selected(value, {
      name: value,
      type: { name: 'bigint' },
      nullable: false,
      identity: false,
    });
    const read = `select ${selected} as id from ${table}${row ? ` where ${key} = ${mark}` : ''}`;
    const rows = await executor.query({ sql: read, reusable: true }, bindings);
    if (rows.length !== 1 || rows[0][0] === null) throw noCounter(table);
    const end = BigInt(rows[0][0] as string) + lag;
    if (end > (this.#latest.get(counter)?.end ?? end - 1n)) this.#latest.set(counter, { start: end - size, end });
    return { next: end - size, end };
  }
}

export function randomId(entity: EntityModel): Stored {
  const uuid = randomUUID();
  return entity.id.columns[0].type.name === 'bytes' ? Buffer.from(uuid.replaceAll('-', ''), 'hex') : uuid;
}

function asStored(id: bigint, type: ValueType): Stored {
  if (type === 'bigint') return id;
  if (type === 'decimal') return new Decimal(String(id));
  if (type === 'string' || type === 'text') return String(id);
  if (Number.isSafeInteger(Number(id))) return Number(id);
  throw new PersistenceException('ID_OUT_OF_RANGE', {
    problem: 'A generated id is too large for a number.',
    cure: "Give the id the type 'bigint'.",
  });
}

function wrongStep({ name, allocationSize }: Sequence): PersistenceException {
  return new PersistenceException('SEQUENCE_STEP', {
    problem: `The sequence ${name} steps by less than its allocationSize of ${allocationSize}, so ids would repeat.`,
    cure: "Set allocationSize to the sequence's increment, or alter the sequence.",
  });
}

function noCounter(table: string): PersistenceException {
  return new PersistenceException('COUNTER_MISSING', {
    problem: `The table ${table}, which numbers new entities, does not hold exactly one value for the generator.`,
    cure: 'Give it one row with a value above every id in use.',
  });
}
