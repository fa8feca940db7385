export type * as ast from './ast';
export { checkDepth, tooDeep } from './ast/depth';
export { locate, queryLimits } from './ast/source';
export { forEachChild, mapChildren } from './ast/traverse';
export * from './metamodel/attribute';
export * from './metamodel/managed-type';
export type * from './metamodel/shapes';
export { staticMetamodel, type StaticMetamodel } from './metamodel/static-metamodel';
export { nearestName, suggestName } from './nearest-name';
export * from './persistence-exception';
export * from './query-exception';
export { Tuple, TupleLayout, type TupleElement } from './tuple';

export type { CriteriaBuilder } from './api/builder';
export * from './api/enums';
export type * from './api/expression';
export type { Condition, Operand, Typed } from './api/operands';
export type { CollectionJoin, Fetch, From, Join, ListJoin, MapJoin, Path, PluralJoin, Root, SetJoin } from './api/path';
export type * from './api/query';
export type { CompoundSelection, Order, Selection, Window, WindowFrame } from './api/selection';
export { createCriteriaBuilder } from './build/builder';
export type { CriteriaEnvironment } from './build/catalog';
export {
  isCriteria,
  isParameterExpression,
  prepareCriteria,
  standaloneStatement,
  type PreparedCriteria,
} from './build/prepare';
