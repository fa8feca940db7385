import type { ast } from '@dormouse/criteria';
import { describePlace, fault } from './faults';
import type { FromClause } from './from';
import type { Expression, Fetch, Order, Place, Select, Variable } from './tree';
import { forEachPlace, placeKey, variableOf } from './walk';

/** Arranges the fetch joins of a select as a tree, and refuses whatever would load a collection only in part. */
export function arrangeFetches(select: Select, clause: FromClause): Select {
  if (clause.fetches.length === 0) return select;
  const byVariable = new Map(clause.fetches.map((fetch) => [fetch.variable, fetch]));
  const fetches: Fetch[] = [];
  for (const fetch of clause.fetches) {
    const parent = fetch.owner.kind === 'variable' ? byVariable.get(fetch.owner.variable) : undefined;
    (parent?.children ?? fetches).push(fetch);
  }
  for (const fetch of fetches) checkOwnerSelected(select, fetch);

  // For each variable that ranges over a fetched collection or hangs from one: the outermost such collection.
  const collections = new Map<Variable, Fetch>();
  for (const variable of select.from) {
    const fetch = byVariable.get(variable);
    const above = variable.source.kind === 'attribute' ? collections.get(variableOf(variable.source.owner)) : undefined;
    const collection = above ?? (fetch?.attribute.kind === 'toOne' ? undefined : fetch);
    if (!collection) continue;
    collections.set(variable, collection);
    if (!above) collection.detached = true;
    if (!fetch && variable.join === 'inner') throw partial(collection, clause.nodes.get(variable) ?? collection.node);
    if (!fetch || variable.join === 'right' || variable.join === 'full') collection.detached = false;
  }
  const read = (expression: Expression, visit: (collection: Fetch, at: ast.Located) => void): void =>
    forEachPlace(expression, (place, { node }) => {
      const collection = collections.get(variableOf(place));
      if (collection) visit(collection, node);
    });
  for (const each of [
    select.where,
    select.having,
    ...select.from.map((variable) => (collections.has(variable) ? undefined : variable.on)),
  ]) {
    if (!each) continue;
    read(each, (collection, at) => {
      throw partial(collection, at);
    });
  }
  const manyRows = select.grouped || select.windows > 0;
  const sortKeys = manyRows ? select.orderBy.map((order) => order.expression) : [];
  for (const each of [...select.columns, ...select.groupBy, ...sortKeys])
    read(each, (collection) => (collection.detached = false));
  const lateral = select.from.some(({ source }) => source.kind === 'derived' && source.lateral);
  const sortedBy = select.orderBy.map(({ expression }) => {
    const found = new Set<Fetch>();
    read(expression, (collection) => found.add(collection));
    return [...found];
  });
  for (const collection of lateral ? collections.values() : sortedBy.filter((each) => each.length > 1).flat()) {
    collection.detached = false;
  }
  return {
    ...select,
    fetches,
    from: select.from.filter((variable) => !collections.get(variable)?.detached),
    orderBy: select.orderBy.map((order, index): Order => ({
      ...order,
      within: sortedBy[index].find((each) => each.detached),
    })),
  };
}

/** Whether a select item is the entity that a fetch join fills. */
export function isOwnerOf(column: Expression, fetch: Fetch): boolean {
  if (column.kind !== 'path') return false;
  const place: Place = column.place.kind === 'treat' ? column.place.owner : column.place;
  const keys = [placeKey(fetch.owner)];
  // `SELECT e.department FROM Employee e JOIN e.department d JOIN FETCH d.parent` selects d by its other name.
  const source = fetch.owner.kind === 'variable' ? fetch.owner.variable.source : undefined;
  if (source?.kind === 'attribute') keys.push(`${placeKey(source.owner)}.${JSON.stringify(source.attribute.name)}`);
  return keys.includes(placeKey(place));
}

function checkOwnerSelected(select: Select, fetch: Fetch): void {
  if (fetch.owner.type.kind === 'entity' && select.columns.some((column) => isOwnerOf(column, fetch))) return;
  const owner = describePlace(fetch.owner);
  const problem = `JOIN FETCH loads ${fetch.attribute.label} into ${owner}, which is not an entity that the query selects or fetches.`;
  throw fault('FETCH_WITHOUT_OWNER', fetch.node, problem, `Select or fetch ${owner}, or leave out FETCH.`);
}

function partial({ owner, attribute }: Fetch, at: ast.Located): Error {
  const path = `${describePlace(owner)}.${attribute.path.join('.')}`;
  const problem = `This would restrict the elements of the fetched collection ${attribute.label}, and load only a part of it.`;
  const cure = `To choose owners, join it a second time without FETCH ("JOIN ${path} x") or use EXISTS, and put the condition there.`;
  return fault('PARTIAL_FETCH', at, problem, cure);
}
