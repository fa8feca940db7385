import { IllegalArgumentException, IllegalStateException, OptimisticLockException } from '../errors';
import { ValueError } from '../values/types';

/** Gives a `ValueError` its place. Any other error is returned as it is. */
export function placed(error: unknown, place: string): unknown {
  if (!(error instanceof ValueError)) return error;
  const explanation = { problem: `${place} ${error.complaint}.`, cure: error.cure, cause: error.cause };
  return new IllegalArgumentException('INVALID_VALUE', explanation);
}

export function staleEntity(name: string, instance: object | undefined): OptimisticLockException {
  const explanation = {
    problem: `The row of ${name} has been changed or deleted by someone else since it was read.`,
    cure: 'Read it again and repeat the change, which runInTransaction does when it is given retries.',
  };
  return new OptimisticLockException('STALE_ENTITY', explanation, instance);
}

export function transientReference(label: string, target: object): IllegalStateException {
  return new IllegalStateException('TRANSIENT_REFERENCE', {
    problem: `${label} refers to a new ${target.constructor.name} that has not been persisted.`,
    cure: `Persist it too, or give ${label} the cascade PERSIST.`,
  });
}

export function idChanged(label: string): IllegalStateException {
  return new IllegalStateException('ID_CHANGED', {
    problem: `${label} is part of the id of a managed entity, and has been changed.`,
    cure: 'An id is fixed from persist on. Remove the entity, and persist a new one with the other id.',
  });
}

export function idMissing(name: string): IllegalArgumentException {
  return new IllegalArgumentException('MISSING_ID', {
    problem: `An instance of ${name} has no id, or lacks a part of it.`,
    cure: 'Assign the id first. To have a new entity numbered, map its id with @GeneratedValue and persist it.',
  });
}
