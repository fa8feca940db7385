import {
  type Fetch,
  follow,
  forEachPlace,
  type Order,
  orderBy,
  pathTo,
  type Place,
  type Select,
  type Variable,
  variableOf,
  variablePlace,
} from '../analyse';
import type { FetchTree } from '../plan/types';
import { op, print, raw, type SortKey, sql, type Sql } from '../sql';
import type { Block } from './block';
import type { Lowering } from './context';
import { lowerOperands } from './expressions';
import { joinVariable } from './from';
import { filtersOn } from './navigate';
import { sortKeys } from './sorting';

const isCollection = ({ attribute }: Fetch): boolean => attribute.kind !== 'toOne';

export const allFetches = (fetches: readonly Fetch[]): Fetch[] =>
  fetches.flatMap((fetch) => [fetch, ...allFetches(fetch.children)]);

/** Whether an owner without a match is dropped: the fetch is inner, or one beneath it is. */
export const isRequired = (fetch: Fetch): boolean => fetch.variable.join === 'inner' || fetch.children.some(isRequired);

export function fetchTreeOf(fetches: readonly Fetch[]): FetchTree {
  return new Map(fetches.map((fetch) => [fetch.attribute, fetchTreeOf(fetch.children)]));
}

/** Whether each result comes in one row, before any fetched collection is joined. */
export function hasUniqueRows({ from, columns }: Select): boolean {
  const [root, ...joins] = from;
  const selectsRoot = columns.some(
    (each) => each.kind === 'path' && each.place.kind === 'variable' && each.place.variable === root,
  );
  const toOne = ({ source, join }: Variable): boolean =>
    source.kind === 'attribute' && source.attribute.kind === 'toOne' && (join === 'inner' || join === 'left');
  return selectsRoot && root.source.kind === 'entity' && joins.every(toOne);
}

/** The collections to join: the first, the first beneath that, and so on. Any other would multiply the rows. */
export function chooseChain(select: Select): Fetch[] {
  const chain: Fetch[] = [];
  let candidates = allFetches(select.fetches).filter((fetch) => fetch.detached);
  // Equal elements of a bag cannot be told from one element that a join has repeated.
  let owner = hasUniqueRows(select) ? select.from[0] : undefined;
  for (;;) {
    const next = candidates.find((fetch) => !isBag(fetch) || variableOf(fetch.owner) === owner);
    if (!next) return chain;
    chain.push(next);
    const unshared =
      variableOf(next.owner) === owner &&
      next.attribute.kind === 'toMany' &&
      next.attribute.cardinality === 'oneToMany';
    owner = unshared ? next.variable : undefined;
    candidates = nearestCollections(next.children);
  }
}

function nearestCollections(fetches: readonly Fetch[]): Fetch[] {
  return fetches.flatMap((fetch) => (isCollection(fetch) ? [fetch] : nearestCollections(fetch.children)));
}

function isBag({ attribute }: Fetch): boolean {
  return (
    attribute.kind === 'elements' &&
    !attribute.orderColumn &&
    !attribute.mapKey &&
    attribute.link.table.primaryKey.length === 0
  );
}

/** Joins what is fetched beneath a variable, as far as `chain` allows. None of these joins drops a row. */
export function joinFetches(block: Block, fetches: readonly Fetch[], chain: readonly Fetch[]): void {
  for (const fetch of fetches) {
    if (isCollection(fetch) && !chain.includes(fetch)) continue;
    joinVariable(block, fetch.variable, 'left');
    joinFetches(block, fetch.children, chain);
  }
}

/** Whether an inner join of the collection alone keeps exactly the owners that its inner fetches ask for. */
export function isRequiredOnlyByItself(lowering: Lowering, { children }: Fetch): boolean {
  return children.filter(isRequired).every((child) => {
    const { attribute, variable } = child;
    if (attribute.kind !== 'toOne' || attribute.link.kind !== 'ownColumns') return false;
    const always =
      attribute.link.columns.every((column) => !column.nullable) && filtersOn(lowering, attribute.target).size === 0;
    return (
      always &&
      variable.type.kind === 'entity' &&
      variable.type.entity === attribute.target &&
      isRequiredOnlyByItself(lowering, child)
    );
  });
}

/** An inner fetch chooses owners, but must not thin out their collections, so it is asked apart. */
export function hasElements(parent: Block, collection: Fetch): Sql {
  const block = parent.child();
  const join = (fetch: Fetch): void => {
    joinVariable(block, fetch.variable, 'inner');
    fetch.children.filter(isRequired).forEach(join);
  };
  join(collection);
  const { from, conditions } = block.from.assemble(block.lowering);
  return op`exists (${print({ kind: 'select', columns: [raw('1')], from, where: conditions }, block.dialect)})`;
}

/** An owner sorts where its first element would, so a key on the elements becomes that element's value. */
export function keysOfFirstElement(parent: Block, order: Order, orders: readonly Order[]): SortKey[] {
  const collection = order.within!;
  const own = orders.filter((each) => each.within === collection);
  const read = new Set<Variable>();
  for (const { expression } of own) forEachPlace(expression, (place) => read.add(variableOf(place)));
  const block = parent.child();
  block.lenient = true;
  const join = (fetch: Fetch): void => {
    if (!allFetches([fetch]).some(({ variable }) => read.has(variable))) return;
    joinVariable(block, fetch.variable, fetch === collection ? 'inner' : 'left');
    fetch.children.forEach(join);
  };
  join(collection);
  const operands = lowerOperands(block, order.expression);
  const sorted = own.flatMap((each) => sortKeys(block, each));
  const { from, conditions } = block.from.assemble(block.lowering);
  return operands.map((operand) => {
    const first = {
      kind: 'select',
      columns: [operand.sql],
      from,
      where: conditions,
      orderBy: sorted,
      limit: raw('1'),
    } as const;
    return {
      sql: sql`(${print(first, block.dialect)})`,
      descending: order.descending,
      nulls: order.nullsFirst ? 'first' : 'last',
    };
  });
}

/** Sorts by a key on joined elements, unless it reads something that is not joined here. */
export function keysOfElements(block: Block, order: Order, variables: ReadonlySet<Variable>): SortKey[] | undefined {
  let joined = true;
  forEachPlace(
    order.expression,
    (place) => (joined &&= !variables.has(variableOf(place)) || block.has(variableOf(place))),
  );
  return joined ? block.using({ lenient: true }, () => sortKeys(block, order)) : undefined;
}

/** The `@OrderBy` of a collection. */
export function mappedOrder({ attribute, variable, node }: Fetch): Order[] {
  const items = attribute.kind === 'toOne' ? [] : (attribute.orderBy ?? []);
  return items.map((item) => {
    const place = follow(
      variablePlace(variable),
      item.path.map((text) => ({ text })),
    );
    return orderBy(pathTo(node, place as Place), item);
  });
}
