import type { Fields } from '../../support';
import type { Binding, NamedRows, Row, Statement, StatementOptions, WriteResult } from '../types';
import { BATCH_SIZE, type Driver, LinkFault, type Results, type RowSource, type Want } from './driver';
import { narrow, sqliteDriver, SqliteLink } from './sqlite';
import { withWatchdog } from './watchdog';

type Callback<T = void> = (error: Error | null, result: T) => void;

interface Prepared {
  get(callback: Callback<Fields | undefined>): void;
  bind(values: unknown[], callback: Callback): void;
  finalize(callback: () => void): void;
}

interface Database {
  all(sql: string, values: unknown[], callback: Callback<Fields[]>): void;
  run(
    sql: string,
    values: unknown[],
    callback: (this: { changes: number; lastID: number }, error: Error | null) => void,
  ): void;
  exec(sql: string, callback: Callback): void;
  prepare(sql: string, callback: Callback): Prepared;
  interrupt(): void;
}

const BEGINS = /(?:^|; )\s*begin\b/i;
const ENDS = /^\s*(?:commit|end|rollback)\b(?!.*\bto\b)/i;

/** The driver would bind a bigint as NULL. */
function encode(value: Binding): unknown {
  if (typeof value !== 'bigint') return value;
  return BigInt.asIntN(32, value) === value ? Number(value) : String(value);
}

function call<T = void>(start: (callback: Callback<T>) => void): Promise<T> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result))));
}

/** Keeps no prepared statements, because the driver cannot close a database while one is open. */
class Sqlite3Link extends SqliteLink<Database> {
  /** The driver does not say, so this follows the statements that were sent. */
  inTransaction = false;

  async send<W extends Want>(want: W, { sql }: Statement, bindings: readonly Binding[]): Promise<Results[W]> {
    const values = bindings.map(encode);
    if (want === 'rows') return (await this.#all(sql, values)).map(Object.values) as Results[W];
    const result = await (want === 'write' ? this.#write(sql, values) : this.#named(sql, values));
    this.#follow(sql);
    return result as Results[W];
  }

  stream({ sql }: Statement, bindings: readonly Binding[]): RowSource {
    let prepared: Prepared | undefined;
    const open = async (): Promise<Prepared> => {
      let opened!: Prepared;
      await call((done) => (opened = this.raw.prepare(sql, done)));
      prepared = opened;
      await call((done) => opened.bind(bindings.map(encode), done));
      return opened;
    };
    return {
      next: async () => {
        const statement = prepared ?? (await open());
        return call<Row[]>((done) => {
          const rows: Row[] = [];
          const step: Callback<Fields | undefined> = (error, fields) => {
            if (error || !fields || rows.push(Object.values(fields)) === BATCH_SIZE) done(error, rows);
            else statement.get(step);
          };
          statement.get(step);
        });
      },
      close: () => new Promise((resolve) => (prepared ? prepared.finalize(resolve) : resolve())),
    };
  }

  async limit<T>({ timeoutMs }: StatementOptions, work: () => T | Promise<T>): Promise<T> {
    return timeoutMs === undefined ? work() : withWatchdog(timeoutMs, async () => this.raw.interrupt(), work);
  }

  protected async exec(sql: string): Promise<void> {
    // A ROLLBACK fails only if SQLite has already rolled back.
    if (sql === 'rollback') this.inTransaction = false;
    await call((done) => this.raw.exec(sql, done));
    this.#follow(sql);
  }

  #follow(sql: string): void {
    if (ENDS.test(sql)) this.inTransaction = false;
    else if (BEGINS.test(sql.slice(0, 40))) this.inTransaction = true;
  }

  #all(sql: string, values: unknown[] = []): Promise<Fields[]> {
    return call((done) => this.raw.all(sql, values, done));
  }

  async #write(sql: string, values: unknown[]): Promise<WriteResult> {
    const result = await call<WriteResult>((done) =>
      this.raw.run(sql, values, function (error) {
        done(error, { rowCount: this.changes, insertId: this.lastID });
      }),
    );
    if (Number.isSafeInteger(result.insertId)) return result;
    const [{ id }] = await this.#all('select cast(last_insert_rowid() as text) as id');
    return { rowCount: result.rowCount, insertId: narrow(BigInt(id as string)) };
  }

  /** The driver gives rows as objects, which lose a repeated column name and move a numeric one to the front. */
  async #named(sql: string, values: unknown[]): Promise<NamedRows> {
    const isSelect = /^\s*select\b/i.test(sql);
    const [before] = isSelect ? [] : await this.#all('select total_changes() as total');
    // A subquery renames a repeated `id` to `id:1`.
    const objects = await this.#all(isSelect ? `select * from (${sql.trimEnd().replace(/;$/, '')}\n)` : sql, values);
    const names = Object.keys(objects[0] ?? {});
    if (names.length > 1 && /^\d+$/.test(names[0])) {
      throw new LinkFault('other', 'The sqlite3 driver cannot place a column whose name is a number: give it an alias');
    }
    let rowCount = objects.length;
    if (before && rowCount === 0) {
      const [after] = await this.#all('select total_changes() as total, changes() as changes');
      if (after.total !== before.total) rowCount = after.changes as number;
    }
    const original = names.map((name) => name.replace(/:\d+$/, ''));
    return { names: original, types: names.map(() => undefined), rows: objects.map(Object.values), rowCount };
  }
}

export const sqlite3: Driver = {
  ...sqliteDriver,
  name: 'sqlite3',
  link: (raw, context) => new Sqlite3Link(raw as Database, context),
};
