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
