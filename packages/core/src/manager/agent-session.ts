import { StatelessWriter } from '../agent';
import type { Dependencies } from '../plan/types';
import type { Cursor, DatabaseTransaction, Executor } from '../transport/types';
import type { Contexts } from './contexts';
import type { Runtime } from './runtime';
import { ManagerSession } from './session';
import { Transaction } from './transaction';

/** The state behind an entity agent. It never holds an entity: each read gets a session that ends with it. */
export class AgentSession extends ManagerSession {
  readonly own: Transaction;
  readonly #writer: StatelessWriter;

  constructor(
    runtime: Runtime,
    private readonly contexts: Contexts,
  ) {
    super(runtime, contexts.find()?.filters);
    const writer = (this.#writer = new StatelessWriter(runtime.writer));
    this.own = new Transaction(runtime.transport, {
      requireOpen: () => this.requireOpen(),
      beforeCommit: () => undefined,
      afterCommit: () => writer.afterCommit(),
      afterRollback: () => writer.afterRollback(),
    });
  }

  /** The manager whose transaction it works in, if it does. */
  get #host(): ManagerSession | undefined {
    return this.own.isActive() ? undefined : this.contexts.transactional();
  }

  /** In a manager's transaction, that manager's rollback must take back the ids and versions that are set. */
  get writer(): StatelessWriter {
    const host = this.#host;
    return host ? new StatelessWriter(this.runtime.writer, host.work.journal) : this.#writer;
  }

  protected override get begun(): Transaction {
    return this.#host?.transactions ?? this.own;
  }

  /** The manager whose transaction it shares may hold changes that the agent's statements must see. */
  override flushFor(dependencies: Dependencies | undefined): Promise<void> | undefined {
    return this.#host?.flushFor(dependencies);
  }

  override async write<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    this.requireWritable();
    await this.flushFor(undefined);
    return this.begun.within(work as (transaction: DatabaseTransaction) => Promise<T>);
  }

  override enter(): ManagerSession {
    return new ReadSession(this, this.begun);
  }

  async once<T>(work: (session: ManagerSession) => Promise<T>): Promise<T> {
    this.requireOpen();
    const session = this.enter();
    try {
      return await work(session);
    } finally {
      session.done();
    }
  }

  override close(): Promise<void> | undefined {
    this.closed = true;
    return this.own.abort().then(() => this.closeCursors());
  }
}

/** One read of an agent. Its entities have no snapshots, and are detached when it is done. */
class ReadSession extends ManagerSession {
  constructor(
    private readonly agent: AgentSession,
    private readonly transactionInUse: Transaction,
  ) {
    super(agent.runtime, agent.filters);
  }

  protected override get begun(): Transaction | undefined {
    return this.transactionInUse.isActive() ? this.transactionInUse : undefined;
  }

  override get cursors(): Set<Cursor> {
    return this.agent.cursors;
  }

  override requireOpen(): void {
    this.agent.requireOpen();
  }

  override get takesSnapshots(): boolean {
    return false;
  }

  override flushFor(dependencies: Dependencies | undefined): Promise<void> | undefined {
    return this.agent.flushFor(dependencies);
  }

  override write<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    return this.agent.write(work);
  }

  override noteLocked(): void {}

  override done(): void {
    this.clear('an entity agent has no persistence context');
  }
}
