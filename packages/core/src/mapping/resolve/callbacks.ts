import type { AnyClass, EntityModel, LifecycleEvent } from '../../metamodel/model';
import { checkMisuses } from '../check/declaration';
import { ancestryOf } from '../declare/class-store';
import { declarationOf, type CallbackDeclaration } from '../declare/declarations';
import { LIFECYCLE_EVENTS } from '../declare/define';
import { managedAncestryOf } from '../declare/field-shape';
import { fault } from '../fault';

type Callback = (entity: object) => unknown;
type Method = CallbackDeclaration['method'];

function call(receiver: object, method: Method, ...values: [object?]): unknown {
  return Reflect.apply(typeof method === 'function' ? method : Reflect.get(receiver, method), receiver, values);
}

/** Gathers the lifecycle callbacks of entities. Each class of listeners has one instance per factory. */
export class Callbacks {
  readonly #listeners = new Map<object, object>();

  /** Listeners come before the entity's own methods, and among both a superclass comes before its subclass. */
  of({ Class, name }: EntityModel): EntityModel['callbacks'] {
    const layers = managedAncestryOf(Class);
    const annotations = layers.map((layer) => declarationOf(layer)!.annotations);
    const firstHeard = annotations.findLastIndex((each) => each.excludeSuperclassListeners);
    const sources = new Set(annotations.slice(Math.max(firstHeard, 0)).flatMap((each) => each.entityListeners ?? []));
    const listeners = [...sources].map((source) => this.#listener(source, name));

    const callbacksFor = (event: LifecycleEvent): Callback[] => [
      ...listeners.flatMap((listener) =>
        listenerMethods(listener, event).map((method) => (entity: object) => call(listener, method, entity)),
      ),
      ...decoratedMethods(layers, event).map((method) => (entity: object) => call(entity, method)),
    ];
    return Object.fromEntries(LIFECYCLE_EVENTS.map((event) => [event, callbacksFor(event)])) as never;
  }

  #listener(source: object, entityName: string): object {
    let listener = this.#listeners.get(source);
    if (listener) return listener;
    const place = `The listener ${(typeof source === 'function' ? source : source.constructor)?.name} of ${entityName}`;
    try {
      listener = typeof source === 'function' ? new (source as new () => object)() : source;
    } catch (cause) {
      const cure = 'Give @EntityListeners an instance.';
      throw fault('CONSTRUCTOR_FAILED', `${place} cannot be constructed with no arguments.`, cure, cause);
    }
    for (const layer of classesOf(listener)) checkMisuses(layer, layer.name);
    if (LIFECYCLE_EVENTS.every((event) => listenerMethods(listener, event).length === 0)) {
      const cure = 'Decorate a method, as by @PrePersist(), or name one after an event, as in prePersist(entity).';
      throw fault('MISSING_ANNOTATION', `${place} listens to nothing.`, cure);
    }
    this.#listeners.set(source, listener);
    return listener;
  }
}

const classesOf = (listener: object): AnyClass[] => ancestryOf(listener.constructor as AnyClass);

/** A method that is overridden and decorated again is called once. */
function decoratedMethods(classes: readonly AnyClass[], event: LifecycleEvent): Method[] {
  const declared = classes.flatMap((each) => declarationOf(each)?.callbacks ?? []);
  return [...new Set(declared.filter((callback) => callback.event === event).map(({ method }) => method))];
}

function listenerMethods(listener: object, event: LifecycleEvent): Method[] {
  const classes = classesOf(listener);
  if (classes.some((each) => declarationOf(each)?.callbacks.length)) return decoratedMethods(classes, event);
  return typeof Reflect.get(listener, event) === 'function' ? [event] : [];
}
