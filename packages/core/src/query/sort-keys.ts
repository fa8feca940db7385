import type { ast } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { nodes } from '../loader';
import type { Variables } from './variables';

export interface SortKey {
  readonly expression: ast.Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly nullable: boolean;
}

/** The query's own order, column by column, continued until no two results tie. */
export function sortKeysOf(select: ast.Select, variables: Variables): SortKey[] {
  const ordered = select.orderBy.map((item) => ({ ...item, expression: selectedAs(item.expression, select) }));
  const descending = ordered.at(-1)?.descending ?? false;
  const breakers = distinguishing(select, variables).map((expression): ast.OrderItem => ({ expression, descending }));
  const keys = new Map<string, SortKey>();
  for (const item of [...ordered, ...breakers]) {
    for (const expression of columnsOf(item.expression, variables)) {
      requireOnePerResult(expression, variables);
      const nullsFirst = item.nulls ? item.nulls === 'first' : item.descending;
      const key = {
        expression,
        descending: item.descending,
        nullsFirst,
        nullable: mayBeNull(expression, select, variables),
      };
      if (!keys.has(JSON.stringify(expression))) keys.set(JSON.stringify(expression), key);
    }
  }
  return [...keys.values()];
}

/** What tells one result from another. */
function distinguishing(select: ast.Select, variables: Variables): ast.Expression[] {
  const fetchesCollection = variables.all.some(({ fetch, multiplies }) => fetch && multiplies);
  if (select.distinct || fetchesCollection) return select.items.flatMap(leavesOf).map(({ expression }) => expression);
  if (select.groupBy.length > 0) return select.groupBy.map((expression) => selectedAs(expression, select));
  return variables.all.flatMap(({ alias, entity, attribute, multiplies }): ast.Expression[] => {
    if (!multiplies) return [];
    if (alias === undefined) throw unsupported('joins a collection without naming it');
    const isIndexed = attribute?.kind === 'elements' || attribute?.kind === 'toMany';
    if (isIndexed && attribute.mapKey) return [nodes.call('key', nodes.path(alias))];
    if (isIndexed && attribute.orderColumn) return [nodes.call('index', nodes.path(alias))];
    if (!entity) throw unsupported(`has rows of "${alias}" that nothing tells apart`);
    return [nodes.path(alias)];
  });
}

function leavesOf(item: ast.SelectItem): ast.SelectItem[] {
  return item.expression.kind === 'new' ? item.expression.args.flatMap(leavesOf) : [item];
}

/** ORDER BY may name a select item by its alias or position. */
function selectedAs(expression: ast.Expression, { items }: ast.Select): ast.Expression {
  if (expression.kind === 'literal' && expression.type === 'integer')
    return items[Number(expression.value) - 1].expression;
  if (expression.kind !== 'path' || expression.base || expression.segments.length > 1) return expression;
  const name = expression.segments[0].text.toLowerCase();
  return items.flatMap(leavesOf).find(({ alias }) => alias?.text.toLowerCase() === name)?.expression ?? expression;
}

/** An entity sorts by the parts of its id, and an embeddable by its attributes. */
function columnsOf(expression: ast.Expression, variables: Variables): ast.Expression[] {
  const { entity, attribute } = variables.resolve(expression) ?? {};
  const parts = entity
    ? nodes.idPaths(entity)
    : attribute?.kind === 'embedded'
      ? nodes.basicPaths(attribute).map((part) => part.slice(1))
      : undefined;
  const start = expression.kind === 'call' && parts ? expression.args[0] : expression;
  if (!parts) return [expression];
  return parts.map((part) =>
    start.kind === 'path'
      ? { ...start, segments: [...start.segments, ...part.map(nodes.name)] }
      : { ...nodes.path(...part), base: start as ast.Treat },
  );
}

function requireOnePerResult(expression: ast.Expression, variables: Variables): void {
  const variable =
    expression.kind === 'path' && !expression.base ? variables.named(expression.segments[0].text) : undefined;
  if (variable?.fetch && variable.multiplies) throw unsupported('sorts by an element of a fetched collection');
}

function mayBeNull(expression: ast.Expression, { from }: ast.Select, variables: Variables): boolean {
  if (expression.kind !== 'path' || expression.base || expression.segments.length !== 2) return true;
  if (from.some(({ joins }) => joins.some(({ type }) => type === 'right' || type === 'full'))) return true;
  const { attribute } = variables.resolve(expression) ?? {};
  const isOfRoot = variables.named(expression.segments[0].text) === variables.all[0];
  return !(
    isOfRoot &&
    attribute?.kind === 'basic' &&
    !attribute.column.nullable &&
    variables.all[0].entity?.basics.includes(attribute)
  );
}

export function unsupported(reason: string): IllegalArgumentException {
  return new IllegalArgumentException('KEYSET_UNSUPPORTED', {
    problem: `The query cannot be paged by key, because it ${reason}.`,
    cure: 'Change that, or page it with setFirstResult and setMaxResults.',
  });
}
