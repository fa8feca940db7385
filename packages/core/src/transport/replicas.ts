import { performance } from 'node:perf_hooks';
import type { PersistenceException } from '../errors';
import type { Pool } from './pool';
import { Transaction } from './transaction';
import type { BeginOptions } from './types';

/** How long a replica that failed is left alone. */
const REST_MS = 5000;
/** A replica that does not answer must not hold up work that the primary could do. */
const PATIENCE_MS = 2000;

export const replicaPoolSettings = { acquireTimeoutMillis: PATIENCE_MS, createTimeoutMillis: REST_MS };

/** Spreads read-only transactions over the replicas that answer. */
export class Replicas {
  readonly #restingUntil = new Map<Pool, number>();
  #turn = 0;

  constructor(readonly pools: readonly Pool[]) {}

  /** Gives nothing if the primary has to serve. */
  async begin(options: BeginOptions): Promise<Transaction | undefined> {
    // A standby cannot take part in serializable isolation.
    if (!options.readOnly || options.isolation === 'serializable') return undefined;
    const start = this.#turn++;
    for (let i = 0; i < this.pools.length; i++) {
      const pool = this.pools[(start + i) % this.pools.length];
      if (performance.now() < (this.#restingUntil.get(pool) ?? 0)) continue;
      try {
        const transaction = await Transaction.begin(pool, options, PATIENCE_MS);
        this.#restingUntil.delete(pool);
        return transaction;
      } catch (failure) {
        const { code, message } = failure as PersistenceException;
        if (code === 'FACTORY_CLOSED') return undefined;
        if (code === 'POOL_EXHAUSTED') continue;
        if (!this.#restingUntil.has(pool)) {
          process.emitWarning(`A replica is out of use until it answers again. ${message}`, {
            code: 'DORMOUSE_REPLICA_DOWN',
          });
        }
        this.#restingUntil.set(pool, performance.now() + REST_MS);
      }
    }
    return undefined;
  }
}
