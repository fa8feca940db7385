import { QuerySyntaxException } from '../query-exception';
import { queryLimits, type Span } from './source';
import { forEachChild, type Node } from './traverse';

/** The refusal of a query that nests deeper than `queryLimits.depth`. */
export function tooDeep(span?: Span): QuerySyntaxException {
  return new QuerySyntaxException('QUERY_TOO_DEEP', {
    problem: `The query nests more than ${queryLimits.depth} levels of parentheses, operators, calls and subqueries.`,
    cure: 'Flatten it: AND, OR, || and IN lists count as one level at any length.',
    span,
  });
}

/** Refuses a tree that is too deep to recurse on. It goes level by level, so any tree is safe to give it. */
export function checkDepth(root: Node): void {
  let level = [root];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > queryLimits.depth) throw tooDeep(level[0].span);
    const below: Node[] = [];
    for (const node of level) forEachChild(node, (child) => below.push(child));
    level = below;
  }
}
