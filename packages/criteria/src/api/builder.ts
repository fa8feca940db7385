import type { EntityType } from '../metamodel/managed-type';
import type { EntityClass, InstanceOf, Plural } from '../metamodel/shapes';
import type { Tuple, TupleElement } from '../tuple';
import type { NumberBuilder, TemporalBuilder, TextBuilder } from './builder-functions';
import type { PredicateBuilder } from './builder-predicates';
import type { WindowBuilder } from './builder-windows';
import type { Nulls } from './enums';
import type { Aggregate, Case, Coalesce, Expression, ParameterExpression, SimpleCase } from './expression';
import type {
  BasicTypeName,
  BuiltInClass,
  NullIn,
  Operand,
  Several,
  Typed,
  TypeOf,
  Unchecked,
  ValuesOf,
  Widened,
} from './operands';
import type { Join, ListJoin, MapJoin, Path, Root } from './path';
import type { CriteriaDelete, CriteriaInsert, CriteriaQuery, CriteriaSelect, CriteriaUpdate } from './query';
import type { CompoundSelection, Order, RowOf, SelectionsFor } from './selection';

type Operands<T> = [first: CriteriaSelect<T>, second: CriteriaSelect<T>, ...more: CriteriaSelect<T>[]];

/** Combines queries whose rows are alike. */
interface Combine {
  <T>(...operands: Operands<T>): CriteriaSelect<T>;
  <A, B>(first: CriteriaSelect<A>, second: CriteriaSelect<B>): CriteriaSelect<A | B>;
}

/** The builder's methods that make whole statements. */
export interface StatementBuilder {
  /** A select of strings, numbers or arrays, perhaps made from JPQL. */
  createQuery<C extends BuiltInClass>(resultClass: C, jpql?: string): CriteriaQuery<InstanceOf<C>>;
  /** A select with this result class, perhaps made from JPQL. Without a class, its selection gives it its type. */
  createQuery<T = unknown>(resultClass?: EntityClass<T>, jpql?: string): CriteriaQuery<T>;
  /** A select of strings, numbers or arrays, made from JPQL. */
  createQuery<C extends BuiltInClass>(jpql: string, resultClass: C): CriteriaQuery<InstanceOf<C>>;
  /**
   * A select made from JPQL, which can be changed further: see `getRoot` and `andWhere`.
   *
   * @throws {QuerySyntaxException | QuerySemanticException} if the text is wrong.
   */
  createQuery<T = unknown>(jpql: string, resultClass?: EntityClass<T>): CriteriaQuery<T>;
  /** A select whose rows are tuples. */
  createTupleQuery(): CriteriaQuery<Tuple>;
  /** A bulk update of this entity, perhaps made from JPQL. */
  createCriteriaUpdate<T>(entity: EntityClass<T> | EntityType<T>, jpql?: string): CriteriaUpdate<T>;
  /** A bulk update made from JPQL, which can be changed further. */
  createCriteriaUpdate<T = Unchecked>(jpql: string, entity?: EntityClass<T>): CriteriaUpdate<T>;
  /** A bulk delete of this entity, perhaps made from JPQL. */
  createCriteriaDelete<T>(entity: EntityClass<T> | EntityType<T>, jpql?: string): CriteriaDelete<T>;
  /** A bulk delete made from JPQL, which can be changed further. */
  createCriteriaDelete<T = Unchecked>(jpql: string, entity?: EntityClass<T>): CriteriaDelete<T>;
  /** A bulk insert of this entity, perhaps made from JPQL. */
  createCriteriaInsert<T>(entity: EntityClass<T> | EntityType<T>, jpql?: string): CriteriaInsert<T>;
  /** A bulk insert made from JPQL, which can be changed further. */
  createCriteriaInsert<T = Unchecked>(jpql: string, entity?: EntityClass<T>): CriteriaInsert<T>;
  /** `UNION`: the rows of any operand, each once. */
  union: Combine;
  /** `UNION ALL`: the rows of all operands. */
  unionAll: Combine;
  /** `INTERSECT`: the rows of every operand, each once. */
  intersect: Combine;
  /** `INTERSECT ALL`: each row as often as every operand has it. */
  intersectAll: Combine;
  /** `EXCEPT`: the rows of the first that no other has, each once. */
  except<T>(first: CriteriaSelect<T>, ...others: [CriteriaSelect, ...CriteriaSelect[]]): CriteriaSelect<T>;
  /** `EXCEPT ALL`: the rows of the first, less one for each equal row of the others. */
  exceptAll<T>(first: CriteriaSelect<T>, ...others: [CriteriaSelect, ...CriteriaSelect[]]): CriteriaSelect<T>;
}

/**
 * Builds queries from objects. They become the same tree as JPQL does, and so the same SQL. Wherever a method takes a
 * JavaScript value, the value is bound; `undefined` is an error at once.
 *
 * @example
 * const cb = em.getCriteriaBuilder();
 * const query = cb.createQuery();
 * const e = query.from(Employee);
 * const rows = await em.createQuery(query.multiselect(e.get('lastName'), cb.count(e)).groupBy(e.get('lastName'))).getResultList();
 */
