import type { AnyClass, ParameterExpression } from '@dormouse/criteria';
import type { Entry } from '../context';
import { IllegalStateException } from '../errors';
import type { FiltersInForce } from '../loader';
import type { BoundStatement, FetchTree, SelectPlan } from '../plan/types';
import { noFilters, type PreparedQuery, type PreparedSelect, type SelectOptions } from '../read';
import type { Row } from '../transport/types';
import { StoredTuple } from '../values/types';
import { decodeCursor, encodeCursor } from './cursor';
import { pathsOf } from './entity-graph';
import { graphPlanOf, graphRootOf } from './graph-plan';
import type { QueryHost } from './host';
import { keyParameter, Keyset, requireSortable } from './keyset';
import { cannotSkipLocked, settleLocks, type Locked } from './locking';
import { repeatedIn } from './repeated';
import { resultMapper, type ResultMapper } from './result-class';
import type { KeyedResultList, Runner } from './runner';
import { argumentsOf, statementOptionsOf, type Settings } from './settings';
import { streamOf } from './stream';

/** A run keeps the filters that it began with. */
interface Run extends PreparedSelect {
  readonly filters: FiltersInForce;
  readonly tree: FetchTree | undefined;
}

/** Runs a query that has an AST, whether it was written as JPQL or as Criteria. */
export class JpqlRunner implements Runner {
  constructor(
    private readonly query: PreparedQuery,
    private readonly mapper: ResultMapper,
    private readonly slots: readonly unknown[] = [],
    readonly nameOf: (parameter: ParameterExpression<unknown>) => string | number | undefined = () => undefined,
  ) {}

  get parameters(): ReadonlySet<string | number> {
    return this.query.compiled.parameters;
  }

  giving(resultClass: AnyClass): Runner {
    const mapper = resultMapper(
      this.#selectQuery().select(noFilters).plan.items,
      resultClass,
      this.query.toolkit.model,
    );
    return new JpqlRunner(this.query, mapper, this.slots, this.nameOf);
  }

