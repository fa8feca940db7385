import type { ElementOf, Plural } from '../metamodel/shapes';
import type { Expression, In, Predicate } from './expression';
import type { Comparable, Condition, InOperand, Operand, OrTyped, Several, Typed } from './operands';
import type { CriteriaSelect } from './query';

/** The builder's methods that make conditions. */
export interface PredicateBuilder {
  /** `a AND b AND ...`, which is true if there are none. */
  and(...predicates: Several<Condition>): Predicate;
  /** `a OR b OR ...`, which is false if there are none. */
  or(...predicates: Several<Condition>): Predicate;
  /** A predicate that is always true. */
  conjunction(): Predicate;
  /** A predicate that is always false. */
  disjunction(): Predicate;
  /** `x IS NULL`. */
  isNull(x: Typed<unknown>): Predicate;
  /** `x IS NOT NULL`. */
  isNotNull(x: Typed<unknown>): Predicate;
  /** `x = y`. It is never true if either is null: see `isNull` and `isNotDistinctFrom`. */
  equal<V>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x = y`, where `x` is of a subclass of `y`. */
  equal<V>(x: Typed<NoInfer<V> | null>, y: Typed<V>): Predicate;
  /** `x <> y`. It is never true if either is null. */
  notEqual<V>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x <> y`, where `x` is of a subclass of `y`. */
  notEqual<V>(x: Typed<NoInfer<V> | null>, y: Typed<V>): Predicate;
  /** `x IS DISTINCT FROM y`: unequal, with null counting as a value. */
  isDistinctFrom<V>(x: Typed<V>, y: Operand<V> | null): Predicate;
  /** `x IS NOT DISTINCT FROM y`: equal, or both null. */
  isNotDistinctFrom<V>(x: Typed<V>, y: Operand<V> | null): Predicate;
  /** `x > y`. */
  greaterThan<V extends Comparable | readonly unknown[] | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x >= y`. */
  greaterThanOrEqualTo<V extends Comparable | readonly unknown[] | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x < y`. */
  lessThan<V extends Comparable | readonly unknown[] | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x <= y`. */
  lessThanOrEqualTo<V extends Comparable | readonly unknown[] | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x > y`, by a shorter name. */
  gt<V extends Comparable | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x >= y`, by a shorter name. */
  ge<V extends Comparable | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x < y`, by a shorter name. */
  lt<V extends Comparable | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x <= y`, by a shorter name. */
  le<V extends Comparable | null>(x: Typed<V>, y: Operand<V>): Predicate;
  /** `x BETWEEN low AND high`, both included. */
  between<V extends Comparable | null>(x: Typed<V>, low: Operand<V>, high: Operand<V>): Predicate;
  /** `NOT x`, as a new predicate. */
  not(x: Condition): Predicate;
  /** `x = TRUE`. */
  isTrue(x: Condition): Predicate;
  /** `x = FALSE`. */
  isFalse(x: Condition): Predicate;
  /** `x IS EMPTY`. */
  isEmpty(x: Typed<Plural>): Predicate;
  /** `x IS NOT EMPTY`. */
  isNotEmpty(x: Typed<Plural>): Predicate;
  /** `x LIKE pattern`, in which `%` and `_` are wildcards. There is no escape character unless one is given. */
  like(x: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x NOT LIKE pattern`. */
  notLike(x: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x ILIKE pattern`, which ignores letter case. */
  ilike(x: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x NOT ILIKE pattern`. */
  notIlike(x: Typed<string | null>, pattern: OrTyped<string>, escape?: OrTyped<string>): Predicate;
  /** `x IN (...)`, to which `value` adds items. It is false while there are none. */
  in<V>(x: Typed<V>, ...items: InOperand<V>[]): In<V>;
  /** `element MEMBER OF collection`. */
  isMember<V extends Plural>(element: Operand<ElementOf<V>>, collection: Typed<V>): Predicate;
  /** `element NOT MEMBER OF collection`. */
  isNotMember<V extends Plural>(element: Operand<ElementOf<V>>, collection: Typed<V>): Predicate;
  /** `EXISTS (subquery)`. */
  exists(subquery: CriteriaSelect): Predicate;
  /** `ALL (subquery)`, as one side of a comparison. */
  all<V>(subquery: CriteriaSelect<V>): Expression<V>;
  /** `ANY (subquery)`, as one side of a comparison. */
  any<V>(subquery: CriteriaSelect<V>): Expression<V>;
  /** The same as `any`. */
  some<V>(subquery: CriteriaSelect<V>): Expression<V>;
}