export interface CriteriaBuilder
  extends StatementBuilder, PredicateBuilder, NumberBuilder, TextBuilder, TemporalBuilder, WindowBuilder {
  /** `NEW Class(...)`. The selections must fit the constructor, and the class need not be registered. */
  construct<A extends unknown[], T>(
    type: new (...args: A) => T,
    ...selections: NoInfer<SelectionsFor<A>>
  ): CompoundSelection<T>;
  /** Selects these as one `Tuple`. */
  tuple(...selections: Several<TupleElement>): CompoundSelection<Tuple>;
  /** Selects these as one array. */
  array<S extends readonly TupleElement[]>(...selections: S): CompoundSelection<RowOf<S>>;
  /** Selects a list as one array. */
  array<const S extends readonly TupleElement[]>(selections: S): CompoundSelection<RowOf<S>>;
  /** Orders by `x`, small values first. An integer `literal` is the position of a select item, from 1. */
  asc(x: Typed<unknown>, nulls?: Nulls): Order;
  /** Orders by `x`, large values first. */
  desc(x: Typed<unknown>, nulls?: Nulls): Order;
  /**
   * Orders in a direction that is known only at run time: `'asc'` or `'desc'`, in any letter case.
   *
   * @throws {IllegalArgumentException} for anything else.
   */
  sort(x: Typed<unknown>, direction: string, nulls?: Nulls): Order;

  /** A value as an expression. It is bound, like any other. */
  literal<T extends NonNullable<unknown> | null>(value: T): Expression<Widened<T>>;
  /** `NULL`, typed as a value of this class. */
  nullLiteral<C extends BuiltInClass>(type: C): Expression<InstanceOf<C> | null>;
  /** `NULL`, typed as a value of this class. */
  nullLiteral<T>(type: EntityClass<T>): Expression<T | null>;
  /** A parameter, with a name, a position, or neither. `Array` makes one for `in`. */
  parameter<C extends BuiltInClass>(type: C, name?: string | number): ParameterExpression<InstanceOf<C>>;
  /** A parameter, with a name, a position, or neither. Give it its value with `TypedQuery.setParameter`. */
  parameter<T>(type: EntityClass<T>, name?: string | number): ParameterExpression<T>;
  /** `(a, b)`: a row value, to compare with another or to look for with `in`. */
  row<I extends [unknown, unknown, ...unknown[]]>(...items: I): Expression<{ [K in keyof I]: TypeOf<I[K]> }>;
  /** `FUNCTION('name' AS type, ...)`: a registered function, or one of the database's own. `Object` names no type. */
  function<N extends BasicTypeName>(name: string, type: N, ...args: unknown[]): Expression<ValuesOf<N>>;
  /** `name(...)`: a built-in or registered function that has no method here. The analyser checks it. */
  call<T = Unchecked>(name: string, ...args: unknown[]): Aggregate<T>;
  /** `CAST(x AS type)`, perhaps with a length, or a precision and a scale. */
  cast<V, N extends BasicTypeName>(x: Typed<V>, type: N, ...size: number[]): Expression<ValuesOf<N> | NullIn<V>>;
  /** `ID(x)`: the id of an entity, whatever its attribute is called. */
  id<T = Unchecked>(x: Typed<object | null>): Expression<T>;
  /** `VERSION(x)`: the version of an entity. */
  version<T = number>(x: Typed<object | null>): Expression<T>;

  /** `COALESCE(...)`, to which `value` adds arguments. */
  coalesce<T = never>(): Coalesce<T>;
  /** `COALESCE(x, ...others)`: the first that is not null. */
  coalesce<V, Y extends Operand<V>>(
    x: Typed<V>,
    ...others: [...Operand<V>[], Y]
  ): Expression<NonNullable<V> | NullIn<TypeOf<Y>>>;
  /** `NULLIF(x, y)`: null where `x` equals `y`. */
  nullif<V>(x: Typed<V>, y: Operand<V>): Expression<V | null>;
  /** `CASE WHEN condition THEN result ... END`. */
  selectCase<R = never>(): Case<R>;
  /** `CASE x WHEN value THEN result ... END`. */
  selectCase<C, R = never>(x: Typed<C>): SimpleCase<C, R>;

  /** `SIZE(collection)`, or the size of an array or set. */
  size(collection: Typed<Plural> | readonly unknown[] | ReadonlySet<unknown>): Expression<number>;
  /** The keys of a `Map`, for `in` and `isMember`. */
  keys<K>(map: ReadonlyMap<K, unknown>): Expression<K[]>;
  /** The values of a `Map`, for `in` and `isMember`. */
  values<V>(map: ReadonlyMap<unknown, V>): Expression<V[]>;

  /** The join as a subclass: see `Join.treat`. */
  treat<Z, K, X, S extends X, N extends null>(join: MapJoin<Z, K, X, N>, subclass: EntityClass<S>): MapJoin<Z, K, S, N>;
  /** The join as a subclass: see `Join.treat`. */
  treat<Z, X, S extends X, N extends null>(join: ListJoin<Z, X, N>, subclass: EntityClass<S>): ListJoin<Z, S, N>;
  /** The join as a subclass: see `Join.treat`. */
  treat<Z, X, S extends X, N extends null>(join: Join<Z, X, N>, subclass: EntityClass<S>): Join<Z, S, N>;
  /** `TREAT(root AS Subclass)`, which offers the subclass's attributes. */
  treat<X, S extends X>(root: Root<X>, subclass: EntityClass<S>): Root<S>;
  /** `TREAT(path AS Subclass)`, which offers the subclass's attributes. */
  treat<X, S extends X>(path: Path<X | null>, subclass: EntityClass<S>): Path<S>;
}
