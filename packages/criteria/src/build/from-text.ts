import type * as ast from '../ast';
import { Nulls } from '../api/enums';
import type { Attribute } from '../metamodel/attribute';
import type { Type } from '../metamodel/managed-type';
import type { AnyClass } from '../metamodel/shapes';
import { DeleteNode, InsertNode, UpdateNode } from './bulk';
import { isManaged, targetOf, type Catalog } from './catalog';
import { Computed } from './expression';
import { CommonTableNode, Declaration, type Range } from './from';
import { OrderNode } from './order';
import { Junction, Negation } from './predicates';
import { SelectNode, SetOperationNode } from './select';
import { CompoundNode, type SelectionNode } from './selection';
import type { Nestable, QueryFactory, StatementNode } from './statement';
import { Fragment } from './terms';

/*
 * Turns a parsed statement into criteria. Its clauses, roots and joins become objects that can be changed; the
 * expressions in them stay as they were parsed, so they keep their meaning and their place in the text.
 */

export function queryFromText(factory: QueryFactory, tree: ast.Query, resultClass: AnyClass | undefined): SelectNode {
  const query = tree.kind === 'select' ? select(factory, tree, resultClass) : setOperation(factory, tree, resultClass);
  addTables(query, tree.with);
  query.orderBy(tree.orderBy.map(order));
  return query.limit(tree.limit ? expression(tree.limit) : null).offset(tree.offset ? expression(tree.offset) : null);
}

export function bulkFromText(factory: QueryFactory, tree: ast.Update | ast.Delete | ast.Insert): StatementNode {
  const statement = new { update: UpdateNode, delete: DeleteNode, insert: InsertNode }[tree.kind](factory);
  addTables(statement, tree.with);
  addRoots(statement, [tree.target]);
  if (tree.kind === 'insert') {
    const paths = tree.paths.map((path) => new Fragment(path));
    return (statement as InsertNode).setInsertionTargetPaths(paths).setSource(opaque(tree.query, tree));
  }
  if (tree.kind === 'update') {
    (statement as UpdateNode).versioned(tree.versioned ?? false);
    for (const { path, value } of tree.assignments)
      (statement as UpdateNode).set(new Fragment(path), new Fragment(value));
  }
  return statement.where(predicates(tree.where));
}

function setOperation(factory: QueryFactory, tree: ast.SetOperation, resultClass: AnyClass | undefined): SelectNode {
  const operands = [
    queryFromText(factory, tree.left, resultClass),
    queryFromText(factory, tree.right, resultClass),
  ] as const;
  return new SetOperationNode(factory, tree.operator, tree.all, operands, resultClass);
}

function select(factory: QueryFactory, tree: ast.Select, resultClass: AnyClass | undefined): SelectNode {
  const query = new SelectNode(factory, resultClass);
  addRoots(query, tree.from);
  const items = tree.items.map((item) => selection(item, query.declarations()));
  if (items.length > 1) query.multiselect(items);
  else if (items.length === 1) query.select(items[0]);
  query.leavesSelectionOpen = items.length === 0;
  return query
    .distinct(tree.distinct)
    .where(predicates(tree.where))
    .groupBy(tree.groupBy.map(expression))
    .having(predicates(tree.having));
}

function selection({ expression: node, alias }: ast.SelectItem, scope: readonly Declaration[]): SelectionNode {
  const isName = node.kind === 'path' && !node.base && node.segments.length === 1;
  const variable = isName && !alias ? named(scope, node.segments[0].text) : undefined;
  if (variable) return variable.node;
  const item =
    node.kind === 'new'
      ? new CompoundNode(
          node.name,
          node.args.map((arg) => selection(arg, scope)),
        )
      : expression(node);
  return alias ? item.alias(alias.text) : item;
}

function order({ expression: node, descending, nulls }: ast.OrderItem): OrderNode {
  return new OrderNode(expression(node), descending, nulls?.toUpperCase() ?? Nulls.NONE);
}

