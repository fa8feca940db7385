import { createCriteriaBuilder, suggestName, type AnyClass, type CriteriaBuilder } from '@dormouse/criteria';
import type { LockModeType } from '../context';
import { IllegalArgumentException, IllegalStateException, MappingException } from '../errors';
import { IdLease } from '../flush';
import type { Ref } from '../lazy';
import { Writer } from '../lifecycle';
import { LoadQueries } from '../loader';
import type { EntityModel, Model, NamedQueryModel } from '../metamodel/model';
import { QueryCompiler, type GenerateIds } from '../plan';
import { Runners, TypedQuery, type QueryHost } from '../query';
import type { Toolkit } from '../read';
import type { DatabaseTransaction, Transport } from '../transport/types';
import { createValidation } from '../validation';
import { FilterCatalog } from './filters';
import type { EntityManagerFactoryOptions } from './options';

type NamedQuery = (host: QueryHost, resultClass: AnyClass | undefined) => TypedQuery;

/** What all entity managers of one factory share. */
export class Runtime {
  open = true;
  readonly runners: Runners;
  readonly loadQueries: LoadQueries;
  readonly filters: FilterCatalog;
  readonly writer: Writer;
  #criteriaBuilder: CriteriaBuilder | undefined;
  readonly namedQueries = new Map<string, NamedQuery>();
  /** Undefined for batches that grow. */
  readonly batchSize: number | undefined;

  constructor(
    readonly model: Model,
    readonly transport: Transport,
    { functions, validation, batchSize }: EntityManagerFactoryOptions,
  ) {
    const { database, codecs } = transport;
    const generateIds: GenerateIds = (entity, count, executor) =>
      this.writer.ids.take(entity.root, count, executor as DatabaseTransaction, new IdLease());
    const compiler = new QueryCompiler({ model, database, codecs, functions, generateIds });
    const toolkit: Toolkit = { model, codecs, compile: (statement) => compiler.compile(statement) };
    this.runners = new Runners(toolkit, database);
    this.loadQueries = new LoadQueries(toolkit);
    this.filters = new FilterCatalog(model, (filter) =>
      checked(`The filter ${filter.name} of ${filter.entity.name}`, () => compiler.checkFilter(filter)),
    );
    this.writer = new Writer({ model, transport, validation: createValidation(model, validation) });
    this.batchSize = batchSize === false ? 1 : batchSize;
    for (const query of model.namedQueries.values()) this.#declare(query);
  }

  get criteriaBuilder(): CriteriaBuilder {
    return (this.#criteriaBuilder ??= createCriteriaBuilder({
      metamodel: this.model.metamodel,
      resultClasses: Object.fromEntries(this.model.resultClasses),
      parse: (text) => this.runners.prepare(text).statement,
      targetOf: (held) => {
        const { address, source } = held as Ref<unknown>;
        return address?.kind === 'id' ? address.Class : source?.target?.Class;
      },
    }));
  }

  requireOpen(): void {
    if (this.open) return;
    throw new IllegalStateException('FACTORY_CLOSED', {
      problem: 'The entity manager factory is closed.',
      cure: 'Close it only when the application ends.',
    });
  }

  entityOf(Class: unknown): EntityModel {
    const entity = this.model.byClass.get(Class);
    if (entity) return entity;
    throw new IllegalArgumentException('NOT_AN_ENTITY', {
      problem: `${typeof Class === 'function' ? Class.name : `A value of type ${typeof Class}`} is not an entity class of this factory.`,
      cure: 'Give a class that is listed in the factory\'s "entities".',
    });
  }

  entityOfInstance(instance: unknown): EntityModel {
    return this.entityOf(typeof instance === 'object' ? instance?.constructor : undefined);
  }

  namedQuery(name: string): NamedQuery {
    const query = this.namedQueries.get(name);
    if (query) return query;
    throw new IllegalArgumentException('UNKNOWN_NAMED_QUERY', {
      problem: `There is no named query ${JSON.stringify(name)}.`,
      cure: suggestName(String(name), this.namedQueries.keys()) ?? 'Declare it with @NamedQuery.',
    });
  }

  #declare({ name, text, native, entity, resultClass, lockMode }: NamedQueryModel): void {
    const runnerFor = (Class: AnyClass | undefined = resultClass): ReturnType<Runners['of']> =>
      native ? this.runners.native(text, Class) : this.runners.of(text, Class);
    checked(`The named query ${name} of ${entity.name}`, () => runnerFor());
    this.namedQueries.set(name, (host, Class) => {
      const query = new TypedQuery(host, runnerFor(Class));
      return lockMode ? query.setLockMode(lockMode as LockModeType) : query;
    });
  }
}

/** A query in a mapping is checked at start-up, so its fault is one of the mapping. */
function checked<T>(place: string, check: () => T): T {
  try {
    return check();
  } catch (cause) {
    throw new MappingException('INVALID_MAPPED_QUERY', {
      problem: `${place} is invalid. ${(cause as Error).message}`,
      cause,
    });
  }
}
