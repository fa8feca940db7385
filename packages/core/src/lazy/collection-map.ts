import { IllegalArgumentException } from '../errors';
import { writeJson } from './json';
import { linkOpposite, unlinkOpposite } from './opposite';
import { listOf, PluralHolder } from './plural';
import { Twins } from './sameness';
import { completing, type PluralSource } from './source';

/**
 * A lazy map of values or entities. `put` and `remove` work without loading it, and are written at the next flush.
 *
 * @example
 * employee.phones.put('home', '555 0100');
 * const phones = await employee.phones.load();
 */
export class CollectionMap<K, V> extends PluralHolder implements Iterable<[K, V]>, AsyncIterable<[K, V]> {
  /** The entries; while it is not loaded, those that were put. */
  #entries: Map<K, V> | undefined;
  #removedKeys: K[] | undefined;
  /** Entities that left the other side of the association while this was not loaded. */
  #removedValues: V[] | undefined;
  /** Made when first needed: the keys that are objects, and the keys under which each entity stands. */
  #index: { twins?: Twins<K>; keys?: Map<V, K[]> } | undefined;

  /** Tells a `CollectionMap` from the other lazy holders. */
  get holds(): 'map' {
    return 'map';
  }

  /**
   * The entries, without touching the database.
   *
   * @throws {LazyInitializationException} if it is not loaded.
   */
  get(): ReadonlyMap<K, V> {
    this.requireLoaded(arguments.length);
    return this.entries;
  }

  /**
   * Gives the entries, loading them if need be, together with those of other entities of the same result.
   *
   * @throws {LazyInitializationException} if it is not loaded and its owner is detached.
   */
  async load(): Promise<ReadonlyMap<K, V>> {
    if (this.source) await this.source.load(this);
    else if (completing.has(this)) await completing.get(this);
    return this.get();
  }

  /** How many entries it has, unflushed changes included. Costs one statement if it is not loaded. */
  async count(): Promise<number> {
    return this.source ? this.source.count(this) : this.entries.size;
  }

  /** Adds an entry, or replaces the value of one with an equal key. */
  put(key: K, value: V): void {
    const declared = this.declared;
    this.requireElement(key ?? undefined, { entities: false, duplicates: false });
    this.requireElement(value, declared);
    const known = this.#known(key);
    const previous = this.entries.get(known);
    if (!this.entries.has(known)) this.#index?.twins?.note(known);
    this.entries.set(known, value);
    this.#index?.keys?.set(value, [...this.#keysOf(value).filter((each) => each !== known), known]);
    if (!declared.opposite) return;
    if (previous && previous !== value) this.#unlink(previous);
    linkOpposite(this.owner, this.field!, value as object, declared.opposite);
  }

  /** Takes out the entry with this key, if there is one. */
  remove(key: K): void {
    const known = this.#known(key);
    const previous = this.entries.get(known);
    this.entries.delete(known);
    if (previous) this.#unlink(previous);
    if (!this.isLoaded()) (this.#removedKeys ??= []).push(key);
  }

  /** Replaces all entries. The map then counts as loaded. */
  set(entries: Iterable<readonly [K, V]>): void {
    const wanted = listOf(entries, 'set');
    if (!wanted.every((entry) => Array.isArray(entry) && entry[0] != null)) {
      throw new IllegalArgumentException('INVALID_ELEMENT', {
        problem: 'An entry of a map must be a pair of a key and a value.',
        cure: 'Give set() a Map, or what Object.entries() returns.',
      });
    }
    for (const [, value] of wanted) this.requireElement(value, this.declared);
    const previous = [...this.entries.values()];
    this.#reset();
    this.bind(undefined);
    for (const [key, value] of wanted) this.put(key, value);
    for (const value of previous) this.#unlink(value);
  }

  /** Iterates over the entries of a loaded map. */
  [Symbol.iterator](): Iterator<[K, V]> {
    return this.get()[Symbol.iterator]();
  }

  /** Loads the map, then iterates over its entries. */
  async *[Symbol.asyncIterator](): AsyncIterator<[K, V]> {
    yield* await this.load();
  }

  /** An object of the entries if it is loaded, otherwise nothing. */
  toJSON(): unknown {
    return writeJson(this);
  }

  /** @internal Unloaded, it gives what was put. */
  get entries(): Map<K, V> {
    return (this.#entries ??= new Map());
  }

  /** @internal What was removed while it was not loaded. These leave before the entries that were put join. */
  get removedKeys(): readonly K[] {
    return this.#removedKeys ?? [];
  }

  /** @internal */
  hasPending(): boolean {
    return !this.isLoaded() && Boolean(this.#entries?.size || this.#removedKeys || this.#removedValues);
  }

  /** @internal */
  clearPending(): void {
    if (!this.isLoaded()) this.#reset();
  }

  /** @internal */
  unload(source: PluralSource<PluralHolder>, entry?: object): void {
    this.#reset();
    this.bind(source, entry);
  }

  /** @internal */
  fill(elements: unknown[], keys: readonly unknown[] = []): void {
    const [put, removedKeys, removedValues] = this.hasPending()
      ? [this.#entries, this.#removedKeys, this.#removedValues]
      : [];
    this.#reset();
    this.bind(undefined);
    this.#entries = new Map(elements.map((value, index) => [keys[index] as K, value as V]));
    for (const value of removedValues ?? []) this.followRemove(value);
    for (const key of removedKeys ?? []) this.remove(key);
    for (const [key, value] of put ?? []) this.put(key, value);
  }

  /** @internal The other side does not tell under which key the element belongs. */
  followAdd(): void {}

  /** @internal */
  followRemove(element: V): void {
    for (const key of this.#keysOf(element)) this.entries.delete(key);
    if (!this.isLoaded()) (this.#removedValues ??= []).push(element);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return this.isLoaded() ? this.entries : 'CollectionMap (not loaded)';
  }

  #reset(): void {
    this.#entries = this.#index = this.#removedKeys = this.#removedValues = undefined;
  }

  #unlink(value: V): void {
    const { opposite } = this.declared;
    if (opposite && this.#keysOf(value).length === 0) unlinkOpposite(this.owner, value as object, opposite);
  }

  #keysOf(value: V): K[] {
    const index = (this.#index ??= {});
    if (!index.keys) {
      index.keys = new Map();
      for (const [key, each] of this.entries) if (!index.keys.get(each)?.push(key)) index.keys.set(each, [key]);
    }
    return index.keys.get(value)?.filter((key) => this.entries.get(key) === value) ?? [];
  }

  /** A `Map` tells two equal dates apart, but the table would not. */
  #known(key: K): K {
    if (typeof key !== 'object' || this.entries.has(key)) return key;
    return ((this.#index ??= {}).twins ??= new Twins<K>(this.entries)).find(key) ?? key;
  }
}
