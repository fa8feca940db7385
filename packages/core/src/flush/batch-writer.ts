import { batchSyntax, names, standardSql } from '../dialect/write';
import type { BatchSyntax, WriteDialect, WriteShape } from '../dialect/write';
import { PersistenceException } from '../errors';
import type { Column } from '../metamodel/tables';
import type { Binding, Codecs, Executor, Row, Statement, WriteResult } from '../transport/types';
import { keyOf, sameStored } from '../values';
import type { Stored } from '../values/types';
import { Pending, resolved, type Cell } from './cells';
import { ColumnCodecs, type Encoder } from './column-codecs';
import { placed, staleEntity } from './errors';
import type { RowChange, WriteChecks } from './row-change';

/** Statements for a few rows come often enough to be kept prepared, as do full ones. */
const FEW_ROWS = 10;

/** Runs the changes of one shape in as few statements as the database's limits allow. */
export class BatchWriter {
  readonly #syntax: BatchSyntax;
  readonly #codecs: ColumnCodecs;
  readonly #setEncoders: readonly Encoder[];
  readonly #whereEncoders: readonly Encoder[];
  readonly #statements = new Map<number, Statement>();
  /** The columns that an INSERT gives back itself, and those that take a query afterwards. */
  #returned: readonly Column[];
  readonly #queried: readonly Column[];
  /** Without RETURNING, the column that the driver's `insertId` fills. */
  #counted: Column | undefined;
  /** A batch of versioned rows returns their keys, which shows the one that was stale. */
  readonly #returnsKeys: boolean;

  constructor(
    readonly shape: WriteShape,
    readonly checks: WriteChecks,
    private readonly dialect: WriteDialect,
    codecs: Codecs,
  ) {
    this.#syntax = batchSyntax(dialect, shape);
    this.#codecs = new ColumnCodecs(shape.table, dialect, codecs);
    this.#setEncoders = shape.set.map((column) => codecs.columnWriter(column.type));
    this.#whereEncoders = shape.where.map((column) => this.#codecs.comparer(column));
    const { readBack, version } = checks;
    const returning = dialect.returning.has(shape.kind);
    const final = (column: Column): boolean => dialect.returningSeesTriggers || !column.generated || column.identity;
    this.#returned = shape.kind === 'insert' && returning ? readBack.filter(final) : [];
    this.#counted = shape.kind === 'insert' && !returning ? readBack.find((column) => column.identity) : undefined;
    this.#queried = readBack.filter((column) => column !== this.#counted && !this.#returned.includes(column));
    this.#returnsKeys = returning && version !== undefined;
  }

  async run(executor: Executor, changes: readonly RowChange[]): Promise<void> {
    for (let start = 0; start < changes.length;) {
      const values: Binding[] = [];
      const end = this.#encode(changes, start, values);
      const batch = end - start === changes.length ? changes : changes.slice(start, end);
      await this.#send(executor, batch, batch.length === 1 ? values : this.#syntax.bind(values));
      start = end;
    }
    if (this.#queried.length > 0) {
      this.#take(changes, this.#queried, await this.#codecs.read(executor, changes, this.#queried));
    }
  }

  /** Appends the values of as many changes as fit one statement, and says where it stopped. */
  #encode(changes: readonly RowChange[], start: number, values: Binding[]): number {
    const setEncoders = this.#setEncoders;
    const whereEncoders = this.#whereEncoders;
    const width = setEncoders.length + whereEncoders.length;
    const last = Math.min(changes.length, start + this.#syntax.maxRows);
    let bytes = 0;
    let at = start;
    try {
      for (; at < last; at++) {
        const { form, before, after } = changes[at];
        for (let i = 0; i < setEncoders.length; i++) {
          const position = form.setFrom[i];
          bytes += append(values, position < 0 ? form.constants[~position] : after![position], setEncoders[i]);
        }
        for (let i = 0; i < whereEncoders.length; i++) {
          bytes += append(values, before![form.whereFrom[i]], whereEncoders[i]);
        }
        if (bytes > this.dialect.maxBytes && at > start) {
          values.length -= width;
          break;
        }
      }
    } catch (error) {
      const column = [...this.shape.set, ...this.shape.where][values.length % width];
      throw placed(error, `The value for column ${column.name} of ${changes[at].form.label}`);
    }
    return at;
  }

