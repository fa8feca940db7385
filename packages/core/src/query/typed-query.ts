import { suggestName, type AnyClass, type ParameterExpression } from '@dormouse/criteria';
import { lockRequest, LockModeType, type LockOptions } from '../context';
import {
  IllegalArgumentException,
  IllegalStateException,
  NonUniqueResultException,
  NoResultException,
} from '../errors';
import { requireKnownOptions, requireType, wholeNumber } from '../support';
import type { AnyParameters } from '../typing';
import type { GraphOrPaths } from './entity-graph';
import type { QueryHost } from './host';
import { Parameter } from './parameter';
import type { KeyedResultList, Runner } from './runner';
import { defaultSettings, flushModeOf, type FlushModeType, type Settings } from './settings';

const HINTS = {
  'jakarta.persistence.query.timeout': 'setTimeout',
  'jakarta.persistence.loadgraph': 'setEntityGraph',
  'jakarta.persistence.fetchgraph': 'setEntityGraph',
  'org.hibernate.readOnly': 'setReadOnly',
} as const;

/** Which page `getKeyedResultList` is to give. */
export interface KeyedPage {
  /** How many results it has at most. */
  readonly size: number;
  /** `next` of the page before. Null or absent for the first page. */
  readonly after?: string | null | undefined;
}

/**
 * A query that is ready to run. Its setters return the same query. It can run many times, also at once: each run
 * keeps the parameters that were set when it began.
 */
export class TypedQuery<Row = unknown, Parameters = AnyParameters> {
  readonly #host: QueryHost;
  readonly #runner: Runner;
  #settings: Settings;
  #inUse: boolean;

  /** @internal */
  constructor(host: QueryHost, runner: Runner, settings?: Settings) {
    this.#host = host;
    this.#runner = runner;
    this.#settings = settings ?? defaultSettings();
    this.#inUse = settings !== undefined;
  }

  /**
   * Sets `:name`, `?1` or a parameter of Criteria. The value is bound, never written into SQL, and is checked
   * against its type when the query runs. A parameter of IN takes an array.
   *
   * @throws {IllegalArgumentException} if the query has no such parameter, or the value is `undefined`.
   */
  setParameter<T>(parameter: ParameterExpression<T>, value: NoInfer<T> | readonly NoInfer<T>[] | null): this;
  setParameter(parameter: Parameter, value: unknown): this;
  setParameter<Name extends keyof Parameters>(name: Name, value: Parameters[Name]): this;
  setParameter(parameter: unknown, value: unknown): this {
    const name = this.#nameOf(parameter);
    if (value === undefined) {
      throw new IllegalArgumentException('UNDEFINED_PARAMETER', {
        problem: `The parameter ${labelOf(name)} was given undefined.`,
        cure: 'Give it a value or null, or leave its condition out of the query.',
      });
    }
    this.#change().parameters.set(name, Array.isArray(value) ? [...value] : value);
    return this;
  }

  /** Sets several parameters, by name or position. */
  setParameters(values: Partial<Parameters>): this {
    requireType(values, 'object', 'The argument of setParameters');
    const entries = values instanceof Map ? values : Object.entries(values);
    for (const [name, value] of entries) this.setParameter(name as never, value as never);
    return this;
  }

