import {
  EntityExistsException,
  EntityNotFoundException,
  IllegalArgumentException,
  IllegalStateException,
} from '../errors';
import type { EntityModel } from '../metamodel/model';

export function notManaged(entity: EntityModel, method: string, cure: string): IllegalArgumentException {
  return new IllegalArgumentException('NOT_MANAGED', {
    problem: `${method}() takes a managed entity, but this ${entity.name} is not managed by this entity manager.`,
    cure,
  });
}

export function entityExists(entity: EntityModel, reason: string): EntityExistsException {
  return new EntityExistsException('ENTITY_EXISTS', {
    problem: `This ${entity.name} cannot be persisted, because ${reason}.`,
    cure: 'Use merge() for a detached entity, and getReference() or find() to refer to a stored one.',
  });
}

export function abstractEntity({ name }: EntityModel): IllegalArgumentException {
  return new IllegalArgumentException('ABSTRACT_ENTITY', {
    problem: `${name} is abstract, so it has no rows of its own.`,
    cure: 'Store an instance of one of its subclasses.',
  });
}

export function noRowToRemove({ name }: EntityModel): EntityNotFoundException {
  return new EntityNotFoundException('ENTITY_NOT_FOUND', {
    problem: `A reference to ${name} was removed, but there is no such row.`,
    cure: 'Use find() first if the row may be missing.',
  });
}

export function rowGone({ name }: EntityModel, method: string): EntityNotFoundException {
  return new EntityNotFoundException('ENTITY_NOT_FOUND', {
    problem: `${method}() found no row for this ${name}.`,
    cure: 'It has been deleted, or was never flushed. Detach it, or flush before the call.',
  });
}

export function removedReference(label: string, { name }: EntityModel): IllegalStateException {
  return new IllegalStateException('REMOVED_REFERENCE', {
    problem: `${label} refers to an instance of ${name} that has been removed.`,
    cure: `Take it out of ${label} first, or remove the entity that refers to it as well.`,
  });
}

export function notLoadedRef(method: string): IllegalArgumentException {
  return new IllegalArgumentException('NOT_AN_ENTITY', {
    problem: `${method}() was given a Ref that is not loaded and does not know the id of its entity.`,
    cure: 'Await its load() first.',
  });
}
