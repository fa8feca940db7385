import { emptyList } from '../support';
import type { Key } from '../values';

/** Up to this many keys, looking at each is quicker than making a table. */
const FEW = 32;
const WORTH_SHRINKING = 512;
const EMPTY = 0;

/**
 * A map by id, in the order of insertion. A `Map` is a tenth of the time and the garbage of a large load, so 32-bit
 * integers, which most ids are, get a hash table of their own.
 */
export class KeyMap<V extends object> implements Iterable<V> {
  size = 0;
  #values = emptyList<V | undefined>();
  /** Pairwise with `#values`, while there are few. */
  #keys: Key[] | undefined = emptyList();
  /** Pairs of a key and its position in `#values` plus one, by open addressing. It is at most half full. */
  #table: Int32Array | undefined;
  #shift = 0;
  /** The positions of the keys that are no such integers. */
  #others: Map<Key, number> | undefined;
  #limit = FEW;

  /** The values, with a gap where one was deleted. */
  get slots(): readonly (V | undefined)[] {
    return this.#values;
  }

  get(key: Key): V | undefined {
    const position = this.#positionOf(key);
    return position < 0 ? undefined : this.#values[position];
  }

  set(key: Key, value: V): void {
    const position = this.#positionOf(key);
    if (position >= 0 && this.#values[position] !== undefined) this.#values[position] = value;
    else this.add(key, value);
  }

  /** For a key that is known to have no value. */
  add(key: Key, value: V): void {
    if (this.#values.length >= this.#limit) this.#makeRoom();
    this.#place(key, this.#values.push(value) - 1);
    this.size++;
  }

  delete(key: Key): void {
    const position = this.#positionOf(key);
    if (position < 0 || this.#values[position] === undefined) return;
    this.#values[position] = undefined;
    if (--this.size < this.#values.length >> 4 && this.#values.length > WORTH_SHRINKING) this.#makeRoom();
  }

  /** The current value may be deleted on the way. Other changes may not show. */
  *[Symbol.iterator](): Iterator<V> {
    for (const value of this.#values) if (value !== undefined) yield value;
  }

  #positionOf(key: Key): number {
    const keys = this.#keys;
    if (keys) {
      if (Number.isNaN(key)) return keys.findLastIndex(Number.isNaN);
      let position = keys.length - 1;
      while (position >= 0 && keys[position] !== key) position--;
      return position;
    }
    if (!isInt32(key)) return this.#others?.get(key) ?? -1;
    return this.#table ? this.#table[this.#slotOf(key, this.#table) + 1] - 1 : -1;
  }

  #place(key: Key, position: number): void {
    if (this.#keys) return void this.#keys.push(key);
    if (!isInt32(key)) return void (this.#others ??= new Map()).set(key, position);
    const table = (this.#table ??= new Int32Array(this.#limit * 4));
    const slot = this.#slotOf(key, table);
    table[slot] = key;
    table[slot + 1] = position + 1;
  }

  /** Where the key is, or else where it belongs. The golden ratio spreads ids that come in any even steps. */
  #slotOf(key: number, table: Int32Array): number {
    let slot = (Math.imul(key, 0x9e3779b1) >>> this.#shift) << 1;
    while (table[slot + 1] !== EMPTY && table[slot] !== key) slot = (slot + 2) & (table.length - 1);
    return slot;
  }

  /** Closes the gaps, and makes room for at least as many values again. */
  #makeRoom(): void {
    const [keys, table] = [this.#keys, this.#table];
    const moved = this.size < this.#values.length ? this.#closeGaps() : undefined;
    const others = moved && this.#others;
    this.#keys = this.#table = undefined;
    if (moved) this.#others = undefined;
    for (this.#limit = FEW * 8; this.#limit < this.size * 2;) this.#limit *= 2;
    this.#shift = Math.clz32(this.#limit);

    const keep = (key: Key, position: number): void => {
      const now = moved ? moved[position] : position;
      if (now >= 0) this.#place(key, now);
    };
    keys?.forEach(keep);
    others?.forEach((position, key) => keep(key, position));
    for (let slot = 0; table && slot < table.length; slot += 2) {
      if (table[slot + 1] !== EMPTY) keep(table[slot], table[slot + 1] - 1);
    }
  }

  /** Gives the new position for each old one, and -1 for a gap. */
  #closeGaps(): number[] {
    const kept = emptyList<V>();
    const moved = this.#values.map((value) => (value === undefined ? -1 : kept.push(value) - 1));
    this.#values = kept;
    return moved;
  }
}

function isInt32(key: unknown): key is number {
  return typeof key === 'number' && (key | 0) === key;
}
