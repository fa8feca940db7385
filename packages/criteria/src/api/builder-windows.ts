import type { Expression } from './expression';
import type { Operand, OrTyped, Typed } from './operands';
import type { Window, WindowFrame } from './selection';

/** The builder's window functions. An aggregate becomes one by `over(window)`. */
export interface WindowBuilder {
  /** A window over all rows, to be narrowed by its methods. */
  createWindow(): Window;
  /** `UNBOUNDED PRECEDING`. */
  frameUnboundedPreceding(): WindowFrame;
  /** `offset PRECEDING`. */
  frameBetweenPreceding(offset: OrTyped<number>): WindowFrame;
  /** `CURRENT ROW`. */
  frameCurrentRow(): WindowFrame;
  /** `offset FOLLOWING`. */
  frameBetweenFollowing(offset: OrTyped<number>): WindowFrame;
  /** `UNBOUNDED FOLLOWING`. */
  frameUnboundedFollowing(): WindowFrame;
  /** `ROW_NUMBER() OVER (window)`, from 1. */
  rowNumber(window: Window): Expression<number>;
  /** `RANK() OVER (window)`, with gaps after ties. */
  rank(window: Window): Expression<number>;
  /** `DENSE_RANK() OVER (window)`, without gaps. */
  denseRank(window: Window): Expression<number>;
  /** `PERCENT_RANK() OVER (window)`. */
  percentRank(window: Window): Expression<number>;
  /** `CUME_DIST() OVER (window)`. */
  cumeDist(window: Window): Expression<number>;
  /** `NTILE(groups) OVER (window)`. */
  ntile(groups: OrTyped<number>, window: Window): Expression<number>;
  /** `LAG(x, offset, fallback) OVER (window)`: the value in an earlier row, by default the adjacent one. */
  lag<V>(x: Typed<V>, ...rest: Shift<V>): Expression<V | null>;
  /** `LEAD(x, offset, fallback) OVER (window)`: the value in a later row, by default the adjacent one. */
  lead<V>(x: Typed<V>, ...rest: Shift<V>): Expression<V | null>;
  /** `FIRST_VALUE(x) OVER (window)`. */
  firstValue<V>(x: Typed<V>, window: Window): Expression<V | null>;
  /** `LAST_VALUE(x) OVER (window)`. An ordered window ends at the current row unless it is given a frame. */
  lastValue<V>(x: Typed<V>, window: Window): Expression<V | null>;
  /** `NTH_VALUE(x, n) OVER (window)`, counting from 1. */
  nthValue<V>(x: Typed<V>, n: OrTyped<number>, window: Window): Expression<V | null>;
}

type Shift<V> =
  | [window: Window]
  | [offset: OrTyped<number>, window: Window]
  | [offset: OrTyped<number>, fallback: Operand<V>, window: Window];
