import { readsAny, relationsOf, type Sql, type SqlFrom, type SqlJoin, type SqlJoinType, type SqlTable } from '../sql';
import type { Lowering } from './context';
import type { EntityRow } from './entity-row';

export interface Step {
  readonly type: SqlJoinType;
  readonly source: JoinList | SqlTable;
  readonly on: readonly Sql[];
  readonly byKey?: boolean;
  /** A foreign key guarantees a match. */
  readonly total?: boolean;
}

export interface Assembled {
  readonly from: SqlFrom | undefined;
  /** What the rows must meet, beside the joins' own conditions. */
  readonly conditions: Sql[];
}

/**
 * Tables that belong together: those of one entity, of one association, or of a whole FROM clause. Lists nest, and
 * each keeps growing for as long as expressions ask for columns, so that no table is joined in vain.
 */
export class JoinList {
  readonly steps: Step[] = [];
  /** Discriminators and filters. */
  readonly conditions: Sql[] = [];
  /** The to-ones that paths have joined here, by path. */
  readonly paths = new Map<string, EntityRow>();

  constructor(first?: JoinList | SqlTable) {
    if (first) this.steps.push({ type: 'inner', source: first, on: [] });
  }

  /** Puts each condition where it means what it should, with as few parentheses as that allows. */
  assemble(lowering: Lowering): Assembled {
    let first: SqlTable | undefined;
    const joins: SqlJoin[] = [];
    let conditions: Sql[] = [];
    // A condition that must hold before an outer join adds its nulls can be neither in WHERE nor in that join's ON.
    const pinned = (pending: readonly Sql[]): SqlJoin[] =>
      pending.length === 0 ? [] : [{ type: 'inner', right: { first: lowering.oneRow(), joins: [] }, on: pending }];

    for (const step of this.steps) {
      const { type, source, byKey } = step;
      const inner =
        source instanceof JoinList ? source.assemble(lowering) : { from: { first: source, joins: [] }, conditions: [] };
      const right: SqlFrom = inner.from ?? { first: lowering.oneRow(), joins: [] };
      const on = [...step.on, ...inner.conditions];
      if (!first && type === 'inner') {
        first = right.first;
        joins.push(...right.joins);
        conditions.push(...on);
        continue;
      }
      first ??= lowering.oneRow();
      if (type === 'right' || type === 'full') {
        joins.push(...pinned(conditions), {
          type,
          right: { ...right, joins: [...right.joins, ...pinned(inner.conditions)] },
          on: step.on,
          byKey,
        });
        conditions = [];
        continue;
      }
      const total = step.total && inner.conditions.length === 0;
      const later = new Set(relationsOf(right).slice(1));
      const late = on.filter((condition) => readsAny(condition, later));
      const head = { first: right.first, joins: [] };
      if (type === 'inner' && right.joins.every((join) => join.type === 'inner' || join.type === 'left')) {
        joins.push(
          { type, right: head, on: on.filter((condition) => !late.includes(condition)), total },
          ...right.joins,
        );
        conditions.push(...late);
      } else if (
        type === 'left' &&
        late.length === 0 &&
        right.joins.every((join) => join.type === 'left' || join.total)
      ) {
        joins.push({ type, right: head, on }, ...right.joins.map((join) => ({ ...join, type })));
      } else joins.push({ type, right, on });
    }
    return { from: first && { first, joins }, conditions: [...conditions, ...this.conditions] };
  }
}
