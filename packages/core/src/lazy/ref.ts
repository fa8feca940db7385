import { IllegalArgumentException } from '../errors';
import type { AnyClass } from '../metamodel/model';
import type { IdOf } from '../typing';
import type { Stored } from '../values/types';
import { declarations } from './declarations';
import { writeJson } from './json';
import { completing, NoSource, notLoaded, type RefSource } from './source';

/** What an unloaded `Ref` stands for: the entity with this id, or whichever belongs to this owner. */
export type RefAddress =
  | { readonly kind: 'key'; readonly key: readonly Stored[] }
  | { readonly kind: 'id'; readonly Class: AnyClass; readonly id: unknown }
  | { readonly kind: 'owner'; readonly ownerKey: readonly Stored[] };

/**
 * A lazy to-one association. It always stands for the same entity: to change the association, assign another,
 * made by `ref(entity)` or `em.getReference(Class, id)`.
 *
 * @example
 * const department = await employee.department?.load();
 */
export class Ref<T> {
  #target: T | undefined;
  #source: RefSource<Ref<unknown>> | undefined;
  /** A key of one number or string stands alone, as the wrapping would be twice the size of the `Ref`. */
  readonly #address: RefAddress | number | string | undefined;

  /** @internal */
  constructor(target: T | undefined, source?: RefSource<Ref<unknown>>, address?: RefAddress) {
    this.#target = target;
    this.#source = source;
    const part = address?.kind === 'key' && address.key.length === 1 ? address.key[0] : undefined;
    this.#address = typeof part === 'number' || typeof part === 'string' ? part : address;
  }

  /** Tells a `Ref` from the other lazy holders. */
  get holds(): 'one' {
    return 'one';
  }

  /**
   * The id of the entity, at no cost.
   *
   * @throws {LazyInitializationException} on the unloaded inverse side of a one-to-one, whose row does not hold the id.
   */
  get id(): T extends null ? null : IdOf<T> {
    const { address } = this;
    if (this.#source && address?.kind === 'key') return this.#source.target?.id.fromStored(address.key) as never;
    if (this.#source && address?.kind === 'id') return address.id as never;
    const target = this.get();
    return (target === null ? null : declarations.idOf(target as object)) as never;
  }

  /** Whether `get()` will work. It is true, too, once the entity manager has loaded the entity in any other way. */
  isLoaded(): boolean {
    const present = this.#source?.peek(this);
    if (present) this.fill(present as T);
    return this.#source === undefined;
  }

  /**
   * The entity, without touching the database.
   *
   * @throws {LazyInitializationException} if it is not loaded.
   */
  get(): T {
    if (!this.isLoaded()) throw notLoaded(this.#source!.label);
    return this.#target as T;
  }

  /**
   * Gives the entity, loading it if need be. The same statement loads this attribute for other entities of the same
   * result, so a loop over them costs only a few.
   *
   * @throws {LazyInitializationException} if it is not loaded and its owner is detached.
   * @throws {EntityNotFoundException} if there is no such row, or a filter hides it.
   */
  async load(): Promise<T> {
    if (!this.isLoaded()) await this.#source!.load(this);
    else if (completing.has(this)) await completing.get(this);
    return this.get();
  }

  /** @internal Absent once it is loaded. */
  get source(): RefSource<Ref<unknown>> | undefined {
    return this.#source;
  }

  /** @internal Absent if it was made from an entity. */
  get address(): RefAddress | undefined {
    const address = this.#address;
    return typeof address === 'object' || address === undefined ? address : { kind: 'key', key: [address] };
  }

  /** @internal Whether it was made from this key of one number or string. Unlike `address`, it allocates nothing. */
  hasKey(part: Stored): boolean {
    return this.#address === part;
  }

  /** @internal */
  bind(source: RefSource<Ref<unknown>>): void {
    this.#source = source;
  }

  /** @internal */
  fill(target: T): void {
    this.#target = target;
    this.#source = undefined;
  }

  /** @internal Whether reading `id` will work. */
  knowsId(): boolean {
    return this.address?.kind !== 'owner' || this.isLoaded();
  }

  /** The entity if it is loaded, otherwise its id. */
  toJSON(): unknown {
    return writeJson(this);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](depth: number, options: object, inspect: Inspect): string {
    const name = this.isLoaded() ? (this.#target?.constructor.name ?? 'null') : this.#source?.target?.name;
    const id = this.knowsId() && name !== 'null' ? ` ${inspect(this.id, { ...options, depth })}` : '';
    return `Ref<${name ?? 'entity'}${id}>${this.#source ? ' (not loaded)' : ''}`;
  }
}

type Inspect = (value: unknown, options: object) => string;

/**
 * Wraps an entity for a lazy to-one attribute. `ref(null)` is the empty inverse side of a one-to-one.
 *
 * @example
 * employee.department = ref(sales);
 */
export function ref<T extends object | null>(entity: T): Ref<T> {
  if (typeof entity !== 'object' || entity instanceof Ref || entity instanceof Promise) {
    const given = entity instanceof Ref ? 'a Ref' : entity instanceof Promise ? 'a promise' : typeof entity;
    throw new IllegalArgumentException('NOT_AN_ENTITY', {
      problem: `ref() takes an entity, but was given ${given}.`,
      cure: 'Assign a Ref as it is, await a promise, and refer to an id by em.getReference(Class, id).',
    });
  }
  return new Ref(entity);
}

/** A reference by id that no entity manager serves, as JSON gives it. */
export function detachedRef<T extends object>(Class: abstract new (...args: never[]) => T, id: unknown): Ref<T> {
  const source = new NoSource(`The reference to ${Class.name}`, 'it belongs to no entity manager');
  return new Ref<T>(undefined, source, { kind: 'id', Class, id });
}
