import { AsyncLocalStorage } from 'node:async_hooks';
import {
  IllegalStateException,
  OptimisticLockException,
  PersistenceException,
  RollbackException,
  TransactionRequiredException,
} from '../errors';
import { requireKnownOptions, requireOneOf, requireType, wholeNumber } from '../support';
import type { AmbientSession, EntityManager } from './entity-manager';
import type { Runtime } from './runtime';
import { runNested } from './savepoint';
import { ManagerSession, type Standing } from './session';
import { checkSettings, type TransactionSettings } from './transaction';

/** What `runInTransaction` does when it is called inside a transaction. Outside one, all but `MANDATORY` begin one. */
export const Propagation = {
  /** Joins it. A failure then lets it only roll back. The default. */
  REQUIRED: 'REQUIRED',
  /** Begins another, with its own manager and connection, which commits whatever becomes of the first. */
  REQUIRES_NEW: 'REQUIRES_NEW',
  /** Sets a savepoint, so that a failure undoes only the nested work. */
  NESTED: 'NESTED',
  /** Joins it, and throws if there is none. */
  MANDATORY: 'MANDATORY',
} as const;

/** One of the values of `Propagation`. */
export type Propagation = keyof typeof Propagation;

/** How `runInTransaction` and `@Transactional` run their work. */
export interface TransactionOptions extends TransactionSettings {
  /** What to do inside another transaction. */
  readonly propagation?: Propagation | undefined;
  /**
   * How many more times to run the work, each on a new manager, after a deadlock, a serialization failure or an
   * optimistic lock failure. Only the call that begins the transaction retries.
   */
  readonly retries?: number | undefined;
}

export type Work<T> = (manager: EntityManager) => T | PromiseLike<T>;

interface Scope {
  readonly session: ManagerSession;
  readonly manager: EntityManager;
  /** Present if it lies inside `runInTransaction`, not merely beside a call that uses the same manager. */
  readonly standing?: Standing | undefined;
  ended?: boolean;
  /** Settles when the last nested transaction has: savepoints must end in the order opposite to their start. */
  nested?: Promise<unknown>;
}

const passingFailures = ['DEADLOCK', 'SERIALIZATION_FAILURE', 'STALE_PREPARED_STATEMENT'];
const FIRST_BACK_OFF_MS = 10;
const LONGEST_BACK_OFF_MS = 1000;

/** The ambient entity managers of one factory. */
export class Contexts implements AmbientSession {
  readonly #storage = new AsyncLocalStorage<Scope>();
  #running = 0;
  /** Sessions of a context that a `runInTransaction` is using. */
  readonly #borrowed = new WeakSet<ManagerSession>();
  readonly #caller = (): Standing | undefined => this.#storage.getStore()?.standing;

