export type * from './expression';
export type * from './predicate';
export type { Located, Name, Span } from './source';
export type * from './statement';
export type { Node } from './traverse';
