import { completing } from '../lazy';

interface Period {
  readonly readings: Set<object>;
  readonly holders: object[];
  readonly over: Promise<void>;
  readonly end: () => void;
  failure?: { readonly error: unknown };
}

/**
 * The readings of one manager that wait for eager associations. Their entities are in the context already, so whatever
 * meets one meanwhile must wait too.
 */
export class Completion {
  #period: Period | undefined;

  /** Settles when no reading waits any more, and rejects if one has failed. Undefined if none waits now. */
  get pending(): Promise<void> | undefined {
    return this.#period?.over;
  }

  enter(reading: object): void {
    (this.#period ??= newPeriod()).readings.add(reading);
  }

  leave(reading: object, failure?: { readonly error: unknown }): void {
    const period = this.#period;
    if (!period?.readings.delete(reading)) return;
    if (failure) period.failure ??= failure;
    if (period.readings.size > 0) return;
    this.#period = undefined;
    if (!period.failure) for (const holder of period.holders) completing.delete(holder);
    period.end();
  }

  /** Makes `load()` wait on a holder that has just been filled, perhaps with entities that are not whole. */
  hold(holder: object): void {
    if (!this.#period) return;
    this.#period.holders.push(holder);
    completing.set(holder, this.#period.over);
  }
}

function newPeriod(): Period {
  let end!: () => void;
  const over = new Promise<void>((resolve, reject) => {
    end = (): void => (period.failure ? reject(period.failure.error) : resolve());
  });
  // The reading that failed tells its own caller, and there may be no other.
  over.catch(() => undefined);
  const period: Period = { readings: new Set(), holders: [], over, end };
  return period;
}
