import { holderOf, KeyMap, valueOf, type Entry, type PersistenceContext } from '../context';
import { cannotLoad, PluralHolder, Ref, type PluralSource, type RefSource } from '../lazy';
import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Association, Siblings } from '../read';
import { emptyList } from '../support';
import { keyOf } from '../values';
import type { Stored } from '../values/types';

export type Holder = Ref<unknown> | PluralHolder;

/** What a query's result shares with everything that is lazily loaded from it. */
export interface Lineage {
  /** The size of each attribute's next batch. Nested loops go on growing where the last result stopped. */
  nextSizes?: Map<Association, number>;
  /** Collects what is loaded, if it is a piece of a stream. */
  readonly streamed?: Entry[] | undefined;
}

/** What the batches ask of the loader. */
export interface BatchLoader {
  readonly context: PersistenceContext;
  peek(ref: Ref<unknown>, target: EntityModel, key: readonly Stored[], lineage: Lineage): object | undefined;
  request(batch: Batch, holder: Holder): Promise<void>;
  count(attribute: PluralAttribute, holder: PluralHolder): Promise<number>;
  contains(attribute: PluralAttribute, holder: PluralHolder, element: unknown): Promise<boolean>;
}

/** The holders of one attribute in one result, in the order they came. Without an attribute, it is `getReference`'s. */
export class Batch implements RefSource<Ref<unknown>>, PluralSource<PluralHolder> {
  holders = emptyList<Holder>();
  #loader: BatchLoader | undefined;
  readonly #epoch: number;
  #endReason = '';
  #position = 0;

  constructor(
    loader: BatchLoader,
    public lineage: Lineage,
    readonly attribute: Association | undefined,
    readonly target: EntityModel | undefined,
  ) {
    this.#loader = loader;
    this.#epoch = loader.context.epoch;
  }

  get label(): string {
    return this.attribute?.label ?? `The reference to ${this.target?.name}`;
  }

  isServedBy(loader: BatchLoader): boolean {
    return this.#loader === loader && this.#epoch === loader.context.epoch;
  }

