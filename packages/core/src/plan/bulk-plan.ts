import { PersistenceException } from '../errors';
import type { LoweredBulk, Lowering, Staged, StagedWrite } from '../lower';
import type { EntityModel } from '../metamodel/model';
import { Rendered, type Run, type Sql, startRun } from '../sql';
import type { Codecs, Executor, StatementOptions } from '../transport/types';
import { keyOf, type StorageType, type Stored, ValueError } from '../values';
import type { BulkPlan } from './types';

/** Gives fresh ids from an entity's generator, using the executor of the running transaction if it needs one. */
export type GenerateIds = (entity: EntityModel, count: number, executor: Executor) => Promise<readonly Stored[]>;

export interface BulkServices {
  readonly entity: EntityModel;
  readonly codecs: Codecs;
  readonly generateIds: GenerateIds;
  render(statement: Sql): Rendered;
}

export function bulkPlan(lowered: LoweredBulk, lowering: Lowering, services: BulkServices): BulkPlan {
  const dependencies = { tables: lowering.tables, columns: lowering.columns };
  if (lowered.kind === 'staged') return { kind: 'bulk', dependencies, ...stagedPlan(lowered, lowering, services) };
  const rendered = services.render(lowered.statement);
  return {
    kind: 'bulk',
    dependencies,
    sql: rendered.text,
    prepare(args) {
      const { statement, bindings } = rendered.bind(startRun(args));
      return async (executor, options) => (await executor.execute(statement, bindings, options)).rowCount;
    },
  };
}

function stagedPlan(staged: Staged, { dialect }: Lowering, services: BulkServices): Pick<BulkPlan, 'sql' | 'prepare'> {
  const { entity, codecs } = services;
  const read = services.render(staged.read);
  const writes = staged.writes.map((write) => ({
    ...write,
    rendered: new Rendered(write.statement, dialect.spelling, { reusable: false }),
  }));
  const readers = staged.types.map((type) => cellReader(codecs, type));
  const readId = cellReader(codecs, entity.id.columns[0].type);

  async function write(
    each: StagedWrite & { rendered: Rendered },
    rows: Stored[][],
    run: Run,
    executor: Executor,
    options?: StatementOptions,
  ): Promise<void> {
    for (let start = 0; start < rows.length; start += each.maxRows) {
      run.staged = rows.slice(start, start + each.maxRows);
      const { statement, bindings } = each.rendered.bind(run);
      if (each.identity === 'returned')
        rows[start][0] = readId((await executor.query(statement, bindings, options))[0][0]);
      else {
        const { insertId } = await executor.execute(statement, bindings, options);
        if (each.identity) rows[start][0] = readId(insertId);
      }
    }
  }

  return {
    sql: [read, ...writes.map(({ rendered }) => rendered)].map(({ text }) => text).join(';\n'),
    prepare(args) {
      const run = startRun(args);
      const { statement, bindings } = read.bind(run);
      // The values of the writes are checked now, on a row of nulls, so that a wrong one fails before any SQL.
      run.staged = [Array<Stored>(readers.length + entity.id.columns.length).fill(null)];
      for (const { rendered } of writes) rendered.bind(run);

      return async (executor, options) => {
        const cells = await executor.query(statement, bindings, options);
        const rows = onePerEntity(
          cells.map((row) => readers.map((reader, index) => reader(row[index]))),
          staged.keyWidth,
        );
        if (staged.generatesIds) {
          const ids = writes[0].identity ? [] : await services.generateIds(entity, rows.length, executor);
          rows.forEach((row, index) => row.unshift(ids[index] ?? null));
        }
        for (const each of writes) await write(each, rows, run, executor, options);
        return rows.length;
      };
    },
  };
}

/** A join may find an entity several times. */
function onePerEntity(rows: Stored[][], keyWidth: number): Stored[][] {
  if (keyWidth === 0) return rows;
  return [...new Map(rows.map((row) => [keyOf(row.slice(0, keyWidth)), row])).values()];
}

function cellReader(codecs: Codecs, type: StorageType): (cell: unknown) => Stored {
  const read = codecs.reader(type);
  return (cell) => {
    try {
      return cell === null || !read ? (cell as Stored) : read(cell);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const problem = `A value that the bulk statement computed ${error.complaint}.`;
      throw new PersistenceException('UNREADABLE_VALUE', { problem, cure: error.cure });
    }
  };
}
