export { attributesBelow, fetchTreeOf, noFetches, toOneJoins } from './fetch-tree';
export { byKey, looseKeyOf } from './collation';
export type { FiltersInForce, Key, LoaderHost } from './fetcher';
export { LoadQueries } from './load-queries';
export { Loader, type ResultOptions } from './loader';
export * as nodes from './nodes';
