import {
  type Fetch,
  forEachPlace,
  isOwnerOf,
  type Order,
  plain,
  type Select,
  type Variable,
  variableOf,
} from '../analyse';

import type { PlanOptions, SelectPlan, Shape } from '../plan/types';
import {
  columnName,
  derivedTable,
  outerRelationsOf,
  raw,
  type Relation,
  selectFrom,
  type SortKey,
  type Sql,
  type SqlSelect,
} from '../sql';
import type { ResultTypes } from '../transport/types';
import { Block } from './block';
import type { Lowering } from './context';
import type { EntityRow } from './entity-row';
import { entityRowOf, operandsOf } from './expressions';
import {
  allFetches,
  chooseChain,
  hasElements,
  hasUniqueRows,
  isRequired,
  isRequiredOnlyByItself,
  joinFetches,
  keysOfElements,
  keysOfFirstElement,
  mappedOrder,
} from './fetches';
import { columnsOfTable, joinVariable } from './from';
import { JoinList } from './join-list';
import { joinByKey } from './navigate';
import { pageWithin } from './page';
import { identifyingPositions, Projection, shapeOf } from './projection';
import { SelectBuilder } from './select';
import { withoutNeedlessNulls } from './sorting';

export interface LoweredResults extends Pick<SelectPlan, 'items' | 'resultKey' | 'lockAfterwards'> {
  readonly query: SqlSelect;
  readonly resultTypes: ResultTypes | undefined;
}

/** Lowers the outermost query, whose rows become results. */
export function lowerResults(lowering: Lowering, select: Select, options: PlanOptions): LoweredResults {
  return new Results(lowering, select, options).lower();
}

class Results {
  readonly #fetches: Fetch[];
  /** The collections that come in the same rows as their owners. */
  readonly #chain: Fetch[];
  /** Each result is to come once, however often the joins repeat it. */
  readonly #distinct: boolean;

  constructor(
    private readonly lowering: Lowering,
    private readonly select: Select,
    private readonly options: PlanOptions,
  ) {
    this.#fetches = allFetches(select.fetches);
    // A row per element would change what aggregates and windows see.
    const joins =
      !options.count && !options.deferCollections && !options.lock && !select.grouped && select.windows === 0;
    this.#chain = joins ? chooseChain(select) : [];
    const fetchesCollection = this.#fetches.some(({ attribute }) => attribute.kind !== 'toOne');
    this.#distinct = (select.distinct || fetchesCollection) && (select.grouped || !hasUniqueRows(select));
  }

  lower(): LoweredResults {
    const { select, options } = this;
    if (options.count) return this.#count();
    const paged = options.hasFirstResult || options.hasMaxResults || select.limit || select.offset;
    return paged && this.#chain.length > 0 ? this.#pageOfOwners() : this.#rows();
  }

