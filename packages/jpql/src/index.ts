export { parseJpql, parseJpqlCondition, parseJpqlOrderBy } from './parse';
export { toJpql } from './print';
