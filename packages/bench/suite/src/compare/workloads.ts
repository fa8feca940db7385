import { createHash } from 'node:crypto';
import type { AuthorRow, BookRow, Contender } from '../contender.js';
import { BOOKS, changedPages, instant, newAuthors, times } from '../data.js';

export interface Workload {
  readonly writes?: boolean;
  /** Makes the inputs and gives the work to time. That gives a function to describe its results, a line for each. */
  prepare(contender: Contender): () => Promise<() => string[]>;
}

/** A workload that makes `count` calls, one after the other. */
function calls<Input, Result>(
  count: number,
  input: (index: number) => Input,
  call: (contender: Contender, input: Input) => Promise<Result>,
  describe: (result: Result, contender: Contender) => string[],
): Workload {
  return {
    prepare(contender) {
      const inputs = times(count, input);
      return async () => {
        const results: Result[] = [];
        for (const one of inputs) results.push(await call(contender, one));
        return () => results.flatMap((result) => describe(result, contender));
      };
    },
  };
}

// As JSON, so that a number given as text, or 1 for true, changes the checksum.
const bookValues = (book: BookRow): unknown[] => [
  book.title,
  Number(String(book.price)),
  book.pages,
  book.publishedAt.getTime(),
];
const authorValues = (author: AuthorRow): unknown[] => [author.name, author.email, author.born, author.active];

const books = (list: readonly BookRow[], contender: Contender): string[] =>
  list.map((book) => JSON.stringify([book.id, book.version, contender.authorIdOf(book), bookValues(book)]));

const graphs = (authors: AuthorRow[], contender: Contender): string[] =>
  authors.map(
    (author) => JSON.stringify([author.id, authorValues(author)]) + books(contender.booksOf(author), contender).sort(),
  );

/** Inserted authors with their books, but for the first version, which is 0 for some libraries and 1 for others. */
export const insertedGraphs = (authors: AuthorRow[], contender: Contender, withIds: boolean): string[] =>
  authors
    .map((author) => {
      const written = contender.booksOf(author).map((book) => JSON.stringify([withIds && book.id, bookValues(book)]));
      return JSON.stringify([withIds && author.id, authorValues(author)]) + written.sort();
    })
    .sort();

export const unorderedGraphs = (authors: AuthorRow[], contender: Contender): string[] =>
  graphs(authors, contender).sort();

export const checksum = (lines: string[]): string => createHash('sha1').update(lines.join('\n')).digest('hex');

const since = (index: number): Date => instant((index * 37) % 5000);
const nothing = (): string[] => [];

export const WORKLOADS = {
  'find-by-id': calls(
    500,
    (i) => ((i * 613) % BOOKS) + 1,
    (c, id) => c.findById(id),
    (book, c) => books([book], c),
  ),
  filtered: calls(
    200,
    (i) => ({ since: since(i), minPages: 100 + i }),
    (c, filter) => c.filtered(filter),
    books,
  ),
  dynamic: calls(
    200,
    (i) => ({
      since: i & 1 ? since(i) : undefined,
      minPages: i & 2 ? 100 + i : undefined,
      maxPrice: i & 4 ? (`${60.5 + (i % 30)}` as const) : undefined,
      titlePrefix: i & 8 ? `Book ${i % 10}` : undefined,
    }),
    (c, filter) => c.dynamic(filter),
    books,
  ),
  'load-10k': calls(
    1,
    nothing,
    (c) => c.loadAll(),
    (all, c) => books(all, c).sort(),
  ),
  'join-fetch': calls(1, nothing, (c) => c.authorsWithBooks(), unorderedGraphs),
  page: calls(
    50,
    (i) => i * 20,
    (c, offset) => c.page(offset, 20),
    graphs,
  ),
  walk: calls(1, nothing, (c) => c.walk(200), graphs),
  'group-by': calls(
    50,
    (i) => i * 19 + 1,
    (c, first) => c.groupBy(first, first + 49),
    (rows) => rows.map((row) => [row.authorId, row.books, row.pages].map(Number).join()),
  ),
  insert: {
    ...calls(
      1,
      () => newAuthors(200),
      (c, authors) => c.insert(authors),
      (authors, c) => insertedGraphs(authors, c, true),
    ),
    writes: true,
  },
  'update-2k': { ...calls(1, nothing, (c) => c.updateMany(2000, changedPages), nothing), writes: true },
  'flush-1-of-10k': { ...calls(1, nothing, (c) => c.updateOne(5000, changedPages(5000)), nothing), writes: true },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;
