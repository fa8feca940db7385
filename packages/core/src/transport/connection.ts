import { PersistenceException } from '../errors';
import type { Endpoint, Observer, Watch } from '../observe';
import {
  type Diagnosis,
  type Driver,
  type Link,
  type LinkContext,
  LinkFault,
  type Results,
  type Want,
} from './drivers/driver';
import { statementFailure } from './failures';
import type { Binding, Statement, StatementOptions } from './types';

/** What knex keeps on a driver's connection. */
export interface RawConnection {
  __knexUid?: string;
  __knexTxId?: string;
  /** Once set, the pool never hands the connection out again. */
  __knex__disposed?: unknown;
}

export interface ConnectionContext extends LinkContext {
  readonly driver: Driver;
  readonly observer: Observer;
  readonly endpoint: Endpoint;
}

/** Stands for the SQL in the message of a failure. */
export const SET_UP = '(setting up the connection)';
const CHANGES_SCHEMA = /^\s*(?:alter|create|drop|deallocate|discard)\b/i;

/** One pooled connection. Here statements are observed, and a driver's errors become ours. */
export class Connection {
  readonly link: Link;
  isInitialized = false;

  constructor(
    readonly raw: RawConnection,
    readonly context: ConnectionContext,
  ) {
    this.link = context.driver.link(raw, context);
  }

  get isBroken(): boolean {
    return Boolean(this.raw.__knex__disposed);
  }

  async run<W extends Want>(
    want: W,
    statement: Statement,
    bindings: readonly Binding[],
    options: StatementOptions | undefined,
  ): Promise<Results[W]> {
    const watch = this.start(statement.sql, bindings);
    let result: Results[W];
    try {
      const pending = hasLimits(options)
        ? this.link.limit(options, () => this.link.send(want, statement, bindings))
        : this.link.send(want, statement, bindings);
      result = pending instanceof Promise ? await pending : pending;
    } catch (error) {
      throw this.fail(error, statement.sql, bindings, watch);
    }
    if (want !== 'rows') this.noteSchemaChange(statement.sql);
    if (watch) this.context.observer.finish(watch, Array.isArray(result) ? result.length : result.rowCount);
    return result;
  }

  /** Runs something that is no statement of the application's, such as transaction control. */
  async attempt<T>(sql: string, work: (link: Link) => T | Promise<T>): Promise<T> {
    try {
      return await work(this.link);
    } catch (error) {
      throw this.fail(error, sql, []);
    }
  }

  configure(): Promise<void> {
    return this.attempt(SET_UP, (link) => link.configure?.());
  }

  control(sql: string): Promise<unknown> {
    return this.attempt(sql, (link) => link.control(sql));
  }

  start(sql: string, bindings: readonly unknown[]): Watch | undefined {
    const { context } = this;
    context.announce(this.raw, sql, bindings);
    return context.observer.start(sql, bindings, context.endpoint);
  }

  noteSchemaChange(sql: string): void {
    if (CHANGES_SCHEMA.test(sql)) this.context.schemaVersion++;
  }

  fail(error: unknown, sql: string, bindings: readonly unknown[], watch?: Watch): PersistenceException {
    if (error instanceof PersistenceException) return error;
    const { driver, observer, client } = this.context;
    const diagnosis: Diagnosis =
      error instanceof LinkFault ? { fault: error.fault, text: error.message } : driver.diagnose(error, sql);
    if (diagnosis.isFatal) this.discard();
    const failure = statementFailure(diagnosis, { sql, bindings, error, revealsValues: observer.revealsValues });
    client.emit('query-error', failure, { __knexUid: this.raw.__knexUid, method: 'raw', sql, bindings });
    if (watch) observer.finish(watch, 0, failure);
    return failure;
  }

  /** Ends whatever transaction is open and puts settings back. A connection on which that fails is discarded. */
  async reset(rollsBack = this.link.inTransaction): Promise<void> {
    if (this.isBroken) return;
    try {
      if (rollsBack) await this.link.control('rollback');
    } catch {
      this.discard();
    }
    if (!this.isBroken) await this.link.restore?.().catch(() => this.discard());
  }

  discard(): void {
    if (!this.link.destroy) return;
    this.raw.__knex__disposed ||= 'Dormouse discarded a connection whose state is unknown';
    this.link.destroy();
  }
}

export function hasLimits(options: StatementOptions | undefined): options is StatementOptions {
  return options !== undefined && (options.timeoutMs !== undefined || options.lockTimeoutMs !== undefined);
}
