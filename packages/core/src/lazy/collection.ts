import type { DeclaredCollection } from './declarations';
import { EntitySet } from './entity-set';
import { writeJson } from './json';
import { linkOpposite, refersTo, unlinkOpposite } from './opposite';
import { listOf, PluralHolder } from './plural';
import { sameElement } from './sameness';
import { completing, type PluralSource } from './source';

const none: never[] = Object.freeze([]) as never;
const LONGEST_SCAN = 16;

/**
 * A lazy to-many association or element collection. `add`, `remove`, `count` and `contains` work without loading it.
 * Changes keep the other side of a two-way association in step, and are written at the next flush.
 *
 * @example
 * class Author {
 *   \@OneToMany(() => Book, { mappedBy: 'author' }) books = new Collection<Book>(this);
 * }
 * for (const book of await author.books.load()) console.log(book.title);
 */
export class Collection<T> extends PluralHolder implements Iterable<T>, AsyncIterable<T> {
  /** The elements; while it is not loaded, those that were added. Absent while only `#members` is up to date. */
  #elements: T[] | undefined = none;
  /** The array has been handed out, so a change must copy it: callers may change the collection as they loop. */
  #shared = true;
  #members: EntitySet<T> | undefined;
  #removed: Set<T> | undefined;
  /** The changes made while it was not loaded. In a list their order matters, so loading repeats them. */
  #steps: { readonly element: T; readonly added: boolean }[] | undefined;

  /** Tells a `Collection` from the other lazy holders. */
  get holds(): 'many' {
    return 'many';
  }

  /**
   * The elements as they are now, without touching the database. Later changes do not show in the array.
   *
   * @throws {LazyInitializationException} if it is not loaded.
   */
  get(): readonly T[] {
    this.requireLoaded(arguments.length);
    this.#shared = true;
    return this.elements === none ? [] : this.elements;
  }

  /**
   * Gives the elements, loading them if need be. The same statement loads this attribute for other entities of the
   * same result, so a loop over them costs only a few.
   *
   * @throws {LazyInitializationException} if it is not loaded and its owner is detached.
   */
  async load(): Promise<readonly T[]> {
    if (this.source) await this.source.load(this);
    else if (completing.has(this)) await completing.get(this);
    return this.get();
  }

