import { AsyncLocalStorage } from 'node:async_hooks';
import type { Entry } from '../context';
import type { LifecycleEvent } from '../metamodel/model';
import { isThenable } from '../support';

interface Call {
  /** Undefined once it has ended, as what it left running is no longer waited for. */
  by: Callbacks | undefined;
}

const current = new AsyncLocalStorage<Call>();
let running = 0;
let checkQueued = false;

/** While a storage is enabled, every promise in the process pays for it. Switching is too slow to do for each call. */
function restWhenIdle(): void {
  if (--running > 0 || checkQueued) return;
  checkQueued = true;
  queueMicrotask(() => {
    checkQueued = false;
    if (running === 0) current.disable();
  });
}

/** Calls in order, and waits only for those that give a promise. */
function callEach(callbacks: readonly ((entity: object) => unknown)[], instance: object, from = 0): unknown {
  for (let i = from; i < callbacks.length; i++) {
    const result = callbacks[i](instance);
    if (isThenable(result)) return Promise.resolve(result).then(() => callEach(callbacks, instance, i + 1));
  }
  return undefined;
}

/** Runs the application's code for one manager or agent, and keeps track of what it has not finished. */
export class Callbacks {
  /** Rises with each call, so that a flush can tell that anything may have changed. */
  count = 0;
  #unfinished: Promise<unknown>[] = [];

  /** Whether the caller is one of the callbacks. A flush waits for them, so they must not wait for a flush. */
  get inside(): boolean {
    return running > 0 && current.getStore()?.by === this;
  }

  get busy(): boolean {
    return this.#unfinished.length > 0;
  }

  fire(event: LifecycleEvent, { entity, instance }: Pick<Entry, 'entity' | 'instance'>): void {
    const callbacks = entity.callbacks[event];
    if (callbacks.length > 0) this.run(() => callEach(callbacks, instance));
  }

  run(work: () => unknown): void {
    this.count++;
    const result = this.asInside(work);
    if (isThenable(result)) this.#unfinished.push(Promise.resolve(result));
  }

  /** Runs work that leads to the application's code, which then counts as `inside`. */
  asInside<T>(work: () => T): T {
    const call: Call = { by: this };
    running++;
    const end = (): void => {
      call.by = undefined;
      restWhenIdle();
    };
    let result: T | undefined;
    try {
      return (result = current.run(call, work));
    } finally {
      // This also keeps a failure from counting as unhandled until `finish` reports it.
      if (isThenable(result)) result.then(end, end);
      else end();
    }
  }

  /** Waits for all that are asynchronous, and throws the first failure. */
  async finish(): Promise<void> {
    while (this.busy) {
      const outcomes = await Promise.allSettled(this.#unfinished.splice(0));
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    }
  }

  abandon(): void {
    this.#unfinished = [];
  }
}
