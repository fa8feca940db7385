import type { Expression, FrameBound, SelectItem, Window } from './expression';
import type { Located } from './source';
import { locate } from './source';
import type { CommonTable, OrderItem, Query, Root, Statement } from './statement';

/** Every part of the tree that has a `kind`. Clauses, such as joins and order items, are looked through. */
export type Node = Statement | Expression;

/** Gives a node's replacement, which must be able to stand where the node stood. */
export type Transform = (child: Node) => Node;

type Mapper = <T extends Node | undefined>(child: T) => T;

/** Copies a node, spans included, with each direct child replaced. Children come in the order they are written. */
export function mapChildren<T extends Node>(node: T, transform: Transform): T {
  const map = ((child: Node | undefined) => child && transform(child)) as Mapper;
  const changes = mappedFields(node, map);
  return changes ? (copy<Node>(node, changes as Partial<Node>) as T) : node;
}

/** Visits the direct children of a node, in the order they are written. */
export function forEachChild(node: Node, visit: (child: Node) => void): void {
  mappedFields(node, (child) => {
    if (child) visit(child);
    return child;
  });
}

function copy<T extends Located>(original: T, changes: Partial<T>): T {
  return locate({ ...original, ...changes }, original.span);
}

function mappedFields(node: Node, map: Mapper): object | undefined {
  switch (node.kind) {
    case 'literal':
    case 'parameter':
    case 'value':
    case 'entityType':
    case 'now':
      return undefined;
    case 'path':
      return node.base && { base: map(node.base) };
    case 'treat':
    case 'unary':
    case 'cast':
    case 'extract':
    case 'not':
    case 'isNull':
    case 'isEmpty':
      return { operand: map(node.operand) };
    case 'arithmetic':
    case 'comparison':
      return { left: map(node.left), right: map(node.right) };
    case 'call':
      return {
        args: node.args.map(map),
        ...(node.withinGroup && { withinGroup: mapItems(node.withinGroup, map) }),
        filter: map(node.filter),
        over: node.over && mapWindow(node.over, map),
      };
    case 'function':
      return { args: node.args.map(map) };
    case 'trim':
      return { character: map(node.character), operand: map(node.operand) };
    case 'case':
      return {
        operand: map(node.operand),
        branches: node.branches.map(({ when, then }) => ({ when: map(when), then: map(then) })),
        otherwise: map(node.otherwise),
      };
    case 'row':
      return { items: node.items.map(map) };
    case 'subquery':
    case 'exists':
      return { query: map(node.query) };
    case 'new':
      return { args: mapItems(node.args, map) };
    case 'and':
    case 'or':
      return { operands: node.operands.map(map) };
    case 'quantified':
      return { left: map(node.left), query: map(node.query) };
    case 'between':
      return { operand: map(node.operand), low: map(node.low), high: map(node.high) };
    case 'like':
      return { operand: map(node.operand), pattern: map(node.pattern), escape: map(node.escape) };
    case 'in':
      return { operand: map(node.operand), items: node.items.map(map) };
    case 'inSubquery':
      return { operand: map(node.operand), query: map(node.query) };
    case 'isDistinct':
      return { operand: map(node.operand), other: map(node.other) };
    case 'memberOf':
      return { operand: map(node.operand), collection: map(node.collection) };
    case 'select':
      return {
        with: mapTables(node.with, map),
        items: mapItems(node.items, map),
        from: node.from.map((root) => mapRoot(root, map)),
        where: map(node.where),
        groupBy: node.groupBy.map(map),
        having: map(node.having),
        ...mapOrdering(node, map),
      };
    case 'setOperation':
      return {
        with: mapTables(node.with, map),
        left: map(node.left),
        right: map(node.right),
        ...mapOrdering(node, map),
      };
    case 'update':
      return {
        with: mapTables(node.with, map),
        target: mapRoot(node.target, map),
        assignments: node.assignments.map((each) => copy(each, { path: map(each.path), value: map(each.value) })),
        where: map(node.where),
      };
    case 'delete':
      return { with: mapTables(node.with, map), target: mapRoot(node.target, map), where: map(node.where) };
    case 'insert':
      return {
        with: mapTables(node.with, map),
        target: mapRoot(node.target, map),
        paths: node.paths.map(map),
        query: map(node.query),
      };
    default:
      return node satisfies never;
  }
}

function mapItems<T extends SelectItem | OrderItem>(items: readonly T[], map: Mapper): T[] {
  return items.map((item) => copy(item, { expression: map(item.expression) } as Partial<T>));
}

function mapTables(tables: readonly CommonTable[], map: Mapper): CommonTable[] {
  return tables.map((table) => copy(table, { query: map(table.query) }));
}

function mapRoot(root: Root, map: Mapper): Root {
  return copy(root, {
    source: map(root.source),
    joins: root.joins.map((join) => copy(join, { source: map(join.source), on: map(join.on) })),
  });
}

function mapOrdering(query: Query, map: Mapper): Pick<Query, 'orderBy' | 'limit' | 'offset'> {
  return { orderBy: mapItems(query.orderBy, map), limit: map(query.limit), offset: map(query.offset) };
}

function mapWindow(window: Window, map: Mapper): Window {
  const bound = (edge: FrameBound): FrameBound => ('offset' in edge ? { ...edge, offset: map(edge.offset) } : edge);
  const { frame } = window;
  return copy(window, {
    partitionBy: window.partitionBy.map(map),
    orderBy: mapItems(window.orderBy, map),
    frame: frame && copy(frame, { start: bound(frame.start), end: bound(frame.end) }),
  });
}
