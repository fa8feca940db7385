import type { EntityType } from '../metamodel/managed-type';
import type { AnyClass, EntityClass, InstanceOf, ValueOf } from '../metamodel/shapes';
import type { Tuple, TupleElement } from '../tuple';
import type { Expression, ParameterExpression, Predicate } from './expression';
import type { BuiltInClass, Condition, Holding, Operand, Several, Typed, Unchecked } from './operands';
import type { Field, From, Join, Named, Path, Root, Step } from './path';
import type { Order, RowOf, Selection } from './selection';

/** Anything that `em.createQuery` and `toJpql` take in place of a text. */
export type Criteria =
  CriteriaSelect | CriteriaUpdate<Unchecked> | CriteriaDelete<Unchecked> | CriteriaInsert<Unchecked>;

/** A table that `with` defines. Give it to `from` or `join`; its columns are named by their aliases. */
export interface CommonTable {
  /** For the type checker alone. */
  readonly '~table': true;
  /** The name that it was given, or null. */
  getName(): string | null;
}

type Recursion = [seed: CriteriaSelect, step: (table: CommonTable) => CriteriaSelect];

/** What every criteria statement can do. */
export interface CommonCriteria {
  /** A subquery, which may use this statement's roots and joins. */
  subquery<C extends BuiltInClass>(type: C): Subquery<InstanceOf<C>>;
  /** A subquery, which may use this statement's roots and joins. Without a class, `select` gives it its type. */
  subquery<U = unknown>(type?: EntityClass<U> | EntityType<U>): Subquery<U>;
  /** `WITH name AS (query)`. */
  with(...definition: [name: string, query: CriteriaSelect] | [query: CriteriaSelect]): CommonTable;
  /** `WITH name AS (seed UNION ALL step)`, where the step selects from the table itself. */
  withRecursiveUnionAll(...definition: [name: string, ...Recursion] | Recursion): CommonTable;
  /** `WITH name AS (seed UNION step)`, which ends even if the data has cycles. */
  withRecursiveUnionDistinct(...definition: [name: string, ...Recursion] | Recursion): CommonTable;
  /** The common table with this name, or null. */
  getCteCriteria(name: string): CommonTable | null;
  /** The parameters that it uses, subqueries included. */
  getParameters(): Set<ParameterExpression<Unchecked>>;
}

/** A statement with a WHERE clause. */
export interface CommonAbstractCriteria extends CommonCriteria {
  /** `WHERE`: all these conditions, in place of any given before. With none, there is no restriction. */
  where(...predicates: Several<Condition>): this;
  /** Adds these conditions to those that it has, such as the WHERE clause of the text that it was made from. */
  andWhere(...predicates: Several<Condition>): this;
  /** The WHERE condition, or null. */
  getRestriction(): Predicate | null;
  /** The join with this alias, in any letter case. A class types it, and is checked. */
  getJoin<X = Unchecked>(alias: string, type?: EntityClass<X>): Join<unknown, X>;
}

/** A query whose rows are `T`: a select, a subquery or a set operation. */
export interface CriteriaSelect<out T = unknown> extends CommonCriteria, Typed<T> {
  /** `ORDER BY`, in place of any given before. A set operation is ordered by what its first operand selects. */
  orderBy(...orders: Several<Order>): this;
  /** `LIMIT`, or none if null. To page the outermost query, `setMaxResults` does as well. */
  limit(count: number | Typed<number> | null): this;
  /** `OFFSET`, or none if null. */
  offset(count: number | Typed<number> | null): this;
  /** The ordering, as a new array. */
  getOrderList(): Order[];
  /** The two queries that a set operation combines, otherwise none. */
  getOperands(): CriteriaQuery<Unchecked>[];
}

/** What queries and subqueries have in common. */
export interface AbstractQuery<out T = unknown> extends CriteriaSelect<T>, CommonAbstractCriteria {
  /** Adds a root. Several roots give every combination of their rows. */
  from<X>(entity: EntityClass<X> | EntityType<X>): Root<X>;
  /** Adds a subquery or common table as a root, whose columns are named by their aliases. */
  from(table: CriteriaSelect | CommonTable): Root<Unchecked>;
  /** `GROUP BY`, in place of any given before. */
  groupBy(...expressions: Several<Typed<unknown>>): this;
  /** `HAVING`: all these conditions, in place of any given before. */
  having(...predicates: Several<Condition>): this;
  /** `SELECT DISTINCT`, unless given false. */
  distinct(distinct?: boolean): this;
  /**
   * The root or join with this alias, in any letter case; without one, the first root. A class types it, and is checked.
   *
   * @throws {QuerySemanticException} if there is none.
   * @example
   * const query = cb.createQuery('SELECT e FROM Employee e WHERE e.active = TRUE', Employee);
   * query.andWhere(query.getRoot('e', Employee).get('age').ge(30));
   */
  getRoot<X = Unchecked>(alias?: string, type?: EntityClass<X>): Root<X>;
  /** The roots, as a new set. */
  getRoots(): Set<Root<Unchecked>>;
  /** The roots, as a new array. */
  getRootList(): Root<Unchecked>[];
  /** What was selected, or null. */
  getSelection(): Selection<T> | null;
  /** The grouping, as a new array. */
  getGroupList(): Expression<Unchecked>[];
  /** The HAVING condition, or null. */
  getGroupRestriction(): Predicate | null;
  /** Whether duplicates are dropped. */
  isDistinct(): boolean;
  /** The class that it was created with, or `Object`. */
  getResultType(): AnyClass;
}

