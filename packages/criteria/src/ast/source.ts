/** A stretch of query text, as UTF-16 offsets with `end` exclusive. */
export interface Span {
  /** The whole text, so that an error can quote it whichever query the node has ended up in. */
  readonly source: string;
  readonly start: number;
  readonly end: number;
}

/** Something that may have been read from text. What Criteria builds has no span. */
export interface Located {
  /** Not enumerable: two trees that say the same are deeply equal, however their texts were laid out. */
  readonly span?: Span;
}

/** An identifier, in the letter case it was written in and without any quotes. */
export interface Name extends Located {
  readonly text: string;
}

/** Records where a new node was written, and returns it. A spread copy loses its span; this gives it back. */
export function locate<T extends Located>(node: T, span: Span | undefined): T {
  return span ? Object.defineProperty(node, 'span', { value: span, configurable: true }) : node;
}

/** Bounds that every query is held to, so that no stage can overflow the stack or stall on one. */
export const queryLimits = {
  /** Characters in a JPQL text. */
  length: 4_000_000,
  /** Levels of parentheses, calls, subqueries and operators. AND, OR, `||` and IN lists are one level at any length. */
  depth: 200,
  /** Attributes in one path. */
  pathLength: 100,
  /** Roots and joins in one FROM clause. */
  joins: 200,
} as const;
