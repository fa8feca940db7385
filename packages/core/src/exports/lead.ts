export { LockModeType, type LockOptions } from '../context';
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
export { Collection, CollectionMap, Ref, ref } from '../lazy';
