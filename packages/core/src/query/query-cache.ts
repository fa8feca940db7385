import type { ast } from '@dormouse/criteria';
import { PreparedQuery, type Toolkit } from '../read';

const MOST_QUERIES = 500;
/** A query's trees are many times the size of its key, so a few huge ones count as many. */
const MOST_CHARACTERS = 500_000;

/**
 * Keeps the queries in use, by their text or structure. It has two generations: what is used moves to the young one,
 * and when that is full the old one is dropped. A hit costs one lookup and no reordering.
 */
export class QueryCache {
  hits = 0;
  misses = 0;
  #young = new Map<string, PreparedQuery>();
  #old = new Map<string, PreparedQuery>();
  #characters = 0;

  constructor(private readonly toolkit: Toolkit) {}

  get(key: string, statement: (key: string) => ast.Statement): PreparedQuery {
    let query = this.#young.get(key);
    if (query) {
      this.hits++;
      return query;
    }
    query = this.#old.get(key);
    if (query) this.hits++;
    else this.misses++;
    query ??= new PreparedQuery(statement(key), this.toolkit);
    if (this.#young.size >= MOST_QUERIES || this.#characters >= MOST_CHARACTERS) {
      [this.#old, this.#young, this.#characters] = [this.#young, new Map(), 0];
    }
    this.#young.set(key, query);
    this.#characters += key.length;
    return query;
  }
}
