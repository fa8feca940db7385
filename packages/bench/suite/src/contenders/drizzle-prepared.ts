// Drizzle with prepare() and placeholders for every read of fixed shape. The other workloads are plain Drizzle's.
import { and, between, count, eq, gte, sql, sum } from 'drizzle-orm';
import { attach, type Contender, type PlainAuthor, type PlainBook, type Target } from '../contender.js';
import { openSchema } from './drizzle-schema.js';
import { open as openPlain } from './drizzle.js';

export async function open(target: Target): Promise<Contender<PlainBook, PlainAuthor>> {
  const schema = await openSchema(target);
  const { orm, author, book } = schema;
  const { placeholder } = sql;
  const books = () => orm.select().from(book);
  const inRange = between(book.authorId, placeholder('first'), placeholder('last'));

  const allBooks = books().prepare('all_books');
  const allAuthors = orm.select().from(author).prepare('all_authors');
  const byId = books()
    .where(eq(book.id, placeholder('id')))
    .prepare('by_id');
  const ofAuthor = books()
    .where(eq(book.authorId, placeholder('id')))
    .prepare('of_author');
  const ofAuthors = books().where(inRange).prepare('of_authors');
  const filtered = books()
    .where(and(gte(book.publishedAt, placeholder('since')), gte(book.pages, placeholder('minPages'))))
    .orderBy(book.publishedAt)
    .limit(20)
    .prepare('filtered');
  const authorPage = orm
    .select()
    .from(author)
    .orderBy(author.id)
    .limit(placeholder('limit'))
    .offset(placeholder('offset'))
    .prepare('author_page');
  const totals = orm
    .select({ authorId: book.authorId, books: count(), pages: sum(book.pages) })
    .from(book)
    .where(inRange)
    .groupBy(book.authorId)
    .orderBy(book.authorId)
    .prepare('totals');

  return {
    ...(await openPlain(target, schema)),
    findById: async (id) => (await byId.execute({ id }))[0],
    // Drizzle does not encode the value of a placeholder in a condition.
    filtered: ({ since, minPages }) => filtered.execute({ since: book.publishedAt.mapToDriverValue(since), minPages }),
    loadAll: () => allBooks.execute(),
    authorsWithBooks: async () => attach(await allAuthors.execute(), await allBooks.execute()),
    async page(offset, limit) {
      const authors = await authorPage.execute({ offset, limit });
      return attach(authors, await ofAuthors.execute({ first: authors[0].id, last: authors.at(-1)!.id }));
    },
    async walk(limit) {
      const authors = (await authorPage.execute({ offset: 0, limit })) as PlainAuthor[];
      for (const one of authors) one.books = await ofAuthor.execute({ id: one.id });
      return authors;
    },
    groupBy: (first, last) => totals.execute({ first, last }),
  };
}
