export {
  EntityExistsException,
  EntityNotFoundException,
  IllegalArgumentException,
  IllegalStateException,
  LazyInitializationException,
  LockTimeoutException,
  MappingException,
  NonUniqueResultException,
  NoResultException,
  OptimisticLockException,
  PersistenceException,
  PessimisticLockException,
  QueryTimeoutException,
  RollbackException,
  TransactionRequiredException,
} from '../errors';
export { type ConstraintKind, DatabaseConstraintException } from '../transport';
