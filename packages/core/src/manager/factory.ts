import type { CriteriaBuilder, Metamodel } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { buildModel } from '../mapping';
import { TypedQuery } from '../query';
import { createSchemaManager, type SchemaManager } from '../schema';
import { openTransport } from '../transport';
import type { EntityClasses, Enums, PersistenceUnit, ResultClasses } from '../typing';
import { Contexts, type TransactionOptions, type Work } from './contexts';
import { EntityAgent } from './entity-agent';
import { EntityManager } from './entity-manager';
import { checkOptions, type EntityManagerFactoryOptions } from './options';
import { persistenceUnitUtil, type PersistenceUnitUtil } from './persistence-unit-util';
import { Runtime } from './runtime';
import { ManagerSession } from './session';

/** What a factory has done since it was made. */
export interface Statistics {
  /** Statements sent, without transaction control and set-up. */
  readonly statements: number;
  /** Queries whose text or structure had been analysed before. */
  readonly planCacheHits: number;
  /** Queries that had to be parsed and analysed. */
  readonly planCacheMisses: number;
  /** Flushes that wrote something. */
  readonly flushes: number;
}

export const openFactories = new Set<EntityManagerFactory>();

/** The way to one database: the mappings, the connection pool and the cached plans. An application needs only one. */
export class EntityManagerFactory<Unit extends PersistenceUnit = PersistenceUnit> implements AsyncDisposable {
  readonly #runtime: Runtime;
  readonly #contexts: Contexts;
  readonly #shared: EntityManager;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#contexts = new Contexts(runtime, (session) => new EntityManager(this, runtime, session));
    this.#shared = new EntityManager(this, runtime, undefined, this.#contexts);
  }

  /** A new manager with an empty persistence context. It is cheap, and holds a connection only during a transaction. */
  createEntityManager(): EntityManager<Unit> {
    this.#runtime.requireOpen();
    return new EntityManager(this, this.#runtime, new ManagerSession(this.#runtime));
  }

  /** A new agent, for bulk work with no persistence context. */
  createEntityAgent(): EntityAgent<Unit> {
    this.#runtime.requireOpen();
    return new EntityAgent(this.#runtime, this.#contexts);
  }

  /**
   * Runs `work` in a transaction, and gives what it returns. If it returns, its changes are flushed and committed; if
   * it throws, nothing is stored. Inside, the shared manager stands for `em`.
   *
   * @example
   * await emf.runInTransaction(async (em) => {
   *   (await em.get(Employee, 7)).nickname = 'Dot';
   * }, { retries: 3 });
   */
  runInTransaction<T>(work: (em: EntityManager<Unit>) => T | PromiseLike<T>, options?: TransactionOptions): Promise<T> {
    return this.#contexts.runInTransaction(work as Work<T>, options);
  }

  /** Runs `work` with a new manager, which the shared manager stands for, and closes that. It flushes nothing by itself. */
  runInContext<T>(work: (em: EntityManager<Unit>) => T | PromiseLike<T>): Promise<T> {
    return this.#contexts.runInContext(work as Work<T>);
  }

  /** A manager that a long-lived service can keep. Each call goes to the manager of the current context, or throws. */
  getSharedEntityManager(): EntityManager<Unit> {
    return this.#shared as EntityManager<Unit>;
  }

  /** Keeps a query, with its settings but without its parameter values, for `createNamedQuery`. */
  addNamedQuery(name: string, query: TypedQuery<unknown, never> | TypedQuery): void {
    if (!(query instanceof TypedQuery)) {
      throw new IllegalArgumentException('NOT_A_QUERY', {
        problem: 'addNamedQuery takes what em.createQuery() gives.',
      });
    }
    this.#runtime.namedQueries.set(name, query.template());
  }

  /** The builder of Criteria queries. */
  getCriteriaBuilder(): CriteriaBuilder {
    return this.#runtime.criteriaBuilder;
  }

  /** The entities and their attributes, as objects. */
  getMetamodel(): Metamodel {
    return this.#runtime.model.metamodel;
  }

  /** Asks about any entity of this factory, managed or not. */
  getPersistenceUnitUtil(): PersistenceUnitUtil {
    return persistenceUnitUtil(this.#runtime);
  }

  /** Creates, drops and compares the tables of the entities. */
  getSchemaManager(): SchemaManager {
    this.#runtime.requireOpen();
    const { model, transport, writer } = this.#runtime;
    const manager = createSchemaManager({ model, transport });
    // Blocks of ids that were taken before would collide with a sequence that starts anew.
    const resetting = (change: () => Promise<void>) => (): Promise<void> => change().finally(() => writer.resetIds());
    return {
      create: resetting(() => manager.create()),
      drop: resetting(() => manager.drop()),
      truncate: () => manager.truncate(),
      validate: () => manager.validate(),
      diff: (options) => manager.diff(options),
    };
  }

  /** The counters as they stand now. */
  getStatistics(): Statistics {
    const { transport, writer, runners } = this.#runtime;
    return {
      statements: transport.statementCount,
      planCacheHits: runners.texts.hits + runners.criteria.hits,
      planCacheMisses: runners.texts.misses + runners.criteria.misses,
      flushes: writer.flushCount,
    };
  }

  /** Whether it can be used. */
  isOpen(): boolean {
    return this.#runtime.open;
  }

  /** Closes the pool, unless it is the application's own knex. All its managers are closed with it. */
  close(): Promise<void> {
    this.#runtime.open = false;
    openFactories.delete(this as EntityManagerFactory);
    return (this.#closing ??= this.#runtime.transport.close());
  }

  /** Closes the factory at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/**
 * Checks the mappings, connects, and does to the tables what `schema` says.
 *
 * @throws {MappingException} if a mapping, named query or filter is wrong.
 * @example
 * const emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities: { Book }, schema: 'create' });
 */
export async function createEntityManagerFactory<
  E extends EntityClasses,
  R extends ResultClasses = Record<never, never>,
  N extends Enums = Record<never, never>,
>(
  options: EntityManagerFactoryOptions<E, R, N>,
): Promise<EntityManagerFactory<{ entities: E; resultClasses: R; enums: N }>> {
  checkOptions(options);
  const { schema = 'none' } = options;
  const model = buildModel(options);
  const transport = await openTransport(options);
  try {
    const factory = new EntityManagerFactory(new Runtime(model, transport, options));
    if (schema === 'drop-and-create') await factory.getSchemaManager().drop();
    if (schema !== 'none') await factory.getSchemaManager()[schema === 'validate' ? 'validate' : 'create']();
    openFactories.add(factory);
    return factory as never;
  } catch (error) {
    await transport.close();
    throw error;
  }
}
