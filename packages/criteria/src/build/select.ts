import type * as ast from '../ast';
import type { AnyClass } from '../metamodel/shapes';
import { IllegalStateException } from '../persistence-exception';
import { Tuple } from '../tuple';
import { countArgument, listOf, wrongArgument } from './arguments';
import { Computed, expressionArgument, restrictionOf, type ExpressionNode } from './expression';
import { FromNode, type Declaration } from './from';
import { asPosition, orderList, type OrderNode } from './order';
import { exists, Quantifier } from './predicates';
import { CompoundNode, selectionArgument, selectionList, writeSelectItem, type SelectionNode } from './selection';
import { StatementNode, type Nestable, type QueryFactory } from './statement';
import { Constant, integerLiteral } from './terms';
import { Term, type Writer } from './writer';

/** A select, on its own or as a subquery. */
export class SelectNode extends StatementNode implements Nestable {
  /** Set for a text without SELECT, whose result the analyser decides. */
  leavesSelectionOpen = false;
  protected orders: OrderNode[] = [];
  #selection: SelectionNode | undefined;
  /** Whether `#selection` only collects the arguments of `multiselect`. */
  #multiple = false;
  #distinct = false;
  #groups: ExpressionNode[] = [];
  #having: Computed | undefined;
  #limit: Term | undefined;
  #offset: Term | undefined;

  constructor(
    factory: QueryFactory,
    readonly declaredClass: AnyClass | undefined,
    readonly parent?: StatementNode,
  ) {
    super(factory);
  }

  from(source: unknown): FromNode {
    this.checkClause('from');
    return this.fromClause.add(source);
  }

  correlate(outer: unknown): FromNode {
    return this.fromClause.correlate(outer);
  }

  select(selection: unknown): this {
    this.checkClause('select');
    this.#selection = selectionArgument(selection);
    this.#multiple = false;
    return this;
  }

  multiselect(...selections: unknown[]): this {
    this.select(new CompoundNode(this.declaredClass ?? Array, selectionList(selections)));
    this.#multiple = true;
    return this;
  }

  distinct(distinct: unknown = true): this {
    this.checkClause('distinct');
    if (typeof distinct !== 'boolean') throw wrongArgument('true or false', distinct);
    this.#distinct = distinct;
    return this;
  }

  groupBy(...expressions: unknown[]): this {
    this.checkClause('groupBy');
    this.#groups = listOf(expressions).map(expressionArgument);
    return this;
  }

  having(...predicates: unknown[]): this {
    this.checkClause('having');
    this.#having = restrictionOf(predicates);
    return this;
  }

  orderBy(...orders: unknown[]): this {
    this.orders = orderList(orders);
    return this;
  }

  limit(count: unknown): this {
    // A subquery that is known to give at most one row needs no check that it does.
    this.#limit = count === 1 ? integerLiteral(1) : countTerm(count, 'a limit');
    return this;
  }

  offset(count: unknown): this {
    this.#offset = countTerm(count, 'an offset');
    return this;
  }

  exists(): Computed {
    return new Computed(exists(this));
  }

  all(): Computed {
    return new Computed(new Quantifier('all', this));
  }

  any(): Computed {
    return new Computed(new Quantifier('any', this));
  }

  some(): Computed {
    return this.any();
  }

  getRoots(): Set<FromNode> {
    return new Set(this.getRootList());
  }

  getRootList(): FromNode[] {
    return this.fromClause.roots.filter((root) => !root.correlated).map((root) => root.node);
  }

  getCorrelatedJoins(): Set<FromNode> {
    return new Set(
      this.fromClause.roots.filter((root) => root.correlated?.declaration.joining).map((root) => root.node),
    );
  }

  getSelection(): SelectionNode | null {
    return this.#selection ?? null;
  }

