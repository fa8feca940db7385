import type { EntityClass } from '@dormouse/criteria';
import type { Knex } from 'knex';
import type { LockModeType } from '../context';
import { EntityNotFoundException } from '../errors';
import type { GraphOrPaths, QueryHost } from '../query';
import { listOf } from '../lazy';
import { requireType } from '../support';
import type { DatabaseTransaction } from '../transport/types';
import type { IdArgument, PersistenceUnit } from '../typing';
import { AgentSession } from './agent-session';
import type { Contexts } from './contexts';
import { find, findMultiple, orNotFound, type FindOptions } from './find';
import { guestEntry, loadGraph } from './load-graph';
import { QueryMaker } from './query-maker';
import type { Runtime } from './runtime';
import type { EntityTransaction } from './transaction';

type Operation = 'insert' | 'update' | 'delete' | 'upsert';

/**
 * Reads and writes with no persistence context, for bulk work. Each write happens at once and cascades nowhere, and
 * each read gives new, detached objects. It works in its own transaction if one is active, else in the one that
 * `runInTransaction` has around the call, else in one per write.
 */
export class EntityAgent<Unit extends PersistenceUnit = PersistenceUnit>
  extends QueryMaker<Unit>
  implements AsyncDisposable
{
  readonly #session: AgentSession;

  /** @internal */
  constructor(runtime: Runtime, contexts: Contexts) {
    super(runtime);
    this.#session = new AgentSession(runtime, contexts);
  }

  /** Inserts an entity, and sets its generated id. */
  insert(entity: object): Promise<void> {
    return this.#write('insert', [entity]);
  }

  /** Inserts entities, all or none, in as few statements as the database's limits allow. */
  insertMultiple(entities: Iterable<object>): Promise<void> {
    return this.#write('insert', entities);
  }

  /**
   * Writes all columns of an entity.
   *
   * @throws {OptimisticLockException} if its row is gone or has another version.
   */
  update(entity: object): Promise<void> {
    return this.#write('update', [entity]);
  }

  /** Updates entities, all or none. */
  updateMultiple(entities: Iterable<object>): Promise<void> {
    return this.#write('update', entities);
  }

  /** Deletes an entity's row. */
  delete(entity: object): Promise<void> {
    return this.#write('delete', [entity]);
  }

  /** Deletes entities, all or none. */
  deleteMultiple(entities: Iterable<object>): Promise<void> {
    return this.#write('delete', entities);
  }

  /** Updates the row with the entity's id, or inserts it if there is none. */
  upsert(entity: object): Promise<void> {
    return this.#write('upsert', [entity]);
  }

  /** Upserts entities, all or none. */
  upsertMultiple(entities: Iterable<object>): Promise<void> {
    return this.#write('upsert', entities);
  }

  /** Reads the entity with this id, or gives null. Name in `graph` the lazy associations that you need. */
  find<T extends object, Path extends string = never>(
    type: EntityClass<T>,
    id: IdArgument<NoInfer<T>>,
    options?: FindOptions<NoInfer<T>, Path> | LockModeType,
  ): Promise<T | null> {
    return this.#session.once((session) => find(session, type, id, options as FindOptions)) as Promise<T | null>;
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

  /** The entities with these ids, in their order, with null for each that is missing. */
  findMultiple<T extends object, Path extends string = never>(
    type: EntityClass<T>,
    ids: Iterable<IdArgument<NoInfer<T>>>,
    options?: FindOptions<NoInfer<T>, Path>,
  ): Promise<(T | null)[]> {
    return this.#session.once((session) => findMultiple(session, type, ids, options as FindOptions)) as Promise<
      (T | null)[]
    >;
  }

  /** Overwrites an entity with what the database holds now. */
  refresh(entity: object): Promise<void> {
    return this.#session.once(async ({ runtime, context, loader }) => {
      const model = runtime.entityOfInstance(entity);
      const entry = guestEntry(model, entity);
      context.add(entry);
      if ((await loader.reload([entry])).length === 0) return;
      throw new EntityNotFoundException('ENTITY_NOT_FOUND', {
        problem: `The ${model.name} cannot be refreshed, because it has no row.`,
      });
    });
  }

  /**
   * Loads lazy associations of detached entities, which is otherwise an error: one statement for each path segment.
   *
   * @example
   * await agent.load(authors, ['books']);
   */
  load<T extends object, Path extends string>(
    entities: T | readonly (T | null)[],
    graph: GraphOrPaths<NoInfer<T>, Path>,
  ): Promise<void> {
    return this.#session.once((session) => loadGraph(session, entities, graph, true));
  }

  /** Switches on a `@Filter` for this agent's reads and bulk statements. An agent starts with those of its context. */
  enableFilter(name: string, parameters: Readonly<Record<string, unknown>> = {}): void {
    this.#session.filters = this.#session.filters.with(name, parameters);
  }

  /** Switches off a filter, even a required one. */
  disableFilter(name: string): void {
    this.#session.filters = this.#session.filters.without(name);
  }

  /** The agent's own transaction, to begin and end by hand. */
  getTransaction(): EntityTransaction {
    return this.#session.own;
  }

  /** Hands over a knex whose statements run in the current transaction, or on the pool outside one. */
  async callWithConnection<T>(work: (knex: Knex) => T | PromiseLike<T>): Promise<T> {
    requireType(work, 'function', 'The work of callWithConnection');
    this.#session.requireOpen();
    await this.#session.flushFor(undefined);
    return this.#session.executor.withKnex(work);
  }

  /** Whether it can be used. */
  isOpen(): boolean {
    return this.#session.runtime.open && !this.#session.closed;
  }

  /** Rolls back its own transaction, if that is still active. */
  async close(): Promise<void> {
    await this.#session.close();
  }

  /** Closes the agent at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  protected host(): QueryHost {
    this.#session.requireOpen();
    return this.#session;
  }

  async #write(operation: Operation, entities: Iterable<object>): Promise<void> {
    const all = listOf(entities, `${operation}Multiple`);
    if (all.length > 0)
      await this.#session.write((executor) => this.#session.writer[operation](all, executor as DatabaseTransaction));
  }
}
