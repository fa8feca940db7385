import { valueOf, type Entry } from '../context';
import { writeDialects } from '../dialect/write';
import { IllegalArgumentException } from '../errors';
import { Forms, IdGenerators, lacksId, Layouts, type Journal } from '../flush';
import { Ref } from '../lazy';
import type { BasicAttribute } from '../metamodel/attributes';
import type { EntityModel, Model } from '../metamodel/model';
import { groupBy, isObject } from '../support';
import type { DatabaseTransaction, Transport } from '../transport/types';
import type { Validation } from '../validation';
import { kindOf } from '../values';
import { Watches } from './watches';

export interface WriterOptions {
  readonly model: Model;
  readonly transport: Transport;
  readonly validation: Validation;
}

/** What all writes of one factory share: layouts, statements and id generators. */
export class Writer {
  readonly model: Model;
  readonly transport: Transport;
  readonly layouts: Layouts;
  readonly ids: IdGenerators;
  readonly watches: Watches;
  /** Whether a load, such as those of a flush, can run the application's code. */
  readonly hasPostLoad: boolean;
  /** How many flushes have had something to write. */
  flushCount = 0;
  readonly #validation: Validation;

  constructor({ model, transport, validation }: WriterOptions) {
    const dialect = writeDialects[transport.database];
    this.model = model;
    this.transport = transport;
    this.layouts = new Layouts(model, new Forms(dialect, transport.codecs));
    this.ids = new IdGenerators(transport, dialect);
    this.watches = new Watches(this.layouts);
    this.hasPostLoad = [...model.entities.values()].some(({ callbacks }) => callbacks.postLoad.length > 0);
    this.#validation = validation;
  }

  /** To be called when sequences and generator tables start afresh. */
  resetIds(): void {
    this.ids.reset();
  }

  /** The entity of an argument. `method` is for the message. */
  entityOf(instance: unknown, method: string): EntityModel {
    const entity = isObject(instance) ? this.model.byClass.get(instance.constructor) : undefined;
    if (entity) return entity;
    const Class = isObject(instance) ? instance.constructor?.name : undefined;
    throw new IllegalArgumentException('NOT_AN_ENTITY', {
      problem: `${method}() takes an entity, but was given ${Class ? `an instance of ${Class}` : kindOf(instance)}.`,
      cure:
        instance instanceof Ref || instance instanceof Promise
          ? `Await ${instance instanceof Ref ? 'its load()' : 'it'} first.`
          : 'Pass an instance of a class that the factory has among its entities.',
    });
  }

  /** Gives a promise only if a validator is asynchronous. */
  validate(entries: readonly Entry[], event: 'persist' | 'update' | 'remove'): void | Promise<void> {
    const concerned = this.toValidate(entries, event);
    if (concerned.length > 0) return this.#validation.check(concerned, event);
  }

  toValidate(entries: readonly Entry[], event: 'persist' | 'update' | 'remove'): Entry[] {
    let latest: EntityModel | undefined;
    let applies = false;
    return entries.filter(({ entity }) => {
      if (entity !== latest) applies = this.#validation.applies((latest = entity), event);
      return applies;
    });
  }

  /** Those that need an id before their INSERT, and have none. */
  unnumbered(entries: readonly Entry[]): Entry[] {
    return entries.filter(({ entity, instance }) => {
      const kind = entity.id.generator?.kind;
      return kind !== undefined && kind !== 'identity' && lacksId(generatedIdOf(entity, instance));
    });
  }

  async number(entries: readonly Entry[], transaction: DatabaseTransaction, journal: Journal): Promise<void> {
    for (const [root, group] of groupBy(entries, ({ entity }) => entity.root)) {
      const ids = await this.ids.take(root, group.length, transaction, journal.lease);
      const attribute = generatedAttribute(root);
      group.forEach(({ entity, instance }, i) => {
        journal.assign(entity, instance, attribute, attribute.type.fromStored(ids[i]));
      });
    }
  }
}

/** Only a single basic id can be generated. */
export function generatedAttribute(entity: EntityModel): BasicAttribute {
  return entity.id.attributes[0] as BasicAttribute;
}

export function generatedIdOf(entity: EntityModel, instance: object): unknown {
  return (instance as Record<string, unknown>)[generatedAttribute(entity).name];
}

const initialVersions = new WeakMap<EntityModel, unknown>();

/** For an instance with an id: whether that is a generated one, or its version one that no constructor gave it. */
export function wasStored(entity: EntityModel, instance: object): boolean {
  const { id, version } = entity;
  if (id.generator) return true;
  const value = version && !entity.abstract ? valueOf(instance, version) : undefined;
  if (value == null) return false;
  if (!initialVersions.has(entity)) initialVersions.set(entity, valueOf(entity.instantiate(), version!));
  const initial = initialVersions.get(entity);
  return initial == null || (typeof initial !== 'object' && initial !== value);
}
