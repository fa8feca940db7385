import { IllegalArgumentException, IllegalStateException } from '../errors';
import { checkTransactionOptions, type TransactionOptions } from './contexts';
import { openFactories, type EntityManagerFactory } from './factory';

/** The options of `runInTransaction`, and which factory's transaction it is. */
export interface TransactionalOptions extends TransactionOptions {
  /** Gives the factory from the object whose method is called. Needed only outside a context, if several are open. */
  readonly factory?: ((self: never) => Pick<EntityManagerFactory, 'runInTransaction'>) | undefined;
}

type AsyncMethod = (...args: never[]) => Promise<unknown>;

/** A decorator for a method that returns a promise, in either decorator mode. */
export interface TransactionalDecorator {
  <This, Method extends AsyncMethod>(method: Method, context: ClassMethodDecoratorContext<This>): Method;
  <Method extends AsyncMethod>(target: object, key: string | symbol, descriptor: TypedPropertyDescriptor<Method>): void;
}

/**
 * Runs an async method in `runInTransaction`. Inside it, the shared entity manager is the transaction's.
 *
 * @example
 * class Bank {
 *   \@Transactional({ retries: 3 })
 *   async transfer(from: number, to: number, amount: Decimal) {}
 * }
 */
export function Transactional(given: TransactionalOptions = {}): TransactionalDecorator {
  const { factory, ...options } = given;
  checkTransactionOptions(options);
  const wrap = (method: unknown): AsyncMethod => {
    if (typeof method !== 'function') {
      throw new IllegalArgumentException('NOT_A_METHOD', {
        problem: '@Transactional() goes on a method.',
        cure: 'Put it on each async method that needs it.',
      });
    }
    async function transactional(this: never, ...args: never[]): Promise<unknown> {
      return (factory?.(this) ?? currentFactory()).runInTransaction(
        () => (method as AsyncMethod).apply(this, args),
        options,
      );
    }
    copyMetadata(method, transactional);
    return Object.defineProperty(transactional, 'name', { value: method.name });
  };
  return ((target: unknown, context: unknown, descriptor?: PropertyDescriptor) => {
    if (typeof context === 'object') return wrap((context as DecoratorContext).kind === 'method' ? target : undefined);
    const wrapped = wrap(descriptor?.value);
    descriptor!.value = wrapped;
    return undefined;
  }) as TransactionalDecorator;
}

function currentFactory(): EntityManagerFactory {
  const open = [...openFactories];
  const candidates = open.length === 1 ? open : open.filter((factory) => factory.getSharedEntityManager().isOpen());
  if (candidates.length === 1) return candidates[0];
  throw new IllegalStateException('NO_CURRENT_FACTORY', {
    problem: `@Transactional() cannot tell which factory to use: ${open.length} are open.`,
    cure:
      open.length > 0
        ? 'Name it: @Transactional({ factory: (self: Service) => self.emf }).'
        : 'Await createEntityManagerFactory() first.',
  });
}

/** NestJS keeps a route's decorators on the method itself, by reflect-metadata. */
function copyMetadata(from: object, to: object): void {
  const { getOwnMetadataKeys, getOwnMetadata, defineMetadata } = Reflect as unknown as Record<
    string,
    (...args: unknown[]) => unknown[]
  >;
  for (const key of getOwnMetadataKeys?.(from) ?? []) defineMetadata(key, getOwnMetadata(key, from), to);
}
