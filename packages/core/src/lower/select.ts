import { type Expression, expressionKey, type Input, type Order, type Select, type Variable } from '../analyse';
import type { Operand } from '../dialect/query';
import {
  caseOf,
  type ColumnRef,
  columnsIn,
  type Getter,
  op,
  perGroup,
  relationsOf,
  type SortKey,
  spansRows,
  type Sql,
  type SqlCommonTable,
  type SqlFrom,
  type SqlSelect,
} from '../sql';
import type { Block } from './block';
import { lowerOperands } from './expressions';
import { lowerFrom } from './from';
import type { Navigated } from './navigate';
import { leaveOutOwner } from './owner-table';
import type { Page } from './page';
import { exactIfLoose, lowerCondition, lowerConjuncts } from './predicates';
import { lowerCommonTables } from './query';
import { rejectsNull, sortKeys, withoutNeedlessNulls } from './sorting';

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
    const replacements = leaveOutOwner(select, block.from, this.#joined.get(select.from[1]));
    const { from, conditions } = block.from.assemble(block.lowering);
    const outputs = [...columns, ...orderBy.map((key) => key.sql), ...(this.#having ? [this.#having] : [])];
    const groupBy =
      from && this.#groupBy.length > 0 ? this.#withDependents(outputs, from, replacements) : this.#groupBy;
    // SQLite takes a query for one of a single group only if an aggregate is among its columns.
    const marked = select.grouped && groupBy.length === 0 && !columns.some(spansRows);
    const [first, ...rest] = columns;
    return {
      kind: 'select',
      with: this.#with,
      distinct,
      columns: marked ? [caseOf([[perGroup(op`count(*) >= 0`), first]]), ...rest] : columns,
      from,
      where: [...conditions, ...this.where],
      groupBy,
      having: this.#having,
      orderBy: withoutNeedlessNulls(orderBy, from),
      limit: limit && dialect.rowCount(limit),
      offset: offset && dialect.rowCount(offset),
      correlated: select.correlated,
      replacements,
    };
  }

  /**
   * Adds the columns that are read outside aggregates to GROUP BY. The analyser has checked that they follow from the
   * keys, but not every database can see that for itself.
   */
  #withDependents(outputs: readonly Sql[], from: SqlFrom, replaced: ReadonlyMap<Sql, Sql> | undefined): Sql[] {
    const { lowering } = this.block;
    const own = new Set(relationsOf(from));
    const read = outputs.flatMap((piece) => [...columnsIn(piece, true)]);
    const dependents = read.filter((column) => own.has(column.relation) || replaced?.has(column));
    const keys = new Set<Sql>([...this.#groupBy, ...dependents]);
    // Some types cannot be compared, so beside its table's primary key a column that may be of one is left out.
    const doubtful = ({ type }: ColumnRef): boolean => type?.name === 'json' || type?.columnDefinition !== undefined;
    for (const column of dependents.filter(doubtful)) {
      const primaryKey =
        lowering.tableOf.get(column.relation)?.primaryKey.map((each) => lowering.column(column.relation, each)) ?? [];
      const follows = primaryKey.length > 0 && primaryKey.every((part) => part !== column && keys.has(part));
      if (follows && !this.#groupBy.includes(column)) keys.delete(column);
    }
    return [...keys];
  }
}
