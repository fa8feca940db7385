import type * as ast from '../ast';
import { forEachChild } from '../ast/traverse';
import type { AnyClass } from '../metamodel/shapes';
import { nameArgument, wrongArgument } from './arguments';
import type { Catalog } from './catalog';
import { ExpressionNode, restrictionOf, type Computed } from './expression';
import { CommonTableNode, type Declaration, type FromNode } from './from';
import { findVariable, FromClause } from './from-clause';
import { ParameterNode } from './parameter';
import { Writer } from './writer';

/** A query that can stand inside another. */
export interface Nestable {
  writeQuery(writer: Writer): ast.Query;
}

/** Makes the queries that a statement contains. They are its subclasses, so it cannot import them. */
export interface QueryFactory {
  readonly catalog: Catalog;
  subquery(parent: StatementNode, resultClass: AnyClass | undefined): Nestable;
  setOperation(operator: ast.SetOperation['operator'], all: boolean, operands: readonly unknown[]): Nestable;
}

/** What selects, updates, deletes and inserts have in common. A select is an expression too, as a subquery. */
export abstract class StatementNode extends ExpressionNode {
  readonly fromClause: FromClause;
  readonly tables: CommonTableNode[] = [];
  protected restriction: Computed | undefined;
  #textParameters: Map<string | number, ParameterNode> | undefined;

  constructor(readonly factory: QueryFactory) {
    super();
    this.fromClause = new FromClause(factory.catalog);
  }

  abstract writeStatement(writer: Writer): ast.Statement;

  write(_writer: Writer): ast.Expression {
    throw wrongArgument('an expression', this, 'Only a select can be a subquery.');
  }

  getJavaType(): AnyClass {
    return Object;
  }

  where(...predicates: unknown[]): this {
    this.checkClause('where');
    this.restriction = restrictionOf(predicates);
    return this;
  }

  andWhere(...predicates: unknown[]): this {
    return this.where([this.restriction, restrictionOf(predicates)].filter(Boolean));
  }

  getRestriction(): Computed | null {
    return this.restriction ?? null;
  }

  getRoot(alias?: unknown, type?: unknown): FromNode {
    return findVariable(this.declarations(), alias, type);
  }

  getJoin(alias: unknown, type?: unknown): FromNode {
    const joins = this.declarations().filter(({ joining }) => joining);
    return findVariable(joins, nameArgument(alias, 'an alias'), type);
  }

  subquery(type?: unknown): Nestable {
    if (type === undefined || typeof type === 'function') return this.factory.subquery(this, type as AnyClass);
    return this.factory.subquery(this, this.factory.catalog.entity(type).getJavaType());
  }

  with(...args: unknown[]): CommonTableNode {
    return this.#addTable(args, (_, [query]) => nestable(query));
  }

  withRecursiveUnionAll(...args: unknown[]): CommonTableNode {
    return this.#addRecursiveTable(args, true);
  }

  withRecursiveUnionDistinct(...args: unknown[]): CommonTableNode {
    return this.#addRecursiveTable(args, false);
  }

  getCteCriteria(name: unknown): CommonTableNode | null {
    const wanted = nameArgument(name, "a common table's name").toLowerCase();
    return this.tables.find((table) => table.fixedName?.toLowerCase() === wanted) ?? null;
  }

  getParameters(): Set<ParameterNode> {
    const writer = new Writer(this.factory.catalog);
    this.writeStatement(writer);
    const found = new Set(writer.parameters.keys());
    const known = (this.#textParameters ??= new Map());
    const visit = (node: ast.Node): void => {
      if (node.kind !== 'parameter') return forEachChild(node, visit);
      if (!known.has(node.name)) known.set(node.name, new ParameterNode(undefined, node.name));
      found.add(known.get(node.name));
    };
    writer.fragments.forEach(visit);
    return found;
  }

  declarations(): Declaration[] {
    return this.fromClause.declarations();
  }

  /** Throws if this kind of statement has no such clause. */
  protected checkClause(_method: string): void {}

  protected writeTables(writer: Writer): ast.CommonTable[] {
    return this.tables.map((table) => table.write(writer));
  }

  #addRecursiveTable(args: unknown[], all: boolean): CommonTableNode {
    return this.#addTable(args, (table, [seed, step]) => {
      if (typeof step !== 'function') throw wrongArgument('a function from the table to a query', step);
      return this.factory.setOperation('union', all, [seed, step(table)]);
    });
  }

  /** `args` may begin with the table's name. */
  #addTable(args: unknown[], define: (table: CommonTableNode, rest: unknown[]) => Nestable): CommonTableNode {
    const named = typeof args[0] === 'string';
    const table = new CommonTableNode(named ? nameArgument(args[0], "a common table's name") : undefined);
    const query = define(table, args.slice(named ? 1 : 0));
    table.writeQuery = (writer) => query.writeQuery(writer);
    this.tables.push(table);
    return table;
  }
}

export function nestable(given: unknown): StatementNode & Nestable {
  if (given instanceof StatementNode && 'writeQuery' in given) return given as StatementNode & Nestable;
  throw wrongArgument('a subquery', given, 'Make one with query.subquery(type).');
}
