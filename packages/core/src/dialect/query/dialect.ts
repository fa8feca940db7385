import type { AggregateName, OperationName } from '../../analyse/tree';
import type { RowLock } from '../../plan/types';
import type { Getter, Relation, SortKey, Sql, SqlQuery, Syntax } from '../../sql';
import type { Binding } from '../../transport/types';
import type { StorageType, Stored } from '../../values';
import type { DatabaseName, Spelling } from '../database';

/** An expression of one column, with what is known about it. */
export interface Operand {
  readonly sql: Sql;
  readonly type: StorageType | undefined;
  /** Present for a literal or a parameter, which can be worked on before it is sent. */
  readonly value?: Getter<Stored> | undefined;
}

/**
 * Where a bound value stands: beside a column of its own type, as the argument of a function that Dormouse does not
 * know, or where nothing tells the database its type.
 */
export type Placement = 'beside' | 'argument' | 'alone';

/** The right side of IN, however long it is in each run. */
export interface ValueList {
  /** One per column. */
  readonly types: readonly (StorageType | undefined)[];
  readonly rows: Getter<readonly (readonly Binding[])[]>;
}

export type Operations = Readonly<
  Record<OperationName, (args: readonly Operand[], result: StorageType | undefined) => Sql>
>;

export interface AggregateCall {
  readonly name: AggregateName;
  readonly args: readonly Operand[];
  readonly result: StorageType | undefined;
  readonly distinct: boolean;
  /** The sort keys of LISTAGG. */
  readonly order?: Sql | undefined;
  readonly filter?: Sql | undefined;
  /** What follows OVER. */
  readonly over?: Sql | undefined;
}

export interface LikeTest {
  readonly operand: Operand;
  readonly pattern: Operand;
  readonly escape: Operand | undefined;
  readonly ignoreCase: boolean;
}

export type TextPurpose = 'equality' | 'order';

export type Ordering = '=' | '<>' | '<' | '<=' | '>' | '>=';

/** Everything in which databases differ when they are queried. Each method gives the same answer on all of them. */
export interface QueryDialect extends Syntax {
  readonly name: DatabaseName;
  readonly spelling: Spelling;

  /** Gives a placeholder its type. */
  value(placeholder: Sql, type: StorageType, placement: Placement): Sql;
  /** Functions of the database that take arguments of any type, and so cannot tell a placeholder's. */
  readonly untypedFunctions?: RegExp;
  /** A number of rows, for LIMIT and OFFSET. */
  rowCount(count: Getter<number>): Sql;
  /** A distance in a window's frame, or the position that a window function takes. */
  windowOffset(offset: Getter<number>, type: StorageType): Sql;
  typedNull(type: StorageType): Sql;
  /** False if the list is empty, even for null. */
  inList(operands: readonly Sql[], list: ValueList): Sql;
  /** A column of the outermost select, in a form that reaches the application unharmed. */
  output(operand: Operand): Sql;

  readonly operations: Operations;
  cast(operand: Operand, to: StorageType): Sql;
  like(test: LikeTest): Sql;
  isDistinct(left: Sql, right: Sql): Sql;
  /** Text that comes from no column, made to compare as the columns that Dormouse creates do. */
  exactText(text: Sql, purpose: TextPurpose): Sql;

  aggregate(call: AggregateCall): Sql;
  /** COUNT(DISTINCT) of several columns, over the rows where `counted` is true. */
  countDistinct(columns: readonly Sql[], counted: Sql): Sql;
  /** Whether aggregates take a FILTER clause. */
  readonly filterClause: boolean;
  /** Repeats, outside GROUP BY, an expression that the query is grouped by. */
  groupKey(key: Sql): Sql;
  /** Sorts a window whose RANGE frame allows it only one term. */
  rangeKey(key: SortKey): SortKey;
  /** What to order a window by when all its rows are peers, where it cannot go without. */
  readonly peerOrder?: Sql;
  /** A first PARTITION BY term that changes nothing, where each of several windows needs one of its own. */
  separateWindow?(windows: number, position: number): Sql | undefined;
  /** Whether frames can count GROUPS and have EXCLUDE. */
  readonly fullFrames: boolean;

  /** A subquery that stands for one value, and is an error if it has several rows. */
  scalarSubquery(query: SqlQuery): Sql;
  /** A subquery on the right of IN. */
  listSubquery(query: SqlQuery): Sql;
  inSubquery(operands: readonly Sql[], query: SqlQuery): Sql;
  quantified(left: Sql, operator: Ordering, quantifier: 'all' | 'any', query: SqlQuery): Sql;
  readonly lateral: boolean;
  /** A column of a recursive table's seed or step, typed so that it can hold whatever later steps make of it. */
  recursiveColumn(operand: Operand, inSeed: boolean): Sql;
  /** A whole statement that has a recursive table in it. */
  recursiveStatement(statement: Sql): Sql;

  /** Absent where a transaction locks the whole database anyway. */
  readonly lock: ((lock: RowLock, relations: readonly Relation[]) => Sql) | undefined;

  /** What stands between UPDATE or DELETE and the rest, for a table with an alias. */
  updateTarget(table: Sql, alias: Sql): Sql;
  deleteTarget(table: Sql, alias: Sql): Sql;
  /** A computed value, as it is to be stored in a column. */
  assigned(value: Operand, column: StorageType): Sql;
  /** What follows the table's name in an INSERT that has no values. */
  readonly defaultRow: Sql;
  /** Whether the driver tells the id of an inserted row, or it takes RETURNING. */
  readonly reportsInsertedId: boolean;
  /** How many rows one statement changes by their keys. */
  readonly keysPerStatement: number;
  /** Whether an assignment sees what those before it have set. */
  readonly assignsInOrder: boolean;
  /** Whether the WHERE of an UPDATE or DELETE can have a subquery on the table being changed. */
  readonly readsChangedTable: boolean;
  /** Whether foreign keys are checked after each row, and not at the end of the statement. */
  readonly checksKeysPerRow: boolean;
}
