// Dormouse with its default settings.
import { createEntityManagerFactory, Decimal, type Predicate } from 'dormouse-orm';
import type { BulkContender, Target } from '../contender.js';
import { authorOfBook, type NewBook } from '../data.js';
import { Author, Book } from './dormouse-entities.js';

const toBook = (fields: NewBook): Book => Object.assign(new Book(), fields, { price: new Decimal(fields.price) });

export async function open({ db, url }: Target): Promise<BulkContender<Book, Author>> {
  const emf = await createEntityManagerFactory({
    url: db === 'sqlite' ? `sqlite:${url}` : url,
    entities: { Author, Book },
  });
  const cb = emf.getCriteriaBuilder();

  return {
    authorIdOf: (book) => book.author.id as number,
    booksOf: (author) => author.books.get(),
    findById: (id) => emf.createEntityManager().find(Book, id) as Promise<Book>,
    filtered: (filter) =>
      emf
        .createEntityManager()
        .createQuery(
          'SELECT b FROM Book b WHERE b.publishedAt >= :since AND b.pages >= :minPages ORDER BY b.publishedAt',
        )
        .setParameters(filter)
        .setMaxResults(20)
        .getResultList(),
    dynamic({ since, minPages, maxPrice, titlePrefix }) {
      const query = cb.createQuery(Book);
      const book = query.from(Book);
      const conditions: Predicate[] = [];
      if (since !== undefined) conditions.push(cb.greaterThanOrEqualTo(book.get('publishedAt'), since));
      if (minPages !== undefined) conditions.push(cb.ge(book.get('pages'), minPages));
      if (maxPrice !== undefined) conditions.push(cb.le(book.get('price'), maxPrice));
      if (titlePrefix !== undefined) conditions.push(cb.like(book.get('title'), `${titlePrefix}%`));
      query.where(conditions).orderBy(cb.asc(book.get('publishedAt')));
      return emf.createEntityManager().createQuery(query).setMaxResults(20).getResultList();
    },
    loadAll: () => emf.createEntityManager().createQuery('SELECT b FROM Book b').getResultList(),
    async retainAll() {
      const em = emf.createEntityManager();
      return [em, await em.createQuery('SELECT b FROM Book b').getResultList()];
    },
    authorsWithBooks: () =>
      emf.createEntityManager().createQuery('SELECT a FROM Author a').setEntityGraph(['books']).getResultList(),
    page: (offset, limit) =>
      emf
        .createEntityManager()
        .createQuery('SELECT a FROM Author a LEFT JOIN FETCH a.books ORDER BY a.id')
        .setFirstResult(offset)
        .setMaxResults(limit)
        .getResultList(),
    async walk(count) {
      const query = emf.createEntityManager().createQuery('SELECT a FROM Author a ORDER BY a.id');
      const authors = await query.setMaxResults(count).getResultList();
      for (const author of authors) await author.books.load();
      return authors;
    },
    async groupBy(first, last) {
      const query = emf.createEntityManager().createQuery(
        `SELECT b.author.id, COUNT(b), SUM(b.pages) FROM Book b WHERE b.author.id BETWEEN :first AND :last
         GROUP BY b.author.id ORDER BY b.author.id`,
      );
      const rows = await query.setParameters({ first, last }).getResultList();
      return rows.map(([authorId, books, pages]) => ({ authorId, books, pages }));
    },
    insert: (fresh) =>
      emf.runInTransaction(async (em) =>
        fresh.map(({ books, ...fields }) => {
          const author = Object.assign(new Author(), fields);
          for (const book of books) author.books.add(toBook(book));
          em.persist(author);
          return author;
        }),
      ),
    updateMany: (maxId, pagesOf) =>
      emf.runInTransaction(async (em) => {
        const query = em.createQuery('SELECT b FROM Book b WHERE b.id <= :maxId').setParameters({ maxId });
        for (const book of await query.getResultList()) book.pages = pagesOf(book.id);
      }),
    async updateOne(id, pages) {
      const em = emf.createEntityManager();
      const books = await em.createQuery('SELECT b FROM Book b').getResultList();
      books.find((book) => book.id === id)!.pages = pages;
      await em.flush();
    },
    insertThenQuery: (fresh, by) =>
      emf.runInTransaction(async (em) => {
        const found: Book[] = [];
        for (const book of fresh) {
          em.persist(Object.assign(toBook(book), { author: em.getReference(Author, 1) }));
          const query =
            by === 'id'
              ? em.createQuery('SELECT b FROM Book b ORDER BY b.id DESC').setMaxResults(1)
              : em.createQuery('SELECT b FROM Book b WHERE b.publishedAt = :at').setParameter('at', book.publishedAt);
          found.push(...(await query.getResultList()));
        }
        return found;
      }),
    prepareBulkInsert(fresh) {
      const em = emf.createEntityManager();
      const books = fresh.map((book, i) =>
        Object.assign(toBook(book), { author: em.getReference(Author, authorOfBook(i + 1)) }),
      );
      return () => emf.createEntityAgent().insertMultiple(books);
    },
    close: () => emf.close(),
  };
}
