import type { TupleElement } from '../tuple';
import type { FrameExclusion, Nulls } from './enums';
import type { Expression } from './expression';
import type { Several, Typed, Unchecked } from './operands';

/** Something that a query can select: an expression, or several that make one result. */
export interface Selection<out T = unknown> extends TupleElement<T> {
  /** Names it, for `Tuple.get` or as a column of a derived table. It changes and returns this selection. */
  alias(name: string): this;
  /** Whether it comes from `tuple`, `array`, `construct` or `multiselect`. */
  isCompoundSelection(): boolean;
  /** The items of a compound selection. Any other throws `IllegalStateException`. */
  getCompoundSelectionItems(): Selection[];
}

/** Several selections that make one result. */
export type CompoundSelection<T> = Selection<T>;

/** The types of a list of selections. */
export type RowOf<S extends readonly unknown[]> = {
  -readonly [K in keyof S]: S[K] extends TupleElement<infer T> ? T : never;
};

/** Selections that give these arguments. */
export type SelectionsFor<A extends readonly unknown[]> = { [K in keyof A]: TupleElement<A[K]> };

/** One key of an ordering. */
export interface Order {
  /** A new order in the other direction, with nulls in the same place. */
  reverse(): Order;
  /** Whether small values come first. */
  isAscending(): boolean;
  /** Where nulls go. */
  getNullPrecedence(): Nulls;
  /** What it orders by. */
  getExpression(): Expression<Unchecked>;
}

/** Where a window's frame starts or ends. The builder's `frame...` methods make them. */
export interface WindowFrame {
  /** For the type checker alone. */
  readonly '~frame': true;
}

/** The rows that a window function sees: the `(...)` of `OVER (...)`. Each method changes and returns it. */
export interface Window {
  /** `PARTITION BY`. */
  partitionBy(...expressions: Several<Typed<unknown>>): this;
  /** `ORDER BY`. */
  orderBy(...orders: Several<Order>): this;
  /** `ROWS BETWEEN start AND end`. The end is the current row unless given. */
  frameRows(start: WindowFrame, end?: WindowFrame): this;
  /** `RANGE BETWEEN start AND end`. */
  frameRange(start: WindowFrame, end?: WindowFrame): this;
  /** `GROUPS BETWEEN start AND end`. */
  frameGroups(start: WindowFrame, end?: WindowFrame): this;
  /** `EXCLUDE ...`. */
  frameExclude(exclusion: FrameExclusion): this;
}