  async #send(executor: Executor, batch: readonly RowChange[], bindings: Binding[]): Promise<void> {
    const statement = this.#statement(batch.length);
    const [returned, counted] = [this.#returned, this.#counted];
    if (returned.length > 0) {
      const rows = await executor.query(statement, bindings);
      this.#take(batch, returned, this.#codecs.decode(rows, returned));
      if (this.dialect.countsUpToInsertId) this.#countFromNowOn(rows);
    } else if (this.#returnsKeys && batch.length > 1) {
      const rows = await executor.query(statement, bindings);
      if (rows.length < batch.length) throw staleEntity(batch[0].form.label, this.#notAmong(batch, rows)?.instance);
    } else {
      const result = await executor.execute(statement, bindings);
      if (counted) await this.#count(executor, batch, counted, result);
      if (this.checks.mustMatch && result.rowCount < batch.length) {
        const stale = batch.length === 1 ? batch[0] : await this.#findUnwritten(executor, batch);
        throw staleEntity((stale ?? batch[0]).form.label, stale?.instance);
      }
    }
  }

  #statement(rows: number): Statement {
    const { fixed, maxRows } = this.#syntax;
    const key = fixed && rows > 1 ? Infinity : rows;
    let statement = this.#statements.get(key);
    if (statement) return statement;
    const { shape, dialect } = this;
    let sql = rows === 1 ? standardSql(dialect, shape, 1) : this.#syntax.sql(rows);
    const returned = this.#returnsKeys && rows > 1 ? shape.table.primaryKey : this.#returned;
    if (returned.length > 0) {
      const items = names(dialect.spelling, returned).map((name, i) => dialect.selected(name, returned[i]));
      sql += ` returning ${items.join(', ')}`;
    }
    const resultTypes = returned.length > 0 ? returned.map(({ type }) => type) : undefined;
    statement = { sql, reusable: fixed || rows <= FEW_ROWS || rows === maxRows, resultTypes };
    if (statement.reusable) this.#statements.set(key, statement);
    return statement;
  }

  /** Fills the changes' `Pending` cells from their rows. */
  #take(changes: readonly RowChange[], columns: readonly Column[], rows: readonly (Stored[] | undefined)[]): void {
    for (let c = 0; c < columns.length; c++) {
      const column = columns[c];
      for (let i = 0; i < changes.length; i++) {
        const { form, after } = changes[i];
        const value = rows.length === changes.length ? rows[i]?.[c] : undefined;
        if (value === undefined || (value === null && column.identity)) throw this.#notGenerated(column);
        const cell = after![form.positions.get(column)!];
        if (cell instanceof Pending) cell.value = value;
      }
    }
  }

  /** An existing table may get its ids in another way, so counting waits until a batch has shown that it fits. */
  #countFromNowOn(rows: readonly Row[]): void {
    const [column, ...others] = this.#returned;
    const first = rows[0][0];
    if (others.length > 0 || !column?.identity || rows.length < 2 || typeof first !== 'number') return;
    if (!rows.every(([id], i) => id === first + i)) return;
    this.#counted = column;
    this.#returned = [];
    this.#statements.clear();
  }

  async #count(executor: Executor, batch: readonly RowChange[], column: Column, result: WriteResult): Promise<void> {
    const { insertId, rowCount } = result;
    if (!insertId || rowCount !== batch.length) throw this.#notGenerated(column);
    const { identityStep, countsUpToInsertId } = this.dialect;
    const stepQuery = identityStep && batch.length > 1 && { sql: identityStep, reusable: true };
    const step = stepQuery ? Number((await executor.query(stepQuery, []))[0][0]) : 1;
    const start = countsUpToInsertId ? 1 - batch.length : 0;
    const isSafe = Number.isSafeInteger(Number(insertId) + step * batch.length);
    const rows = batch.map((_, i) => {
      const distance = (start + i) * step;
      return [isSafe ? Number(insertId) + distance : String(BigInt(insertId) + BigInt(distance))];
    });
    this.#take(batch, [column], this.#codecs.decode(rows, [column]));
  }

  #notAmong(batch: readonly RowChange[], rows: Row[]): RowChange | undefined {
    const written = new Set(this.#codecs.decode(rows, this.shape.table.primaryKey).map((key) => keyOf(key)));
    return batch.find((change) => !written.has(keyOf(this.#codecs.primaryKey(change))));
  }

  /** Looks for the row that the statement missed. There is no telling it if someone else made the very same change. */
  async #findUnwritten(executor: Executor, batch: readonly RowChange[]): Promise<RowChange | undefined> {
    const { set, kind } = this.shape;
    const rows = await this.#codecs.read(executor, batch, set);
    if (kind === 'delete') return batch.find((_, i) => rows[i] !== undefined);
    const differs = (index: number, c: number): boolean =>
      !sameStored(rows[index]![c], resolved(batch[index].after![batch[index].form.setFrom[c]]));
    const version = this.checks.version ? set.indexOf(this.checks.version) : -1;
    const certain = batch.find((_, i) => !rows[i] || (version >= 0 && differs(i, version)));
    if (certain) return certain;
    const suspects = batch.filter((_, i) => set.some((_, c) => differs(i, c)));
    return suspects.length === 1 ? suspects[0] : undefined;
  }

  #notGenerated(column: Column): PersistenceException {
    return new PersistenceException('VALUE_NOT_GENERATED', {
      problem: `The database gave no value for column ${column.name} of a row written to ${this.shape.table.name}.`,
      cure: 'Check that the table generates the column as the mapping says, and that no trigger diverts the row.',
    });
  }
}

/** Gives roughly the most bytes that the value takes on the wire. */
function append(values: Binding[], cell: Cell, encode: Encoder): number {
  const stored = typeof cell === 'object' ? resolved(cell) : cell;
  const binding = stored === null ? null : encode(stored);
  values.push(binding);
  if (typeof binding === 'string') return 8 + binding.length * 3;
  return typeof binding === 'object' && binding !== null ? binding.length * 2 : 16;
}
