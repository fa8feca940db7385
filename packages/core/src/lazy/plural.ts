import { IllegalArgumentException } from '../errors';
import { kindOf } from '../values';
import { declarations, type DeclaredCollection } from './declarations';
import { Ref } from './ref';
import { NoSource, notLoaded, type PluralSource } from './source';

const undeclared: DeclaredCollection = { entities: false, duplicates: true };

/** What `Collection` and `CollectionMap` share: an owner, and a source until they are loaded. */
export abstract class PluralHolder {
  readonly #owner: object;
  #source: PluralSource<PluralHolder> | undefined;
  #field: string | undefined;
  #entry: object | undefined;

  /** Makes an empty one for a field of `owner`, which is always `this`. */
  constructor(owner: object) {
    if (typeof owner !== 'object' || owner === null || Array.isArray(owner) || arguments.length > 1) {
      throw new IllegalArgumentException('COLLECTION_NEEDS_OWNER', {
        problem: `A ${new.target.name} takes the object that holds it, and nothing else.`,
        cure: `Write "= new ${new.target.name}(this)", and give it elements afterwards.`,
      });
    }
    this.#owner = owner;
  }

  /** Whether `get()` and iteration will work. */
  isLoaded(): boolean {
    return this.#source === undefined;
  }

  /** @internal */
  get owner(): object {
    return this.#owner;
  }

  /** @internal Absent once it is loaded. */
  get source(): PluralSource<PluralHolder> | undefined {
    return this.#source;
  }

  /** @internal The context's entry for the entity that it belongs to, while it is not loaded. */
  get entry(): object | undefined {
    return this.#entry;
  }

  /** @internal Changes where it loads from, and keeps what is pending. With no source it counts as loaded. */
  bind(source: PluralSource<PluralHolder> | undefined, entry?: object): void {
    this.#source = source;
    this.#entry = entry;
  }

  /** @internal Forgets the contents and what is pending. */
  abstract unload(source: PluralSource<PluralHolder>, entry?: object): void;

  /** @internal Takes what the database holds, and applies what is pending. A map takes `keys` pairwise. */
  abstract fill(elements: unknown[], keys?: readonly unknown[]): void;

  /** @internal Whether it was changed while not loaded. */
  abstract hasPending(): boolean;

  /** @internal Called once the pending changes are in the database. */
  abstract clearPending(): void;

  /** @internal The owner's field that holds this. */
  get field(): string | undefined {
    const owner = this.#owner as Record<string, unknown>;
    return (this.#field ??= declarations.pluralFieldsOf(owner).find((key) => owner[key] === this));
  }

  /** @internal */
  get declared(): DeclaredCollection {
    const field = this.field;
    return (field !== undefined && declarations.collectionOf(this.#owner, field)) || undeclared;
  }

  /** @internal */
  protected requireLoaded(argumentCount: number): void {
    if (argumentCount > 0) {
      throw new IllegalArgumentException('GET_TAKES_NO_KEY', {
        problem: `get() gives the whole ${this.constructor.name}, and takes no key or index.`,
        cure: 'Write get().get(key) or get()[index].',
      });
    }
    if (this.#source) throw notLoaded(this.#source.label);
  }

  /** @internal */
  protected requireElement(element: unknown, declared: DeclaredCollection): void {
    const isObject = typeof element === 'object' && element !== null;
    if (
      declared.entities
        ? isObject && !(element instanceof Ref || element instanceof Promise || Array.isArray(element))
        : element !== undefined
    ) {
      return;
    }
    const given = element instanceof Ref ? 'a Ref' : kindOf(element);
    throw new IllegalArgumentException('INVALID_ELEMENT', {
      problem: `${this.#owner.constructor.name}.${this.field} cannot hold ${given}.`,
      cure: declared.entities
        ? 'Give it entities, each as an argument of its own; a Ref gives its entity by "await ref.load()".'
        : 'Give it a value.',
    });
  }
}

/** Makes a holder absent, so that `merge` leaves the stored collection alone. */
export function markUnloaded(holder: PluralHolder): void {
  holder.unload(new NoSource(`${holder.owner.constructor.name}.${holder.field}`, 'its entity is not managed'));
}

/** Copies an argument that must be a list. */
export function listOf<T>(given: Iterable<T>, method: string): T[] {
  if (typeof given === 'object' && given?.[Symbol.iterator]) return [...given];
  throw new IllegalArgumentException('INVALID_ARGUMENT', {
    problem: `${method}() takes an array or another iterable, not ${kindOf(given)}.`,
  });
}