  constructor(
    private readonly runtime: Runtime,
    private readonly managerOf: (session: ManagerSession) => EntityManager,
  ) {
    runtime.transport.watchCallers(() => this.#scope()?.standing !== undefined && this.transactional() !== undefined);
  }

  find(): ManagerSession | undefined {
    return this.#scope()?.session;
  }

  require(): ManagerSession {
    const session = this.find();
    if (session) return session;
    throw new IllegalStateException('NO_CONTEXT', {
      problem: 'The shared entity manager was used outside a context, or after its context had ended.',
      cure: 'Run and await the work inside emf.runInTransaction() or emf.runInContext(), or add the requestContext middleware.',
    });
  }

  /** The session whose transaction the caller is inside, if any. */
  transactional(): ManagerSession | undefined {
    const scope = this.#scope();
    return scope?.session.inTransaction && (scope.standing || !this.#borrowed.has(scope.session))
      ? scope.session
      : undefined;
  }

  async runInContext<T>(work: Work<T>): Promise<T> {
    this.runtime.requireOpen();
    requireType(work, 'function', 'The work of runInContext');
    const session = new ManagerSession(this.runtime);
    try {
      return await this.#enter({ session, manager: this.managerOf(session) }, work);
    } finally {
      await session.close();
    }
  }

  async runInTransaction<T>(work: Work<T>, options: TransactionOptions = {}): Promise<T> {
    this.runtime.requireOpen();
    requireType(work, 'function', 'The work of runInTransaction');
    checkTransactionOptions(options);
    const { propagation = 'REQUIRED', retries = 0, isolation, readOnly } = options;
    const scope = this.#scope();
    if (this.transactional()) {
      if (propagation !== 'REQUIRES_NEW') return this.#join(scope!, work, options);
      if (this.runtime.transport.singleConnection) throw secondTransaction();
    } else if (propagation === 'MANDATORY') {
      throw new TransactionRequiredException('TRANSACTION_REQUIRED', {
        problem: 'This work has the propagation MANDATORY, and there is no transaction.',
        cure: 'Call it from inside emf.runInTransaction().',
      });
    }
    // The context's manager keeps the entities that were read before managed. A rerun or a replica could not.
    const isFree = scope && !scope.session.closed && !scope.session.inTransaction && !this.#borrowed.has(scope.session);
    if (isFree && propagation !== 'REQUIRES_NEW' && retries === 0 && !readOnly) {
      this.#borrowed.add(scope.session);
      return this.#transact(scope.session, scope.manager, work, { isolation }).finally(() =>
        this.#borrowed.delete(scope.session),
      );
    }
    for (let attempt = 0; ; attempt++) {
      const session = new ManagerSession(this.runtime, scope?.session.filters);
      try {
        return await this.#transact(session, this.managerOf(session), work, { isolation, readOnly });
      } catch (error) {
        if (attempt >= retries || !isWorthRetrying(error)) throw error;
      } finally {
        await session.close();
      }
      const ceiling = Math.min(FIRST_BACK_OFF_MS * 2 ** attempt, LONGEST_BACK_OFF_MS);
      await new Promise((resolve) => setTimeout(resolve, ceiling * (0.25 + Math.random())));
    }
  }

  async #transact<T>(
    session: ManagerSession,
    manager: EntityManager,
    work: Work<T>,
    settings: TransactionSettings,
  ): Promise<T> {
    const { transactions } = session;
    await transactions.begin(settings);
    const transaction = { failed: false };
    // The commit is inside the scope, as its flush runs callbacks that may use the shared manager.
    return this.#enter({ session, manager, standing: { transaction, depth: 0 } }, async () => {
      try {
        const result = await work(manager);
        await transactions.commit();
        return result;
      } catch (error) {
        // What the work has left running must not go on outside the transaction. A borrowed manager stays open for others.
        transaction.failed = true;
        session.caller = this.#caller;
        await (this.#borrowed.has(session) ? transactions.abort() : session.close());
        throw error;
      }
    });
  }

  async #join<T>(scope: Scope, work: Work<T>, { propagation, isolation, readOnly }: TransactionOptions): Promise<T> {
    const { session, manager } = scope;
    const { settings } = session.transactions;
    if ((isolation && isolation !== settings.isolation) || (readOnly === false && settings.readOnly)) {
      throw new IllegalStateException('TRANSACTION_MISMATCH', {
        problem: 'This work asks for another isolation level or access mode than the transaction it would join has.',
        cure: 'Set it where the transaction begins, or use the propagation REQUIRES_NEW.',
      });
    }
    if (propagation !== 'NESTED') return session.transactions.guard((async () => work(manager))());
    const { transaction = { failed: false }, depth = 0 } = scope.standing ?? {};
    session.caller = this.#caller;
    const run = (): Promise<T> =>
      this.#enter({ session, manager, standing: { transaction, depth: depth + 1 } }, () =>
        runNested(session, () => work(manager)),
      );
    return (scope.nested = scope.nested ? scope.nested.then(run, run) : run()) as Promise<T>;
  }

  async #enter<T>(scope: Scope, work: Work<T>): Promise<T> {
    this.#running++;
    try {
      return await this.#storage.run(scope, work, scope.manager);
    } finally {
      scope.ended = true;
      // While a storage is enabled, every promise in the process pays for it.
      if (--this.#running === 0) this.#storage.disable();
    }
  }

  #scope(): Scope | undefined {
    const scope = this.#storage.getStore();
    return scope?.ended ? undefined : scope;
  }
}

export function checkTransactionOptions(options: TransactionOptions): void {
  requireKnownOptions(options, ['propagation', 'isolation', 'readOnly', 'retries'], 'A transaction');
  checkSettings(options);
  requireOneOf(options.propagation ?? 'REQUIRED', Object.keys(Propagation), 'propagation');
  wholeNumber(options.retries ?? 0, 'The option retries');
}

function isWorthRetrying(error: unknown): boolean {
  if (!(error instanceof PersistenceException)) return false;
  if (error instanceof RollbackException || error.code === 'TRANSACTION_ABORTED') return isWorthRetrying(error.cause);
  return error instanceof OptimisticLockException || passingFailures.includes(error.code);
}

function secondTransaction(): IllegalStateException {
  return new IllegalStateException('SECOND_TRANSACTION', {
    problem: 'REQUIRES_NEW needs a second connection, and the only one is in the outer transaction.',
    cure: 'Use the propagation NESTED, or run this work after the outer transaction.',
  });
}