/** The rows of `multiselect`, for a query whose result class stands for `R`. */
type Multiselected<S extends readonly unknown[], R> = unknown extends R
  ? S extends readonly [unknown]
    ? RowOf<S>[0]
    : RowOf<S>
  : R extends readonly unknown[]
    ? RowOf<S>
    : R;

/**
 * A select whose rows are `T`, and whose result class stands for `R`. Its methods may come in any order, change it and
 * return it; a second call replaces the first. Building it reads nothing from the database.
 *
 * @example
 * const query = cb.createQuery(Employee);
 * const e = query.from(Employee);
 * query.where(cb.ge(e.get('salary'), 50000)).orderBy(e.get('lastName').asc());
 */
export interface CriteriaQuery<out T = unknown, R = T> extends AbstractQuery<T> {
  /** A collection gives a row for each of its elements. */
  select<S extends R>(collection: Typed<Holding<S>>): CriteriaQuery<S, R>;
  /** What each row is. A query with one root needs no selection. */
  select<S extends R | null>(selection: TupleElement<S>): CriteriaQuery<S, R>;
  /** An eager collection gives a row for each of its elements. */
  select<S extends R>(collection: Path<readonly S[]>): CriteriaQuery<S, R>;
  /** The one element of each tuple or array. */
  select(selection: R extends Tuple | unknown[] ? TupleElement : never): this;
  /** Selects several things, read as the result class says: a `Tuple`, an array, or the arguments of its constructor. */
  multiselect<S extends readonly TupleElement[]>(...selections: S): CriteriaQuery<Multiselected<S, R>, R>;
  /** `multiselect` of a list. */
  multiselect<const S extends readonly TupleElement[]>(selections: S): CriteriaQuery<Multiselected<S, R>, R>;
}

/** A select inside another statement. As an expression it stands for its one value. */
export interface Subquery<out T = unknown> extends AbstractQuery<T>, Expression<T> {
  /** A collection gives a row for each of its elements. */
  select<U, S extends U>(this: Typed<U>, collection: Typed<Holding<S>>): Subquery<S>;
  /** What each row is. A subquery with one root needs no selection. */
  select<U, S extends U | null>(this: Typed<U>, expression: Typed<S>): Subquery<S>;
  /** Selects several things: a row for IN, or the aliased columns of a derived or common table. */
  multiselect<S extends readonly Typed<unknown>[]>(...expressions: S): Subquery<RowOf<S>>;
  /** `multiselect` of a list. */
  multiselect<const S extends readonly Typed<unknown>[]>(expressions: S): Subquery<RowOf<S>>;
  /** A root or join of an enclosing query, whose further joins belong to this subquery. */
  correlate<F extends From>(outer: F): F;
  /** `EXISTS (subquery)`. */
  exists(): Predicate;
  /** `ALL (subquery)`, as one side of a comparison. */
  all(): Expression<T>;
  /** `ANY (subquery)`, as one side of a comparison. */
  any(): Expression<T>;
  /** The same as `any`. */
  some(): Expression<T>;
  /** What was selected, or null. */
  getSelection(): Expression<T> | null;
  /** The query that it was made from. */
  getParent(): AbstractQuery;
  /** The query, update or delete that it was made from. */
  getContainingQuery(): CommonAbstractCriteria;
  /** The joins that `correlate` gave. */
  getCorrelatedJoins(): Set<Join>;
}

/** A statement that changes the rows of the entity `T`, past the persistence context. */
export interface CriteriaStatement<T> extends CommonAbstractCriteria {
  /** Its one root, which it has from the start. */
  from(entity: EntityClass<T> | EntityType<T>): Root<T>;
  /** Its one root. An alias or class, if given, is checked. */
  getRoot<X = T>(alias?: string, type?: EntityClass<X>): Root<X>;
}

/** A bulk UPDATE. It leaves `@Version` attributes and loaded entities as they are. */
export interface CriteriaUpdate<T = Unchecked> extends CriteriaStatement<T> {
  /** Assigns to an attribute, in place of any earlier assignment to it. Expressions read the old row. */
  set<K extends Step<T>>(attribute: Named<T, K>, value: Operand<ValueOf<Field<T, K>>>): this;
  /** Assigns to a path of the root, such as an attribute of an embedded value. */
  set<V>(path: Path<V>, value: Operand<V>): this;
  /** `UPDATE VERSIONED`: it also advances each row's `@Version`, so that a stale copy cannot overwrite the change. */
  versioned(versioned?: boolean): this;
  /** Whether it advances versions. */
  isVersioned(): boolean;
}

/** A bulk DELETE. It does not cascade, and leaves loaded entities as they are. */
export interface CriteriaDelete<T = Unchecked> extends CriteriaStatement<T> {
  /** For the type checker alone. */
  readonly '~deletes'?: T;
}

/** `INSERT INTO Entity (attributes)` from a query or from rows of values. */
export interface CriteriaInsert<T = Unchecked> extends CommonCriteria {
  /** The entity that is inserted, for making paths. */
  getRoot(): Root<T>;
  /** The attributes that get values, in the order of the query's columns. */
  setInsertionTargetPaths(...paths: Several<Named<T, Step<T>> | Path>): this;
  /** Inserts the rows of a query. */
  select(query: CriteriaSelect): this;
  /** Inserts these rows, each an array of values or expressions. */
  values(...rows: (readonly unknown[])[]): this;
}
