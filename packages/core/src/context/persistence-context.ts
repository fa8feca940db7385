import { NoSource, PluralHolder, Ref } from '../lazy';
import type { EntityModel, Model } from '../metamodel/model';
import { keyOf } from '../values';
import type { Stored } from '../values/types';
import type { Entry } from './entry';
import { holderOf, valueOf } from './fields';
import { KeyMap } from './key-map';

/** The identity map: at most one entry, and so one instance, for each row. */
export class PersistenceContext {
  /** By the root of the hierarchy, then by `keyOf` the id. */
  readonly #byId = new Map<EntityModel, KeyMap<Entry>>();
  /** Row after row asks for the same hierarchy. */
  #latestRoot: EntityModel | undefined;
  #latest: KeyMap<Entry> | undefined;
  /** Persisted entities that have no id yet. All others are found by their id, which spares a map entry for each. */
  #withoutId: Map<object, Entry> | undefined;
  /** Counts the times it was cleared, so that work begun before can tell. */
  epoch = 0;
  /** Why it was last cleared. Continues "because". */
  endReason = '';

  constructor(readonly model: Model) {}

  /** The entries of one hierarchy, by `keyOf` their id. */
  hierarchy({ root }: EntityModel): KeyMap<Entry> {
    if (root === this.#latestRoot) return this.#latest!;
    let entries = this.#byId.get(root);
    if (!entries) this.#byId.set(root, (entries = new KeyMap()));
    this.#latestRoot = root;
    return (this.#latest = entries);
  }

  /** Every hierarchy that has been touched, by its root. Entities without an id are not among them. */
  get hierarchies(): ReadonlyMap<EntityModel, KeyMap<Entry>> {
    return this.#byId;
  }

  get withoutId(): Iterable<Entry> {
    return this.#withoutId?.values() ?? [];
  }

  /** The entry with this id, of whichever entity in the hierarchy. `key` may be a whole snapshot. */
  find(entity: EntityModel, key: readonly Stored[]): Entry | undefined {
    return this.#byId.get(entity.root)?.get(keyOf(key, entity.id.columns.length));
  }

  entryOf(instance: object): Entry | undefined {
    const waiting = this.#withoutId?.get(instance);
    if (waiting) return waiting;
    const entity = this.model.byClass.get(instance.constructor);
    const key = entity?.id.of(instance);
    const entry = key ? this.find(entity!, key) : undefined;
    return entry?.instance === instance ? entry : undefined;
  }

  /** Files an entry under the id in its snapshot, in place of any other. Call it again once a new entity has its id. */
  add(entry: Entry): void {
    if (entry.snapshot.length === 0) {
      (this.#withoutId ??= new Map()).set(entry.instance, entry);
      return;
    }
    this.#withoutId?.delete(entry.instance);
    this.hierarchy(entry.entity).set(keyOf(entry.snapshot, entry.entity.id.columns.length), entry);
  }

  /** Forgets an entry and stops its lazy attributes from loading. It does not cascade. */
  detach(entry: Entry, reason = 'its entity was detached'): void {
    this.forget(entry);
    for (const attribute of entry.entity.toOnes) {
      const held = attribute.lazy && valueOf(entry.instance, attribute);
      if (!(held instanceof Ref) || held.isLoaded()) continue;
      // Other entities share the Ref, so this one gets a copy.
      const source = new NoSource(attribute.label, reason, attribute.target);
      holderOf(entry.instance, attribute)![attribute.name] = new Ref(undefined, source, held.address);
    }
    for (const attribute of entry.entity.plurals) {
      const held = valueOf(entry.instance, attribute);
      if (held instanceof PluralHolder && held.source) held.bind(new NoSource(attribute.label, reason));
    }
  }

  /** Takes an entry out of the identity map, and leaves its instance as it is. */
  forget(entry: Entry): void {
    entry.status = 'detached';
    if (this.#withoutId?.delete(entry.instance) || entry.snapshot.length === 0) return;
    const entries = this.#byId.get(entry.entity.root);
    const key = keyOf(entry.snapshot, entry.entity.id.columns.length);
    if (entries?.get(key) === entry) entries.delete(key);
  }

  /** Detaches everything. An entity that the application keeps does not then keep the others alive. */
  clear(reason: string): void {
    for (const entries of this.#byId.values()) for (const entry of entries) this.#end(entry, reason);
    for (const entry of this.withoutId) this.#end(entry, reason);
    this.#byId.clear();
    this.#latestRoot = this.#latest = undefined;
    this.#withoutId = undefined;
    this.epoch++;
    this.endReason = reason;
  }

  #end(entry: Entry, reason: string): void {
    entry.status = 'detached';
    for (const attribute of entry.entity.toOnes) {
      const held = attribute.lazy && valueOf(entry.instance, attribute);
      if (held instanceof Ref) held.source?.end(this, reason);
    }
    for (const attribute of entry.entity.plurals) {
      const held = valueOf(entry.instance, attribute);
      if (held instanceof PluralHolder) held.source?.end(this, reason);
    }
  }
}
