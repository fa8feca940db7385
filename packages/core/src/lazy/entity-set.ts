import { Twins } from './sameness';

/** The entities of a large collection, in order. Adding and taking out one costs the same however many there are. */
export class EntitySet<T> {
  readonly #members: Set<T>;
  #twins: Twins<T> | undefined;

  constructor(members: Iterable<T>) {
    this.#members = new Set(members);
  }

  get size(): number {
    return this.#members.size;
  }

  /** Says whether it is new to the set. */
  add(entity: T): boolean {
    if (this.#members.has(entity)) return false;
    this.#members.add(entity);
    this.#twins?.note(entity);
    return true;
  }

  /** The entity itself, or the member that it is a copy of. */
  find(entity: T): T | undefined {
    return this.#members.has(entity) ? entity : (this.#twins ??= new Twins(this.#members)).find(entity);
  }

  delete(member: T): void {
    this.#members.delete(member);
  }

  toArray(): T[] {
    return [...this.#members];
  }
}
