export { columnsReader, type CellsReader } from './cells';
export { requireConstructor } from './constructors';
export { rowReader } from './entity-reader';
export { Gathered, install } from './gathered';
export { noFilters, PreparedQuery } from './prepared-query';
export type { FilterSet, PreparedSelect, SelectOptions, Toolkit } from './prepared-query';
export { entryIn, Reading, type Association, type AwaitedTarget, type ReadMode, type Siblings } from './reading';
export { installGathered, ResultReader } from './result-reader';
export { elementReader, storedReader, type ElementReader } from './shape-reader';
