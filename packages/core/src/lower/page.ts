import type { PlanOptions } from '../plan/types';
import type { Getter } from '../sql';

export interface Page {
  readonly limit?: Getter<number> | undefined;
  readonly offset?: Getter<number> | undefined;
}

/** `setFirstResult` and `setMaxResults` cut a page from what LIMIT and OFFSET have left. */
export function pageWithin({ limit, offset }: Page, { hasFirstResult, hasMaxResults }: PlanOptions): Page {
  const skipped: Getter<number> = (run) => (hasFirstResult ? run.values.firstResult! : 0);
  const wanted: Getter<number> = (run) => (hasMaxResults ? run.values.maxResults! : Infinity);
  const left: Getter<number> = (run) => (limit ? Math.max(limit(run) - skipped(run), 0) : Infinity);
  return {
    offset: offset || hasFirstResult ? (run) => (offset?.(run) ?? 0) + skipped(run) : undefined,
    limit: limit || hasMaxResults ? (run) => Math.min(left(run), wanted(run)) : undefined,
  };
}
