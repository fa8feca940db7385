import { createEntityManagerFactory, Decimal } from 'dormouse-orm';
import { Author, Book } from './entities.js';

const shelf = {
  'Lewis Carroll': { "Alice's Adventures in Wonderland": '7.50', 'The Hunting of the Snark': '12.00' },
  'Edith Nesbit': { 'Five Children and It': '6.25' },
};

let showSql = false;
const emf = await createEntityManagerFactory({
  url: process.env.DATABASE_URL || 'sqlite::memory:',
  entities: { Author, Book },
  schema: 'drop-and-create',
  onStatement: ({ sql }) => showSql && console.log(`  SQL: ${sql}`),
});
showSql = true;

try {
  console.log('Storing two authors, and their books by cascade');
  await emf.runInTransaction((em) => {
    for (const [name, books] of Object.entries(shelf)) {
      const author = Object.assign(new Author(), { name });
      for (const [title, price] of Object.entries(books)) {
        author.books.add(Object.assign(new Book(), { title, price: new Decimal(price) }));
      }
      em.persist(author);
    }
  });

  await emf.runInTransaction(async (em) => {
    console.log('\nWhich books cost less than 10? As JPQL');
    const fromText = await em
      .createQuery('SELECT b FROM Book b JOIN FETCH b.author WHERE b.price < :most ORDER BY b.title')
      .setParameter('most', 10)
      .getResultList();
    show(fromText);

    console.log('\nThe same question as Criteria');
    const cb = em.getCriteriaBuilder();
    const query = cb.createQuery(Book);
    const book = query.from(Book);
    book.fetch('author');
    query.where(cb.lt(book.get('price'), 10)).orderBy(cb.asc(book.get('title')));
    const fromCriteria = await em.createQuery(query).getResultList();
    show(fromCriteria);
    console.log(`  The same objects as before: ${fromCriteria.every((each, index) => each === fromText[index])}`);

    console.log('\nRaising one price, which the commit writes');
    fromText[0].price = fromText[0].price.plus('0.50');
  });

  console.log('\nReading it back');
  show(
    await emf
      .createEntityManager()
      .createQuery('SELECT b FROM Book b JOIN FETCH b.author ORDER BY b.title')
      .getResultList(),
  );
} finally {
  showSql = false;
  await emf.getSchemaManager().drop();
  await emf.close();
}

function show(books: Book[]): void {
  console.table(
    books.map(({ title, author, price, version }) => ({
      title,
      author: author.get().name,
      price: price.toFixed(2),
      version,
    })),
  );
}
