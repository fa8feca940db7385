/**
 * Keeps flushes back while collections are read. A flush clears what is pending on an unloaded collection, and rows
 * that were read before it wrote would then lack those changes.
 */
export class FlushHolds {
  #count = 0;
  #waiting: { readonly over: Promise<void>; readonly end: () => void } | undefined;

  /** Settles when the last hold is released. Undefined if there is none. */
  get pending(): Promise<void> | undefined {
    if (this.#count === 0) return undefined;
    if (!this.#waiting) {
      let end!: () => void;
      const over = new Promise<void>((resolve) => (end = resolve));
      this.#waiting = { over, end };
    }
    return this.#waiting.over;
  }

  /** Call it only when no flush is under way, and wait for none until `release`. */
  take(): void {
    this.#count++;
  }

  release(): void {
    if (--this.#count > 0) return;
    this.#waiting?.end();
    this.#waiting = undefined;
  }
}
