/** Long statements are large once prepared, so their text is bounded as well as their number. */
const MAX_TOTAL_LENGTH = 2_000_000;

/** The prepared statements of one connection, by their SQL. The least recently used make room for new ones. */
export class StatementCache<T> {
  readonly #entries = new Map<string, { readonly prepared: T; usedAt: number }>();
  #clock = 0;
  #totalLength = 0;

  constructor(
    private readonly capacity: number,
    private readonly onEvict?: (prepared: T) => void,
  ) {}

  get(sql: string): T | undefined {
    const entry = this.#entries.get(sql);
    if (entry === undefined) return undefined;
    entry.usedAt = ++this.#clock;
    return entry.prepared;
  }

  add(sql: string, prepared: T): void {
    const entries = this.#entries;
    while (entries.size >= this.capacity || (entries.size > 0 && this.#totalLength + sql.length > MAX_TOTAL_LENGTH)) {
      this.delete(this.#leastRecentlyUsed());
    }
    entries.set(sql, { prepared, usedAt: ++this.#clock });
    this.#totalLength += sql.length;
  }

  delete(sql: string): void {
    const entry = this.#entries.get(sql);
    if (entry === undefined) return;
    this.#entries.delete(sql);
    this.#totalLength -= sql.length;
    this.onEvict?.(entry.prepared);
  }

  clear(): void {
    for (const sql of this.#entries.keys()) this.delete(sql);
  }

  // Scanning on a miss keeps a hit down to one lookup.
  #leastRecentlyUsed(): string {
    let oldest = '';
    let oldestUse = Infinity;
    for (const [sql, { usedAt }] of this.#entries) {
      if (usedAt < oldestUse) [oldest, oldestUse] = [sql, usedAt];
    }
    return oldest;
  }
}
