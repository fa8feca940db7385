// Drizzle, building each query when it is called. Its relational queries do not run on MariaDB, so graphs are two selects.
import { and, between, count, eq, gte, inArray, like, lte, sql, sum, type SQL } from 'drizzle-orm';
import { attach, plainAccess } from '../contender.js';
import type { Contender, PlainAuthor, PlainBook, Target } from '../contender.js';
import { chunks } from '../data.js';
import { openSchema, type Schema } from './drizzle-schema.js';

type Inserted = { id: number }[];

export async function open(target: Target, schema?: Schema): Promise<Contender<PlainBook, PlainAuthor>> {
  const { orm, author, book, close } = schema ?? (await openSchema(target));
  const books = () => orm.select().from(book);
  const first20 = (where?: SQL) => books().where(where).orderBy(book.publishedAt).limit(20);
  const authorPage = (offset: number, limit: number) =>
    orm.select().from(author).orderBy(author.id).limit(limit).offset(offset);

  async function insert(
    tx: Pick<typeof orm, 'insert'>,
    table: typeof author | typeof book,
    rows: Inserted,
  ): Promise<void> {
    for (const part of chunks(rows, 500)) {
      const query = tx.insert(table).values(part as never[]);
      const ids = await (target.db === 'mysql'
        ? (query as unknown as { $returningId(): Promise<Inserted> }).$returningId()
        : query.returning({ id: table.id }));
      part.forEach((row, i) => (row.id = ids[i].id));
    }
  }

  return {
    ...plainAccess,
    findById: async (id) => (await books().where(eq(book.id, id)))[0],
    filtered: ({ since, minPages }) => first20(and(gte(book.publishedAt, since), gte(book.pages, minPages))),
    dynamic: ({ since, minPages, maxPrice, titlePrefix }) =>
      first20(
        and(
          since === undefined ? undefined : gte(book.publishedAt, since),
          minPages === undefined ? undefined : gte(book.pages, minPages),
          maxPrice === undefined ? undefined : lte(book.price, maxPrice),
          titlePrefix === undefined ? undefined : like(book.title, `${titlePrefix}%`),
        ),
      ),
    loadAll: books,
    authorsWithBooks: async () => attach(await orm.select().from(author), await books()),
    async page(offset, limit) {
      const authors = await authorPage(offset, limit);
      const ids = authors.map(({ id }) => id);
      return attach(authors, await books().where(inArray(book.authorId, ids)));
    },
    async walk(limit) {
      const authors = (await authorPage(0, limit)) as PlainAuthor[];
      for (const one of authors) one.books = await books().where(eq(book.authorId, one.id));
      return authors;
    },
    groupBy: (first, last) =>
      orm
        .select({ authorId: book.authorId, books: count(), pages: sum(book.pages) })
        .from(book)
        .where(between(book.authorId, first, last))
        .groupBy(book.authorId)
        .orderBy(book.authorId),
    insert: (fresh) =>
      orm.transaction(async (tx) => {
        const authors = fresh as unknown as PlainAuthor[];
        await insert(tx, author, authors);
        for (const one of authors) for (const written of one.books) written.authorId = one.id;
        await insert(tx, book, authors.flatMap(plainAccess.booksOf));
        return authors;
      }),
    // One CASE for many rows, in place of a statement for each.
    updateMany: (maxId, pagesOf) =>
      orm.transaction(async (tx) => {
        for (const part of chunks(await tx.select().from(book).where(lte(book.id, maxId)), 250)) {
          const ids = part.map(({ id }) => id);
          const cases = ids.map((id) => sql`when ${id} then ${pagesOf(id)}`);
          const pages = sql`case ${book.id} ${sql.join(cases, sql.raw(' '))} else ${book.pages} end`;
          await tx
            .update(book)
            .set({ pages, version: sql`${book.version} + 1` })
            .where(inArray(book.id, ids));
        }
      }),
    async updateOne(id, pages) {
      const { version } = (await books()).find((row) => row.id === id)!;
      await orm
        .update(book)
        .set({ pages, version: version + 1 })
        .where(and(eq(book.id, id), eq(book.version, version)));
    },
    close,
  };
}
