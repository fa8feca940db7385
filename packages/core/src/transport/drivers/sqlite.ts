import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { codecsOf, sqliteWriters } from '../codecs';
import type { BeginOptions, Binding, NamedRows, Statement, StatementOptions } from '../types';
import type { Diagnosis, Driver, Fault, Link, LinkContext, Results, RowSource, Want } from './driver';

/** better-sqlite3's default. sqlite3 waits only a second. */
const BUSY_TIMEOUT_MS = 5000;
const SQLITE3_BUSY_TIMEOUT_MS = 1000;

/** What the two SQLite drivers share: transactions and settings. */
export abstract class SqliteLink<Raw extends object> implements Link {
  abstract readonly inTransaction: boolean;
  #busyTimeoutMs = BUSY_TIMEOUT_MS;
  /** The statements that put back the settings made for the current piece of work. */
  #undo: string[] = [];

  constructor(
    protected readonly raw: Raw,
    protected readonly context: LinkContext,
  ) {}

  abstract send<W extends Want>(
    want: W,
    statement: Statement,
    bindings: readonly Binding[],
  ): Results[W] | Promise<Results[W]>;
  abstract stream(statement: Statement, bindings: readonly Binding[]): RowSource;
  abstract limit<T>(options: StatementOptions, work: () => T | Promise<T>): Promise<T>;
  /** Runs statements that give no rows, unannounced. */
  protected abstract exec(sql: string): void | Promise<void>;

  async initialize(): Promise<void> {
    if (this.context.isLent) return;
    this.#busyTimeoutMs = await this.#pragma('busy_timeout');
    if (this.#busyTimeoutMs === SQLITE3_BUSY_TIMEOUT_MS) this.#busyTimeoutMs = BUSY_TIMEOUT_MS;
    await this.exec(`pragma foreign_keys = on; pragma busy_timeout = ${this.#busyTimeoutMs}`);
  }

  async configure(): Promise<void> {
    if (!this.context.isLent) return;
    this.#busyTimeoutMs = await this.#pragma('busy_timeout');
    if (await this.#pragma('foreign_keys')) return;
    this.#undo.push('pragma foreign_keys = off');
    await this.exec('pragma foreign_keys = on');
  }

  async restore(): Promise<void> {
    if (this.#undo.length > 0) await this.exec(this.#undo.splice(0).join('; '));
  }

  async control(sql: string): Promise<void> {
    this.context.announce(this.raw, sql, []);
    await this.exec(sql);
  }

  async begin({ readOnly }: BeginOptions): Promise<void> {
    if (!readOnly) return this.#beginWriting();
    this.#undo.push('pragma query_only = off');
    await this.exec('pragma query_only = on');
    await this.control('begin');
  }

  async commit(): Promise<boolean> {
    await this.control('commit');
    return true;
  }

  /**
   * Takes the write lock at once, as a transaction that reads first cannot wait for it later. The waiting is done
   * here: SQLite's own would block the event loop or a worker thread, which the lock's holder may need.
   */
  async #beginWriting(): Promise<void> {
    const deadline = performance.now() + this.#busyTimeoutMs;
    const restore = `pragma busy_timeout = ${this.#busyTimeoutMs}`;
    this.context.announce(this.raw, 'begin immediate', []);
    for (;;) {
      try {
        return await this.exec(`pragma busy_timeout = 0; begin immediate; ${restore}`);
      } catch (error) {
        await this.exec(restore);
        if (diagnose(error).fault !== 'lock-timeout' || performance.now() >= deadline) throw error;
      }
      await sleep(1 + Math.random() * 4);
    }
  }

  async #pragma(name: string): Promise<number> {
    const [[value]] = await this.send('rows', { sql: `pragma ${name}`, reusable: false }, []);
    return Number(value);
  }
}

const faultsByMessage: readonly (readonly [RegExp, Fault])[] = [
  [/^UNIQUE constraint failed/, 'unique'],
  [/^FOREIGN KEY constraint failed/, 'foreign-key'],
  [/^NOT NULL constraint failed/, 'not-null'],
  [/^CHECK constraint failed/, 'check'],
];

const faultsByCode: Readonly<Record<string, Fault | undefined>> = {
  BUSY: 'lock-timeout',
  LOCKED: 'lock-timeout',
  INTERRUPT: 'timeout',
  MISMATCH: 'bad-value',
  READONLY: 'read-only',
  TOOBIG: 'too-large',
};

function diagnose(error: unknown): Diagnosis {
  const { code, message } = error as Error & { code?: string };
  const text = message.replace(/^SQLITE_\w+: /, '');
  if (code === 'SQLITE_BUSY_SNAPSHOT') return { fault: 'serialization', code, text };
  if (!code?.startsWith('SQLITE_CONSTRAINT'))
    return { fault: faultsByCode[code?.split('_')[1] ?? ''] ?? 'other', code, text };
  // sqlite3 has one code for all constraints. What is none of these was raised by a trigger, and can say anything.
  const fault = faultsByMessage.find(([pattern]) => pattern.test(text))?.[1];
  if (fault === undefined) return { fault: 'check', code };
  const subject = /failed: (.*)$/s.exec(text)?.[1];
  if (fault === 'check') return { fault, code, text, constraint: subject };
  const [, table, column] = /^([^.,]+)\.([^,]+$)?/.exec(subject ?? '') ?? [];
  return { fault, code, text, table, column };
}

function formatPlan({ rows }: NamedRows): string {
  const depths = new Map<unknown, number>();
  const lines = rows.map(([id, parent, , detail]) => {
    const depth = (depths.get(parent) ?? -1) + 1;
    depths.set(id, depth);
    return '  '.repeat(depth) + String(detail);
  });
  return lines.join('\n');
}

export const sqliteDriver: Omit<Driver, 'name' | 'link'> = {
  codecs: codecsOf(sqliteWriters),
  versionSql: 'select sqlite_version() as version',
  // SQLite would allow it, but a scan then meets the rows that were written meanwhile, some of them twice.
  interleavesCursors: false,
  databaseOf: () => 'sqlite',
  diagnose,
  knexRowCount: ({ response, context }) =>
    Array.isArray(response) ? response.length : Number((context as { changes?: number } | undefined)?.changes ?? 0),
  explainPrefix: 'explain query plan ',
  formatPlan,
};

/** A number where that is exact. */
export function narrow(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}
