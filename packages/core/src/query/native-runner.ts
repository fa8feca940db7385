import type { AnyClass } from '@dormouse/criteria';
import type { Entry } from '../context';
import { spellings } from '../dialect/database';
import { IllegalArgumentException, IllegalStateException } from '../errors';
import { fetchTreeOf, noFetches } from '../loader';
import type { EntityModel, Model } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { BoundStatement, EntityShape, SelectPlan } from '../plan/types';
import { ResultReader } from '../read';
import type { NamedRows, Row } from '../transport/types';
import { basicType } from '../values';
import type { BasicType, Stored } from '../values/types';
import { pathsOf } from './entity-graph';
import { graphRootOf } from './graph-plan';
import type { QueryHost } from './host';
import type { NativeSql } from './native-sql';
import { resultMapper } from './result-class';
import type { Runner } from './runner';
import { statementOptionsOf, type Settings } from './settings';
import { streamOf } from './stream';

/** The servers report `count(*)` as 64 bits wide, and SQLite reports nothing, so the value decides on all of them. */
const wideInteger: BasicType = Object.assign(Object.create(basicType({ name: 'bigint' })), {
  plain: false,
  fromStored: (stored: Stored) => (Number.isSafeInteger(Number(stored)) ? Number(stored) : stored),
});

type Columns = Pick<NamedRows, 'names' | 'types'>;

/** Runs the application's own SQL. Nothing tells what it reads, so everything is flushed first and no filter applies. */
export class NativeRunner implements Runner {
  readonly #entity: EntityModel | undefined;

  constructor(
    private readonly text: NativeSql,
    private readonly resultClass: AnyClass | undefined,
    model: Model,
  ) {
    this.#entity = model.byClass.get(resultClass);
  }

  get parameters(): ReadonlySet<string | number> {
    return this.text.parameters;
  }

  nameOf(): undefined {
    return undefined;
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
    const items = entity ? [{ shape: entityShapeOf(entity, columns.names), alias: undefined }] : valueItemsOf(columns);
    const reader = new ResultReader({ items }, host.transport.codecs);
    const mapper = resultMapper(items, this.resultClass, host.model);
    return async (rows, streamed) => {
      const results = await host.loader.results(reader, rows, { readOnly, streamed, unfiltered: true });
      if (graph) await host.loader.loadTree(results.filter(Boolean) as object[], fetchTreeOf(entity!, graph), streamed);
      return mapper ? results.map(mapper) : results;
    };
  }
}

/** Both numbers were checked when they were set. MySQL and SQLite have no OFFSET without a LIMIT. */
function paged(sql: string, { firstResult, maxResults }: Settings): string {
  if (!firstResult && maxResults === undefined) return sql;
  return `${sql}\nlimit ${maxResults ?? Number.MAX_SAFE_INTEGER} offset ${firstResult ?? 0}`;
}

function valueItemsOf({ names, types }: Columns): SelectPlan['items'] {
  return names.map((alias, position) => ({
    shape: {
      kind: 'value',
      position,
      type: types[position]?.name === 'bigint' ? wideInteger : types[position] && basicType(types[position]),
    },
    alias,
  }));
}

function entityShapeOf(entity: EntityModel, names: readonly string[]): EntityShape {
  const positionOf = (column: Column | undefined): number => {
    const wanted = column?.name.toLowerCase();
    const position = names.findIndex((name) => name.toLowerCase() === wanted);
    const isUnique = position === names.findLastIndex((name) => name.toLowerCase() === wanted);
    if (position >= 0 && isUnique) return position;
    throw new IllegalArgumentException('NATIVE_COLUMNS_MISMATCH', {
      problem: column
        ? `The SQL gives ${position < 0 ? 'no' : 'more than one'} column ${column.name}, which ${entity.name} needs.`
        : `The rows of ${entity.name} have no discriminator column to tell their class.`,
      cure: 'Select each column of the entity and its subclasses once, or ask for one concrete subclass.',
    });
  };
  const concrete = entity.family.filter((member) => !member.abstract);
  const indirect = concrete
    .flatMap((each) => each.toOnes)
    .find(({ link }) => link.kind === 'ownColumns' && !link.referencesId);
  if (indirect) throw onlyInJpql(`give a ${entity.name}, as ${indirect.label} does not refer to an id`);
  const positions = new Map(concrete.flatMap((member) => member.columns).map((column) => [column, positionOf(column)]));
  const discriminator = concrete.length > 1 ? positionOf(entity.root.discriminatorColumn) : undefined;
  return { kind: 'entity', entity, positions, targetIds: new Map(), discriminator, joined: [], deferred: noFetches };
}

function onlyInJpql(what: string): IllegalStateException {
  return new IllegalStateException('NOT_FOR_NATIVE_QUERY', {
    problem: `A native query cannot ${what}.`,
    cure: 'Write it in the SQL, or use JPQL.',
  });
}
