import type { Expression, Path, SelectItem, Subquery, Treat } from './expression';
import type { Located, Name } from './source';

/** A whole JPQL statement as plain, readonly data. */
export type Statement = Query | Update | Delete | Insert;

export type Query = Select | SetOperation;

interface WithClause extends Located {
  /** Each may refer to those before it. One that refers to itself is recursive. */
  readonly with: readonly CommonTable[];
}

interface OrderedQuery extends WithClause {
  readonly orderBy: readonly OrderItem[];
  readonly limit?: Expression;
  readonly offset?: Expression;
}

export interface Select extends OrderedQuery {
  readonly kind: 'select';
  readonly distinct: boolean;
  /** Empty where there is no SELECT clause. */
  readonly items: readonly SelectItem[];
  /** Empty where there is no FROM clause, as in the seed `SELECT 1 AS n` of a recursion. */
  readonly from: readonly Root[];
  readonly where?: Expression;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression;
}

/** Its order names result aliases of the leftmost select, positions, or expressions that the leftmost selects. */
export interface SetOperation extends OrderedQuery {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: Query;
  readonly right: Query;
}

export interface CommonTable extends Located {
  readonly name: Name;
  /** Names for its columns. Without them, the select items' aliases serve. */
  readonly columns?: readonly Name[];
  readonly query: Query;
}

/**
 * What a variable ranges over. A path names an entity (perhaps with a package prefix), a common table, or an attribute
 * of an earlier or outer variable. A subquery is a derived table.
 */
export type Source = Path | Treat | Subquery;

export interface Root extends Located {
  readonly source: Source;
  /** Without one, the variable is `this`. */
  readonly alias?: Name;
  /** In the order written. `, IN(d.employees) e` is read as an inner join of the root before it. */
  readonly joins: readonly Join[];
}

export interface Join extends Located {
  readonly type: 'inner' | 'left' | 'right' | 'full' | 'cross';
  readonly fetch: boolean;
  readonly source: Source;
  readonly alias?: Name;
  readonly on?: Expression;
}

export interface OrderItem extends Located {
  /** A bare integer literal is the position of a select item, from 1. */
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nulls?: 'first' | 'last';
}

export interface Update extends WithClause {
  readonly kind: 'update';
  /** `UPDATE VERSIONED`, which also advances the `@Version` of each row. */
  readonly versioned?: boolean;
  readonly target: Root;
  readonly assignments: readonly Assignment[];
  readonly where?: Expression;
}

export interface Assignment extends Located {
  /** With or without the target's variable in front. */
  readonly path: Path;
  readonly value: Expression;
}

export interface Delete extends WithClause {
  readonly kind: 'delete';
  readonly target: Root;
  readonly where?: Expression;
}

/** `INSERT INTO Entity (paths) query`. `VALUES (...), (...)` is read as a UNION ALL of selects without FROM. */
export interface Insert extends WithClause {
  readonly kind: 'insert';
  readonly target: Root;
  readonly paths: readonly Path[];
  readonly query: Query;
}
