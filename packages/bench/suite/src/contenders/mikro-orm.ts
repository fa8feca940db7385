// MikroORM 6, as version 7 needs Node 22.
import { Collection, EntitySchema, LoadStrategy, raw, type ObjectQuery } from '@mikro-orm/core';
import type { Contender, Target, Totals } from '../contender.js';

class Author {
  declare id: number;
  declare name: string;
  declare email: string;
  declare born: string;
  declare active: boolean;
  books = new Collection<Book>(this);
}

class Book {
  declare id: number;
  declare title: string;
  declare price: string;
  declare pages: number;
  declare publishedAt: Date;
  declare version: number;
  declare author: Author;
}

const entities = [
  new EntitySchema<Author>({
    class: Author,
    properties: {
      id: { type: 'integer', primary: true },
      name: { type: 'string' },
      email: { type: 'string' },
      born: { type: 'date' },
      active: { type: 'boolean' },
      books: { kind: '1:m', entity: () => Book, mappedBy: 'author' },
    },
  }),
  new EntitySchema<Book>({
    class: Book,
    properties: {
      id: { type: 'integer', primary: true },
      title: { type: 'string' },
      price: { type: 'decimal', precision: 10, scale: 2 },
      pages: { type: 'integer' },
      publishedAt: { type: 'Date', length: 3 }, // With 'datetime' it finds every book changed on SQLite.
      version: { type: 'integer', version: true },
      author: { kind: 'm:1', entity: () => Author, inversedBy: 'books' },
    },
  }),
];

export async function open({ db, url }: Target): Promise<Contender<Book, Author>> {
  const driver = { pg: 'postgresql', mysql: 'mysql', sqlite: 'better-sqlite' }[db];
  const { MikroORM }: typeof import('@mikro-orm/postgresql') = await import(`@mikro-orm/${driver}`);
  const orm = await MikroORM.init({
    entities,
    ...(db === 'sqlite' ? { dbName: url } : { clientUrl: url }),
    loadStrategy: LoadStrategy.BALANCED, // Collections by a second select: the default from version 7.
  });
  const first20 = (where: ObjectQuery<Book>): Promise<Book[]> =>
    orm.em.fork().find(Book, where, { orderBy: { publishedAt: 'asc' }, limit: 20 });

  return {
    authorIdOf: (book) => book.author.id,
    booksOf: (author) => author.books.getItems(),
    findById: (id) => orm.em.fork().findOne(Book, id) as Promise<Book>,
    filtered: ({ since, minPages }) => first20({ publishedAt: { $gte: since }, pages: { $gte: minPages } }),
    dynamic({ since, minPages, maxPrice, titlePrefix }) {
      const where: ObjectQuery<Book> = {};
      if (since !== undefined) where.publishedAt = { $gte: since };
      if (minPages !== undefined) where.pages = { $gte: minPages };
      if (maxPrice !== undefined) where.price = { $lte: maxPrice };
      if (titlePrefix !== undefined) where.title = { $like: `${titlePrefix}%` };
      return first20(where);
    },
    loadAll: () => orm.em.fork().findAll(Book),
    async retainAll() {
      const em = orm.em.fork();
      return [em, await em.findAll(Book)];
    },
    authorsWithBooks: () => orm.em.fork().findAll(Author, { populate: ['books'] }),
    page: (offset, limit) =>
      orm.em.fork().findAll(Author, { populate: ['books'], orderBy: { id: 'asc' }, offset, limit }),
    async walk(limit) {
      const authors = await orm.em.fork().findAll(Author, { orderBy: { id: 'asc' }, limit });
      for (const author of authors) await author.books.load();
      return authors;
    },
    groupBy: (first, last) =>
      orm.em
        .fork()
        .createQueryBuilder(Book, 'b')
        .select([raw('b.author_id').as('authorId'), raw('count(*) as books'), raw('sum(b.pages) as pages')])
        .where({ author: { $gte: first, $lte: last } })
        .groupBy('b.author')
        .orderBy({ author: 'asc' })
        .execute<Totals[]>('all', false),
    async insert(fresh) {
      const em = orm.em.fork();
      const authors = fresh.map((fields) => em.create(Author, fields, { partial: true }));
      await em.flush();
      return authors;
    },
    updateMany: (maxId, pagesOf) =>
      orm.em.fork().transactional(async (em) => {
        for (const book of await em.find(Book, { id: { $lte: maxId } })) book.pages = pagesOf(book.id);
      }),
    async updateOne(id, pages) {
      const em = orm.em.fork();
      (await em.findAll(Book)).find((book) => book.id === id)!.pages = pages;
      await em.flush();
    },
    close: () => orm.close(),
  };
}
