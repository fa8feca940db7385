import type { Expression } from './expression';
import type { Located } from './source';
import type { Query } from './statement';

export type Predicate =
  | Junction
  | Not
  | Comparison
  | Quantified
  | Between
  | Like
  | InList
  | InSubquery
  | IsNull
  | IsDistinct
  | IsEmpty
  | MemberOf
  | Exists;

/** AND or OR over any number of operands. With none, which only Criteria can say, AND is true and OR is false. */
export interface Junction extends Located {
  readonly kind: 'and' | 'or';
  readonly operands: readonly Expression[];
}

export interface Not extends Located {
  readonly kind: 'not';
  readonly operand: Expression;
}

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

export interface Comparison extends Located {
  readonly kind: 'comparison';
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** A comparison with ALL or ANY of a subquery's rows. SOME is read as ANY. */
export interface Quantified extends Located {
  readonly kind: 'quantified';
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly quantifier: 'all' | 'any';
  readonly query: Query;
}

/** A test of one operand that has a NOT form of its own. */
interface Test extends Located {
  readonly operand: Expression;
  readonly negated: boolean;
}

export interface Between extends Test {
  readonly kind: 'between';
  readonly low: Expression;
  readonly high: Expression;
}

export interface Like extends Test {
  readonly kind: 'like';
  readonly pattern: Expression;
  readonly escape?: Expression;
  /** ILIKE. */
  readonly ignoreCase: boolean;
}

/** `IN :ids` and `IN (:ids)` are both one parameter item, which may be bound to a list. There may be no items. */
export interface InList extends Test {
  readonly kind: 'in';
  readonly items: readonly Expression[];
}

export interface InSubquery extends Test {
  readonly kind: 'inSubquery';
  readonly query: Query;
}

export interface IsNull extends Test {
  readonly kind: 'isNull';
}

/** `IS [NOT] DISTINCT FROM`. `x IS TRUE` is read as `x IS NOT DISTINCT FROM TRUE`. */
export interface IsDistinct extends Test {
  readonly kind: 'isDistinct';
  readonly other: Expression;
}

export interface IsEmpty extends Test {
  readonly kind: 'isEmpty';
}

export interface MemberOf extends Test {
  readonly kind: 'memberOf';
  readonly collection: Expression;
}

export interface Exists extends Located {
  readonly kind: 'exists';
  readonly query: Query;
}
