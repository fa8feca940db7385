/** A parameter of a query that is ready to run. `setParameter` takes it in place of its name. */
export class Parameter {
  readonly #key: string | number;

  /** @internal */
  constructor(key: string | number) {
    this.#key = key;
  }

  /** The name of `:name`, or null for a positional one. */
  getName(): string | null {
    return typeof this.#key === 'string' ? this.#key : null;
  }

  /** The number of `?1`, or null for a named one. */
  getPosition(): number | null {
    return typeof this.#key === 'number' ? this.#key : null;
  }
}
