export { EntityGraph, namedGraph, pathsOf, type GraphOrPaths } from './entity-graph';
export type { QueryHost } from './host';
export { settleLocks, type Locked } from './locking';
export type { KeyedResultList } from './runner';
export { Runners } from './runners';
export { flushModeOf, FlushModeType } from './settings';
export type { Parameter } from './parameter';
export { TypedQuery, type KeyedPage } from './typed-query';
