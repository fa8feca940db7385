import { invalidOption } from '../../support';
import { codecsOf, postgresqlWriters } from '../codecs';
import type { BeginOptions, Binding, Statement, StatementOptions } from '../types';
import {
  BATCH_SIZE,
  type Diagnosis,
  type Driver,
  type Fault,
  type Link,
  type LinkContext,
  LinkFault,
  type Results,
  type RowSource,
  type Want,
  withoutQuotations,
} from './driver';
import { PgRequest, Prepared, typesByOid, type Wire } from './pg-request';
import { StatementCache } from './statement-cache';

interface PgClient {
  readonly connection: Wire;
  readonly processID: number;
  readonly pipeline?: boolean;
  query(request: PgRequest): unknown;
}

interface PgError extends Error {
  readonly code?: string;
  readonly severity?: string;
  readonly constraint?: string;
  readonly table?: string;
  readonly column?: string;
}

const MAX_PREPARED = 256;
/** What running a statement gives after it was deallocated, or after its columns or parameters changed type. */
const STALE_CODES = new Set(['0A000', '26000', '42804', '42883']);

class PgLink implements Link {
  inTransaction = false;
  readonly #statements: StatementCache<Prepared>;
  /** Behind a pooler, other clients' statements are on the same server connection. */
  readonly #prefix = `dormouse_${Math.random().toString(36).slice(2, 10)}_`;
  readonly #trackStatus = ({ status }: { status: string }): void => void (this.inTransaction = status !== 'I');
  #nameCount = 0;
  #prepares = false;
  #schemaVersion = 0;
  #afterBegin = '';
  /** The BEGIN of a transaction in which nothing has run yet, so that starting it again loses nothing. */
  #untouchedBegin: string | undefined;

