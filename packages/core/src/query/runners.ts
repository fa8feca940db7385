import { isCriteria, prepareCriteria, Tuple, TupleLayout, type AnyClass } from '@dormouse/criteria';
import { parseJpql } from '@dormouse/jpql';
import type { DatabaseName } from '../dialect/database';
import { IllegalArgumentException } from '../errors';
import { noFilters, type PreparedQuery, type Toolkit } from '../read';
import { requireType } from '../support';
import { JpqlRunner } from './jpql-runner';
import { NativeRunner } from './native-runner';
import { NativeSql } from './native-sql';
import { QueryCache } from './query-cache';
import { resultMapper, type ResultMapper } from './result-class';
import type { Runner } from './runner';

/** Makes the runners of one factory. Everything that can be wrong with a query before it has values is found here. */
export class Runners {
  readonly texts: QueryCache;
  /** Apart from the texts, so that no text can pass for a criteria query's key. */
  readonly criteria: QueryCache;

  constructor(
    private readonly toolkit: Toolkit,
    private readonly database: DatabaseName,
  ) {
    this.texts = new QueryCache(toolkit);
    this.criteria = new QueryCache(toolkit);
  }

  prepare(jpql: string): PreparedQuery {
    return this.texts.get(jpql, parseJpql);
  }

  of(query: unknown, resultClass: AnyClass | undefined): Runner {
    if (resultClass !== undefined) requireType(resultClass, 'function', 'The result class');
    if (typeof query === 'string') {
      const prepared = this.prepare(query);
      return prepared.variant(
        resultClass ?? 'runner',
        () => new JpqlRunner(prepared, this.#mapper(prepared, resultClass)),
      );
    }
    if (!isCriteria(query)) throw notAQuery('createQuery takes JPQL text or a criteria query.');
    const criteria = prepareCriteria(query);
    const prepared = this.criteria.get(criteria.key, () => criteria.statement());
    const Class = resultClass ?? criteria.resultClass;
    const mapper =
      Class === Tuple
        ? this.#mapper(
            prepared,
            Class,
            criteria.selections.length > 0 ? new TupleLayout(criteria.selections) : undefined,
          )
        : prepared.variant(Class ?? 'mapper', () => this.#mapper(prepared, Class));
    return new JpqlRunner(
      prepared,
      mapper,
      criteria.values,
      (parameter) =>
        criteria.parameterName(parameter) ?? parameter.getName?.() ?? parameter.getPosition?.() ?? undefined,
    );
  }

  native(sql: unknown, resultClass: AnyClass | undefined): Runner {
    if (typeof sql !== 'string' || sql.trim() === '') throw notAQuery('createNativeQuery takes SQL text.');
    if (resultClass !== undefined) requireType(resultClass, 'function', 'The result class');
    return new NativeRunner(new NativeSql(sql, this.database), resultClass, this.toolkit.model);
  }

  /** Planning it now also finds what this database cannot do. */
  #mapper(query: PreparedQuery, Class: AnyClass | undefined, layout?: TupleLayout): ResultMapper {
    if (query.compiled.kind === 'select')
      return resultMapper(query.select(noFilters).plan.items, Class, this.toolkit.model, layout);
    query.bulk(noFilters);
    return undefined;
  }
}

function notAQuery(problem: string): IllegalArgumentException {
  return new IllegalArgumentException('NOT_A_QUERY', { problem });
}
