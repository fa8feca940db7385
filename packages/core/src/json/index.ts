export { fromPlain } from './from-plain';
export type { FromPlainOptions, ToPlainOptions } from './options';
export { adaptClassTransformer, toPlain } from './to-plain';