  /** One select, in which a joined collection has a row per element. */
  #rows(): LoweredResults {
    const { select, lowering } = this;
    const [collection] = this.#chain;
    const builder = new SelectBuilder(new Block(lowering), select);
    const { block } = builder;
    this.#requireElements(builder, collection);
    if (collection) {
      joinVariable(block, collection.variable, isRequired(collection) ? 'inner' : 'left');
      joinFetches(block, collection.children, this.#chain);
    }
    const projection = new Projection(block, this.#chain);
    const entities: EntityRow[] = [];
    const shapes = select.columns.map((column, index) => {
      if (column.type.kind !== 'entity') return projection.value(column.type, builder.column(column));
      entities.push(entityRowOf(block, column));
      return projection.entity(entities.at(-1)!, this.#fetchesOf(index));
    });
    const variables = new Set(this.#fetches.map((fetch) => fetch.variable));
    const orderBy = select.orderBy.flatMap(
      (order) =>
        (collection && order.within === collection && keysOfElements(block, order, variables)) ||
        this.#ownerKeys(builder, order),
    );
    orderBy.push(...this.#chain.flatMap(mappedOrder).flatMap((order) => keysOfElements(block, order, variables)!));
    const root = select.from.length > 0 ? block.bound(select.from[0]).entity : undefined;
    const locked =
      this.options.lock && (entities.length > 0 ? entities : root ? [root] : []).map((row) => row.lockable());
    // The reader takes the rows of one result together, and DISTINCT would drop the equal elements of a bag.
    const query = collection
      ? builder.finish(projection.columns, orderBy, {}, false)
      : this.#finish(builder, projection.columns, orderBy);
    return { ...this.#describe(shapes, projection), ...this.#lock(query, locked) };
  }

  /** The page is cut from the owners alone, and their collections are joined to that. */
  #pageOfOwners(): LoweredResults {
    const { select, lowering } = this;
    const { dialect } = lowering;
    const builder = this.#keysOnly();
    const operands = select.columns.map((column) => builder.column(column));
    const own = operands.flat().map((operand) => operand.sql);
    // Without a last word on ties, pages could overlap.
    const tieBreakers = operands.filter((_, index) => select.columns[index].type.kind === 'entity').flat();
    const ownerKeys = select.orderBy.flatMap((order) => this.#ownerKeys(builder, order));
    const page = this.#finish(builder, own, [
      ...ownerKeys,
      ...tieBreakers.map(({ sql }): SortKey => ({ sql, descending: false, nulls: 'last' })),
    ]);

    const relation = lowering.relation();
    const columns = [...page.columns];
    const orderBy = page.orderBy!.map((key) => {
      const position = columns.indexOf(key.sql) + 1 || columns.push(key.sql);
      return { ...key, sql: relation.column(columnName(position - 1)) as Sql };
    });
    const source = derivedTable({ ...page, with: [], columns }, dialect);
    const block = new Block(lowering, undefined, new JoinList({ relation, source }));
    const projection = new Projection(block, this.#chain);
    const shapes = columnsOfTable(relation, select.columns).map((pieces, index) => {
      const column = select.columns[index];
      const { type } = column;
      if (type.kind !== 'entity') return projection.value(type, operandsOf(pieces, type));
      const variable = column.kind === 'path' && column.place.kind === 'variable' ? column.place.variable : undefined;
      const join = (): EntityRow => joinByKey(lowering, block.from, type.entity, pieces, 'left');
      // The page has filtered its variables already, but not an entity of which it has read only the foreign key.
      const entity = variable ? lowering.unfiltered(join) : join();
      if (variable) block.bind(variable, { entity });
      const fetches = this.#fetchesOf(index);
      for (const { owner } of fetches) block.bind(variableOf(owner), { entity });
      joinFetches(block, fetches, this.#chain);
      return projection.entity(entity, fetches);
    });
    const variables = new Set([...select.from, ...this.#fetches.map((fetch) => fetch.variable)]);
    const ofElements = [
      ...select.orderBy.filter((order) => order.within === this.#chain[0]),
      ...this.#chain.flatMap(mappedOrder),
    ];
    orderBy.push(...ofElements.flatMap((order) => keysOfElements(block, order, variables) ?? []));
    const { from, conditions } = block.from.assemble(lowering);
    const query: SqlSelect = {
      kind: 'select',
      with: page.with ?? [],
      columns: projection.columns,
      from,
      where: conditions,
      orderBy: withoutNeedlessNulls(orderBy, from),
    };
    return { ...this.#describe(shapes, projection), query, lockAfterwards: false };
  }

  #count(): LoweredResults {
    const { select, lowering } = this;
    const builder = this.#keysOnly();
    const columns = select.columns.flatMap((column) => builder.column(column)).map((operand) => operand.sql);
    // The paths of ORDER BY are inner joins, so they count too.
    for (const order of select.orderBy) if (!order.within) builder.sortKeys(order);
    const page = builder.page();
    const count = raw('count(*)');
    const direct = !this.#distinct && !select.grouped && !page.limit && !page.offset;
    const rows = builder.finish(direct ? [count] : columns, [], page, this.#distinct);
    const query = direct
      ? rows
      : { ...selectFrom({ ...rows, with: [] }, lowering.dialect, () => [count]), with: rows.with ?? [] };
    const shape: Shape = { kind: 'value', position: 0, type: plain.integer.basic };
    const resultTypes = [plain.integer.basic.storage];
    return { query, items: [{ shape, alias: undefined }], resultTypes, lockAfterwards: false };
  }

  /** Starts a select of the results' keys, without the joins that serve only to fetch. */
  #keysOnly(): SelectBuilder {
    const { select } = this;
    const needed = new Set<Variable>();
    const fetchedOnly = (variable: Variable): boolean =>
      variable.join === 'left' &&
      this.#fetches.some((fetch) => fetch.variable === variable && fetch.attribute.kind === 'toOne');
    const query = { ...select, from: select.from.filter((variable) => !fetchedOnly(variable)) };
    forEachPlace({ kind: 'subquery', query, node: {}, type: { kind: 'unknown' } }, (place) =>
      needed.add(variableOf(place)),
    );
    for (const fetch of this.#fetches.toReversed()) {
      const restricts = fetch.detached && (isRequired(fetch) || select.orderBy.some(({ within }) => within === fetch));
      if (restricts || needed.has(fetch.variable)) needed.add(variableOf(fetch.owner));
    }
    const variables = select.from.filter((variable) => !fetchedOnly(variable) || needed.has(variable));
    const builder = new SelectBuilder(new Block(this.lowering), select, variables);
    this.#requireElements(builder);
    return builder;
  }

  #requireElements({ block, where }: SelectBuilder, joined?: Fetch): void {
    for (const fetch of this.#fetches) {
      if (!fetch.detached || !isRequired(fetch) || (fetch === joined && isRequiredOnlyByItself(this.lowering, fetch)))
        continue;
      where.push(hasElements(block, fetch));
    }
  }

  #ownerKeys(builder: SelectBuilder, order: Order): SortKey[] {
    return order.within ? keysOfFirstElement(builder.block, order, this.select.orderBy) : builder.sortKeys(order);
  }

  /** An entity that is selected twice is filled once. */
  #fetchesOf(index: number): Fetch[] {
    const { columns, fetches } = this.select;
    return fetches.filter((fetch) => columns.findIndex((column) => isOwnerOf(column, fetch)) === index);
  }

  #finish(builder: SelectBuilder, columns: readonly Sql[], orderBy: readonly SortKey[]): SqlSelect {
    const { select, lowering } = this;
    const query = builder.finish(columns, orderBy, pageWithin(builder.page(), this.options), this.#distinct);
    if (!this.#distinct || select.grouped || select.windows > 0 || !select.orderBy.some((order) => order.ambiguous))
      return query;
    // A result whose rows differ in a sort key goes where the first of them would.
    const sorted = query.orderBy!.map((key) => {
      if (columns.includes(key.sql)) return key;
      const type = key.sql.kind === 'column' ? key.sql.type : undefined;
      const first = {
        name: key.descending ? 'max' : 'min',
        args: [{ sql: key.sql, type }],
        result: type,
        distinct: false,
      } as const;
      return { ...key, sql: lowering.dialect.aggregate(first) };
    });
    return { ...query, distinct: false, groupBy: columns, orderBy: sorted };
  }

  #describe(shapes: readonly Shape[], { types }: Projection): Omit<LoweredResults, 'query' | 'lockAfterwards'> {
    const items = this.select.items.map(({ result, alias }) => ({ shape: shapeOf(result, shapes), alias }));
    const resultKey = this.#chain.length > 0 ? shapes.flatMap(identifyingPositions) : undefined;
    return { items, resultKey, resultTypes: types };
  }

  /** A statement can lock only rows that it reads straight from their tables, one for one. */
  #lock(
    query: SqlSelect,
    locked: (Relation[] | undefined)[] | undefined,
  ): Pick<LoweredResults, 'query' | 'lockAfterwards'> {
    const { lock } = this.options;
    const { dialect } = this.lowering;
    if (!lock || !dialect.lock || !locked) return { query, lockAfterwards: false };
    const outer = query.from ? outerRelationsOf(query.from) : new Set();
    const relations = [...new Set(locked.flat())];
    const direct =
      !query.distinct &&
      !query.groupBy?.length &&
      !this.select.grouped &&
      this.select.windows === 0 &&
      !query.replacements;
    if (!direct || relations.length === 0 || relations.some((each) => !each || outer.has(each)))
      return { query, lockAfterwards: true };
    return { query: { ...query, lock: dialect.lock(lock, relations as Relation[]) }, lockAfterwards: false };
  }
}
