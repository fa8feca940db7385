import { Entry, Standing, targetOf, valueOf, type Session } from '../context';
import { idMissing, keyOfHeld, lacksId, placed, randomId, requireTarget, type Journal } from '../flush';
import { restoreDefaults } from '../json/defaults';
import type { AssociationAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { groupBy } from '../support';
import { keyOf, type Key } from '../values';
import type { Stored } from '../values/types';
import { associationsOf, hasOtherOwner, referralsOf, targetsOf } from './associations';
import type { Callbacks } from './callbacks';
import { abstractEntity, entityExists, noRowToRemove, notManaged } from './errors';
import { generatedAttribute, generatedIdOf, wasStored, type Writer } from './writer';

/** What an association with orphan removal held when it was persisted, of which the database knows nothing yet. */
export class Wards {
  constructor(
    readonly owner: Entry,
    readonly attribute: AssociationAttribute,
    readonly elements: readonly object[],
  ) {}
}

const NO_ID: Stored[] = [];

interface RemovedKey {
  readonly entity: EntityModel;
  readonly key: readonly Stored[];
  readonly optional: boolean;
}

/** Work that awaits the next flush. */
export class PendingWork {
  /** In the order of `persist`. Those that are no longer `new` have been removed or detached since. */
  inserted: Entry[] = [];
  readonly insertedEntities = new Set<EntityModel>();
  /** New entities that look like detached ones. */
  preset: Entry[] = [];
  readonly removed = new Set<Entry>();
  /** Associations that were not loaded when their entity was removed, and that the removal depends on. */
  readonly unfinished: { entry: Entry; attribute: AssociationAttribute }[] = [];
  /** Rows that were removed through a `Ref` that is not loaded, by the root of their hierarchy. */
  readonly removedKeys = new Map<EntityModel, Map<Key, RemovedKey>>();
  /** New entities that were removed again. */
  readonly discarded = new Set<object>();
  readonly wards: Wards[] = [];

  get hasRemovals(): boolean {
    return this.removed.size > 0 || this.hasUnfinishedRemovals;
  }

  get hasUnfinishedRemovals(): boolean {
    return this.removedKeys.size + this.unfinished.length > 0;
  }
}

/** Moves entities between the states of their life cycle. Cascades use a queue, so any depth will do. */
export class Transitions {
  pending = new PendingWork();
  /** Entities whose rows this manager has deleted in the current transaction. Removing them again does nothing. */
  deleted = new WeakSet<object>();

  constructor(
    private readonly session: Session,
    private readonly writer: Writer,
    private readonly callbacks: Callbacks,
    private readonly journal: Journal,
  ) {}

  /** As the context's `entryOf`, and also for an entity whose id lies in an association that has been emptied. */
  entryOf(instance: object, strays: Map<object, Entry> = new Map()): Entry | undefined {
    const { context, model } = this.session;
    const entity = model.byClass.get(instance.constructor);
    let entry: Entry | undefined;
    try {
      entry = context.entryOf(instance);
    } catch (error) {
      throw placed(error, `The id of ${entity?.name}`);
    }
    if (entry || !entity?.id.derivedFrom.length || entity.id.of(instance)) return entry;
    if (!strays.has(instance)) for (const each of context.hierarchy(entity)) strays.set(each.instance, each);
    return strays.get(instance);
  }

  persist(root: object): void {
    const { layouts, model } = this.writer;
    const queue = [root];
    for (const instance of queue) {
      const entity = model.byClass.get(instance.constructor) ?? this.writer.entityOf(instance, 'persist');
      // An instance of an abstract entity can only stand for a stored one.
      if (entity.abstract && instance !== root) continue;
      let entry = this.#entryForPersist(entity, instance);
      if (!entry) entry = this.#add(entity, instance);
      else if (entry.status === 'removed') this.#restore(entry);
      // The flush finds what is new beyond other managed entities.
      else if (instance !== root) continue;

      for (const attribute of associationsOf(entity, 'persist')) {
        const targets = targetsOf(layouts, instance, attribute);
        for (const target of targets) {
          if (!(target instanceof attribute.target.Class))
            requireTarget(target ?? 0, attribute.target, attribute.label);
          if (target !== root) queue.push(target);
        }
        if (attribute.orphanRemoval && targets.length > 0) {
          this.pending.wards.push(new Wards(entry, attribute, targets.slice()));
        }
      }
      if (entity.plurals.length === 0) continue;
      for (const { held, attribute } of referralsOf(layouts, entity, instance)) {
        const target = attribute?.cascades.has('persist') && targetOf(held);
        if (target && target !== root) queue.push(target);
      }
    }
  }

  /** `cascaded` tells that the application did not ask for this very instance, which may then be detached. */
  remove(root: object, cascaded = false, strays = new Map<object, Entry>()): void {
    const queue = [root];
    const passed = new Set<object>();
    for (const instance of queue) {
      const entity = this.writer.entityOf(instance, 'remove');
      const entry = this.entryOf(instance, strays);
      if (entry?.status === 'removed' || passed.has(instance)) continue;
      passed.add(instance);
      if (entry) this.#markRemoved(entry);
      else if (instance === root && !cascaded) this.#refuseDetached(entity, instance);
      else if (entity.id.of(instance) && !this.pending.discarded.has(instance)) {
        this.removeByKey(entity, entity.id.of(instance)!, true);
      }
      for (const attribute of associationsOf(entity, 'remove')) {
        for (const target of targetsOf(this.writer.layouts, instance, attribute)) {
          if (!entry || !hasOtherOwner(target, attribute, entry)) queue.push(target);
        }
      }
    }
  }

  /** Removes a row that may not be loaded. Unless it is `optional`, the flush fails if there is none. */
  removeByKey(entity: EntityModel, key: readonly Stored[], optional = false): void {
    const entry = this.session.context.find(entity, key);
    if (entry) return void (entry.status === 'removed' || this.remove(entry.instance, true));
    const { removedKeys } = this.pending;
    if (!removedKeys.has(entity.root)) removedKeys.set(entity.root, new Map());
    const keys = removedKeys.get(entity.root)!;
    if (!optional || !keys.has(keyOf(key))) keys.set(keyOf(key), { entity, key, optional });
  }

  detach(root: object): void {
    const { context } = this.session;
    const queue = [root];
    for (const instance of queue) {
      const entry = this.entryOf(instance);
      if (!entry) continue;
      for (const attribute of associationsOf(entry.entity, 'detach')) {
        for (const target of targetsOf(this.writer.layouts, instance, attribute)) queue.push(target);
      }
      this.pending.removed.delete(entry);
      context.detach(entry);
    }
  }

  /** Loads what the removals so far lead to, level by level, and removes that too. */
  async finishRemovals(): Promise<void> {
    const strays = new Map<object, Entry>();
    while (this.pending.hasUnfinishedRemovals) {
      for (const [root, keys] of [...this.pending.removedKeys]) await this.#loadAndRemove(root, keys);
      const pairs = this.pending.unfinished.splice(0).filter(({ entry }) => entry.status === 'removed');
      for (const [attribute, group] of groupBy(pairs, (pair) => pair.attribute)) {
        const entries = group.map(({ entry }) => entry);
        const byKey = attribute.link.kind === 'ownColumns' && attribute.link.referencesId;
        if (!byKey) await this.session.loader.loadAssociation(entries, attribute);
        if (!attribute.cascades.has('remove')) continue;
        for (const entry of entries) {
          const key =
            attribute.kind === 'toOne' &&
            keyOfHeld(valueOf(entry.instance, attribute), attribute.target, attribute.label);
          if (key) this.removeByKey(attribute.target, key, true);
          for (const target of key ? [] : targetsOf(this.writer.layouts, entry.instance, attribute)) {
            if (!hasOtherOwner(target, attribute, entry)) this.remove(target, true, strays);
          }
        }
      }
    }
  }

  async #loadAndRemove(root: EntityModel, keys: Map<Key, RemovedKey>): Promise<void> {
    const { context, loader } = this.session;
    const removals = [...keys.values()];
    // A new entity may have taken the id since, and must make way while the old row is read.
    const heirs = removals.flatMap(({ key }) => context.find(root, key) ?? []).filter(({ status }) => status === 'new');
    for (const heir of heirs) context.forget(heir);
    const entries = await loader.findAll(
      root,
      removals.map(({ key }) => key),
    );
    for (const { key } of removals) keys.delete(keyOf(key));
    if (keys.size === 0) this.pending.removedKeys.delete(root);
    removals.forEach((removal, i) => {
      const instance = entries[i]?.instance;
      if (instance instanceof removal.entity.Class) this.remove(instance, true);
      else if (!removal.optional) throw noRowToRemove(removal.entity);
    });
    for (const heir of heirs) {
      heir.status = 'new';
      context.add(heir);
    }
  }

  #entryForPersist(entity: EntityModel, instance: object): Entry | undefined {
    try {
      return this.session.context.entryOf(instance);
    } catch (error) {
      throw placed(error, `The id of ${entity.name}`);
    }
  }

  #add(entity: EntityModel, instance: object): Entry {
    if (entity.abstract) throw abstractEntity(entity);
    const { context } = this.session;
    const { id } = entity;
    restoreDefaults(instance);
    const entry = new Entry(Standing.of(entity, 'new'), instance, NO_ID);
    if (entity.callbacks.prePersist.length > 0) {
      // A callback may persist something that cascades back here.
      context.add(entry);
      try {
        this.callbacks.fire('prePersist', entry);
      } finally {
        context.forget(entry);
        entry.status = 'new';
      }
    }
    const generates = id.generator !== undefined && lacksId(generatedIdOf(entity, instance));
    if (generates && id.generator!.kind === 'uuid') {
      const attribute = generatedAttribute(entity);
      this.journal.assign(entity, instance, attribute, attribute.type.fromStored(randomId(entity)));
    }
    if (!generates || id.generator!.kind === 'uuid') this.#identify(entry);
    context.add(entry);

    const { pending } = this;
    pending.inserted.push(entry);
    pending.insertedEntities.add(entity);
    if (!generates && entry.snapshot.length > 0 && wasStored(entity, instance)) pending.preset.push(entry);

    return entry;
  }

  #identify(entry: Entry): void {
    const { entity, instance } = entry;
    const key = keyOfHeld(instance, entity, entity.name);
    if (!key && entity.id.derivedFrom.length === 0 && !this.callbacks.busy) throw idMissing(entity.name);
    if (!key) return;
    const other = this.session.context.find(entity, key);
    if (other && other.status !== 'removed') throw entityExists(entity, 'another instance with its id is managed');
    entry.snapshot = key as Stored[];
  }

  #restore(entry: Entry): void {
    entry.status = 'managed';
    this.pending.removed.delete(entry);
  }

  #markRemoved(entry: Entry): void {
    const isNew = entry.status === 'new';
    const { status } = entry;
    entry.status = 'removed';
    try {
      this.callbacks.fire('preRemove', entry);
    } catch (error) {
      entry.status = status;
      throw error;
    }
    if (isNew) {
      this.session.context.forget(entry);
      this.pending.discarded.add(entry.instance);
      return;
    }
    this.pending.removed.add(entry);
    for (const attribute of this.#unloaded(entry)) this.pending.unfinished.push({ entry, attribute });
  }

  /** The associations that must be loaded before the entity's row can go. */
  #unloaded(entry: Entry): AssociationAttribute[] {
    return associationsOf(entry.entity).filter((attribute) => {
      const cascades = attribute.cascades.has('remove');
      if (attribute.kind === 'toOne') return cascades && targetOf(valueOf(entry.instance, attribute)) === undefined;
      const { link, owning } = attribute;
      const binding = owning && link.kind === 'targetColumns' && !link.columns.some(({ nullable }) => nullable);
      return (cascades || binding) && !entry.storedCollection(attribute);
    });
  }

  /** A new entity is ignored, as the specification has it. But one with an id is far more likely a detached one. */
  #refuseDetached(entity: EntityModel, instance: object): void {
    const hasId = entity.id.generator ? !lacksId(generatedIdOf(entity, instance)) : entity.id.of(instance) !== null;
    const isNew =
      !hasId ||
      (entity.version !== undefined && valueOf(instance, entity.version) === undefined && !entity.id.generator);
    if (isNew || this.pending.discarded.has(instance) || this.deleted.has(instance)) return;
    throw notManaged(entity, 'remove', `Remove the result of find(), merge() or getReference() instead.`);
  }
}
