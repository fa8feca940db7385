import type { Attribute, AttributeHandle, Bindable, MapAttribute, PluralAttribute } from '../metamodel/attribute';
import type { EntityType } from '../metamodel/managed-type';
import type {
  AnyClass,
  AttributeName,
  AttributeNameOf,
  ElementOf,
  EntityClass,
  KeyOf,
  ManyOf,
  MapOf,
  Plural,
  ValueOf,
} from '../metamodel/shapes';
import type { JoinType } from './enums';
import type { Expression, Predicate } from './expression';
import type { Comparable, Condition, Several, Typed, Unchecked } from './operands';
import type { CommonTable, CriteriaSelect } from './query';

/** An attribute `K` of `X`: its name, or the attribute from `getMetamodel()` or `staticMetamodel`. */
export type Named<X, K extends string> = K | AttributeHandle<NoInfer<X>, K>;

/** The attributes that a path can go on to from an `X`. It cannot go through a collection or a basic value. */
export type Step<X> = 0 extends 1 & X ? string : X extends Plural | Comparable | Uint8Array ? never : AttributeName<X>;

/** The attributes of `X` that can be joined: associations, collections and embedded values. */
export type Joinable<X> = 0 extends 1 & X ? string : Exclude<Step<X>, AttributeNameOf<X, Comparable | Uint8Array>>;

/** The type of the field `K` of `X`. */
export type Field<X, K> = 0 extends 1 & X ? Unchecked : X[K & keyof X];

/** The `null` that a join of this type adds to all that is read through it. */
type Outer<J> = J extends JoinType.LEFT | JoinType.FULL ? null : never;

/** The kind of join that a field of type `F` gives. */
type JoinOf<Z, F, N extends null> = 0 extends 1 & F
  ? MapJoin<Z, Unchecked, Unchecked> & ListJoin<Z, Unchecked>
  : [NonNullable<F>] extends [MapOf<unknown, unknown>]
    ? MapJoin<Z, KeyOf<F>, ElementOf<F>, N>
    : [NonNullable<F>] extends [Plural]
      ? ListJoin<Z, ElementOf<F>, N>
      : Join<Z, ElementOf<F>, N>;

/** What paths, roots and joins have in common. */
export interface Navigable<out T> extends Expression<T> {
  /**
   * Follows attribute names that are known only at run time, such as a sort key from a request. They may be joined by
   * dots. Each is looked up in the metamodel, so no text of theirs reaches SQL.
   *
   * @throws {QuerySemanticException} with the nearest valid name, if there is no such attribute.
   * @example
   * query.orderBy(cb.sort(e.getByName(request.sort), request.direction));
   */
  getByName(path: string): Path<Unchecked>;
  /** The attribute or entity type that it stands for. */
  getModel(): Bindable;
  /** The class of its values. */
  getJavaType(): AnyClass;
  /** The path that it was reached from, or null for a root. */
  getParentPath(): Path<Unchecked> | null;
  /** `TYPE(x)`: the class of the entity, to select or to compare with a class. */
  type<X>(this: Typed<X | null>): Expression<EntityClass<X>>;
}

/** An attribute, reached from a root or join. */
export interface Path<out T = unknown> extends Navigable<T> {
  /**
   * The path to an attribute. Going through a to-one association is an inner join.
   *
   * @throws {QuerySemanticException} if there is no such attribute.
   */
  get<X, K extends Step<X>>(this: Typed<X | null>, attribute: Named<X, K>): Path<ValueOf<Field<X, K>>>;
  /** `TREAT(x AS Subclass)`, which offers the subclass's attributes. */
  treat<X, S extends X>(this: Typed<X | null>, subclass: EntityClass<S>): Path<S>;
}

/** What the methods of a root or join learn from it. */
export interface Ranging<out X, out N> {
  /** For the type checker alone. */
  readonly '~range'?: [element: X, outer: N];
}

/**
 * A variable of a query, which ranges over `X` and was reached from `Z`. `N` is `null` if an outer join may leave it
 * without a value.
 */
