// TypeORM. It has no identity map and keeps no snapshots: save() reads the rows again to see what changed.
import { DataSource, EntitySchema, LessThanOrEqual, Like, MoreThanOrEqual } from 'typeorm';
import type { DataSourceOptions, EntitySchemaColumnOptions, FindOptionsWhere } from 'typeorm';
import { plainAccess, type Contender, type DatabaseName, type Target } from '../contender.js';
import { chunks } from '../data.js';

class Author {
  declare id: number;
  declare name: string;
  declare email: string;
  declare born: string;
  declare active: boolean;
  declare books: Book[];
}

class Book {
  declare id: number;
  declare title: string;
  declare price: string;
  declare pages: number;
  declare publishedAt: Date;
  declare version: number;
  declare authorId: number;
  declare author: Author;
}

const instants: Record<DatabaseName, EntitySchemaColumnOptions> = {
  pg: { type: 'timestamp' },
  mysql: { type: 'datetime' },
  sqlite: {
    type: 'integer',
    transformer: { to: (at) => (at instanceof Date ? at.getTime() : at), from: (ms) => new Date(ms) },
  },
};

const entities = (db: DatabaseName): EntitySchema[] => [
  new EntitySchema<Author>({
    name: 'Author',
    target: Author,
    columns: {
      id: { type: Number, primary: true, generated: true },
      name: { type: String },
      email: { type: String },
      born: { type: 'date' },
      active: { type: Boolean },
    },
    relations: { books: { type: 'one-to-many', target: 'Book', inverseSide: 'author' } },
  }),
  new EntitySchema<Book>({
    name: 'Book',
    target: Book,
    columns: {
      id: { type: Number, primary: true, generated: true },
      title: { type: String },
      price: { type: 'decimal', precision: 10, scale: 2 },
      pages: { type: Number },
      publishedAt: { name: 'published_at', ...instants[db] },
      version: { type: Number, version: true },
      authorId: { name: 'author_id', type: Number },
    },
    relations: {
      author: { type: 'many-to-one', target: 'Author', inverseSide: 'books', joinColumn: { name: 'author_id' } },
    },
  }),
];

export async function open({ db, url }: Target): Promise<Contender<Book, Author>> {
  const connections: Record<DatabaseName, DataSourceOptions> = {
    pg: { type: 'postgres', url },
    mysql: { type: 'mysql', url, timezone: 'Z' },
    sqlite: { type: 'better-sqlite3', database: url },
  };
  const source = await new DataSource({ ...connections[db], entities: entities(db) }).initialize();
  const authors = source.getRepository(Author);
  const books = source.getRepository(Book);
  const first20 = (where: FindOptionsWhere<Book>): Promise<Book[]> =>
    books.find({ where, order: { publishedAt: 'ASC' }, take: 20 });

  return {
    authorIdOf: plainAccess.authorIdOf,
    booksOf: (author) => author.books,
    findById: (id) => books.findOneBy({ id }) as Promise<Book>,
    filtered: ({ since, minPages }) =>
      first20({ publishedAt: MoreThanOrEqual(since), pages: MoreThanOrEqual(minPages) }),
    dynamic({ since, minPages, maxPrice, titlePrefix }) {
      const where: FindOptionsWhere<Book> = {};
      if (since !== undefined) where.publishedAt = MoreThanOrEqual(since);
      if (minPages !== undefined) where.pages = MoreThanOrEqual(minPages);
      if (maxPrice !== undefined) where.price = LessThanOrEqual(maxPrice);
      if (titlePrefix !== undefined) where.title = Like(`${titlePrefix}%`);
      return first20(where);
    },
    loadAll: () => books.find(),
    authorsWithBooks: () => authors.find({ relations: { books: true } }),
    page: (skip, take) => authors.find({ relations: { books: true }, order: { id: 'ASC' }, skip, take }),
    async walk(take) {
      const found = await authors.find({ order: { id: 'ASC' }, take });
      // What a lazy relation does, without making `books` a promise in the other workloads.
      for (const author of found)
        author.books = await source.createQueryBuilder().relation(Author, 'books').of(author).loadMany();
      return found;
    },
    groupBy: (first, last) =>
      books
        .createQueryBuilder('b')
        .select('b.authorId', 'authorId')
        .addSelect('count(*)', 'books')
        .addSelect('sum(b.pages)', 'pages')
        .where('b.authorId between :first and :last', { first, last })
        .groupBy('b.authorId')
        .orderBy('b.authorId')
        .getRawMany(),
    // insert() is its bulk path, and sets the generated ids as save() does.
    insert: (fresh) =>
      source.transaction(async (manager) => {
        const created = fresh.map(({ name, email, born, active }) =>
          manager.create(Author, { name, email, born, active }),
        );
        await manager.insert(Author, created);
        const written = created.flatMap(
          (author, i) =>
            (author.books = fresh[i].books.map((book) => manager.create(Book, { ...book, authorId: author.id }))),
        );
        for (const part of chunks(written, 500)) await manager.insert(Book, part);
        return created;
      }),
    updateMany: (maxId, pagesOf) =>
      source.transaction(async (manager) => {
        const loaded = await manager.findBy(Book, { id: LessThanOrEqual(maxId) });
        for (const book of loaded) book.pages = pagesOf(book.id);
        await manager.save(loaded, { chunk: 250 });
      }),
    async updateOne(id, pages) {
      const book = (await books.find()).find((loaded) => loaded.id === id)!;
      book.pages = pages;
      await books.save(book);
    },
    close: () => source.destroy(),
  };
}
