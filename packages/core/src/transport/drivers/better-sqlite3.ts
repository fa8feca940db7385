import { performance } from 'node:perf_hooks';
import type { Binding, Row, Statement, StatementOptions } from '../types';
import { BATCH_SIZE, type Driver, LinkFault, type Results, type RowSource, type Want } from './driver';
import { narrow, sqliteDriver, SqliteLink } from './sqlite';
import { StatementCache } from './statement-cache';

interface Prepared {
  readonly reader: boolean;
  readonly readonly: boolean;
  raw(enabled: boolean): this;
  safeIntegers(enabled: boolean): this;
  columns(): { name: string }[];
  all(values: unknown[]): Row[];
  iterate(values: unknown[]): IterableIterator<Row>;
  run(values: unknown[]): { changes: number; lastInsertRowid: bigint };
}

interface Database {
  readonly inTransaction: boolean;
  prepare(sql: string): Prepared;
  exec(sql: string): void;
}

const MAX_PREPARED = 256;

/** The driver binds every number as REAL, which would make `7 / ?` a fraction and store 5 in a text column as '5.0'. */
function encode(value: Binding): unknown {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  return typeof value === 'boolean' ? BigInt(value) : value;
}

class BetterSqliteLink extends SqliteLink<Database> {
  readonly #statements = new StatementCache<Prepared>(MAX_PREPARED);
  #deadline = Infinity;

  get inTransaction(): boolean {
    return this.raw.inTransaction;
  }

  send<W extends Want>(want: W, statement: Statement, bindings: readonly Binding[]): Results[W] {
    const values = bindings.map(encode);
    const prepared = want === 'named' ? this.#prepare(statement.sql, true) : this.#cached(statement);
    if (!prepared.reader) {
      const { changes: rowCount, lastInsertRowid } = prepared.run(values);
      if (want === 'write') return { rowCount, insertId: narrow(lastInsertRowid) } as Results[W];
      return (want === 'rows' ? [] : { names: [], types: [], rows: [], rowCount }) as Results[Want] as Results[W];
    }
    const rows = this.#deadline === Infinity ? prepared.all(values) : this.#allInTime(prepared, values);
    if (want !== 'named') return (want === 'rows' ? rows : { rowCount: rows.length }) as Results[W];
    const names = prepared.columns().map(({ name }) => name);
    const narrowed = rows.map((row) => row.map((cell) => (typeof cell === 'bigint' ? narrow(cell) : cell)));
    return {
      names,
      types: names.map(() => undefined),
      rows: narrowed,
      rowCount: rows.length,
    } as Results[Want] as Results[W];
  }

  stream({ sql }: Statement, bindings: readonly Binding[]): RowSource {
    let iterator: Iterator<Row> | undefined;
    return {
      next: () => {
        iterator ??= this.#prepare(sql, false).iterate(bindings.map(encode));
        const rows: Row[] = [];
        for (let step; rows.length < BATCH_SIZE && !(step = iterator.next()).done;) rows.push(step.value);
        this.#checkDeadline();
        return rows;
      },
      close: () => void iterator?.return?.(),
    };
  }

  /** This driver cannot interrupt SQLite. A late statement is stopped at its next row, or undone after its end. */
  async limit<T>({ timeoutMs = Infinity }: StatementOptions, work: () => T | Promise<T>): Promise<T> {
    this.#deadline = performance.now() + timeoutMs;
    try {
      const result = work();
      if (this.inTransaction) this.#checkDeadline();
      return result;
    } finally {
      this.#deadline = Infinity;
    }
  }

  dispose(): void {
    this.#statements.clear();
  }

  protected exec(sql: string): void {
    this.raw.exec(sql);
  }

  #cached({ sql, reusable }: Statement): Prepared {
    if (!reusable || this.context.preparedStatements === false) return this.#prepare(sql, false);
    let prepared = this.#statements.get(sql);
    if (prepared === undefined) this.#statements.add(sql, (prepared = this.#prepare(sql, false)));
    return prepared;
  }

  /** Making a bigint of every integer is slow. Generated SQL has no need, as it selects 64-bit integers as text. */
  #prepare(sql: string, readsBigints: boolean): Prepared {
    const prepared = this.raw.prepare(sql);
    return prepared.reader ? prepared.raw(true).safeIntegers(readsBigints) : prepared.safeIntegers(true);
  }

  #allInTime(prepared: Prepared, values: unknown[]): Row[] {
    if (!prepared.readonly) return prepared.all(values);
    const rows: Row[] = [];
    for (const row of prepared.iterate(values)) {
      this.#checkDeadline();
      rows.push(row);
    }
    this.#checkDeadline();
    return rows;
  }

  #checkDeadline(): void {
    if (performance.now() > this.#deadline) throw new LinkFault('timeout');
  }
}

export const betterSqlite3: Driver = {
  ...sqliteDriver,
  name: 'better-sqlite3',
  link: (raw, context) => new BetterSqliteLink(raw as Database, context),
};
