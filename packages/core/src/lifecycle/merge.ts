import { targetOf, valueOf, type Entry, type Session } from '../context';
import { IllegalArgumentException, IllegalStateException } from '../errors';
import { keyOfHeld, lacksId, requireTarget, staleEntity, type PluralField } from '../flush';
import { PluralHolder, Ref } from '../lazy';
import type { ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { groupBy } from '../support';
import { keyOf } from '../values';
import type { Stored } from '../values/types';
import { associationsOf, referralsOf, targetsOf } from './associations';
import { abstractEntity } from './errors';
import { isMerged, StateCopier, type Counterparts } from './state-copier';
import type { Transitions } from './transitions';
import { generatedIdOf, wasStored, type Writer } from './writer';

interface Wanted {
  readonly entity: EntityModel;
  readonly key: readonly Stored[];
}

/** One call of `merge`: it loads what the graph needs in batches, checks all of it, and only then copies. */
export class Merge implements Counterparts {
  /** The instances whose state is copied, parents first. */
  readonly #sources = new Map<object, EntityModel>();
  readonly #targets = new Map<object, object>();
  readonly #wanted: Wanted[] = [];

  constructor(
    private readonly session: Session,
    private readonly writer: Writer,
    private readonly transitions: Transitions,
  ) {}

  async run(root: object): Promise<object> {
    const { loader } = this.session;
    this.#walk(root);
    for (const [entity, group] of groupBy(this.#wanted, (each) => each.entity.root)) {
      await loader.findAll(
        entity,
        group.map(({ key }) => key),
      );
    }
    const fresh = this.#match();
    for (const [attribute, loads] of groupBy(this.#collectionsToLoad(), (load) => load.field.attribute)) {
      await loader.loadAssociation(
        loads.map(({ entry }) => entry),
        attribute,
      );
    }
    const copier = new StateCopier(this.writer.layouts, this);
    for (const [source, entity] of this.#sources) {
      const target = this.#targets.get(source)!;
      copier.copyFields(entity, source, target, fresh.has(target));
    }
    // Collections come last, as they bring the other side of their association in step.
    for (const [source, entity] of this.#sources) {
      const target = this.#targets.get(source)!;
      copier.copyCollections(entity, source, target, fresh.has(target));
    }
    for (const target of fresh) this.transitions.persist(target);
    // The Refs that were copied can then load together.
    loader.adopt([...this.#targets.values()].flatMap((target) => this.session.context.entryOf(target) ?? []));
    return this.#targets.get(root)!;
  }

  /** The managed instance for one of the graph. One that has none stays, for the flush to cascade to or refuse. */
  instanceFor(instance: object, entity: EntityModel): object {
    const key = this.#targets.has(instance) ? null : this.#keyOf(instance, entity);
    return this.#targets.get(instance) ?? (key && this.session.context.find(entity, key)?.instance) ?? instance;
  }

  heldFor(held: unknown, { target, lazy, label }: ToOneAttribute): unknown {
    const given = targetOf(held);
    if (given === null) return held instanceof Ref ? held : null;
    const key = keyOfHeld(held, target, label);
    const instance = given ? this.instanceFor(given, target) : key && this.session.context.find(target, key)?.instance;
    if (instance) return lazy ? new Ref(instance) : instance;
    return key ? this.session.loader.reference(target, key) : undefined;
  }

  #walk(root: object): void {
    const { layouts } = this.writer;
    this.#sources.set(root, this.writer.entityOf(root, 'merge'));
    const meet = (held: unknown, target: EntityModel, label: string, cascades: boolean): void => {
      requireTarget(held, target, label);
      const instance = targetOf(held);
      if (instance && cascades) this.#sources.set(instance, this.writer.entityOf(instance, 'merge'));
      else if (instance) this.#want(instance, target);
    };
    for (const [source, entity] of this.#sources) {
      const managed = this.#want(source, entity);
      for (const attribute of associationsOf(entity, managed ? 'merge' : undefined)) {
        const cascades = attribute.cascades.has('merge');
        if (attribute.kind === 'toMany' && !isMerged(layouts.pluralField(attribute)) && !this.#mayBeNew(source, entity))
          continue;
        const held = valueOf(source, attribute);
        const removed = attribute.kind === 'toMany' ? ((held as { removed?: object[] } | null)?.removed ?? []) : [];
        for (const each of targetsOf(layouts, source, attribute))
          meet(each, attribute.target, attribute.label, cascades);
        for (const each of removed) meet(each, attribute.target, attribute.label, false);
      }
      for (const { held, target, label, attribute } of managed ? [] : referralsOf(layouts, entity, source)) {
        meet(held, target, label, attribute?.cascades.has('merge') ?? false);
      }
    }
  }

  #mayBeNew(source: object, entity: EntityModel): boolean {
    return !entity.id.generator || !this.#keyOf(source, entity);
  }

  /** Notes that the stored counterpart of an instance is needed. Says whether the instance is itself managed. */
  #want(instance: object, entity: EntityModel): boolean {
    const key = this.#keyOf(instance, entity);
    if (this.transitions.entryOf(instance)) return true;
    if (key) this.#wanted.push({ entity, key });
    return false;
  }

  #keyOf(instance: object, entity: EntityModel): readonly Stored[] | null {
    if (entity.id.generator && lacksId(generatedIdOf(entity, instance))) return null;
    return keyOfHeld(instance, entity, entity.name);
  }

  /** Finds or makes the target of each source, and gives those that it made. */
  #match(): Set<object> {
    const fresh = new Set<object>();
    const madeFor = new Map<string, object>();
    for (const [source, entity] of this.#sources) {
      const key = this.#keyOf(source, entity);
      const entry = this.transitions.entryOf(source) ?? (key ? this.session.context.find(entity, key) : undefined);
      if (entry) {
        this.#check(entry, source, entity);
        this.#targets.set(source, entry.instance);
        continue;
      }
      if (key && wasStored(entity, source)) throw staleEntity(entity.name, source);
      if (entity.abstract) throw abstractEntity(entity);
      const name = key && `${entity.root.name} ${keyOf(key)}`;
      const target = (name && madeFor.get(name)) || entity.instantiate();
      if (name) madeFor.set(name, target);
      fresh.add(target);
      this.#targets.set(source, target);
    }
    return fresh;
  }

  #check(entry: Entry, source: object, entity: EntityModel): void {
    if (entry.status === 'removed') throw cannotMerge(entity, 'it has been removed', 'To keep it, persist it again.');
    if (entry.instance === source) return;
    if (!(entry.instance instanceof entity.Class)) {
      throw cannotMerge(entity, `its id is that of a ${entry.entity.name}`, 'An entity cannot change its class.');
    }
    if (entry.readOnly) {
      throw new IllegalStateException('READ_ONLY_ENTITY', {
        problem: `This ${entity.name} was loaded read-only, so what is merged into it would never be written.`,
        cure: 'Detach the read-only instance first.',
      });
    }
    const { version } = this.writer.layouts.of(entry.entity);
    if (
      version &&
      entry.status !== 'new' &&
      version.get(source) !== undefined &&
      !version.unchanged(source, entry.snapshot)
    ) {
      throw staleEntity(entity.name, source);
    }
  }

  #collectionsToLoad(): { entry: Entry; field: PluralField }[] {
    return [...this.#sources].flatMap(([source, entity]) => {
      const entry = this.session.context.entryOf(this.#targets.get(source)!);
      if (entry?.status !== 'managed' || entry.instance === source) return [];
      const needed = (field: PluralField): boolean => {
        const held = field.get(source);
        const given = held !== undefined && (!(held instanceof PluralHolder) || held.isLoaded());
        return given && isMerged(field) && field.unloaded(entry.instance) !== undefined;
      };
      return this.writer.layouts
        .of(entity)
        .plurals.filter(needed)
        .map((field) => ({ entry, field }));
    });
  }
}

function cannotMerge({ name }: EntityModel, reason: string, cure: string): IllegalArgumentException {
  return new IllegalArgumentException('CANNOT_MERGE', {
    problem: `This ${name} cannot be merged, because ${reason}.`,
    cure,
  });
}
