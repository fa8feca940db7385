import type { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { StorageType, ValueType } from '../../values';
import { codecsOf, mysqlWriters } from '../codecs';
import type { BeginOptions, Binding, ResultTypes, Row, Statement, StatementOptions } from '../types';
import { type Driver, type Link, type LinkContext, LinkFault, type Results, type RowSource, type Want } from './driver';
import { RowDecoder, type Field } from './mysql-decoder';
import { diagnose, type MysqlError } from './mysql-errors';
import { MysqlRows } from './mysql-rows';
import { StatementCache } from './statement-cache';
import { withWatchdog } from './watchdog';

interface Header {
  readonly affectedRows: number;
  readonly insertId: number | string;
  readonly serverStatus: number;
  readonly info?: string;
}
type Callback = (error: MysqlError | null, result: Row[] | Header, fields?: Field[]) => void;
type Request = { readonly sql: string };

interface Execution extends EventEmitter {
  buildParserFromFields(): new (fields: Field[]) => RowDecoder;
}

interface MysqlConnection extends EventEmitter {
  readonly config: Readonly<Record<string, unknown>>;
  readonly threadId: number;
  readonly stream: { destroy(): void };
  query(request: Request, callback: Callback): EventEmitter;
  execute(request: Request | string, values: readonly Binding[], callback?: Callback): Execution;
  unprepare(request: Request | string): void;
  pause(): void;
  resume(): void;
}

/** The server allows 16,382 for all its clients together. */
const MAX_PREPARED = 128;
/** The statement is unknown to the server, the server has too many, or it must be prepared again. */
const PREPARATION_ERRORS = new Set([1243, 1461, 1615]);
const IN_TRANSACTION = 1;
/** How long the unread rest of a result may take before cancelling it is the quicker way. */
const DISCARD_MS = 50;

const ROW_SETTINGS = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
  typeCast: true,
};

/** A row with a cell of each kind. */
const PROBE = {
  sql:
    "select cast('2001-02-03 04:05:06.007' as datetime(3)), cast('2001-02-03' as date), cast('04:05' as time), " +
    "null, -1, 1.5, 1.5e0, ?, x'62'",
  types: [{ name: 'timestamp' }] satisfies ResultTypes,
  row: [981_173_106_007, '2001-02-03', '04:05:00', null, -1, '1.5', 1.5, 'a', Buffer.from('b')],
};

/** By knex. mysql2 does not document how to replace its parser, so a version is tried before it is trusted. */
const takesDecoders = new WeakMap<object, boolean>();

const typesByCode: Readonly<Record<number, ValueType | undefined>> = {
  1: 'integer',
  2: 'integer',
  3: 'integer',
  4: 'double',
  5: 'double',
  7: 'timestamp',
  8: 'bigint',
  9: 'integer',
  10: 'date',
  12: 'timestamp',
  245: 'json',
  246: 'decimal',
};

function typeOf({ columnType, extendedFormat }: Field): StorageType | undefined {
  const name = extendedFormat === 'json' ? 'json' : typesByCode[columnType];
  return name && { name };
}

/** Values travel apart from the SQL, through `execute`, so no escaping rule or SQL mode can make them part of it. */
class MysqlLink implements Link {
  inTransaction = false;
  configuresReads = false;
  #hasSwitchedZone = false;
  #decodes = true;
  readonly #statements: StatementCache<Request>;

  constructor(
    private readonly raw: MysqlConnection,
    private readonly context: LinkContext,
  ) {
    this.#statements = new StatementCache(MAX_PREPARED, (request) => this.#unprepare(request));
  }