  graphPaths(graph: unknown): readonly string[] {
    const entity = graphRootOf(this.#selectQuery().select(noFilters).plan.items);
    const paths = pathsOf(graph, entity);
    graphPlanOf(this.query, entity, paths);
    return paths;
  }

  async list(host: QueryHost, settings: Settings): Promise<unknown[]> {
    const { query, tree } = this.#withGraph(settings);
    const { filters } = host;
    const select = query.select(filters, optionsOf(settings));
    const flushed = this.#prepare(host, select.plan, settings);
    if (flushed) await flushed;
    const { statement, bindings } = this.#bind(filters, select.plan, settings);
    const holds = select.plan.resultKey && host.loader.fetcher.flushHolds;
    while (holds && host.flushing) await host.flushing;
    let rows: Row[];
    try {
      holds?.take();
      rows = await host.executor.query(statement, bindings, statementOptionsOf(settings));
    } finally {
      holds?.release();
    }
    if (settings.lock || tree || filters !== host.filters)
      return this.#read(host, { ...select, filters, tree }, rows, settings);
    const results = host.loader.results(select.reader, rows, settings);
    return this.mapper ? (await results).map(this.mapper) : results;
  }

  async count(host: QueryHost, { ...settings }: Settings): Promise<number> {
    settings.firstResult = settings.maxResults = settings.lock = undefined;
    const { filters } = host;
    const { plan } = this.#selectQuery().select(filters, { count: true });
    await this.#prepare(host, plan, settings);
    const { statement, bindings } = this.#bind(filters, plan, settings);
    return Number((await host.executor.query(statement, bindings, statementOptionsOf(settings)))[0][0]);
  }

  async *stream(host: QueryHost, settings: Settings): AsyncGenerator<unknown, void, undefined> {
    const { query, tree } = this.#withGraph(settings);
    const { filters } = host;
    const select = query.select(filters, { ...optionsOf(settings), deferCollections: true });
    await this.#prepare(host, select.plan, settings);
    const { statement, bindings } = this.#bind(filters, select.plan, settings);
    const { flushCount } = host;
    const cursor = await host.executor.openCursor(statement, bindings, statementOptionsOf(settings));
    const read = async (rows: Row[], streamed: Entry[]): Promise<unknown[]> => {
      // The cursor's rows are as they were when it opened, but an earlier piece may have changed the same entities.
      const mayBeStale = host.flushCount !== flushCount && host.takesSnapshots && !settings.readOnly;
      for (const { entity, readKey } of mayBeStale ? repeatedIn(query, select.plan) : []) {
        await host.loader.findAll(
          entity,
          rows.map(readKey).filter((key) => !key.includes(null)),
          streamed,
        );
      }
      return this.#read(host, { ...select, filters, tree }, rows, settings, streamed);
    };
    yield* streamOf(host, cursor, read, settings.flushMode);
  }

  async page(
    host: QueryHost,
    given: Settings,
    size: number,
    after: string | undefined,
  ): Promise<KeyedResultList<unknown>> {
    const { query, tree } = this.#withGraph(given);
    const keyset = query.variant('keyset', () => new Keyset(query));
    const keys = after === undefined ? undefined : decodeCursor(after, keyset.types, keyset.fingerprint);
    // One row more tells whether there is another page.
    const settings = { ...given, parameters: new Map(given.parameters), maxResults: size + 1 };
    keys?.forEach((key, index) => settings.parameters.set(keyParameter(index), new StoredTuple([key])));
    const { filters } = host;
    const select = keyset.select(keys, filters, { ...optionsOf(settings), deferCollections: true });
    await this.#prepare(host, select.plan, settings);
    const { statement, bindings } = this.#bind(filters, select.plan, settings);
    const rows = await host.executor.query(statement, bindings, statementOptionsOf(settings));
    const last = rows.length > size ? select.readKeys(rows[size - 1]) : null;
    if (last) requireSortable(last, host.transport.database);
    const next = last && encodeCursor(last, keyset.fingerprint);
    return { results: await this.#read(host, { ...select, filters, tree }, rows.slice(0, size), settings), next };
  }

  async update(host: QueryHost, settings: Settings): Promise<number> {
    if (this.query.compiled.kind !== 'bulk') {
      throw new IllegalStateException('NOT_AN_UPDATE', {
        problem: 'executeUpdate() runs an UPDATE, DELETE or INSERT, and this query is a SELECT.',
        cure: 'Call getResultList() instead.',
      });
    }
    const { filters } = host;
    const plan = this.query.bulk(filters);
    await host.flushFor(undefined, settings.flushMode);
    const run = plan.prepare(argumentsOf(settings, this.slots, filters.values));
    return host.write((executor) => run(executor, statementOptionsOf(settings)));
  }

  sql(host: QueryHost, settings: Settings): string {
    if (this.query.compiled.kind === 'bulk') return this.query.bulk(host.filters).sql;
    return this.#withGraph(settings).query.select(host.filters, optionsOf(settings)).plan.sql;
  }

  explain(host: QueryHost, settings: Settings): Promise<string> {
    const { plan } = this.#withGraph(settings).query.select(host.filters, optionsOf(settings));
    const { statement, bindings } = this.#bind(host.filters, plan, settings);
    return host.transport.explain(host.executor, statement, bindings);
  }

  #selectQuery(): PreparedQuery {
    if (this.query.compiled.kind === 'select') return this.query;
    throw new IllegalStateException('NOT_A_SELECT', {
      problem: 'An UPDATE, DELETE or INSERT has no results.',
      cure: 'Call executeUpdate() instead.',
    });
  }

  #withGraph({ graph }: Settings): { query: PreparedQuery; tree?: FetchTree } {
    const query = this.#selectQuery();
    return graph ? graphPlanOf(query, graphRootOf(query.select(noFilters).plan.items), graph) : { query };
  }

  #prepare(host: QueryHost, plan: SelectPlan, { lock, flushMode }: Settings): Promise<void> | undefined {
    if (lock) host.requireLockable();
    if (lock?.row?.wait === 'skipLocked' && plan.lockAfterwards) throw cannotSkipLocked();
    // A lock compares whole rows with their snapshots, whatever the query depends on.
    return host.flushFor(lock ? undefined : plan.dependencies, flushMode);
  }

  #bind(filters: FiltersInForce, plan: SelectPlan, settings: Settings): BoundStatement {
    return plan.bind(argumentsOf(settings, this.slots, filters.values));
  }

  async #read(
    host: QueryHost,
    { plan, reader, filters, tree }: Run,
    rows: Row[],
    { lock, readOnly }: Settings,
    streamed?: Entry[],
  ): Promise<unknown[]> {
    const locked: Locked | undefined = lock && new Map();
    const options = { readOnly, streamed, unfiltered: filters !== host.filters };
    const results = await host.loader.results(reader, rows, { ...options, locked });
    // Reading an entity again unloads what was fetched with it.
    if (lock && (await settleLocks(host, locked!, lock, plan.lockAfterwards)))
      await host.loader.results(reader, rows, options);
    if (tree) await host.loader.loadTree(results.filter((result) => result !== null) as object[], tree, streamed);
    return this.mapper ? results.map(this.mapper) : results;
  }
}

function optionsOf({ firstResult, maxResults, lock }: Settings): SelectOptions {
  return { hasFirstResult: Boolean(firstResult), hasMaxResults: maxResults !== undefined, lock: lock?.row };
}
