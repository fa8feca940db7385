// The timed work of the growth suite. Each leaves `size` books, all of which must then satisfy `stored`.
import type { BulkContender } from '../contender.js';
import { changedPages, newAuthors, newBook, times, type NewBook } from '../data.js';

interface Stage {
  readonly stored: string;
  /** Makes the inputs and gives the work to time. */
  prepare(contender: BulkContender, size: number): () => Promise<unknown>;
}

const MAX_ID = 2 ** 31 - 1;
const UNCHANGED = 'pages < 1000';

const newBooks = (count: number): NewBook[] => times(count, (i) => newBook(i + 1));

export function expectCount(actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`Counted ${actual} where there should be ${expected}.`);
}

const steps = (by: 'id' | 'publishedAt'): Stage => ({
  stored: UNCHANGED,
  prepare(contender, size) {
    const books = newBooks(size);
    return async () => {
      const found = await contender.insertThenQuery(books, by);
      expectCount(found.length, size);
      // After a missed flush, the query for the highest id would still find a book: an earlier one.
      expectCount(found.filter(({ title }, index) => title === books[index].title).length, size);
    };
  },
});

export const STAGES = {
  persist: {
    stored: UNCHANGED,
    prepare(contender, size) {
      const authors = newAuthors(size / 10);
      return () => contender.insert(authors);
    },
  },
  load: {
    stored: UNCHANGED,
    prepare: (contender, size) => async () => expectCount((await contender.loadAll()).length, size),
  },
  update: {
    stored: 'pages = 1000 + id',
    prepare: (contender) => () => contender.updateMany(MAX_ID, changedPages),
  },
  stepsById: steps('id'),
  stepsByDate: steps('publishedAt'),
  bulk: {
    stored: UNCHANGED,
    prepare: (contender, size) => contender.prepareBulkInsert(newBooks(size)),
  },
} satisfies Record<string, Stage>;

export type StageName = keyof typeof STAGES;
