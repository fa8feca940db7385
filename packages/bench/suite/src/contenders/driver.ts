// The floor: hand-written SQL on one connection, giving plain objects.
import { connect, UPDATE_PAGES } from '../connection.js';
import { attach, plainAccess } from '../contender.js';
import type { AuthorRow, BulkContender, PlainAuthor, PlainBook, Target } from '../contender.js';
import { authorOfBook, type NewBook } from '../data.js';

type BookColumns = [number, string, string, number, Date | number, number, number];
type AuthorColumns = [number, string, string, string, boolean | number];
type Unsaved = NewBook & { id?: number; authorId: number };

const AUTHORS = 'select id, name, email, born, active from author';
const BOOKS = 'select id, title, price, pages, published_at, version, author_id from book';
const FIRST_20 = 'order by published_at limit 20';
const BY_ID = `${BOOKS} where id = ?`;
const NEWEST = `${BOOKS} order by id desc limit 1`;
const BY_INSTANT = `${BOOKS} where published_at = ?`;
const FILTERED = `${BOOKS} where published_at >= ? and pages >= ? ${FIRST_20}`;
const OF_AUTHORS = `${BOOKS} where author_id between ? and ?`;
const PAGE = `${AUTHORS} order by id limit ? offset ?`;
const TOTALS = `select author_id, count(*), sum(pages) from book where author_id between ? and ?
  group by author_id order by author_id`;

const toAuthor = (row: AuthorColumns): AuthorRow => ({
  id: row[0],
  name: row[1],
  email: row[2],
  born: row[3],
  active: Boolean(row[4]),
});

const toBook = (row: BookColumns): PlainBook => ({
  id: row[0],
  title: row[1],
  price: row[2],
  pages: row[3],
  publishedAt: typeof row[4] === 'number' ? new Date(row[4]) : row[4],
  version: row[5],
  authorId: row[6],
});

export async function open(target: Target): Promise<BulkContender<PlainBook, PlainAuthor>> {
  const connection = await connect(target);
  const instant = { pg: (at: Date) => at.toISOString(), mysql: (at: Date) => at, sqlite: Number }[target.db];
  const rowCount = target.db === 'mysql' ? String : Number; // mysql2 binds a number as a double, which LIMIT refuses.
  const books = async (sql: string, values?: (string | number | Date)[]): Promise<PlainBook[]> =>
    (await connection.all<BookColumns>(sql, values)).map(toBook);

  async function page(offset: number, limit: number): Promise<PlainAuthor[]> {
    const authors = (await connection.all<AuthorColumns>(PAGE, [rowCount(limit), rowCount(offset)])).map(toAuthor);
    return attach(authors, await books(OF_AUTHORS, [authors[0].id, authors.at(-1)!.id]));
  }

  async function insertBooks(unsaved: Unsaved[]): Promise<void> {
    const ids = await connection.insert(
      'book (title, price, pages, published_at, author_id)',
      ['text', 'numeric', 'int', 'timestamp', 'int'],
      unsaved.map((book) => [book.title, book.price, book.pages, instant(book.publishedAt), book.authorId]),
    );
    unsaved.forEach((book, i) => (book.id = ids[i]));
  }

  async function inTransaction<T>(work: () => Promise<T>): Promise<T> {
    await connection.run('begin');
    try {
      const result = await work();
      await connection.run('commit');
      return result;
    } catch (error) {
      await connection.run('rollback');
      throw error;
    }
  }

  return {
    ...plainAccess,
    findById: async (id) => toBook((await connection.all<BookColumns>(BY_ID, [id]))[0]),
    filtered: ({ since, minPages }) => books(FILTERED, [instant(since), minPages]),
    dynamic({ since, minPages, maxPrice, titlePrefix }) {
      let where = '';
      const values: (string | number | Date)[] = [];
      const add = (condition: string, value: string | number | Date): void => {
        where += values.push(value) === 1 ? `where ${condition}` : ` and ${condition}`;
      };
      if (since !== undefined) add('published_at >= ?', instant(since));
      if (minPages !== undefined) add('pages >= ?', minPages);
      if (maxPrice !== undefined) add('price <= ?', maxPrice);
      if (titlePrefix !== undefined) add('title like ?', `${titlePrefix}%`);
      return books(`${BOOKS} ${where} ${FIRST_20}`, values);
    },
    loadAll: () => books(BOOKS),
    authorsWithBooks: async () =>
      attach((await connection.all<AuthorColumns>(AUTHORS)).map(toAuthor), await books(BOOKS)),
    page,
    walk: (count) => page(0, count),
    groupBy: async (first, last) =>
      (await connection.all(TOTALS, [first, last])).map((row) => ({ authorId: row[0], books: row[1], pages: row[2] })),
    insert: (fresh) =>
      inTransaction(async () => {
        const ids = await connection.insert(
          'author (name, email, born, active)',
          ['text', 'text', 'date', 'bool'],
          fresh.map((author) => [author.name, author.email, author.born, Number(author.active)]),
        );
        const authors = fresh as (PlainAuthor & { books: Unsaved[] })[];
        authors.forEach((author, i) => {
          author.id = ids[i];
          for (const book of author.books) book.authorId = author.id;
        });
        await insertBooks(authors.flatMap((author): Unsaved[] => author.books));
        return authors;
      }),
    updateMany: (maxId, pagesOf) =>
      inTransaction(async () => {
        const loaded = await books(`${BOOKS} where id <= ?`, [maxId]);
        const changed = await connection.updatePages(loaded.map((book) => [pagesOf(book.id), book.id, book.version]));
        if (changed !== loaded.length) throw new Error('A version was stale.');
      }),
    async updateOne(id, pages) {
      const { version } = (await books(BOOKS)).find((book) => book.id === id)!;
      if ((await connection.run(UPDATE_PAGES, [pages, id, version])) !== 1) throw new Error('The version was stale.');
    },
    insertThenQuery: (fresh, by) =>
      inTransaction(async () => {
        const found: PlainBook[] = [];
        for (const book of fresh) {
          await insertBooks([{ ...book, authorId: 1 }]);
          found.push(...(await (by === 'id' ? books(NEWEST) : books(BY_INSTANT, [instant(book.publishedAt)]))));
        }
        return found;
      }),
    prepareBulkInsert(fresh) {
      const unsaved = fresh.map((book, i) => ({ id: 0, ...book, authorId: authorOfBook(i + 1) }));
      return () => inTransaction(() => insertBooks(unsaved));
    },
    close: connection.close,
  };
}
