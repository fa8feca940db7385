// What each workload must give, worked out over arrays with no database.
import { attach, plainAccess } from '../contender.js';
import type { Contender, Filter, PlainAuthor, PlainBook } from '../contender.js';
import { authorOfBook, AUTHORS, BOOKS, newAuthor, newBook, times } from '../data.js';
import { checksum, insertedGraphs, unorderedGraphs, type Workload } from './workloads.js';

function inMemory(): Contender<PlainBook, PlainAuthor> {
  const books = times(BOOKS, (i) => ({ ...newBook(i + 1), id: i + 1, version: 1, authorId: authorOfBook(i + 1) }));
  const authors = attach(
    times(AUTHORS, (i) => ({ ...newAuthor(i + 1), id: i + 1 })),
    books,
  );
  const byDate = books.toSorted((a, b) => a.publishedAt.getTime() - b.publishedAt.getTime());
  const first20 = async ({ since, minPages = 0, maxPrice = '1e9', titlePrefix = '' }: Filter): Promise<PlainBook[]> =>
    byDate
      .filter((book) => book.publishedAt.getTime() >= (since?.getTime() ?? 0) && book.pages >= minPages)
      .filter((book) => book.title.startsWith(titlePrefix) && Number(book.price) <= Number(maxPrice))
      .slice(0, 20);
  const change = (book: PlainBook, pages: number): void => void Object.assign(book, { pages, version: 2 });
  return {
    ...plainAccess,
    findById: async (id) => books[id - 1],
    filtered: first20,
    dynamic: first20,
    loadAll: async () => books,
    authorsWithBooks: async () => authors,
    page: async (offset, limit) => authors.slice(offset, offset + limit),
    walk: async (count) => authors.slice(0, count),
    groupBy: async (first, last) =>
      authors.slice(first - 1, last).map(({ id, books }) => ({
        authorId: id,
        books: books.length,
        pages: books.reduce((sum, book) => sum + book.pages, 0),
      })),
    async insert(fresh) {
      for (const author of fresh as unknown as PlainAuthor[]) author.id = authors.push(author);
      return authors.slice(AUTHORS);
    },
    updateMany: async (maxId, pagesOf) => books.slice(0, maxId).forEach((book) => change(book, pagesOf(book.id))),
    updateOne: async (id, pages) => change(books[id - 1], pages),
    close: async () => {},
  };
}

/** Checksums of both tables in full, and of the rows that were added, with their generated ids. */
async function readTables(reader: Contender): Promise<{ tables: string; added: string }> {
  const authors = await reader.authorsWithBooks();
  const seeded = authors.filter(({ id }) => id <= AUTHORS);
  const added = authors.filter(({ id }) => id > AUTHORS);
  return {
    tables: checksum([...unorderedGraphs(seeded, reader), ...insertedGraphs(added, reader, false)]),
    added: checksum(insertedGraphs(added, reader, true)),
  };
}

/** Gives the test of a run, from the checksum of its results and, for a write, from what `reader` finds afterwards. */
export async function verifierOf(
  workload: Workload,
  reader: Contender,
): Promise<(results?: string) => Promise<boolean>> {
  const model = inMemory();
  const describe = await workload.prepare(model)();
  if (!workload.writes) {
    const expected = checksum(describe());
    return async (results) => results === expected;
  }
  const expected = await readTables(model);
  return async (results) => {
    const { tables, added } = await readTables(reader);
    return tables === expected.tables && results === added;
  };
}
