import type { LifecycleEvent } from '../../metamodel/model';
import { siteOf } from '../declare/class-store';
import { declareCallback } from '../declare/declarations';
import { recording } from './decorator';
import type { CallbackDecorator, TypeDecorator } from './fit';

function callback(event: LifecycleEvent): CallbackDecorator {
  return (target: unknown, context: unknown, descriptor?: unknown) =>
    declareCallback(siteOf(target, context, descriptor), event, target);
}

/** Calls the method when a new entity becomes managed, before its row is inserted. */
export function PrePersist(): CallbackDecorator {
  return callback('prePersist');
}

/** Calls the method after the entity's row is inserted. A generated id is set by then. */
export function PostPersist(): CallbackDecorator {
  return callback('postPersist');
}

/** Calls the method before a changed entity is written. What it changes is written too. */
export function PreUpdate(): CallbackDecorator {
  return callback('preUpdate');
}

/** Calls the method after a changed entity is written. */
export function PostUpdate(): CallbackDecorator {
  return callback('postUpdate');
}

/** Calls the method when the entity is removed, before its row is deleted. */
export function PreRemove(): CallbackDecorator {
  return callback('preRemove');
}

/** Calls the method after the entity's row is deleted. */
export function PostRemove(): CallbackDecorator {
  return callback('postRemove');
}

/** Calls the method after the entity is loaded or refreshed. */
export function PostLoad(): CallbackDecorator {
  return callback('postLoad');
}

/**
 * Has other objects told about the entity's life cycle, before its own callbacks. A listener is a class or an object
 * whose methods take the entity, and either have decorators such as `@PrePersist()` or names such as `prePersist`.
 */
export function EntityListeners(...listeners: readonly (object | readonly object[])[]): TypeDecorator {
  return recording('entityListeners', listeners.flat());
}

/** Keeps the listeners of the classes above from being told about this entity and those below it. */
export function ExcludeSuperclassListeners(): TypeDecorator {
  return recording('excludeSuperclassListeners', true);
}
