import type { ast } from '@dormouse/criteria';
import type { FilterModel, Model } from '../metamodel/model';
import type { BulkPlan, CompiledQuery, PlanOptions, SelectPlan } from '../plan/types';
import type { Codecs } from '../transport/types';
import { ResultReader } from './result-reader';

/** What one factory compiles its queries with. */
export interface Toolkit {
  readonly model: Model;
  readonly codecs: Codecs;
  compile(statement: ast.Statement): CompiledQuery;
}

/** The filters in force, with a key that is the same for the same set. */
export interface FilterSet {
  readonly filters: readonly FilterModel[];
  readonly key: string;
}

export const noFilters: FilterSet = { filters: [], key: '' };

export type SelectOptions = Omit<PlanOptions, 'filters'>;

export interface PreparedSelect {
  readonly plan: SelectPlan;
  readonly reader: ResultReader;
}

const MOST_VARIANTS = 64;

/** An analysed query, with its plans and the queries derived from it. It holds no values, so managers share it. */
export class PreparedQuery {
  readonly compiled: CompiledQuery;
  readonly #variants = new Map<unknown, unknown>();

  constructor(
    readonly statement: ast.Statement,
    readonly toolkit: Toolkit,
  ) {
    this.compiled = toolkit.compile(statement);
  }

  select(filters: FilterSet, options: SelectOptions = {}): PreparedSelect {
    const flags = flagsOf(options);
    const key = filters.key === '' ? flags : `${flags} ${filters.key}`;
    return (
      (this.#variants.get(key) as PreparedSelect | undefined) ??
      this.variant(key, () => {
        const plan = this.compiled.plan({ ...options, filters: filters.filters }) as SelectPlan;
        return { plan, reader: new ResultReader(plan, this.toolkit.codecs) };
      })
    );
  }

  bulk({ key, filters }: FilterSet): BulkPlan {
    return this.variant(`bulk ${key}`, () => this.compiled.plan({ filters }) as BulkPlan);
  }

  /** Keeps something that follows from this query alone. */
  variant<T>(key: string | number | object, create: () => T): T {
    if (this.#variants.has(key)) return this.#variants.get(key) as T;
    const made = create();
    if (this.#variants.size >= MOST_VARIANTS) this.#variants.delete(this.#variants.keys().next().value!);
    this.#variants.set(key, made);
    return made;
  }
}

function flagsOf({ hasFirstResult, hasMaxResults, count, deferCollections, lock }: SelectOptions): number {
  const lockFlags = lock ? (lock.strength === 'write' ? 1 : 2) + 4 * waits.indexOf(lock.wait) : 0;
  return (
    (hasFirstResult ? 1 : 0) + (hasMaxResults ? 2 : 0) + (count ? 4 : 0) + (deferCollections ? 8 : 0) + 16 * lockFlags
  );
}

const waits = ['wait', 'nowait', 'skipLocked'];