  peek(ref: Ref<unknown>): object | undefined {
    const { address } = ref;
    const loader = this.#loader;
    if (address?.kind !== 'key' || loader?.context.epoch !== this.#epoch) return undefined;
    return loader.peek(ref, this.target!, address.key, this.lineage);
  }

  load(holder: Holder): Promise<void> {
    return this.#live().request(this, holder);
  }

  count(holder: PluralHolder): Promise<number> {
    return this.#live().count(this.attribute as PluralAttribute, holder);
  }

  contains(holder: PluralHolder, element: unknown): Promise<boolean> {
    return this.#live().contains(this.attribute as PluralAttribute, holder, element);
  }

  end(context: object, reason: string): void {
    if (this.#loader?.context !== context) return;
    // A last look, so that a Ref whose target was loaded by other means stays usable.
    for (const holder of this.holders) holder.isLoaded();
    this.holders = [];
    this.lineage = {};
    this.#loader = undefined;
    this.#endReason = reason;
  }

  /** The holder, and those after it that still need loading, wrapping round to the start. */
  take(first: Holder, size: number, isLoading: (holder: Holder) => boolean): Holder[] {
    const { holders } = this;
    const taken = [first];
    if (size <= 1) return taken;
    const ahead = holders.indexOf(first, this.#position);
    this.#position = ahead >= 0 ? ahead : Math.max(0, holders.indexOf(first));
    for (let step = 1; step < holders.length && taken.length < size; step++) {
      const holder = holders[(this.#position + step) % holders.length];
      if (holder.source === this && !holder.isLoaded() && !isLoading(holder)) taken.push(holder);
    }
    return taken;
  }

  #live(): BatchLoader {
    const loader = this.#loader;
    if (loader?.context.epoch === this.#epoch) return loader;
    throw cannotLoad(this.label, loader?.context.endReason ?? this.#endReason);
  }
}

class Group {
  refs: KeyMap<Ref<unknown>> | undefined;

  constructor(readonly batch: Batch) {}
}

/** Sorts the holders of one result into batches. It lives only while the result is read. */
export class ResultBatches implements Siblings {
  /** A result has few attributes, so that a list is quicker than a map. */
  #groups: Group[] | undefined;

  constructor(
    private readonly loader: BatchLoader,
    private readonly lineage: Lineage,
    /** Only a query takes holders from their siblings. A lazy load that did could leave each in a batch of its own. */
    private readonly regroups = false,
  ) {}

  refTo(attribute: ToOneAttribute, key: readonly Stored[]): Ref<unknown> {
    const group = this.#group(attribute);
    const id = keyOf(key);
    let ref = (group.refs ??= new KeyMap()).get(id);
    if (ref) return ref;
    group.refs.add(id, (ref = new Ref(undefined, group.batch, { kind: 'key', key: key.slice() })));
    if (!this.loader.context.find(attribute.target, key) || !ref.isLoaded()) group.batch.holders.push(ref);
    return ref;
  }

  refOf(attribute: ToOneAttribute, owner: Entry): Ref<unknown> {
    const { batch } = this.#group(attribute);
    const ref = new Ref(undefined, batch, { kind: 'owner', ownerKey: owner.key });
    batch.holders.push(ref);
    return ref;
  }

  unload(holder: PluralHolder, attribute: PluralAttribute, owner: Entry): void {
    const { batch } = this.#group(attribute);
    holder.unload(batch, owner);
    batch.holders.push(holder);
  }

  adopt(entry: Entry): void {
    if (entry.status !== 'managed') return;
    for (const attribute of entry.entity.toOnes) {
      const held = attribute.lazy && valueOf(entry.instance, attribute);
      if (held instanceof Ref && held.source && !this.#staysPut(held)) this.#adoptRef(held, attribute, entry);
      // A new entity has no way to fill in the inverse side of a one-to-one, but its type promises a Ref.
      const holder = held === undefined && !attribute.owning && holderOf(entry.instance, attribute);
      if (holder) entry.setStoredLink(attribute, (holder[attribute.name] = this.refOf(attribute, entry)));
    }
    for (const attribute of entry.entity.plurals) {
      const held = valueOf(entry.instance, attribute);
      if (!(held instanceof PluralHolder) || !held.source || this.#staysPut(held)) continue;
      const { batch } = this.#group(attribute);
      if (held.source !== batch) batch.holders.push(held);
      held.bind(batch, entry);
    }
  }

  #staysPut({ source }: Holder): boolean {
    return !this.regroups && source instanceof Batch && source.isServedBy(this.loader) && source.holders.length > 1;
  }

  #adoptRef(held: Ref<unknown>, attribute: ToOneAttribute, entry: Entry): void {
    const { batch } = this.#group(attribute);
    const { source, address } = held;
    if (source === batch || !address) return;
    if (source instanceof Batch && source.isServedBy(this.loader)) {
      if (source.target !== attribute.target) return;
      held.bind(batch);
      batch.holders.push(held);
      return;
    }
    // It came from JSON or from another manager, whose entities may still hold it.
    const own =
      address.kind === 'owner'
        ? this.refOf(attribute, entry)
        : this.refTo(attribute, address.kind === 'key' ? address.key : attribute.target.id.toStored(address.id));
    holderOf(entry.instance, attribute)![attribute.name] = own;
    if (entry.storedLink(attribute) === held) entry.setStoredLink(attribute, own);
  }

  #group(attribute: Association): Group {
    const groups = (this.#groups ??= emptyList());
    for (let i = 0; i < groups.length; i++) if (groups[i].batch.attribute === attribute) return groups[i];
    const target = attribute.kind === 'toOne' ? attribute.target : undefined;
    return groups[groups.push(new Group(new Batch(this.loader, this.lineage, attribute, target))) - 1];
  }
}