  /** How many elements it has, unflushed changes included. Costs one statement if it is not loaded. */
  async count(): Promise<number> {
    return this.source ? this.source.count(this) : (this.#members?.size ?? this.elements.length);
  }

  /** Whether it has this element, unflushed changes included. Costs at most one statement. */
  async contains(element: T): Promise<boolean> {
    const declared = this.declared;
    this.requireElement(element, declared);
    const members = this.#membersIfLarge(declared);
    if (members ? members.find(element) : this.#indexOf(element) >= 0) return true;
    return this.source ? this.source.contains(this, element) : false;
  }

  /** Appends elements. An entity that is there already is not added again; a value is. */
  add(...elements: T[]): void {
    const declared = this.declared;
    for (const element of elements) this.requireElement(element, declared);
    for (const element of elements) {
      this.#append(element, declared);
      if (declared.opposite) linkOpposite(this.owner, this.field!, element as object, declared.opposite);
    }
  }

  /** Takes out the first occurrence of each element. One that is not there is ignored. */
  remove(...elements: T[]): void {
    const declared = this.declared;
    for (const element of elements) this.requireElement(element, declared);
    for (const element of elements) {
      const removed = this.#takeOut(element, declared);
      if (declared.opposite) unlinkOpposite(this.owner, removed as object, declared.opposite);
    }
  }

  /** Replaces all elements, in this order. The collection then counts as loaded. */
  set(elements: Iterable<T>): void {
    const declared = this.declared;
    const wanted = listOf(elements, 'set');
    for (const element of wanted) this.requireElement(element, declared);
    const members = new Set(wanted);
    const gone = this.elements.filter((element) => !members.has(element));
    this.#reset(declared.duplicates ? wanted : [...members]);
    this.bind(undefined);
    if (!declared.opposite) return;
    for (const element of gone) unlinkOpposite(this.owner, element as object, declared.opposite);
    for (const element of members) linkOpposite(this.owner, this.field!, element as object, declared.opposite);
  }

  /** Iterates over a loaded collection. */
  [Symbol.iterator](): Iterator<T> {
    return this.get()[Symbol.iterator]();
  }

  /** Loads the collection, then iterates over it. */
  async *[Symbol.asyncIterator](): AsyncIterator<T> {
    yield* await this.load();
  }

  /** The elements if it is loaded, otherwise nothing. */
  toJSON(): unknown {
    return writeJson(this);
  }

  /** @internal Like `get()`, but for a look that keeps no hold of the array. Unloaded, it gives what was added. */
  get elements(): readonly T[] {
    return (this.#elements ??= this.#members!.toArray());
  }

  /** @internal What was removed while it was not loaded. Whether it was there is not known. */
  get removed(): readonly T[] {
    return this.#removed ? [...this.#removed] : none;
  }

  /** @internal */
  hasPending(): boolean {
    return !this.isLoaded() && this.#steps !== undefined;
  }

  /** @internal */
  clearPending(): void {
    if (!this.isLoaded()) this.#reset(none);
  }

  /** @internal */
  unload(source: PluralSource<PluralHolder>, entry?: object): void {
    this.#reset(none);
    this.bind(source, entry);
  }

  /** @internal */
  fill(elements: unknown[]): void {
    const steps = this.hasPending() ? this.#steps! : none;
    this.#reset(elements as T[]);
    this.bind(undefined);
    for (const { element, added } of steps) {
      if (added) this.#append(element, this.declared);
      else this.#takeOut(element, this.declared);
    }
  }

  /** @internal */
  followAdd(element: T): void {
    this.#append(element, this.declared);
  }

  /** @internal */
  followRemove(element: T): void {
    this.#takeOut(element, this.declared);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return this.isLoaded() ? this.elements : 'Collection (not loaded)';
  }

  #reset(elements: T[]): void {
    this.#elements = elements;
    this.#shared = elements === none;
    this.#members = this.#steps = this.#removed = undefined;
  }

  #append(element: T, declared: DeclaredCollection): void {
    if (!this.isLoaded()) (this.#steps ??= []).push({ element, added: true });
    if (!declared.duplicates) {
      const members = this.#membersIfLarge(declared);
      if (members ? !members.add(element) : this.elements.includes(element)) return;
      this.#removed?.delete(element);
    }
    if (this.#elements) this.#writable().push(element);
  }

  /** Gives the element that was there, which may be a copy of the one given. */
  #takeOut(element: T, declared: DeclaredCollection): T {
    if (!this.isLoaded()) (this.#steps ??= []).push({ element, added: false });
    const deleted = this.#delete(element, declared);
    const [present = element] = deleted;
    if (this.isLoaded() || (deleted.length > 0 && declared.duplicates)) return present;
    // An entity that was added while unloaded may have been stored before that, too.
    if (declared.opposite && refersTo(present as object, declared.opposite, this.owner) === false) return present;
    (this.#removed ??= new Set()).add(present);
    return present;
  }

  /** Gives what it has deleted: one element, or none. */
  #delete(element: T, declared: DeclaredCollection): T[] {
    const members = this.#membersIfLarge(declared);
    if (!members) {
      const index = this.#indexOf(element);
      return index < 0 ? none : this.#writable().splice(index, 1);
    }
    const member = members.find(element);
    if (!member) return none;
    members.delete(member);
    this.#elements = undefined;
    return [member];
  }

  #membersIfLarge({ duplicates }: DeclaredCollection): EntitySet<T> | undefined {
    if (!this.#members && !duplicates && this.elements.length > LONGEST_SCAN)
      this.#members = new EntitySet(this.elements);
    return this.#members;
  }

  #indexOf(element: T): number {
    const index = this.elements.indexOf(element);
    if (index >= 0 || typeof element !== 'object') return index;
    return this.elements.findIndex((each) => sameElement(each, element));
  }

  #writable(): T[] {
    if (this.#shared) this.#elements = [...this.elements];
    this.#shared = false;
    return this.#elements!;
  }
}
