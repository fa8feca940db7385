import type {
  AnyClass,
  CriteriaBuilder,
  CriteriaDelete,
  CriteriaInsert,
  CriteriaSelect,
  CriteriaUpdate,
  InstanceOf,
  Metamodel,
} from '@dormouse/criteria';
import { TypedQuery, type QueryHost } from '../query';
import type { CheckedQuery, PersistenceUnit, QueryParameters, QueryRow } from '../typing';
import type { Runtime } from './runtime';

/** The ways to make a query, which an entity manager and an entity agent share. */
export abstract class QueryMaker<Unit extends PersistenceUnit = PersistenceUnit> {
  readonly #runtime: Runtime;

  /** @internal */
  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** @internal Throws if it is closed. */
  protected abstract host(): QueryHost;

  /**
   * Makes a query from JPQL or Criteria. A literal's row type and parameters are inferred. A result class may be
   * `Tuple`, `Array`, `Number`, `String`, or any class whose constructor takes the select items.
   *
   * @throws {QuerySyntaxException} at once, if the text is not JPQL.
   * @throws {QuerySemanticException} at once, if a name is unknown or a type does not fit.
   * @example
   * const names = await em
   *   .createQuery('SELECT e.lastName FROM Employee e WHERE e.salary >= :min')
   *   .setParameter('min', 50000)
   *   .getResultList();
   */
  createQuery<Row>(criteria: CriteriaSelect<Row>): TypedQuery<Row>;
  createQuery<T>(criteria: CriteriaUpdate<T> | CriteriaDelete<T> | CriteriaInsert<T>): TypedQuery<never>;
  createQuery<Text extends string, C extends AnyClass>(
    jpql: CheckedQuery<Unit, Text>,
    resultClass: C,
  ): TypedQuery<InstanceOf<C>, QueryParameters<Unit, Text>>;
  createQuery<Text extends string>(
    jpql: CheckedQuery<Unit, Text>,
  ): TypedQuery<QueryRow<Unit, Text>, QueryParameters<Unit, Text>>;
  createQuery(query: unknown, resultClass?: AnyClass): unknown {
    return new TypedQuery(this.host(), this.#runtime.runners.of(query, resultClass));
  }

  /** Makes a query that `@NamedQuery`, `@NamedNativeQuery` or `emf.addNamedQuery` has named. */
  createNamedQuery<C extends AnyClass>(name: string, resultClass: C): TypedQuery<InstanceOf<C>>;
  createNamedQuery<Row = unknown>(name: string): TypedQuery<Row>;
  createNamedQuery(name: string, resultClass?: AnyClass): unknown {
    return this.#runtime.namedQuery(name)(this.host(), resultClass);
  }

  /**
   * Makes a query from the database's own SQL, with `:name`, `?1` or `?` for parameters. With an entity class, its
   * columns are found by name and the entities are managed. Filters do not apply to it.
   */
  createNativeQuery<C extends AnyClass>(sql: string, resultClass: C): TypedQuery<InstanceOf<C>>;
  createNativeQuery<Row = unknown>(sql: string): TypedQuery<Row>;
  createNativeQuery(sql: string, resultClass?: AnyClass): unknown {
    return new TypedQuery(this.host(), this.#runtime.runners.native(sql, resultClass));
  }

  /** The builder of Criteria queries. All managers of a factory share it. */
  getCriteriaBuilder(): CriteriaBuilder {
    return this.#runtime.criteriaBuilder;
  }

  /** The entities and their attributes, as objects. */
  getMetamodel(): Metamodel {
    return this.#runtime.model.metamodel;
  }
}
