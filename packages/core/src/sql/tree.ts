import { QuerySemanticException } from '@dormouse/criteria';
import type { Relation, Sql } from './fragment';

// The SQL tree: clauses as data, holding expressions as fragments. It says what is wanted, and printing it
// makes up for what a database lacks.

export interface SqlTable {
  readonly relation: Relation;
  /** A name, or a query in parentheses. */
  readonly source: Sql;
}

export type SqlJoinType = 'inner' | 'left' | 'right' | 'full';

export interface SqlJoin {
  readonly type: SqlJoinType;
  readonly right: SqlFrom;
  /** Conjuncts. An inner join with none is a cross join. */
  readonly on: readonly Sql[];
  /** One conjunct equates a key of either side. */
  readonly byKey?: boolean | undefined;
  /** It is known to find a row for each one on its left. */
  readonly total?: boolean | undefined;
}

export interface SqlFrom {
  readonly first: SqlTable;
  readonly joins: readonly SqlJoin[];
}

export interface SortKey {
  readonly sql: Sql;
  readonly descending: boolean;
  /** Absent where the key cannot be null. */
  readonly nulls?: 'first' | 'last' | undefined;
}

export interface SqlCommonTable {
  readonly name: Sql;
  readonly query: SqlQuery;
  readonly recursive: boolean;
}

interface SqlQueryBase {
  readonly with?: readonly SqlCommonTable[];
  /** It reads a column of an enclosing query. */
  readonly correlated?: boolean;
}

/** Its columns are named `c0`, `c1` and so on. */
export interface SqlSelect extends SqlQueryBase {
  readonly kind: 'select';
  readonly distinct?: boolean;
  readonly columns: readonly Sql[];
  readonly from?: SqlFrom | undefined;
  readonly where?: readonly Sql[];
  readonly groupBy?: readonly Sql[];
  readonly having?: Sql | undefined;
  readonly orderBy?: readonly SortKey[];
  readonly limit?: Sql | undefined;
  readonly offset?: Sql | undefined;
  readonly lock?: Sql | undefined;
  /** Columns of a table that has been left out, and those that stand in for them. */
  readonly replacements?: ReadonlyMap<Sql, Sql> | undefined;
}

export interface SqlSetOperation extends SqlQueryBase {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: SqlQuery;
  readonly right: SqlQuery;
}

export type SqlQuery = SqlSelect | SqlSetOperation;

export const columnName = (index: number): string => `c${index}`;

export const widthOf = (query: SqlQuery): number =>
  query.kind === 'select' ? query.columns.length : widthOf(query.left);

export function relationsOf({ first, joins }: SqlFrom): Relation[] {
  return [first.relation, ...joins.flatMap((join) => relationsOf(join.right))];
}

/** The relations whose columns an outer join may fill with nulls. */
export function outerRelationsOf({ first, joins }: SqlFrom): Set<Relation> {
  const outer = new Set<Relation>();
  const left = [first.relation];
  for (const { type, right } of joins) {
    const own = relationsOf(right);
    if (type === 'right' || type === 'full') for (const relation of left) outer.add(relation);
    for (const relation of type === 'left' || type === 'full' ? own : outerRelationsOf(right)) outer.add(relation);
    left.push(...own);
  }
  return outer;
}

/** What printing has to know of a database. */
export interface Syntax {
  /** The database's name in messages. */
  readonly title: string;
  /** Tables in one FROM clause. */
  readonly maxTables: number;
  /** Columns in one select list. */
  readonly maxColumns: number;
  readonly crossJoin: string;
  readonly fullJoins: 'all' | 'byKey' | 'none';
  readonly correlatedDerivedTables: boolean;
  /** Whether the operands of a set operation may stand in parentheses. */
  readonly parenthesisedOperands: boolean;
  readonly intersectAndExceptAll: boolean;
  /** The select list to read an operand of INTERSECT or EXCEPT through, where a plain one gives wrong rows. */
  guardOperand?(columns: readonly Sql[], correlated: boolean): Sql[];
  /** What keeps the database from merging a union that has RIGHT or FULL joins into the query that reads it. */
  readonly unionFence?: string;
  /** The terms that sort by a key, each with the words that follow it. */
  sortTerms(key: SortKey): readonly (readonly [Sql, string])[];
  /** The LIMIT that stands for none, where OFFSET cannot stand alone. */
  readonly noLimit: string | undefined;
}

export function unsupported({ title }: Pick<Syntax, 'title'>, feature: string, cure?: string): Error {
  const problem = `${title} cannot run ${feature}, and Dormouse has no equivalent for it there.`;
  return new QuerySemanticException('UNSUPPORTED_FEATURE', { problem, cure });
}
