/** Lets tasks take turns, in the order in which they came. A task that finds it free does not wait even a tick. */
export class Mutex {
  #isHeld = false;
  #waiting: (() => void)[] = [];
  #next = 0;

  /** Gives a promise only if the caller has to wait. Every call must be followed by one `leave`. */
  enter(): Promise<void> | undefined {
    if (this.#isHeld) return new Promise((resolve) => this.#waiting.push(resolve));
    this.#isHeld = true;
    return undefined;
  }

  leave(): void {
    if (this.#next < this.#waiting.length) return this.#waiting[this.#next++]();
    this.#isHeld = false;
    if (this.#next > 0) [this.#waiting, this.#next] = [[], 0];
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    await this.enter();
    try {
      return await task();
    } finally {
      this.leave();
    }
  }
}