  /** The parameters that the query declares. */
  getParameters(): Set<Parameter> {
    return new Set([...this.#runner.parameters].map((name) => new Parameter(name)));
  }

  /** The parameter of this name or position. */
  getParameter(name: keyof Parameters): Parameter {
    return new Parameter(this.#nameOf(name));
  }

  /** Whether the parameter has been set. */
  isBound(parameter: keyof Parameters | Parameter | ParameterExpression): boolean {
    return this.#settings.parameters.has(this.#nameOf(parameter));
  }

  /**
   * What the parameter has been set to.
   *
   * @throws {IllegalStateException} if it has not been set.
   */
  getParameterValue(parameter: keyof Parameters | Parameter | ParameterExpression): unknown {
    const name = this.#nameOf(parameter);
    if (this.#settings.parameters.has(name)) return this.#settings.parameters.get(name);
    throw new IllegalStateException('PARAMETER_NOT_SET', {
      problem: `The parameter ${labelOf(name)} has no value.`,
      cure: 'Ask isBound() first.',
    });
  }

  /** Skips this many results, in SQL. With a fetched collection it counts owners, not rows. */
  setFirstResult(position: number): this {
    this.#change().firstResult = wholeNumber(position, 'The first result');
    return this;
  }

  /** How many results are skipped. */
  getFirstResult(): number {
    return this.#settings.firstResult ?? 0;
  }

  /** Gives at most this many results, limited in SQL. Fetched collections stay whole. */
  setMaxResults(count: number): this {
    this.#change().maxResults = wholeNumber(count, 'The maximum number of results');
    return this;
  }

  /** The limit on results, or `Infinity`. */
  getMaxResults(): number {
    return this.#settings.maxResults ?? Infinity;
  }

  /** Locks the selected entities. The query then needs a transaction. */
  setLockMode(mode: LockModeType, options: LockOptions = {}): this {
    requireKnownOptions(options, ['timeout', 'skipLocked'], 'setLockMode');
    this.#change().lock = lockRequest(mode ?? null, options);
    return this;
  }

  /** The lock that the query takes. */
  getLockMode(): LockModeType {
    return this.#settings.lock?.mode ?? LockModeType.NONE;
  }

  /** Has the database cancel the statement after this many milliseconds, with a `QueryTimeoutException`. 0 or null is no limit. */
  setTimeout(milliseconds: number | null): this {
    this.#change().timeoutMs = wholeNumber(milliseconds === null ? 0 : milliseconds, 'The timeout') || undefined;
    return this;
  }

  /** The timeout in milliseconds that has been set on this query, or null. */
  getTimeout(): number | null {
    return this.#settings.timeoutMs ?? null;
  }

  /** Takes no snapshots of the entities that it loads. Changes to them are not written until they are refreshed. */
  setReadOnly(readOnly = true): this {
    requireType(readOnly, 'boolean', 'The argument of setReadOnly');
    this.#change().readOnly = readOnly || undefined;
    return this;
  }

  /** Overrides the manager's flush mode for this query. */
  setFlushMode(mode: FlushModeType): this {
    this.#change().flushMode = flushModeOf(mode);
    return this;
  }

  /** Loads these associations of the selected entity too: `['department', 'projects.tasks']`. */
  setEntityGraph<Path extends string>(graph: GraphOrPaths<NonNullable<Row>, Path>): this {
    this.#change().graph = this.#runner.graphPaths(graph);
    return this;
  }

  /**
   * Java's way to call `setTimeout`, `setEntityGraph` and `setReadOnly`, as in `'jakarta.persistence.loadgraph'`.
   *
   * @throws {IllegalArgumentException} for any other hint, which would have no effect.
   */
  setHint(name: string, value: unknown): this {
    const hint = String(name).replace(/^javax\./, 'jakarta.');
    if (!Object.hasOwn(HINTS, hint)) {
      throw new IllegalArgumentException('UNKNOWN_HINT', {
        problem: `There is no query hint ${JSON.stringify(hint.slice(0, 80))}.`,
        cure: suggestName(hint, Object.keys(HINTS)),
      });
    }
    this[HINTS[hint as keyof typeof HINTS]](value as never);
    this.#change().hints = { ...this.#settings.hints, [name]: value };
    return this;
  }

  /** What `setHint` has been given. */
  getHints(): Record<string, unknown> {
    return { ...this.#settings.hints };
  }

  /** Runs the query. One select item gives its value, several give an array. Managed entities keep their state. */
  getResultList(): Promise<Row[]> {
    return this.#run(this.#runner.list) as Promise<Row[]>;
  }

  /**
   * The only result.
   *
   * @throws {NoResultException} if there is none.
   * @throws {NonUniqueResultException} if there are several.
   */
  async getSingleResult(): Promise<Row> {
    const results = await this.getResultList();
    if (results.length > 0) return only(results);
    throw new NoResultException('NO_RESULT', {
      problem: 'The query has no result.',
      cure: 'Use getSingleResultOrNull() where that is expected.',
    });
  }

  /**
   * The only result, or null if there is none.
   *
   * @throws {NonUniqueResultException} if there are several.
   */
  async getSingleResultOrNull(): Promise<Row | null> {
    const results = await this.getResultList();
    return results.length > 0 ? only(results) : null;
  }

  /** How many results the query has, whatever `setFirstResult` and `setMaxResults` say. Costs one statement. */
  getResultCount(): Promise<number> {
    return this.#run(this.#runner.count);
  }

  /**
   * Reads the results piece by piece, in bounded memory. An entity is managed while the loop is at it, and detached
   * some time after, so change it inside the loop. Leaving the loop in any way frees the connection.
   *
   * @example
   * for await (const book of em.createQuery('SELECT b FROM Book b').getResultStream()) book.stock = 0;
   */
  getResultStream(): AsyncGenerator<Row, void, undefined> {
    this.#host.requireOpen();
    this.#inUse = true;
    return this.#runner.stream(this.#host.enter(), this.#settings) as AsyncGenerator<Row, void, undefined>;
  }

  /**
   * One page, found by the sort keys of the last result of the page before. Unlike an offset, that is as fast on the
   * last page as on the first, and rows that come or go meanwhile shift nothing. Ids break ties in the order.
   *
   * @throws {IllegalArgumentException} if `after` was altered or comes from another query.
   * @example
   * const { results, next } = await query.getKeyedResultList({ size: 20, after: request.query.cursor });
   */
  getKeyedResultList(page: KeyedPage): Promise<KeyedResultList<Row>> {
    return this.#run((host, settings) => {
      requireKnownOptions(page, ['size', 'after'], 'getKeyedResultList');
      if (settings.firstResult || settings.maxResults !== undefined) {
        throw new IllegalArgumentException('KEYSET_UNSUPPORTED', {
          problem: 'A query cannot be paged both by key and by setFirstResult or setMaxResults.',
          cure: 'Use one of the two.',
        });
      }
      return this.#runner.page(
        host,
        settings,
        wholeNumber(page.size, 'The size of a page', 1),
        page.after ?? undefined,
      );
    }) as Promise<KeyedResultList<Row>>;
  }

  /**
   * Runs an UPDATE, DELETE or INSERT, and gives the number of entities it matched. Outside a transaction it runs in
   * one of its own. Managed entities do not see its changes until they are refreshed.
   */
  executeUpdate(): Promise<number> {
    return this.#run(this.#runner.update);
  }

  /** The SQL that the query sends, with placeholders for the values. It does not touch the database. */
  toSql(): string {
    return this.#runner.sql(this.#host, this.#settings);
  }

  /** The database's plan for the query, as text. The query itself does not run. */
  explain(): Promise<string> {
    return this.#run(this.#runner.explain);
  }

  /** @internal A query like this one, without its parameter values, for another manager. */
  template(): (host: QueryHost, resultClass: AnyClass | undefined) => TypedQuery {
    const [runner, settings] = [this.#runner, { ...this.#settings, parameters: new Map() }];
    return (host, resultClass) => new TypedQuery(host, resultClass ? runner.giving(resultClass) : runner, settings);
  }

  #run<T>(work: (host: QueryHost, settings: Settings) => Promise<T>): Promise<T> {
    try {
      this.#host.requireOpen();
      this.#inUse = true;
      const host = this.#host.enter();
      const outcome = work.call(this.#runner, host, this.#settings);
      return host === this.#host ? outcome : outcome.finally(() => host.done());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #change(): Settings {
    if (this.#inUse) this.#settings = { ...this.#settings, parameters: new Map(this.#settings.parameters) };
    this.#inUse = false;
    return this.#settings;
  }

  #nameOf(parameter: unknown): string | number {
    if (parameter instanceof Parameter) return this.#nameOf(parameter.getName() ?? parameter.getPosition());
    const { parameters } = this.#runner;
    const isExpression = typeof parameter === 'object' && parameter !== null;
    const name = isExpression
      ? this.#runner.nameOf(parameter as ParameterExpression<unknown>)
      : (parameter as string | number);
    if (name !== undefined && parameters.has(name)) return name;
    // The keys of an object are strings, even for positions.
    if (typeof name === 'string' && parameters.has(Number(name))) return Number(name);
    throw new IllegalArgumentException('UNKNOWN_PARAMETER', {
      problem: `The query has no ${isExpression ? 'such parameter' : `parameter ${JSON.stringify(labelOf(name!))}`}.`,
      cure: suggestName(String(name), [...parameters].map(String)),
    });
  }
}

function labelOf(name: string | number): string {
  return typeof name === 'number' ? `?${name}` : `:${name}`;
}

function only<Row>(results: readonly Row[]): Row {
  if (results.length === 1) return results[0];
  throw new NonUniqueResultException('NON_UNIQUE_RESULT', {
    problem: `The query has ${results.length} results, where one was expected.`,
    cure: 'Narrow it, or take the first with setMaxResults(1).',
  });
}
