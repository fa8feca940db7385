import type { ast } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { fetchTreeOf, toOneJoins } from '../loader';
import type { EntityModel } from '../metamodel/model';
import type { FetchTree, SelectPlan } from '../plan/types';
import { PreparedQuery } from '../read';
import { selectedBy, Variables } from './variables';

/** A query with an entity graph: the to-ones that could be joined are, and the loader sees to the rest. */
export interface GraphPlan {
  readonly query: PreparedQuery;
  readonly tree: FetchTree;
}

export function graphRootOf(items: SelectPlan['items']): EntityModel {
  const [{ shape }] = items;
  if (items.length === 1 && shape.kind === 'entity') return shape.entity;
  throw new IllegalArgumentException('INVALID_GRAPH', {
    problem: 'An entity graph needs a query that selects one entity.',
    cure: 'Use JOIN FETCH, or pass the entities to em.load(entities, paths) afterwards.',
  });
}

export function graphPlanOf(query: PreparedQuery, entity: EntityModel, paths: readonly string[]): GraphPlan {
  return query.variant(`graph ${JSON.stringify(paths)}`, () => {
    const tree = fetchTreeOf(entity, paths);
    const joined = query.statement.kind === 'select' ? withJoins(query.statement, query, entity, tree) : undefined;
    return { query: joined ? new PreparedQuery(joined, query.toolkit) : query, tree };
  });
}

function withJoins(
  select: ast.Select,
  query: PreparedQuery,
  entity: EntityModel,
  tree: FetchTree,
): ast.Select | undefined {
  const variables = new Variables(select, query.toolkit.model);
  const [{ expression }] = selectedBy(select);
  const isVariable = expression.kind === 'path' && !expression.base && expression.segments.length === 1;
  const variable = isVariable ? variables.named(expression.segments[0].text) : undefined;
  const isPlain = select.groupBy.length === 0 && !select.distinct && select.from.length === 1 && select.from[0].alias;
  if (!variable?.alias || variable.entity !== entity || !isPlain || variables.all.some(({ fetch }) => fetch))
    return undefined;
  const joins = toOneJoins(entity, variable.alias, tree, false);
  const [root] = select.from;
  return joins.length > 0 ? { ...select, from: [{ ...root, joins: [...root.joins, ...joins] }] } : undefined;
}
