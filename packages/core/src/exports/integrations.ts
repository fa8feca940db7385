export { requestContext, type RequestContextMiddleware } from '../http';
export { adaptClassTransformer, fromPlain, toPlain, type FromPlainOptions, type ToPlainOptions } from '../json';
