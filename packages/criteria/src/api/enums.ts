/** Which rows a join keeps when one side has no match. */
export enum JoinType {
  INNER = 'INNER',
  LEFT = 'LEFT',
  RIGHT = 'RIGHT',
  FULL = 'FULL',
  CROSS = 'CROSS',
}

/** Where an ordering puts nulls. */
export enum Nulls {
  NONE = 'NONE',
  FIRST = 'FIRST',
  LAST = 'LAST',
}

/** Which ends of a string `trim` works on. */
export enum Trimspec {
  LEADING = 'LEADING',
  TRAILING = 'TRAILING',
  BOTH = 'BOTH',
}

/** How a predicate joins its operands. */
export enum BooleanOperator {
  AND = 'AND',
  OR = 'OR',
}

/** The rows that a window's frame leaves out. */
export enum FrameExclusion {
  NO_OTHERS = 'NO_OTHERS',
  CURRENT_ROW = 'CURRENT_ROW',
  GROUP = 'GROUP',
  TIES = 'TIES',
}

/** What `extract` can take from a date. `WEEK` is the ISO week. */
export const LocalDateField = { YEAR: 'YEAR', QUARTER: 'QUARTER', MONTH: 'MONTH', WEEK: 'WEEK', DAY: 'DAY' } as const;

/** What `extract` can take from a time. `SECOND` keeps its fraction. */
export const LocalTimeField = { HOUR: 'HOUR', MINUTE: 'MINUTE', SECOND: 'SECOND' } as const;

/** What `extract` can take from a timestamp. */
export const LocalDateTimeField = { ...LocalDateField, ...LocalTimeField, DATE: 'DATE', TIME: 'TIME' } as const;

/** What `timestampAdd` and `timestampDiff` count in, and `truncate` cuts to. */
export enum TemporalUnit {
  YEAR = 'YEAR',
  QUARTER = 'QUARTER',
  MONTH = 'MONTH',
  WEEK = 'WEEK',
  DAY = 'DAY',
  HOUR = 'HOUR',
  MINUTE = 'MINUTE',
  SECOND = 'SECOND',
}

/** A part of a date, time or timestamp. */
export type TemporalField = keyof typeof LocalDateTimeField | `DAY OF ${'WEEK' | 'MONTH' | 'YEAR'}` | 'EPOCH';