export interface From<out Z = unknown, out X = unknown, out N extends null = null>
  extends Navigable<X | N>, Ranging<X, N> {
  /**
   * The path to an attribute.
   *
   * @throws {QuerySemanticException} if there is no such attribute.
   */
  get<Y, M, K extends Step<Y>>(
    this: Ranging<Y, M>,
    attribute: Named<Y, K>,
  ): Path<ValueOf<Field<Y, K>> | Unless<Field<Y, K>, M>>;
  /** Joins an association, a collection or an embedded value. Each call adds a join, by default an inner one. */
  join<Y, K extends Joinable<Y>, J extends JoinType = JoinType.INNER>(
    this: Ranging<Y, unknown>,
    attribute: Named<Y, K>,
    type?: J,
  ): JoinOf<Y, Field<Y, K>, Outer<J>>;
  /** Joins any entity. Give the condition with `on`. */
  join<Y, J extends JoinType = JoinType.INNER>(entity: EntityClass<Y> | EntityType<Y>, type?: J): Join<X, Y, Outer<J>>;
  /** Joins a subquery or a common table, whose columns are named by their aliases. */
  join(table: CriteriaSelect | CommonTable, type?: JoinType): Join<X, Unchecked>;
  /** `CROSS JOIN`. */
  crossJoin<Y>(entity: EntityClass<Y> | EntityType<Y>): Join<X, Y, never>;
  /** `join`, for a collection only. */
  joinCollection: PluralJoiner;
  /** `join`, for a collection only. */
  joinSet: PluralJoiner;
  /** `join`, for a collection only. */
  joinList: PluralJoiner;
  /** `join`, for a map only. */
  joinMap<Y, K extends AttributeNameOf<Y, MapOf<unknown, unknown>>, J extends JoinType = JoinType.INNER>(
    this: Ranging<Y, unknown>,
    attribute: Named<Y, K>,
    type?: J,
  ): JoinOf<Y, Field<Y, K>, Outer<J>>;
  /** `JOIN FETCH`: loads the attribute of each result in the same statement. By default it is an inner join. */
  fetch<Y, K extends Joinable<Y>, J extends JoinType = JoinType.INNER>(
    this: Ranging<Y, unknown>,
    attribute: Named<Y, K>,
    type?: J,
  ): JoinOf<Y, Field<Y, K>, Outer<J>>;
  /** The joins that were made from it, without fetches. */
  getJoins(): Set<Join<X, Unchecked>>;
  /** `getJoins` as an array. */
  getJoinList(): Join<X, Unchecked>[];
  /** The fetches that were made from it. */
  getFetches(): Set<Fetch<X, Unchecked>>;
  /** Whether it comes from `Subquery.correlate`. */
  isCorrelated(): boolean;
  /** The root or join of the enclosing query that it stands for. */
  getCorrelationParent(): From<Z, X, N>;
  /** `TREAT(x AS Subclass)`, which offers the subclass's attributes. */
  treat<S>(subclass: EntityClass<S>): From<unknown, S, N>;
}

/** A collection is empty, not null, where its owner is missing. */
type Unless<F, N> = [F] extends [Plural] ? never : N;

type PluralJoiner = <Y, K extends AttributeNameOf<Y, ManyOf<unknown>>, J extends JoinType = JoinType.INNER>(
  this: Ranging<Y, unknown>,
  attribute: Named<Y, K>,
  type?: J,
) => JoinOf<Y, Field<Y, K>, Outer<J>>;

/** An entity in the FROM clause. */
export interface Root<out X = unknown> extends From<X, X, never> {
  /** The entity's type in the metamodel. */
  getModel(): EntityType;
  /** `TREAT(x AS Subclass)`, which offers the subclass's attributes. */
  treat<S>(subclass: EntityClass<S>): Root<S>;
}

/** A join from `Z` to `X`. */
export interface Join<out Z = unknown, out X = unknown, out N extends null = null> extends From<Z, X, N> {
  /** `ON`: all these conditions, in place of any given before. */
  on(...predicates: Several<Condition>): this;
  /** The ON condition, or null. */
  getOn(): Predicate | null;
  /** The joined attribute, or null for an entity or a subquery. */
  getAttribute(): Attribute | null;
  /** What it was joined to. */
  getParent(): From<unknown, Z>;
  /** The kind of join. */
  getJoinType(): JoinType;
  /**
   * The join as a subclass. If the query uses it in no other way, that is `JOIN TREAT(path AS Subclass)`, which joins
   * only that subclass. Otherwise it is `TREAT(x AS Subclass)` at each use.
   */
  treat<S>(subclass: EntityClass<S>): Join<Z, S, N>;
}

/** A fetch join. Like any join, it can be restricted, ordered by and fetched from. */
export type Fetch<Z = unknown, X = unknown> = Join<Z, X>;

/** A join to the elements of a collection or the values of a map. */
export interface PluralJoin<out Z = unknown, out E = unknown, out N extends null = null> extends Join<Z, E, N> {
  /** The joined attribute. */
  getModel(): PluralAttribute;
}

/** A join to the elements of a collection. */
export interface ListJoin<out Z = unknown, out E = unknown, out N extends null = null> extends PluralJoin<Z, E, N> {
  /** `INDEX(x)`: the element's position from 0, in a collection with an `@OrderColumn`. */
  index(): Expression<number | N>;
  /** The join as a subclass: see `Join.treat`. */
  treat<S>(subclass: EntityClass<S>): ListJoin<Z, S, N>;
}

/** A join to the elements of a collection. One class serves for collections, sets and lists. */
export type CollectionJoin<Z = unknown, E = unknown> = ListJoin<Z, E>;

/** A join to the elements of a collection. One class serves for collections, sets and lists. */
export type SetJoin<Z = unknown, E = unknown> = ListJoin<Z, E>;

/** A join to the entries of a map. On its own it stands for their values. */
export interface MapJoin<
  out Z = unknown,
  out K = unknown,
  out V = unknown,
  out N extends null = null,
> extends PluralJoin<Z, V, N> {
  /** The joined attribute. */
  getModel(): MapAttribute;
  /** `KEY(x)`: the key of each entry. */
  key(): Path<K | N>;
  /** `VALUE(x)`: the value of each entry. */
  value(): Path<V | N>;
  /** `ENTRY(x)`, which can only be selected. */
  entry(): Expression<{ key: K; value: V } | N>;
  /** The join as a subclass: see `Join.treat`. */
  treat<S>(subclass: EntityClass<S>): MapJoin<Z, K, S, N>;
}
