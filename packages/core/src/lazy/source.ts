import { LazyInitializationException } from '../errors';
import type { EntityModel } from '../metamodel/model';

/** Where an unloaded holder gets its contents. All holders of one attribute in one result share one. */
export interface Source<Holder> {
  /** For messages: `Employee.department`. */
  readonly label: string;
  /** Fills the holder, and perhaps its siblings. */
  load(holder: Holder): Promise<void>;
  /** Called when a persistence context ends. If that is its own, loads fail from then on. */
  end(context: object, reason: string): void;
}

export interface RefSource<Holder> extends Source<Holder> {
  readonly target: EntityModel | undefined;
  /** The target, if the persistence context has it already. */
  peek(ref: Holder): object | undefined;
}

export interface PluralSource<Holder> extends Source<Holder> {
  count(holder: Holder): Promise<number>;
  contains(holder: Holder, element: unknown): Promise<boolean>;
}

/** Holders that are filled with entities whose eager associations are still on their way. */
export const completing = new WeakMap<object, Promise<void>>();

export function notLoaded(label: string): LazyInitializationException {
  return new LazyInitializationException('NOT_LOADED', {
    problem: `${label} is not loaded.`,
    cure: 'Await its load() first, or load it with the query by JOIN FETCH or an entity graph.',
  });
}

export function cannotLoad(label: string, reason: string): LazyInitializationException {
  return new LazyInitializationException('DETACHED_LOAD', {
    problem: `${label} cannot be loaded, because ${reason}.`,
    cure: 'Load it while its entity is managed, by load(), JOIN FETCH or an entity graph, or find the entity again.',
  });
}

/** The source of a holder that no entity manager serves. */
export class NoSource implements RefSource<unknown>, PluralSource<unknown> {
  constructor(
    readonly label: string,
    private readonly reason: string,
    readonly target: EntityModel | undefined = undefined,
  ) {}

  load(): Promise<never> {
    return Promise.reject(cannotLoad(this.label, this.reason));
  }

  count(): Promise<never> {
    return this.load();
  }

  contains(): Promise<never> {
    return this.load();
  }

  peek(): undefined {
    return undefined;
  }

  end(): void {}
}
