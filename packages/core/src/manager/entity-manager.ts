import { suggestName, type EntityClass } from '@dormouse/criteria';
import type { Knex } from 'knex';
import { lockRequest, targetOf, type LockModeType, type LockOptions } from '../context';
import { IllegalArgumentException, IllegalStateException } from '../errors';
import { Ref } from '../lazy';
import { EntityGraph, flushModeOf, namedGraph } from '../query';
import type { FlushModeType, GraphOrPaths } from '../query';
import { requireKnownOptions, requireType } from '../support';
import type { IdArgument, PersistenceUnit } from '../typing';
import type { EntityManagerFactory } from './factory';
import type { EnabledFilter } from './filters';
import { find, findMultiple, keyFor, orNotFound, type FindOptions } from './find';
import { loadGraph } from './load-graph';
import { QueryMaker } from './query-maker';
import type { Runtime } from './runtime';
import type { ManagerSession } from './session';
import type { EntityTransaction } from './transaction';

/** Finds the session of the current context, for the shared manager. */
export interface AmbientSession {
  find(): ManagerSession | undefined;
  require(): ManagerSession;
}

/**
 * One unit of work. It has one instance for each row that it has read, and writes their changes when it flushes.
 * Make one for each request or job, and do not share it between them.
 */
export class EntityManager<Unit extends PersistenceUnit = PersistenceUnit>
  extends QueryMaker<Unit>
  implements AsyncDisposable
{
  readonly #factory: object;
  readonly #runtime: Runtime;
  readonly #own: ManagerSession | undefined;
  readonly #ambient: AmbientSession | undefined;

  /** @internal */
  constructor(factory: object, runtime: Runtime, own: ManagerSession | undefined, ambient?: AmbientSession) {
    super(runtime);
    this.#factory = factory;
    this.#runtime = runtime;
    this.#own = own;
    this.#ambient = ambient;
  }

  /** Makes a new entity managed, with all that it cascades to. It is inserted, and has its generated id, after the next flush. */
  persist(entity: object): void {
    this.#writable().work.persist(entity);
  }

  /**
   * Copies the state of a detached or new entity onto the managed one, and gives that. Attributes that are `undefined`
   * and associations that are not loaded stay as they are stored.
   *
   * @throws {OptimisticLockException} if the entity's version is stale.
   */
  async merge<T extends object>(entity: T): Promise<T> {
    return this.#writable().work.merge(entity) as Promise<T>;
  }

  /** Deletes a managed entity, and all that it cascades to, at the next flush. A `Ref` will do. */
  remove(entity: object): void {
    this.#writable().work.remove(entity);
  }

  /**
   * The entity with this id, or null. One that this manager has already comes back as the same object, unflushed
   * changes included, and costs no statement unless a lock or a filter needs one. A composite id is an object of its parts.
   *
   * @example
   * const employee = await em.find(Employee, 7, { graph: ['department'] });
   */
  find<T extends object, Path extends string = never>(
    type: EntityClass<T>,
    id: IdArgument<NoInfer<T>>,
    options?: FindOptions<NoInfer<T>, Path> | LockModeType,
  ): Promise<T | null> {
    const session = this.#own ?? this.#ambient!.find();
    return (session ? find(session, type, id, options as FindOptions) : this.#noContext()) as Promise<T | null>;
  }

  /**
   * As `find`, for an entity that must exist.
   *
   * @throws {EntityNotFoundException} if it does not.
   */
  async get<T extends object, Path extends string = never>(
    type: EntityClass<T>,
    id: IdArgument<NoInfer<T>>,
    options?: FindOptions<NoInfer<T>, Path> | LockModeType,
  ): Promise<T> {
    return orNotFound(await this.find(type, id, options), type);
  }

  /** The entities with these ids, in their order, with null for each that is missing. One statement reads them all. */
  async findMultiple<T extends object, Path extends string = never>(
    type: EntityClass<T>,
    ids: Iterable<IdArgument<NoInfer<T>>>,
    options?: FindOptions<NoInfer<T>, Path>,
  ): Promise<(T | null)[]> {
    return findMultiple(this.host(), type, ids, options as FindOptions) as Promise<(T | null)[]>;
  }

  /** A `Ref` to the entity with this id, or to the managed twin of a detached one. It does not look whether the row exists. */
  getReference<T extends object>(type: EntityClass<T>, id: IdArgument<NoInfer<T>>): Ref<T>;
  getReference<T extends object>(entity: T): Ref<T>;
  getReference(subject: object, id?: unknown): Ref<object> {
    const isClass = typeof subject === 'function';
    const entity = isClass ? this.#runtime.entityOf(subject) : this.#runtime.entityOfInstance(subject);
    return this.host().loader.reference(entity, (!isClass && entity.id.of(subject)) || keyFor(entity, id));
  }

  /**
   * Loads associations of entities that are at hand: one statement for each path segment that is not loaded yet.
   *
   * @example
   * await em.load(employees, ['department', 'projects.tasks']);
   */
  async load<T extends object, Path extends string>(
    entities: T | readonly (T | null)[],
    graph: GraphOrPaths<NoInfer<T>, Path>,
  ): Promise<void> {
    return loadGraph(this.host(), entities, graph);
  }

  /**
   * Overwrites a managed entity, and all that it cascades to, with what the database holds now.
   *
   * @throws {EntityNotFoundException} if its row is gone.
   */
  async refresh(
    entity: object,
    options: (LockOptions & { readonly lockMode?: LockModeType }) | LockModeType = {},
  ): Promise<void> {
    const session = this.host();
    const given = typeof options === 'string' ? { lockMode: options } : options;
    requireKnownOptions(given, ['lockMode', 'timeout', 'skipLocked'], 'refresh');
    const lock = lockRequest(given.lockMode, given);
    if (lock) session.requireLockable();
    await session.work.refresh(entity, lock);
  }

  /**
   * Locks a managed entity until the transaction ends.
   *
   * @throws {TransactionRequiredException} outside a transaction.
   * @throws {OptimisticLockException} if its version is stale.
   */
  async lock(entity: object, mode: LockModeType, options: LockOptions = {}): Promise<void> {
    const session = this.host();
    requireKnownOptions(options, ['timeout', 'skipLocked'], 'lock');
    const lock = lockRequest(mode ?? null, options);
    session.requireLockable();
    await session.work.lock(entity, lock);
  }

  /** The lock that this transaction holds on a managed entity. */
  getLockMode(entity: object): LockModeType {
    return this.host().work.lockModeOf(entity);
  }

  /** Stops managing an entity, and all that it cascades to. Its unflushed changes are never written. */
  detach(entity: object): void {
    this.host().work.detach(entity);
  }

  /** Detaches all entities, and drops all unflushed changes. */
  clear(): void {
    this.host().clear('its entity manager was cleared');
  }

  /** Whether this very object is managed here, and not removed. */
  contains(entity: object): boolean {
    const { context } = this.host();
    const instance = entity instanceof Ref ? targetOf(entity) : entity;
    if (instance === entity) this.#runtime.entityOfInstance(entity);
    const status = instance ? context.entryOf(instance)?.status : undefined;
    return status === 'new' || status === 'managed';
  }

  /** Writes all pending changes. Outside a transaction it runs in one of its own. */
  async flush(): Promise<void> {
    return this.host().flush();
  }

  /** Sets whether a query inside a transaction flushes first. */
  setFlushMode(mode: FlushModeType): void {
    this.host().flushMode = flushModeOf(mode);
  }

  /** Whether a query inside a transaction flushes first. */
  getFlushMode(): FlushModeType {
    return this.host().flushMode;
  }

  /** The transaction, to begin and end by hand. */
  getTransaction(): EntityTransaction {
    return (this.#own ?? this.#ambient!.require()).transactions;
  }

  /** A new, empty entity graph for a class, or a copy of a named one that can be changed. */
  createEntityGraph<T extends object>(type: EntityClass<T> | string): EntityGraph<T> {
    return (
      typeof type === 'string' ? this.#namedGraph(type, true) : new EntityGraph(this.#runtime.entityOf(type), new Set())
    ) as EntityGraph<T>;
  }

  /** The graph that `@NamedEntityGraph` gave this name. */
  getEntityGraph<T extends object>(name: string): EntityGraph<T> {
    return this.#namedGraph(name, false) as EntityGraph<T>;
  }

  /**
   * Switches on a `@Filter`, which then restricts every query, `find`, lazy load and bulk statement of this manager.
   *
   * @example
   * em.enableFilter('tenant', { tenantId: 7 });
   */
  enableFilter(name: string, parameters: Readonly<Record<string, unknown>> = {}): EnabledFilter {
    const session = this.host();
    session.filters = session.filters.with(name, parameters);
    const filter: EnabledFilter = {
      setParameter(parameter, value) {
        session.filters = session.filters.with(name, { ...session.filters.values.get(name), [parameter]: value });
        return filter;
      },
    };
    return filter;
  }

  /** Switches off a filter, even a required one. `'softDelete'` shows the rows that were removed. */
  disableFilter(name: string): void {
    const session = this.host();
    session.filters = session.filters.without(name);
  }

  /** Hands over a knex whose statements run in the current transaction, after a flush, or on the pool outside one. */
  async callWithConnection<T>(work: (knex: Knex) => T | PromiseLike<T>): Promise<T> {
    requireType(work, 'function', 'The work of callWithConnection');
    const session = this.host();
    await session.flushFor(undefined);
    return session.executor.withKnex(work);
  }

  /** The factory that made this manager. */
  getEntityManagerFactory(): EntityManagerFactory<Unit> {
    return this.#factory as EntityManagerFactory<Unit>;
  }

  /** Whether it can be used. The shared manager can inside a context. */
  isOpen(): boolean {
    return this.#runtime.open && (this.#own ?? this.#ambient!.find())?.closed === false;
  }

  /** Detaches all entities and rolls back a transaction that is still active. It flushes nothing. */
  async close(): Promise<void> {
    if (this.#own) return this.#own.close();
    throw new IllegalStateException('SHARED_MANAGER', {
      problem: 'The shared entity manager cannot be closed.',
      cure: 'Leave it open: each context closes its own manager.',
    });
  }

  /** Closes the manager at the end of an `await using` block. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#own?.close();
  }

  /** @internal */
  protected host(): ManagerSession {
    const session = this.#own ?? this.#ambient!.require();
    session.requireOpen();
    return session;
  }

  #writable(): ManagerSession {
    const session = this.host();
    session.requireWritable();
    return session;
  }

  async #noContext(): Promise<unknown> {
    return this.#ambient!.require();
  }

  #namedGraph(name: string, copy: boolean): EntityGraph {
    const { model } = this.#runtime;
    const graph = namedGraph(model, name, copy);
    if (graph) return graph;
    throw new IllegalArgumentException('UNKNOWN_NAMED_GRAPH', {
      problem: `There is no entity graph named ${JSON.stringify(name)}.`,
      cure: suggestName(String(name), model.namedGraphs.keys()) ?? 'Declare it with @NamedEntityGraph.',
    });
  }
}
