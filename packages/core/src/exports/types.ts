export type {
  AnyParameters,
  CheckedQuery,
  EntityManagerOf,
  GraphPath,
  IdArgument,
  IdOf,
  PersistenceUnit,
  QueryParameters,
  QueryRow,
} from '../typing';
export { requestContext, type RequestContextMiddleware } from '../http';
export { adaptClassTransformer, fromPlain, toPlain, type FromPlainOptions, type ToPlainOptions } from '../json';
