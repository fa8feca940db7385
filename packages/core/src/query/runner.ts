import type { AnyClass, ParameterExpression } from '@dormouse/criteria';
import type { QueryHost } from './host';
import type { Settings } from './settings';

/** One page of `getKeyedResultList`. */
export interface KeyedResultList<Row> {
  /** At most `size` results. */
  readonly results: Row[];
  /** The cursor to pass as `after` for the next page, or null on the last. It is safe in a URL. */
  readonly next: string | null;
}

/** What a `TypedQuery` delegates to: JPQL and Criteria have one kind, SQL another. It keeps nothing of a run. */
export interface Runner {
  /** Names, or positions as numbers. */
  readonly parameters: ReadonlySet<string | number>;
  nameOf(parameter: ParameterExpression<unknown>): string | number | undefined;
  /** The same query with another result class. */
  giving(resultClass: AnyClass): Runner;
  /** Checks an entity graph against what the query selects. */
  graphPaths(graph: unknown): readonly string[];
  list(host: QueryHost, settings: Settings): Promise<unknown[]>;
  count(host: QueryHost, settings: Settings): Promise<number>;
  stream(host: QueryHost, settings: Settings): AsyncGenerator<unknown, void, undefined>;
  page(host: QueryHost, settings: Settings, size: number, after: string | undefined): Promise<KeyedResultList<unknown>>;
  update(host: QueryHost, settings: Settings): Promise<number>;
  sql(host: QueryHost, settings: Settings): string;
  explain(host: QueryHost, settings: Settings): Promise<string>;
}
