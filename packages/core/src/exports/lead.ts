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
export * from '../manager';
export {
  EntityGraph,
  FlushModeType,
  TypedQuery,
  type GraphOrPaths,
  type KeyedPage,
  type Parameter,
  type KeyedResultList,
} from '../query';