  async initialize(): Promise<void> {
    const { client } = this.context;
    takesDecoders.set(client, (this.#decodes = takesDecoders.get(client) ?? (await this.#tryDecoder())));
    // The session's zone shifts every TIMESTAMP column, and is what a default of `now()` writes.
    const sql = "select if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone)";
    const [[zone]] = await this.send('rows', { sql, reusable: false }, []);
    if (zone === 'UTC' || zone === '+00:00') return;
    if (this.context.isLent) this.configuresReads = true;
    else await this.control("set time_zone = '+00:00'");
  }

  async configure(): Promise<void> {
    if (!this.configuresReads) return;
    await this.control("set @dormouse_zone = @@time_zone, time_zone = '+00:00'");
    this.#hasSwitchedZone = true;
  }

  async restore(): Promise<void> {
    if (!this.#hasSwitchedZone) return;
    this.#hasSwitchedZone = false;
    await this.control('set time_zone = @dormouse_zone');
  }

  send<W extends Want>(want: W, statement: Statement, bindings: readonly Binding[]): Promise<Results[W]> {
    return new Promise((resolve, reject) => {
      const { sql, reusable, resultTypes } = statement;
      const keeps = reusable && this.context.preparedStatements !== false;
      const isText = !keeps && bindings.length === 0;
      const attempt = (mayRetry: boolean): void => {
        const request = keeps ? this.#kept(sql) : this.#request(sql);
        const callback: Callback = (error, result, fields) => {
          if (!keeps && !isText && !error?.fatal) this.#unprepare(request);
          if (!error) return resolve(this.#resultOf(want, result, fields) as Results[W]);
          if (!mayRetry || !PREPARATION_ERRORS.has(error.errno ?? 0)) return reject(error);
          this.#statements.clear();
          attempt(false);
        };
        if (isText) this.raw.query(request, callback);
        else if (want === 'write') this.raw.execute(sql, bindings, callback);
        else this.#execute(request, resultTypes, bindings, callback);
      };
      attempt(!isText);
    });
  }

  stream({ sql, resultTypes }: Statement, bindings: readonly Binding[]): RowSource {
    const request = this.#request(sql);
    let rows: MysqlRows | undefined;
    return {
      next: () => (rows ??= new MysqlRows(this.raw, this.#execute(request, resultTypes, bindings))).next(),
      close: async () => {
        await withWatchdog(
          DISCARD_MS,
          () => this.#cancel(),
          () => rows?.discardRest(),
        );
        this.#unprepare(request);
      },
    };
  }

  async limit<T>({ timeoutMs, lockTimeoutMs }: StatementOptions, work: () => T | Promise<T>): Promise<T> {
    if (lockTimeoutMs !== undefined) {
      const seconds = Math.ceil(lockTimeoutMs / 1000);
      await this.control(`set @dormouse_wait = @@innodb_lock_wait_timeout, innodb_lock_wait_timeout = ${seconds}`);
      try {
        return await this.limit({ timeoutMs }, work);
      } finally {
        await this.control('set innodb_lock_wait_timeout = @dormouse_wait').catch(() => this.destroy());
      }
    }
    if (timeoutMs === undefined) return work();
    let wasCancelled = false;
    const cancel = (): Promise<void> => ((wasCancelled = true), this.#cancel());
    const result = await withWatchdog(timeoutMs, cancel, work);
    // A cancelled SLEEP or BENCHMARK just returns early. A write that was not stopped in time has happened.
    if (wasCancelled && (Array.isArray(result) || (result as Results['named']).rows?.length))
      throw new LinkFault('timeout');
    return result;
  }

  control(sql: string): Promise<unknown> {
    this.context.announce(this.raw, sql, []);
    return this.send('write', { sql, reusable: false }, []);
  }

  async begin({ isolation, readOnly }: BeginOptions): Promise<void> {
    if (isolation) await this.control(`set transaction isolation level ${isolation}`);
    await this.control(readOnly ? 'start transaction read only' : 'begin');
  }

  async commit(): Promise<boolean> {
    await this.control('commit');
    return true;
  }

  dispose(): void {
    this.#statements.clear();
  }

  destroy(): void {
    // The driver's own destroy() would leave a statement under way waiting for ever.
    this.raw.stream.destroy();
  }

  async #tryDecoder(): Promise<boolean> {
    const statement = { sql: PROBE.sql, reusable: false, resultTypes: PROBE.types };
    const rows = await this.send('rows', statement, ['a']).catch((error: MysqlError) => {
      if (error.fatal) throw error;
      return [];
    });
    return Array.isArray(rows[0]) && isDeepStrictEqual([...rows[0]], PROBE.row);
  }

  #execute(request: Request, types: ResultTypes | undefined, bindings: readonly Binding[], done?: Callback): Execution {
    if (!types || !this.#decodes) return this.raw.execute(request, bindings, done);
    const execution = this.raw.execute(request.sql, bindings, done);
    execution.buildParserFromFields = () => RowDecoder.bind(undefined, types);
    return execution;
  }

  /** The driver files a statement by its settings too. */
  #unprepare(request: Request): void {
    this.raw.unprepare(request);
    this.raw.unprepare(request.sql);
  }

  /** Overrides the connection's settings that change how rows look. The driver copies each for every statement. */
  #request(sql: string): Request {
    const { config } = this.raw;
    const overrides = Object.entries(ROW_SETTINGS).filter(([name, value]) => (config[name] ?? false) !== value);
    // The connection's function yields only to another function, which is slower than none.
    const typeCast = typeof config.typeCast === 'function' && {
      typeCast: (_field: unknown, next: () => unknown) => next(),
    };
    return { sql, ...Object.fromEntries(overrides), ...typeCast };
  }

  #kept(sql: string): Request {
    let request = this.#statements.get(sql);
    if (request === undefined) this.#statements.add(sql, (request = this.#request(sql)));
    return request;
  }

  #resultOf(want: Want, result: Row[] | Header, fields: Field[] = []): Results[Want] {
    if (Array.isArray(result)) {
      // CALL gives a list of results, of which the first holds the procedure's rows.
      if (fields.length > 0 && (Array.isArray(fields[0]) || fields[0] === undefined)) {
        return this.#resultOf(want, result[0] as Row[], fields[0]);
      }
      if (want !== 'named') return want === 'rows' ? result : { rowCount: result.length };
      return {
        names: fields.map(({ name }) => name),
        types: fields.map(typeOf),
        rows: result,
        rowCount: result.length,
      };
    }
    this.inTransaction = (result.serverStatus & IN_TRANSACTION) !== 0;
    // Without the FOUND_ROWS flag, affectedRows leaves out the rows that already had the new values.
    const rowCount = result.info?.startsWith('Rows matched: ') ? parseInt(result.info.slice(14)) : result.affectedRows;
    if (want !== 'write') return want === 'rows' ? [] : { names: [], types: [], rows: [], rowCount };
    return { rowCount, insertId: typeof result.insertId === 'string' ? BigInt(result.insertId) : result.insertId };
  }

  async #cancel(): Promise<void> {
    const { client } = this.context;
    // A knex on the application's own pool does not know where the server is.
    const isPooledOutside = 'connectionPool' in client.config;
    const other = (await (isPooledOutside
      ? client.acquireConnection()
      : client.acquireRawConnection())) as MysqlConnection;
    await new Promise((resolve) => other.query({ sql: `kill query ${this.raw.threadId}` }, resolve));
    await (isPooledOutside ? client.releaseConnection(other) : client.destroyRawConnection(other));
  }
}

export const mysql2: Driver = {
  name: 'mysql2',
  codecs: codecsOf(mysqlWriters),
  versionSql: 'select version()',
  interleavesCursors: false,
  implicitCommit:
    /^\s*(?:(?:create|drop)\b(?!\s+(?:or\s+replace\s+)?temporary\b)|(?:alter|rename|truncate|lock|grant|revoke|start|begin)\b)/i,
  databaseOf: (version) => (/mariadb/i.test(version) ? 'mariadb' : 'mysql'),
  link: (raw, context) => new MysqlLink(raw as MysqlConnection, context),
  diagnose,
  knexRowCount({ response }) {
    const result = (response as [Row[] | Header] | undefined)?.[0];
    return Array.isArray(result) ? result.length : (result?.affectedRows ?? 0);
  },
  // MySQL 9 prefers a tree, which it cannot draw for every statement.
  explainPrefix: 'explain format=traditional ',
  formatPlan: ({ names, rows }) =>
    rows
      .map((row) => row.flatMap((cell, i) => (cell === null || cell === '' ? [] : `${names[i]}=${cell}`)).join(' '))
      .join('\n'),
};
