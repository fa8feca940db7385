// One bare connection per driver, used as fast as the driver allows: prepared statements, array rows, set-based writes.
import type { ResultSetHeader } from 'mysql2';
import type { QueryArrayResult } from 'pg';
import type { DatabaseName, Target } from './contender.js';
import { chunks } from './data.js';

type Value = string | number | boolean | Date;
type Change = [pages: number, id: number, version: number];
type MaybePromise<T> = T | Promise<T>;

export interface Connection {
  all<Row extends unknown[]>(sql: string, values?: Value[]): MaybePromise<Row[]>;
  /** Gives the number of rows changed. */
  run(sql: string, values?: Value[]): MaybePromise<number>;
  /** Gives the generated ids. `types` are PostgreSQL's, one per column. */
  insert(into: string, types: string[], rows: Value[][]): MaybePromise<number[]>;
  updatePages(changes: Change[]): MaybePromise<number>;
  close(): Promise<unknown>;
}

export const UPDATE_PAGES = 'update book set pages = ?, version = version + 1 where id = ? and version = ?';

function memoize<T>(make: (sql: string, index: number) => T): (sql: string) => T {
  const known = new Map<string, T>();
  return (sql) => known.get(sql) ?? known.set(sql, make(sql, known.size)).get(sql)!;
}

const insertValues = (into: string, rows: Value[][]): string =>
  `insert into ${into} values ${Array(rows.length).fill(`(${rows[0].map(() => '?')})`)}`;

/** Reads 'YYYY-MM-DD HH:MM:SS[.fff]' as UTC, several times faster than pg's own parser. */
function parseTimestamp(text: string): Date {
  const pair = (at: number): number => text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 528;
  const ms = text.length > 19 ? Math.round(Number(text.slice(19)) * 1000) : 0;
  return new Date(Date.UTC(pair(0) * 100 + pair(2), pair(5) - 1, pair(8), pair(11), pair(14), pair(17), ms));
}

async function pg(url: string): Promise<Connection> {
  const {
    Client,
    types: { builtins },
  } = (await import('pg')).default;
  const client = new Client(url);
  await client.connect();
  const parsers: Record<number, (text: string) => unknown> = {
    [builtins.BOOL]: (text) => text === 't',
    [builtins.INT4]: Number,
    [builtins.INT8]: Number,
    [builtins.TIMESTAMP]: parseTimestamp,
  };
  const types = { getTypeParser: (oid: number) => parsers[oid] ?? String };
  const prepared = memoize((sql, index) => {
    let position = 0;
    return { name: `s${index}`, text: sql.replaceAll('?', () => `$${++position}`) };
  });
  const send = (sql: string, values: unknown[] = []): Promise<QueryArrayResult> =>
    new Promise((resolve, reject) => {
      const { name, text } = prepared(sql);
      client.query({ name, text, values, types, rowMode: 'array' }, (error, result) =>
        error ? reject(error) : resolve(result),
      );
    });
  const columns = (rows: Value[][]): Value[][] => rows[0].map((_, column) => rows.map((row) => row[column]));
  return {
    all: async (sql, values) => (await send(sql, values)).rows as never[],
    run: async (sql, values) => (await send(sql, values)).rowCount ?? 0,
    async insert(into, types, rows) {
      const sql = `insert into ${into} select * from unnest(${types.map((type) => `?::${type}[]`)}) returning id`;
      return (await send(sql, columns(rows))).rows.map((row) => row[0]);
    },
    async updatePages(changes) {
      const sql = `update book b set pages = c.pages, version = b.version + 1
        from unnest(?::int[], ?::int[], ?::int[]) c (pages, id, version) where b.id = c.id and b.version = c.version`;
      return (await send(sql, columns(changes))).rowCount ?? 0;
    },
    close: () => client.end(),
  };
}

async function mysql(uri: string): Promise<Connection> {
  const { createConnection } = (await import('mysql2')).default;
  const connection = createConnection({ uri, timezone: 'Z', dateStrings: ['DATE'], rowsAsArray: true });
  await connection.promise().connect();
  const send = <Result = ResultSetHeader>(sql: string, values: Value[] = []): Promise<Result> =>
    new Promise((resolve, reject) => {
      connection.execute(sql, values, (error, result) => (error ? reject(error) : resolve(result as Result)));
    });
  return {
    all: (sql, values) => send<never[]>(sql, values),
    run: async (sql, values) => (await send(sql, values)).affectedRows,
    async insert(into, _types, rows) {
      const ids: number[] = [];
      for (const part of chunks(rows, 1000)) {
        const { insertId } = await send(insertValues(into, part), part.flat());
        for (let i = 0; i < part.length; i++) ids.push(insertId + i);
      }
      return ids;
    },
    async updatePages(changes) {
      const sql = `update json_table(?, '$[*]' columns (pages int path '$[0]', id int path '$[1]', version int path '$[2]')) c
        straight_join book b on b.id = c.id and b.version = c.version set b.pages = c.pages, b.version = b.version + 1`;
      return (await send(sql, [JSON.stringify(changes)])).affectedRows;
    },
    close: () => connection.promise().end(),
  };
}

async function sqlite(file: string): Promise<Connection> {
  const database = new (await import('better-sqlite3')).default(file);
  const prepared = memoize((sql) => {
    const statement = database.prepare(sql);
    return statement.reader ? statement.raw() : statement;
  });
  return {
    all: (sql, values = []) => prepared(sql).all(values) as never[],
    run: (sql, values = []) => prepared(sql).run(values).changes,
    insert(into, _types, rows) {
      const ids: number[] = [];
      for (const part of chunks(rows, 200)) {
        const last = Number(prepared(insertValues(into, part)).run(part.flat()).lastInsertRowid);
        for (let i = part.length - 1; i >= 0; i--) ids.push(last - i);
      }
      return ids;
    },
    updatePages(changes) {
      const update = prepared(UPDATE_PAGES); // With no round trips, a loop is as fast as a set.
      return changes.reduce((count, change) => count + update.run(change).changes, 0);
    },
    close: async () => database.close(),
  };
}

const drivers: Record<DatabaseName, (url: string) => Promise<Connection>> = { pg, mysql, sqlite };

export const connect = ({ db, url }: Target): Promise<Connection> => drivers[db](url);