  getGroupList(): ExpressionNode[] {
    return [...this.#groups];
  }

  getGroupRestriction(): Computed | null {
    return this.#having ?? null;
  }

  getOrderList(): OrderNode[] {
    return [...this.orders];
  }

  isDistinct(): boolean {
    return this.#distinct;
  }

  getResultType(): AnyClass {
    return this.declaredClass ?? Object;
  }

  override getJavaType(): AnyClass {
    return this.getResultType();
  }

  getParent(): StatementNode | null {
    return this.parent ?? null;
  }

  getContainingQuery(): StatementNode | null {
    return this.getParent();
  }

  getOperands(): SelectNode[] {
    return [];
  }

  /** The class that each row is read as, where the select items alone do not tell. */
  get resultClass(): AnyClass | undefined {
    const declared = this.declaredClass === Object ? undefined : this.declaredClass;
    return declared ?? (this.#multiple ? undefined : spreadType(this.#selection));
  }

  /** The select items. Without a selection, that is the only root, or the only one of the result class. */
  get items(): readonly SelectionNode[] {
    const selection = this.#selection;
    if (selection) return this.#multiple || spreadType(selection) ? (selection as CompoundNode).items : [selection];
    if (this.leavesSelectionOpen) return [];
    const roots = this.getRootList();
    const fitting = roots.length > 1 ? roots.filter((root) => root.getJavaType() === this.declaredClass) : roots;
    return fitting.length === 1 ? fitting : [];
  }

  override write(writer: Writer): ast.Subquery {
    writer.mark('subquery');
    return { kind: 'subquery', query: this.writeQuery(writer) };
  }

  writeStatement(writer: Writer): ast.Query {
    return this.writeQuery(writer, true);
  }

  writeQuery(writer: Writer, outermost = false): ast.Query {
    writer.enter();
    writer.mark(this.#distinct ? 'distinct' : 'select');
    const tables = this.writeTables(writer);
    const { roots, conditions } = this.fromClause.write(writer);
    writer.mark('where');
    const restriction = writer.writeOptional(this.restriction);

    const outerSlots = writer.sharedSlots;
    if (this.#distinct || this.#groups.length > 0) writer.sharedSlots ??= new Map();
    const query: ast.Select = {
      kind: 'select',
      with: tables,
      distinct: this.#distinct,
      items: this.#writeItems(writer, outermost),
      from: roots,
      where: conditions.length === 0 ? restriction : conjunction([...conditions, restriction]),
      groupBy: writer.writeAll(this.#groups.map(asPosition)),
      having: writer.writeOptional(this.#having),
      orderBy: this.orders.map((order) => order.write(writer, asPosition(order.expression))),
      ...this.writePaging(writer),
    };
    writer.sharedSlots = outerSlots;
    writer.leave();
    return query;
  }

  protected writePaging(writer: Writer): Pick<ast.Query, 'limit' | 'offset'> {
    return { limit: writer.writeOptional(this.#limit), offset: writer.writeOptional(this.#offset) };
  }

  #writeItems(writer: Writer, outermost: boolean): ast.SelectItem[] {
    const { items } = this;
    if (items.length === 0 && !this.leavesSelectionOpen) {
      // EXISTS needs no selection, and a correlated subquery may have no root to stand in for one.
      if (this.parent) return [{ expression: writer.write(integerLiteral(1)) }];
      throw new IllegalStateException('INCOMPLETE_CRITERIA', {
        problem: `The query has no selection, and ${this.fromClause.roots.length > 0 ? 'several roots' : 'no root'}.`,
        cure: 'Call from() and select().',
      });
    }
    // A lone root's alias names its variable, there being no columns to tell apart.
    const lone = outermost && items.length === 1 && this.resultClass !== Tuple;
    return items.map((item) =>
      writeSelectItem(writer, item, item instanceof FromNode ? (lone ? null : item.resultAlias) : item.getAlias()),
    );
  }
}

/** UNION, INTERSECT or EXCEPT. A text may turn out to be one, so it has a select's methods, and refuses some. */
export class SetOperationNode extends SelectNode {
  constructor(
    factory: QueryFactory,
    readonly operator: ast.SetOperation['operator'],
    readonly keepsDuplicates: boolean,
    readonly operands: readonly [SelectNode, SelectNode],
    declaredClass?: AnyClass,
  ) {
    super(factory, declaredClass ?? operands[0].declaredClass);
  }

  override getOperands(): SelectNode[] {
    return [...this.operands];
  }

  override get resultClass(): AnyClass | undefined {
    return super.resultClass ?? this.operands[0].resultClass;
  }

  override get items(): readonly SelectionNode[] {
    return this.operands[0].items;
  }

  override declarations(): Declaration[] {
    return this.operands.flatMap((operand) => operand.declarations());
  }

  override writeQuery(writer: Writer): ast.SetOperation {
    writer.enter();
    writer.mark(this.keepsDuplicates ? `${this.operator}All` : this.operator);
    const query: ast.SetOperation = {
      kind: 'setOperation',
      with: this.writeTables(writer),
      operator: this.operator,
      all: this.keepsDuplicates,
      left: this.operands[0].writeQuery(writer),
      right: this.operands[1].writeQuery(writer),
      orderBy: this.orders.map((order) => {
        const position = this.items.indexOf(order.expression as ExpressionNode) + 1;
        return order.write(writer, position > 0 ? integerLiteral(position) : asPosition(order.expression));
      }),
      ...this.writePaging(writer),
    };
    writer.leave();
    return query;
  }

  protected override checkClause(method: string): void {
    throw new IllegalStateException('SET_OPERATION_CLAUSE', {
      problem: `${method}() cannot be called on a ${this.operator.toUpperCase()}.`,
      cure: 'Call it on each of getOperands(), or select from the whole with from(query).',
    });
  }
}

/** A tuple or array that is the whole selection is not one select item, but one for each of its own. */
function spreadType(selection: SelectionNode | undefined): AnyClass | undefined {
  const type = selection instanceof CompoundNode ? selection.type : undefined;
  return type === Tuple || type === Array ? type : undefined;
}

function countTerm(count: unknown, what: string): Term | undefined {
  if (count === null) return undefined;
  return count instanceof Term ? count : new Constant(countArgument(count, what));
}

function conjunction(conditions: (ast.Expression | undefined)[]): ast.Expression {
  const operands = conditions.flatMap((each) => (each?.kind === 'and' ? each.operands : (each ?? [])));
  return operands.length === 1 ? operands[0] : { kind: 'and', operands };
}
