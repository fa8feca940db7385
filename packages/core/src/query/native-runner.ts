import type { AnyClass } from '@dormouse/criteria';
import type { Entry } from '../context';
import { spellings } from '../dialect/database';
import { IllegalStateException } from '../errors';
import { fetchTreeOf } from '../loader';
import type { EntityModel, Model } from '../metamodel/model';

import type { BoundStatement } from '../plan/types';

import type { Row } from '../transport/types';

import { pathsOf } from './entity-graph';
import { graphRootOf } from './graph-plan';
import type { QueryHost } from './host';
import { entityReaderOf, valueReaderOf, type Columns } from './native-results';
import type { NativeSql } from './native-sql';

import type { Runner } from './runner';
import { statementOptionsOf, type Settings } from './settings';
import { streamOf } from './stream';

/** Runs the application's own SQL. Nothing tells what it reads, so everything is flushed first and no filter applies. */
export class NativeRunner implements Runner {
  readonly #entity: EntityModel | undefined;

  constructor(
    private readonly text: NativeSql,
    private readonly resultClass: AnyClass | undefined,
    private readonly model: Model,
  ) {
    this.#entity = model.byClass.get(resultClass);
  }

  get parameters(): ReadonlySet<string | number> {
    return this.text.parameters;
  }

  nameOf(): undefined {
    return undefined;
  }

  giving(resultClass: AnyClass): Runner {
    return new NativeRunner(this.text, resultClass, this.model);
  }

  graphPaths(graph: unknown): readonly string[] {
    const entity = this.#entity ?? graphRootOf([{ shape: { kind: 'array', items: [] }, alias: undefined }]);
    const paths = pathsOf(graph, entity);
    fetchTreeOf(entity, paths);
    return paths;
  }

  async list(host: QueryHost, settings: Settings): Promise<unknown[]> {
    const { statement, bindings } = await this.#prepare(host, settings, (sql) => paged(sql, settings));
    const result = await host.executor.queryNamed(statement, bindings, statementOptionsOf(settings));
    return result.names.length === 0 ? [] : this.#reader(host, result, settings)(result.rows);
  }

  async count(host: QueryHost, settings: Settings): Promise<number> {
    const { statement, bindings } = await this.#prepare(
      host,
      settings,
      (sql) => `select count(*) as n from (${sql}\n) counted`,
    );
    return Number((await host.executor.query(statement, bindings, statementOptionsOf(settings)))[0][0]);
  }

  async *stream(host: QueryHost, settings: Settings): AsyncGenerator<unknown, void, undefined> {
    const probe = await this.#prepare(host, settings, (sql) => `select * from (${sql}\n) probed limit 1`);
    const columns = await host.executor.queryNamed(probe.statement, probe.bindings, statementOptionsOf(settings));
    if (columns.rows.length === 0) return;
    const { statement, bindings } = await this.#prepare(host, settings, (sql) => paged(sql, settings));
    const read = this.#reader(host, columns, settings);
    yield* streamOf(
      host,
      await host.executor.openCursor(statement, bindings, statementOptionsOf(settings)),
      read,
      settings.flushMode,
    );
  }

  page(): Promise<never> {
    throw onlyInJpql('be paged by key');
  }

  async update(host: QueryHost, settings: Settings): Promise<number> {
    const { statement, bindings } = await this.#prepare(host, settings, (sql) => sql);
    return host.write(
      async (executor) => (await executor.queryNamed(statement, bindings, statementOptionsOf(settings))).rowCount,
    );
  }

  sql(host: QueryHost, settings: Settings): string {
    let position = 0;
    return paged(
      this.text.render(() => spellings[host.transport.database].placeholder(++position)),
      settings,
    );
  }

  async explain(host: QueryHost, settings: Settings): Promise<string> {
    const { statement, bindings } = await this.#prepare(host, settings, (sql) => paged(sql, settings));
    return host.transport.explain(host.executor, statement, bindings);
  }

  async #prepare(host: QueryHost, settings: Settings, wrap: (sql: string) => string): Promise<BoundStatement> {
    if (settings.lock) throw onlyInJpql('take a lock mode');
    await host.flushFor(undefined, settings.flushMode);
    const { statement, bindings } = this.text.bind(settings.parameters, host.transport, host.model);
    return { statement: { ...statement, sql: wrap(statement.sql) }, bindings };
  }

  #reader(
    host: QueryHost,
    columns: Columns,
    { graph, readOnly }: Settings,
  ): (rows: Row[], streamed?: Entry[]) => Promise<unknown[]> {
    const entity = this.#entity;
    const read = entity ? entityReaderOf(host, entity, columns.names) : valueReaderOf(host, columns, this.resultClass);
    return async (rows, streamed) => {
      const results = await read(rows, { readOnly, streamed, unfiltered: true });
      if (graph) await host.loader.loadTree(results.filter(Boolean) as object[], fetchTreeOf(entity!, graph), streamed);
      return results;
    };
  }
}

/** Both numbers were checked when they were set. MySQL and SQLite have no OFFSET without a LIMIT. */
function paged(sql: string, { firstResult, maxResults }: Settings): string {
  if (!firstResult && maxResults === undefined) return sql;
  return `${sql}\nlimit ${maxResults ?? Number.MAX_SAFE_INTEGER} offset ${firstResult ?? 0}`;
}

function onlyInJpql(what: string): IllegalStateException {
  return new IllegalStateException('NOT_FOR_NATIVE_QUERY', {
    problem: `A native query cannot ${what}.`,
    cure: 'Write it in the SQL, or use JPQL.',
  });
}
