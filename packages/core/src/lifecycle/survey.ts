import { targetOf, valueOf, type Entry, type Session } from '../context';
import { keyOfHeld, linkUnchanged, requireTarget, transientReference } from '../flush';
import type { CollectionChange, Layouts, PluralField, Referral, ToOneField } from '../flush';
import { unlinked, type Ref } from '../lazy';
import type { AssociationAttribute, PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { emptyList, groupBy } from '../support';
import { keyOf } from '../values';
import type { Stored } from '../values/types';
import { hasOtherOwner, targetsOf } from './associations';
import type { Transitions } from './transitions';

/** What has changed in one entity's associations, apart from the keys in its own row. */
export class Findings {
  readonly collections = emptyList<CollectionChange>();
  readonly links = emptyList<ToOneAttribute>();
}

interface Orphan {
  readonly instance: object;
  readonly owner?: Entry;
  readonly attribute: AssociationAttribute;
}

/**
 * One pass over the new and changed entities of a flush. It cascades `persist`, and notes changed associations,
 * orphans, and what must be loaded before another pass can tell more.
 */
export class Survey {
  readonly findings = new Map<Entry, Findings>();
  /** The stored entities that have something to write. */
  readonly updated: Entry[] = [];
  /** Entities that hold an unloaded `Ref` or collection, which may come from elsewhere. */
  readonly holding = new Set<Entry>();
  /** Whether the outcome depends on changes to entities that it was not shown. */
  reachesFurther = false;
  readonly #orphans: Orphan[] = [];
  readonly #unmanaged: Referral[] = [];
  /** New entities whose id a managed one still has. */
  readonly #heirs: object[] = [];
  /** What changed to-ones hold, with their attribute. */
  readonly #assigned: [AssociationAttribute, object][] = [];
  readonly #loads: { attribute: ToOneAttribute | PluralAttribute; entry: Entry }[] = [];
  readonly #lookups: { entity: EntityModel; key: readonly Stored[] }[] = [];
  readonly #strays = new Map<object, Entry>();

  constructor(
    private readonly session: Session,
    private readonly layouts: Layouts,
    private readonly transitions: Transitions,
    /** The ids that earlier passes have looked for. */
    private readonly sought: Set<string>,
  ) {}

  visitNew(entry: Entry): void {
    const { allToOnes, links, plurals } = this.layouts.of(entry.entity);
    for (const field of allToOnes) this.#visitToOne(entry, field);
    for (const attribute of links) this.#visitLink(entry, attribute);
    for (const field of plurals) this.#visitPlural(entry, field);
  }

  visitChanged(entry: Entry): void {
    const { instance, cells, offset } = entry;
    const { basics, toOnes, links, plurals } = this.layouts.of(entry.entity);
    let writes = false;
    for (let i = 0; i < basics.length && !writes; i++) writes = !basics[i].unchanged(instance, cells, offset);
    for (const field of toOnes) {
      if (field.unchanged(instance, cells, offset, entry)) continue;
      writes = true;
      this.#visitToOne(entry, field);
      if (field.attribute.orphanRemoval) this.#orphanOfToOne(entry, field);
    }
    for (const attribute of links) {
      if (linkUnchanged(entry, attribute)) continue;
      writes ||= attribute.owning && attribute.updatable;
      this.#visitLink(entry, attribute);
      if (attribute.orphanRemoval) this.#orphanOfLink(entry, attribute);
    }
    for (const field of plurals) if (!field.unchanged(entry) && this.#visitPlural(entry, field)) writes = true;
    if (writes) this.updated.push(entry);
  }

  /** What left an entity before it was removed is an orphan all the same. */
  visitRemoved(entry: Entry): void {
    const { toOnes, links, plurals } = this.layouts.of(entry.entity);
    for (const field of toOnes) {
      const left = field.attribute.orphanRemoval && !field.unchanged(entry.instance, entry.snapshot, 0, entry);
      if (left) this.#orphanOfToOne(entry, field);
    }
    for (const attribute of links) {
      if (attribute.orphanRemoval && !linkUnchanged(entry, attribute)) this.#orphanOfLink(entry, attribute);
    }
    for (const field of plurals) {
      if (field.association?.orphanRemoval) this.#noteOrphans(entry, field.changeOf(entry, this.#isRemoved));
    }
  }

  /** Fails for a reference to an entity that is neither managed nor stored. Call it after all cascades. */
  checkReferences(): void {
    const { context } = this.session;
    // No orphan has made way for these, so this fails as any taken id does.
    for (const heir of this.#heirs) this.transitions.persist(heir);
    for (const { held, target, label, attribute } of this.#unmanaged) {
      const instance = targetOf(held)!;
      if (context.entryOf(instance)) continue;
      if (attribute?.owning === false && this.transitions.pending.discarded.has(instance)) continue;
      const key = keyOfHeld(instance, target, label);
      if (!key || this.#lookUp(target, key) === null) throw transientReference(label, instance);
    }
  }

  /** Loads what this pass found lacking. Undefined if that is nothing. */
  load(): Promise<void> | undefined {
    return this.#loads.length + this.#lookups.length > 0 ? this.#load() : undefined;
  }

  /** Removes the entities that have left their owner for no other. `done` holds those of earlier passes. */
  removeOrphans(done: Set<object>): boolean {
    const orphans = [...this.#orphans, ...this.#unflushedOrphans()].filter(({ instance }) => !done.has(instance));
    if (orphans.length === 0) return false;
    const adopters = new Map<object, AssociationAttribute[]>();
    const adopt = (instance: object, attribute: AssociationAttribute): unknown =>
      adopters.get(instance)?.push(attribute) ?? adopters.set(instance, [attribute]);
    for (const [attribute, instance] of this.#assigned) adopt(instance, attribute);
    for (const { collections } of this.findings.values()) {
      for (const { field, added } of collections) for (const element of added) adopt(element, field.association!);
    }
    const before = done.size;
    for (const { instance, owner, attribute } of orphans) {
      if (adopters.get(instance)?.some((each) => each === attribute || each.orphanRemoval)) continue;
      if (owner && hasOtherOwner(instance, attribute, owner)) continue;
      done.add(instance);
      this.transitions.remove(instance, true, this.#strays);
    }
    return done.size > before;
  }

  #visitToOne(entry: Entry, field: ToOneField): void {
    const { attribute } = field;
    const { instance } = entry;
    const held = field.get(instance);
    // The collection that it left may never have been stored with it.
    const left = held == null && attribute.opposite?.orphanRemoval && unlinked.get(instance) === attribute.name;
    if (left) this.#orphans.push({ instance, attribute: attribute.opposite! });
    if (held == null) return;
    this.#reach(entry, held, attribute.target, attribute.label, attribute);
    if (field.link.referencesId) return;
    this.reachesFurther = true;
    this.#findingsOf(entry).links.push(attribute);
  }

  #visitLink(entry: Entry, attribute: ToOneAttribute): void {
    const held = valueOf(entry.instance, attribute);
    if (held != null) this.#reach(entry, held, attribute.target, attribute.label, attribute);
    else if (held === undefined && attribute.lazy) this.holding.add(entry);
    this.#findingsOf(entry).links.push(attribute);
  }

  /** Says whether the owner counts as changed. */
  #visitPlural(entry: Entry, field: PluralField): boolean {
    const { attribute, association } = field;
    if (entry.status !== 'new' && field.needsLoad(entry)) {
      this.#loads.push({ attribute, entry });
      return false;
    }
    const change = field.changeOf(entry, this.#isRemoved);
    const { added, removed, contents } = change;
    this.#findingsOf(entry).collections.push(change);
    if (field.unloaded(entry.instance)) this.holding.add(entry);
    for (const each of added) this.#reach(entry, each ?? 0, association!.target, attribute.label, association);
    for (const each of field.referrals(contents))
      if (each.held != null) this.#reach(entry, each.held, each.target, each.label, each.attribute);
    if (association?.orphanRemoval) this.#noteOrphans(entry, change);
    return field.owning && (!association || field.indexColumns.length > 0 || added.length + removed.length > 0);
  }

  #reach(entry: Entry, held: unknown, target: EntityModel, label: string, attribute?: AssociationAttribute): void {
    if (!(held instanceof target.Class)) requireTarget(held, target, label);
    const instance = targetOf(held);
    if (instance === undefined) return this.#reachUnloaded(entry, held as Ref<object>, target, label, attribute);
    if (instance === null) return;
    if (attribute?.kind === 'toOne' && attribute.orphanRemoval) this.#assigned.push([attribute, instance]);
    const found = this.session.context.entryOf(instance);
    // A stored element may have come from an owner that still seems to have it.
    if (found && found.status !== 'new' && attribute?.owning && attribute.cardinality === 'oneToMany') {
      this.reachesFurther = true;
    }
    if (found) return;
    const concrete = !this.session.model.byClass.get(instance.constructor)?.abstract;
    if (attribute?.cascades.has('persist') && concrete) return this.#cascade(instance, attribute);
    this.reachesFurther = true;
    this.#unmanaged.push({ held, target, label, attribute: attribute as ToOneAttribute });
  }

  /** A new entity may have the id of an orphan, and must then wait until that is removed. */
  #cascade(instance: object, { orphanRemoval, target, label }: AssociationAttribute): void {
    const key = orphanRemoval && !target.id.generator && keyOfHeld(instance, target, label);
    const holder = key ? this.session.context.find(target, key) : undefined;
    // An unloaded collection shows that it is no new entity but a detached copy.
    const isCopy = holder && this.layouts.of(holder.entity).plurals.some((field) => field.unloaded(instance));
    if (!holder || holder.status === 'removed' || isCopy) return this.transitions.persist(instance);
    this.reachesFurther = true;
    this.#heirs.push(instance);
  }

  /** A `Ref` has the target's id, which is not enough for a key that refers to other columns. */
  #reachUnloaded(
    entry: Entry,
    ref: Ref<object>,
    target: EntityModel,
    label: string,
    attribute?: AssociationAttribute,
  ): void {
    this.holding.add(entry);
    const link = attribute?.link;
    if (!link || link.kind === 'targetColumns') return;
    if (link.targetColumns.every((column) => target.id.columns.includes(column))) return;
    const key = keyOfHeld(ref, target, label);
    const found = key && this.#lookUp(target, key);
    if (found) ref.fill(found.instance);
  }

  #orphanOfToOne(entry: Entry, field: ToOneField): void {
    const { attribute } = field;
    if (!field.link.referencesId) return this.#orphanOfLink(entry, attribute);
    const key = entry.storedLink(attribute) === null ? null : field.storedKey(entry.snapshot);
    const found = key && this.#lookUp(attribute.target, key);
    if (found) this.#orphans.push({ instance: found.instance, owner: entry, attribute });
  }

  #orphanOfLink(entry: Entry, attribute: ToOneAttribute): void {
    const instance = targetOf(entry.storedLink(attribute));
    if (instance === undefined) this.#loads.push({ attribute, entry });
    else if (instance && instance !== targetOf(valueOf(entry.instance, attribute))) {
      this.#orphans.push({ instance, owner: entry, attribute });
    }
  }

  #noteOrphans(owner: Entry, { field, removed }: CollectionChange): void {
    for (const instance of removed) this.#orphans.push({ instance, owner, attribute: field.association! });
  }

  /** Entities that joined an owner and left it again between two flushes. */
  *#unflushedOrphans(): Iterable<Orphan> {
    for (const { owner, attribute, elements } of this.transitions.pending.wards) {
      const now = targetsOf(this.layouts, owner.instance, attribute);
      if (elements.every((element, i) => now[i] === element)) continue;
      const kept = new Set(now);
      for (const instance of elements) {
        if (!kept.has(instance) && this.transitions.entryOf(instance, this.#strays)?.status === 'new') {
          yield { instance, owner, attribute };
        }
      }
    }
  }

  /** Null if there is no such row; undefined until the next pass can tell. */
  #lookUp(entity: EntityModel, key: readonly Stored[]): Entry | null | undefined {
    const found = this.session.context.find(entity, key);
    if (found) return found;
    if (this.sought.has(`${entity.name} ${keyOf(key)}`)) return null;
    this.#lookups.push({ entity, key });
    return undefined;
  }

  async #load(): Promise<void> {
    const { loader } = this.session;
    for (const [attribute, loads] of groupBy(this.#loads, (load) => load.attribute)) {
      await loader.loadAssociation(
        loads.map(({ entry }) => entry),
        attribute,
      );
    }
    for (const [entity, lookups] of groupBy(this.#lookups, (lookup) => lookup.entity)) {
      await loader.findAll(
        entity,
        lookups.map(({ key }) => key),
      );
      for (const { key } of lookups) this.sought.add(`${entity.name} ${keyOf(key)}`);
    }
  }

  #findingsOf(entry: Entry): Findings {
    let findings = this.findings.get(entry);
    if (!findings) this.findings.set(entry, (findings = new Findings()));
    return findings;
  }

  readonly #isRemoved = (instance: object): boolean => {
    const { removed } = this.transitions.pending;
    return removed.size > 0 && this.transitions.entryOf(instance, this.#strays)?.status !== 'managed';
  };
}
