import { suggestName } from '@dormouse/criteria';
import { valueOf } from '../context';
import { IllegalArgumentException } from '../errors';
import { PluralHolder, Ref } from '../lazy';
import type { Runtime } from './runtime';

/** For code that handles entities of any class. None of it touches the database. */
export interface PersistenceUnitUtil {
  /** The id of an entity or a `Ref`, as `find` takes it. Null if it has none yet. */
  getIdentifier(entity: object): unknown;
  /** The value of an entity's `@Version`. Null if it has none. */
  getVersion(entity: object): unknown;
  /** Whether a `Ref`, or one attribute of an entity, is loaded. An entity itself always is. */
  isLoaded(entity: object, attribute?: string): boolean;
}

export function persistenceUnitUtil(runtime: Runtime): PersistenceUnitUtil {
  const isLoaded = (held: unknown): boolean =>
    !(held instanceof Ref || held instanceof PluralHolder) || held.isLoaded();
  return {
    getIdentifier(instance) {
      if (instance instanceof Ref) return instance.id ?? null;
      const { id } = runtime.entityOfInstance(instance);
      const key = id.of(instance);
      return key && id.fromStored(key);
    },
    getVersion(instance) {
      const { version } = runtime.entityOfInstance(instance);
      return (version && valueOf(instance, version)) ?? null;
    },
    isLoaded(given, name) {
      if (name === undefined || !isLoaded(given)) return isLoaded(given);
      const instance = given instanceof Ref ? given.get() : given;
      const entity = runtime.entityOfInstance(instance);
      const attribute = entity.attributes.get(name);
      if (attribute) return isLoaded(valueOf(instance, attribute));
      throw new IllegalArgumentException('UNKNOWN_ATTRIBUTE', {
        problem: `${entity.name} has no attribute ${JSON.stringify(name)}.`,
        cure: suggestName(name, entity.attributes.keys()),
      });
    },
  };
}
