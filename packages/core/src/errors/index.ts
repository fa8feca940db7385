import { PersistenceException } from '@dormouse/criteria';

export { IllegalArgumentException, IllegalStateException, PersistenceException } from '@dormouse/criteria';
export type { Explanation } from '@dormouse/criteria';

/** A mapping is wrong or not supported. Thrown when the factory is built. */
export class MappingException extends PersistenceException {}

/** A lazy association was read before it was loaded, or loaded after its entity was detached. */
export class LazyInitializationException extends PersistenceException {}

/** An entity that had to exist has no row. */
export class EntityNotFoundException extends PersistenceException {}

/** `persist` was given an entity that is already stored, or whose id another managed entity has. */
export class EntityExistsException extends PersistenceException {}

/** `getSingleResult` found no result. */
export class NoResultException extends PersistenceException {}

/** A query that had to give at most one result gave several. */
export class NonUniqueResultException extends PersistenceException {}

/** The operation needs an active transaction. */
export class TransactionRequiredException extends PersistenceException {}

/** A commit ended in a rollback: nothing of the transaction is stored. */
export class RollbackException extends PersistenceException {}

/** Someone else changed or deleted the row since this entity was read. */
export class OptimisticLockException extends PersistenceException {
  /** The stale entity, where it is known. Not enumerable, so that logging the error does not log its values. */
  declare readonly entity: object | undefined;

  constructor(code: string, explanation: { problem: string; cure?: string }, entity?: object) {
    super(code, explanation);
    Object.defineProperty(this, 'entity', { value: entity });
  }
}

/** The database ended the transaction over a lock: a deadlock or a serialization failure. */
export class PessimisticLockException extends PersistenceException {}

/** A lock could not be had within the time allowed. */
export class LockTimeoutException extends PersistenceException {}

/** A statement ran longer than its timeout and was cancelled. */
export class QueryTimeoutException extends PersistenceException {}

/** Ends a `switch` over a union, so that a new member fails to compile until it is handled. */
export function unreachable(value: never): never {
  throw new PersistenceException('INTERNAL', {
    problem: `Dormouse met a case it does not know: ${String((value as { kind?: unknown })?.kind ?? value)}.`,
    cure: 'Please report this as a bug.',
  });
}