  constructor(
    private readonly raw: PgClient,
    private readonly context: LinkContext,
  ) {
    // Close needs no answer and works in a failed transaction, so it can go ahead of whatever is sent next.
    this.#statements = new StatementCache(MAX_PREPARED, ({ name }) => raw.connection.close({ type: 'S', name }));
    raw.connection.on('readyForQuery', this.#trackStatus);
  }

  async initialize(): Promise<void> {
    if (this.raw.pipeline) {
      throw invalidOption(
        "pg's `pipeline` mode refuses the way in which Dormouse sends statements.",
        'Turn it off for this knex.',
      );
    }
    const probe = "select pg_backend_pid(), current_setting('timezone'), current_setting('datestyle')";
    const [[processId, zone, dateStyle]] = (await this.#request(probe)).rows as [number, string, string][];
    // A pooler makes up the process id that it tells its clients, and may send each transaction elsewhere.
    this.#prepares = this.context.preparedStatements ?? processId === this.raw.processID;
    // A default of `now()` writes the session's local time into a timestamp without zone.
    const isUtc = /^(Etc\/)?UTC$/.test(zone);
    if (this.context.isLent) this.#afterBegin = isUtc ? '' : "; set local time zone 'UTC'";
    else if (!isUtc || !dateStyle.startsWith('ISO')) await this.#request("set time zone 'UTC'; set datestyle = iso");
  }

  async send<W extends Want>(want: W, statement: Statement, bindings: readonly Binding[]): Promise<Results[W]> {
    const { sql } = statement;
    const begin = this.#untouchedBegin;
    const prepared = statement.reusable && this.#prepares ? this.#prepare(sql) : undefined;
    const wasKnown = prepared?.isKnown;
    const wasInTransaction = this.inTransaction;
    let request: PgRequest;
    try {
      request = await this.#request(sql, statement.reusable || bindings.length > 0 ? bindings : undefined, prepared);
    } catch (error) {
      const { code = '' } = error as PgError;
      // The server fixed the parameters' types when it parsed, and their columns may have grown since.
      if (!wasKnown || code.startsWith('22')) this.#statements.delete(sql);
      if (!wasKnown || !STALE_CODES.has(code)) throw error;
      this.context.schemaVersion++;
      if (wasInTransaction && begin === undefined) throw new LinkFault('stale-statement');
      if (wasInTransaction) await this.control(`rollback; ${begin}`);
      request = await this.#request(sql, bindings);
    }
    if (want === 'rows') return request.rows as Results[W];
    const { rows, rowCount } = request;
    if (want === 'write') return { rowCount } as Results[W];
    const { fields } = request.prepared;
    const types = fields.map(({ dataTypeID }) => typesByOid[dataTypeID]).map((name) => name && { name });
    return { names: fields.map(({ name }) => name), types, rows, rowCount } as Results['named'] as Results[W];
  }

  stream({ sql }: Statement, bindings: readonly Binding[]): RowSource {
    const name = this.#prefix + ++this.#nameCount;
    const ownsTransaction = !this.inTransaction;
    let isDeclared = false;
    return {
      start: async () => ownsTransaction && this.control('begin'),
      next: async () => {
        if (!isDeclared) {
          await this.#request(`declare ${name} no scroll cursor for ${sql}`, bindings);
          isDeclared = true;
        }
        return (await this.#request(`fetch ${BATCH_SIZE} from ${name}`)).rows;
      },
      close: async () => {
        if (ownsTransaction) await this.control('commit');
        else if (isDeclared) await this.control(`close ${name}`);
      },
    };
  }

  // Settings that last for the transaction are the only kind that a pooler cannot carry to another client.
  async limit<T>({ timeoutMs, lockTimeoutMs }: StatementOptions, work: () => T | Promise<T>): Promise<T> {
    const limits = Object.entries({ statement_timeout: timeoutMs, lock_timeout: lockTimeoutMs }).filter(
      (limit): limit is [string, number] => limit[1] !== undefined,
    );
    const set = limits.map(([name, ms]) => `set local ${name} = ${Math.min(Math.max(1, Math.ceil(ms)), 2 ** 31 - 1)}`);
    if (this.inTransaction) {
      const read = `select ${limits.map(([name]) => `current_setting('${name}')`).join(', ')}`;
      const [before] = (await this.#request([read, ...set].join('; '))).rows;
      const result = await work();
      await this.control(limits.map(([name], i) => `set local ${name} = '${before[i]}'`).join('; '));
      return result;
    }
    const begin = ['begin', ...set].join('; ');
    await this.control(begin);
    this.#untouchedBegin = begin;
    try {
      const result = await work();
      await this.control('commit');
      return result;
    } catch (error) {
      await this.control('rollback').catch(() => {});
      throw error;
    }
  }

  control(sql: string): Promise<PgRequest> {
    this.context.announce(this.raw, sql, []);
    return this.#request(sql);
  }

  async begin({ isolation, readOnly }: BeginOptions): Promise<void> {
    const modes = (isolation ? ` isolation level ${isolation}` : '') + (readOnly ? ' read only' : '');
    const sql = `begin${modes}${this.#afterBegin}`;
    await this.control(sql);
    this.#untouchedBegin = sql;
  }

  async commit(): Promise<boolean> {
    return (await this.control('commit')).tag === 'COMMIT';
  }

  touch(): void {
    this.#untouchedBegin = undefined;
  }

  dispose(): void {
    this.raw.connection.off('readyForQuery', this.#trackStatus);
    this.#statements.clear();
  }

  destroy(): void {
    this.raw.connection.stream.destroy();
  }

  #prepare(sql: string): Prepared {
    if (this.#schemaVersion !== this.context.schemaVersion) {
      this.#schemaVersion = this.context.schemaVersion;
      this.#statements.clear();
    }
    let prepared = this.#statements.get(sql);
    if (prepared === undefined) this.#statements.add(sql, (prepared = new Prepared(this.#prefix + ++this.#nameCount)));
    return prepared;
  }

  #request(sql: string, bindings?: readonly Binding[], prepared = new Prepared('')): Promise<PgRequest> {
    this.#untouchedBegin = undefined;
    return new Promise((resolve, reject) => {
      const request: PgRequest = new PgRequest(sql, bindings, prepared, (error) =>
        error ? reject(error) : resolve(request),
      );
      this.raw.query(request);
    });
  }
}

const faultsByCode: Readonly<Record<string, Fault | undefined>> = {
  23001: 'foreign-key',
  23502: 'not-null',
  23503: 'foreign-key',
  23505: 'unique',
  23514: 'check',
  '23P01': 'check',
  25006: 'read-only',
  26000: 'stale-statement',
  40001: 'serialization',
  '40P01': 'deadlock',
  '42P05': 'stale-statement',
  '55P03': 'lock-timeout',
  57014: 'timeout',
};

function diagnose(error: unknown): Diagnosis {
  const { code, severity, message, constraint, table, column } = error as PgError;
  // Only the server's own errors have a severity. After any other, nobody knows what state the connection is in.
  if (severity === undefined || code === undefined)
    return { fault: 'connection-lost', code, text: message, isFatal: true };
  if (severity === 'FATAL' || severity === 'PANIC' || /^(57P|25P03|080)/.test(code)) {
    return { fault: 'connection-lost', code, text: message, isFatal: true };
  }
  const fault = faultsByCode[code] ?? (code.startsWith('22') ? 'bad-value' : 'other');
  // Class 22 quotes the value, and what a trigger raises can say anything.
  const namesOnly =
    /^(0A|08|2[156B]|3[BDF]|4[02]|5[3457])/.test(code) || (code.startsWith('23') && table !== undefined);
  const text = namesOnly ? message : code.startsWith('22') ? withoutQuotations(message) : undefined;
  return { fault, code, text, constraint, table, column };
}

export const pg: Driver = {
  name: 'pg',
  codecs: codecsOf(postgresqlWriters),
  versionSql: 'show server_version',
  interleavesCursors: true,
  databaseOf: () => 'postgresql',
  link: (raw, context) => new PgLink(raw as PgClient, context),
  diagnose,
  knexRowCount: ({ response }) => (response as { rowCount?: number } | undefined)?.rowCount ?? 0,
  explainPrefix: 'explain ',
  formatPlan: ({ rows }) => rows.map(([line]) => line).join('\n'),
};
