import type { EventEmitter } from 'node:events';
import type { Row } from '../types';
import { BATCH_SIZE } from './driver';

interface PausableConnection extends EventEmitter {
  pause(): void;
  resume(): void;
}

/** Collects the row events of one statement in batches, and stops reading the socket while a batch waits. */
export class MysqlRows {
  hasEnded = false;
  #rows: Row[] = [];
  #failure: unknown;
  #discards = false;
  #wake: (() => void) | undefined;

  constructor(
    private readonly connection: PausableConnection,
    command: EventEmitter,
  ) {
    const end = (failure?: unknown): void => {
      connection.off('error', end);
      this.hasEnded = true;
      this.#failure ??= failure;
      this.#wake?.();
    };
    // A lost connection tells only the connection, and the command would wait for ever.
    connection.on('error', end);
    command.on('error', end).on('end', () => end());
    command.on('result', (row: unknown) => {
      if (this.#discards || !Array.isArray(row) || this.#rows.push(row) < BATCH_SIZE) return;
      connection.pause();
      this.#wake?.();
    });
  }

  async next(): Promise<Row[]> {
    if (!this.hasEnded && this.#rows.length < BATCH_SIZE) await this.#resume();
    if (this.#failure) throw this.#failure;
    return this.#rows.splice(0, BATCH_SIZE);
  }

  /** The protocol has no way to stop a result, so the rest must be read. */
  async discardRest(): Promise<void> {
    this.#discards = true;
    this.#rows = [];
    if (!this.hasEnded) await this.#resume();
  }

  #resume(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
      this.connection.resume();
    });
  }
}