function expression(node: ast.Expression): Computed {
  if (node.kind === 'and' || node.kind === 'or')
    return new Computed(new Junction(node.kind, node.operands.map(expression)));
  const negatesJunction = node.kind === 'not' && (node.operand.kind === 'and' || node.operand.kind === 'or');
  return new Computed(negatesJunction ? new Negation(expression(node.operand)) : new Fragment(node));
}

function predicates(node: ast.Expression | undefined): Computed[] {
  return node ? [expression(node)] : [];
}

function opaque(query: ast.Query, owner: ast.Located): Nestable {
  return { writeQuery: (writer) => writer.fragment(query, owner.span as ast.Span) };
}

function addTables(statement: StatementNode, tables: readonly ast.CommonTable[]): void {
  for (const tree of tables) {
    const table = new CommonTableNode(tree.name.text);
    table.columns = tree.columns;
    table.writeQuery = opaque(tree.query, tree).writeQuery;
    statement.tables.push(table);
  }
}

function addRoots({ fromClause }: StatementNode, trees: readonly ast.Root[]): void {
  const { catalog } = fromClause;
  const scope: Declaration[] = [];
  const declare = (declaration: Declaration, name: string | undefined): void => {
    declaration.fixedName = name;
    declaration.fromText = true;
    scope.push(declaration);
  };
  for (const tree of trees) {
    const root = new Declaration(catalog, rangeOf(catalog, tree.source, scope).range);
    declare(root, tree.alias?.text ?? (named(scope, 'this') ? undefined : 'this'));
    fromClause.roots.push(root);
    for (const { type, fetch, source, alias, on } of tree.joins) {
      const { range, owner = root } = rangeOf(catalog, source, scope);
      const joining = { parent: owner.node, type, fetch, on: on && expression(on) };
      declare(new Declaration(catalog, range, root.chain, joining), alias?.text);
    }
  }
}

function rangeOf(catalog: Catalog, source: ast.Source, scope: Declaration[]): { range: Range; owner?: Declaration } {
  const { target, attribute, owner } = resolve(catalog, source, scope);
  const label =
    source.kind === 'path' ? source.segments[source.segments.length - 1].text : (attribute?.getName() ?? 'x');
  return {
    range: { label, target, attribute, write: (writer) => writer.fragment(source, source.span as ast.Span) },
    owner,
  };
}

interface Resolved {
  target?: Type;
  attribute?: Attribute;
  /** The variable that the path starts from. */
  owner?: Declaration;
}

/** Finds what a source ranges over, as far as the metamodel tells. The analyser checks the rest. */
function resolve(catalog: Catalog, source: ast.Expression, scope: readonly Declaration[]): Resolved {
  if (source.kind === 'treat') {
    return { ...resolve(catalog, source.operand, scope), target: catalog.findEntity(source.entity.text) };
  }
  if (source.kind !== 'path') return {};
  const names = source.segments.map(({ text }) => text);
  if (source.base) return follow(catalog, resolve(catalog, source.base, scope), names);
  const entity = catalog.findEntity(names[names.length - 1]);
  const variable = entity && names.length === 1 ? undefined : named(scope, names[0]);
  if (entity && !variable) return { target: entity };
  const owner = variable ?? named(scope, 'this');
  return follow(catalog, { owner, target: owner?.range.target }, variable ? names.slice(1) : names);
}

function follow(catalog: Catalog, start: Resolved, names: readonly string[]): Resolved {
  return names.reduce(({ owner, target }, name) => {
    const attribute = target && isManaged(target) ? catalog.attributesOf(target).get(name) : undefined;
    return { owner, attribute, target: attribute && targetOf(attribute) };
  }, start);
}

function named(scope: readonly Declaration[], name: string): Declaration | undefined {
  return scope.find(({ fixedName }) => fixedName?.toLowerCase() === name.toLowerCase());
}
