import {
  conjunctsOf,
  type Expression,
  expressionKey,
  type Input,
  type Order,
  type Select,
  type Variable,
} from '../analyse';
import type { Operand } from '../dialect/query';
import {
  caseOf,
  columnsIn,
  type Getter,
  op,
  spansRows,
  perGroup,
  relationsOf,
  type SortKey,
  type Sql,
  type SqlCommonTable,
  type SqlSelect,
} from '../sql';
import type { Block } from './block';
import { lowerOperands } from './expressions';
import { lowerFrom } from './from';
import { JoinList } from './join-list';
import type { Navigated } from './navigate';
import { exactIfLoose, lowerCondition, lowerConjuncts } from './predicates';
import { lowerCommonTables } from './query';
import { rejectsNull, sortKeys, withoutNeedlessNulls } from './sorting';

export interface Page {
  readonly limit?: Getter<number> | undefined;
  readonly offset?: Getter<number> | undefined;
}

/** Lowers the clauses of a select that decide its rows. The caller chooses its columns and its order. */
export class SelectBuilder {
  readonly where: Sql[];
  readonly #with: SqlCommonTable[];
  readonly #joined: Map<Variable, Navigated | undefined>;
  readonly #groupBy: Sql[] = [];
  readonly #having: Sql | undefined;
  /** The select items, by `expressionKey`, for sort keys that repeat them. */
  readonly #selected = new Map<string, Operand[]>();

  constructor(
    readonly block: Block,
    readonly select: Select,
    variables = select.from,
  ) {
    block.windows = select.windows;
    this.#with = lowerCommonTables(block, select.with);
    this.#joined = lowerFrom(block, variables);
    this.where = lowerConjuncts(block, select.where);
    const known = new Map<string, Sql[]>();
    for (const key of select.groupBy) {
      const pieces = lowerOperands(block, key).map((operand) => exactIfLoose(block, operand));
      this.#groupBy.push(...pieces);
      known.set(
        expressionKey(key),
        pieces.map((piece) => (piece.kind === 'column' ? piece : perGroup(block.dialect.groupKey(piece)))),
      );
    }
    if (known.size > 0) block.known = known;
    this.#having = select.having && lowerCondition(block, select.having);
  }

  /** Lowers a select item. One that is to be compared with others, as by DISTINCT or UNION, has `compared` set. */
  column(expression: Expression, compared = this.select.distinct): Operand[] {
    let operands = lowerOperands(this.block, expression);
    if (compared) operands = operands.map((each) => ({ ...each, sql: exactIfLoose(this.block, each) }));
    this.#selected.set(expressionKey(expression), operands);
    return operands;
  }

  sortKeys(order: Order): SortKey[] {
    const keys = sortKeys(this.block, order, this.#selected.get(expressionKey(order.expression)));
    return rejectsNull(this.select.where, order.expression) ? keys.map((key) => ({ ...key, nulls: undefined })) : keys;
  }

  page(): Page {
    const count = (input: Input | undefined): Getter<number> | undefined =>
      input && this.block.lowering.inputs.count(input);
    return { limit: count(this.select.limit), offset: count(this.select.offset) };
  }

  finish(
    columns: readonly Sql[],
    orderBy: readonly SortKey[],
    { limit, offset }: Page,
    distinct = this.select.distinct,
  ): SqlSelect {
    const { block, select } = this;
    const { dialect } = block;
    const replacements = this.#leaveOutOwner();
    const { from, conditions } = block.from.assemble(block.lowering);
    const groupBy = new Set(this.#groupBy);
    if (groupBy.size > 0 && from) {
      // The analyser has checked that these follow from the keys. Not every database can see that for itself.
      const own = new Set(relationsOf(from));
      for (const piece of [...columns, ...orderBy.map((key) => key.sql), ...(this.#having ? [this.#having] : [])]) {
        for (const column of columnsIn(piece, true))
          if (own.has(column.relation) || replacements?.has(column)) groupBy.add(column);
      }
    }
    // SQLite takes a query for one of a single group only if an aggregate is among its columns.
    const marked = select.grouped && groupBy.size === 0 && !columns.some(spansRows);
    const [first, ...rest] = columns;
    return {
      kind: 'select',
      with: this.#with,
      distinct,
      columns: marked ? [caseOf([[perGroup(op`count(*) >= 0`), first]]), ...rest] : columns,
      from,
      where: [...conditions, ...this.where],
      groupBy: [...groupBy],
      having: this.#having,
      orderBy: withoutNeedlessNulls(orderBy, from),
      limit: limit && dialect.rowCount(limit),
      offset: offset && dialect.rowCount(offset),
      correlated: select.correlated,
      replacements,
    };
  }

  /**
   * In `FROM Owner o JOIN o.items x WHERE o IN :owners`, which is what a lazy load asks, the foreign key tells all that
   * is wanted of the owner, so its table is left out.
   */
  #leaveOutOwner(): Map<Sql, Sql> | undefined {
    const { from, where } = this.select;
    const [root, second] = from;
    const { steps } = this.block.from;
    const navigated = second && this.#joined.get(second);
    if (!navigated || second.join !== 'inner' || root.source.kind !== 'entity' || steps[1].source !== navigated.tables)
      return undefined;
    if (second.source.kind !== 'attribute' || second.source.attribute.link.kind === 'ownColumns') return undefined;
    if (
      from.some(({ join }) => join === 'right' || join === 'full') ||
      !conjunctsOf(where).some((test) => picks(test, root))
    )
      return undefined;
    const tables = steps[0].source as JoinList;
    const [{ source }] = tables.steps;
    if (tables.steps.length > 1 || tables.conditions.length > 0 || source instanceof JoinList) return undefined;
    const replacements = new Map(navigated.owners.map((owner, index) => [owner, navigated.own[index]]));
    if (![...source.relation.columns.values()].every((column) => replacements.has(column))) return undefined;
    steps.splice(0, 2, { ...steps[1], on: steps[1].on.slice(navigated.own.length) });
    return replacements;
  }
}

/** Whether a test picks entities of the variable by their keys. */
function picks(test: Expression, variable: Variable): boolean {
  const [operand, ...values] =
    test.kind === 'in' && !test.negated
      ? [test.operand, ...test.items]
      : test.kind === 'comparison' && test.operator === '='
        ? [test.left, test.right]
        : [];
  const isVariable =
    operand?.kind === 'path' && operand.place.kind === 'variable' && operand.place.variable === variable;
  return isVariable && values.every((value) => value.kind === 'input');
}
