import { QuerySemanticException } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Author, Book, booksOf, entities, fill, ids, range } from './library';

describeOnEveryDatabase('fetch joins and entity graphs', (db) => {
  let emf: any;
  let em: any;
  const rowCounts: number[] = [];
  const work = (author: Author) => [
    author.country!.get().id,
    author.books.get().map((book) => [book.id, ids(book.reviews)]),
  ];
  const workOf = (id: number) => [id, booksOf(id).map((book) => [book, [book]])];

  /** Runs the load and the look at it, so that touching an association counts too. */
  async function costOf(load: () => Promise<unknown>) {
    rowCounts.length = 0;
    return (await db.statementsOf(load)).length;
  }

  beforeAll(async () =>
    fill((emf = await db.open({ entities, onStatement: (event: any) => rowCounts.push(event.rowCount) })), 30),
  );
  beforeEach(() => void (em = emf.createEntityManager()));

  test('nested fetch joins are one statement', async () => {
    const jpql =
      'SELECT a FROM Author a JOIN FETCH a.country LEFT JOIN FETCH a.books b LEFT JOIN FETCH b.reviews ORDER BY a.id';
    expect(
      await costOf(async () =>
        expect((await em.createQuery(jpql).getResultList()).map(work)).toEqual(range(30).map(workOf)),
      ),
    ).toBe(1);
  });

  test('further collections come by further statements, not as a product', async () => {
    const jpql =
      'SELECT a FROM Author a LEFT JOIN FETCH a.books LEFT JOIN FETCH a.prizes LEFT JOIN FETCH a.penNames WHERE a.id = 3';
    const cost = await costOf(async () => {
      const author = await em.createQuery(jpql).getSingleResult();
      expect([ids(author.books), ids(author.prizes), author.penNames.get()]).toEqual([
        [30, 31],
        [1, 2, 3],
        ['z3', 'a3', 'z3'],
      ]);
    });
    expect([cost, rowCounts.reduce((sum, count) => sum + count)]).toEqual([3, 8]);
  });

  test.each(['a.id DESC', 'b.title DESC, a.id'])(
    'pages sorted by %s are cut in SQL, and hold whole collections',
    async (order) => {
      const query = em
        .createQuery(`SELECT a FROM Author a LEFT JOIN FETCH a.books b ORDER BY ${order}`)
        .setMaxResults(7);
      const seen: Author[] = [];
      for (let first = 0; first < 30; first += 7) {
        expect(await costOf(async () => seen.push(...(await query.setFirstResult(first).getResultList())))).toBe(1);
        expect(rowCounts[0]).toBeLessThanOrEqual(14);
      }
      expect(ids(seen)).toEqual(range(30));
      expect(seen.map((author) => ids(author.books))).toEqual(seen.map(({ id }) => booksOf(id)));
      expect(await query.getResultCount()).toBe(30);
    },
  );

  test('a condition on a fetched collection is refused', async () => {
    const error = await failureOf(() => em.createQuery('SELECT a FROM Author a JOIN FETCH a.books b WHERE b.id = 10'));
    expect(error).toBeInstanceOf(QuerySemanticException);
  });

  test('a fetch join fills managed owners, and keeps a collection that was changed', async () => {
    const [first, second] = await em.findMultiple(Author, [1, 2]);
    first.books.remove(...(await first.books.load()));
    await em.createQuery('SELECT a FROM Author a JOIN FETCH a.books LEFT JOIN FETCH a.portrait').getResultList();
    expect([ids(first.books), ids(second.books), first.portrait.get(), second.portrait.get().id]).toEqual([
      [],
      [20, 21],
      null,
      2,
    ]);
  });

  const graphs: [string, () => unknown][] = [
    ['paths', () => ['country', 'books.reviews']],
    ['a named graph', () => em.getEntityGraph('Author.work')],
    [
      'a graph with a subgraph',
      () => {
        const graph = em.createEntityGraph(Author).addAttributeNodes('country', 'name');
        graph.addSubgraph('books').addAttributeNodes('reviews');
        return graph;
      },
    ],
  ];

  test.each(graphs)('%s joins to-ones and selects each collection apart', async (_, graph) => {
    const query = em.createQuery('FROM Author a ORDER BY a.id').setEntityGraph(graph());
    expect(
      await costOf(async () => expect((await query.getResultList()).map(work)).toEqual(range(30).map(workOf))),
    ).toBe(3);
    em.clear();
    expect(
      await costOf(async () => expect(work(await em.find(Author, 4, { graph: graph() }))).toEqual(workOf(4))),
    ).toBe(3);
  });

  test('a graph and em.load fetch only what is missing', async () => {
    const authors = await em.findMultiple(Author, range(30));
    expect(await costOf(() => em.load(authors, ['books']))).toBe(1);
    expect(await costOf(() => em.load(authors, ['country', 'books.reviews', 'books.author']))).toBe(2);
    expect(await costOf(() => em.find(Author, 1, { graph: ['books.reviews'] }))).toBe(0);
    expect(authors.map(work)).toEqual(range(30).map(workOf));
  });

  test('a wrong graph is refused with the nearest name', async () => {
    expect((await failureOf(em.find(Author, 1, { graph: ['books.reviws'] }))).message).toMatch(
      /Author.books.*"reviews"/,
    );
    expect(await failureOf(em.find(Book, 10, { graph: em.createEntityGraph(Author) }))).toMatchObject({
      code: 'INVALID_GRAPH',
    });
    expect(await failureOf(() => em.createQuery('SELECT a.id FROM Author a').setEntityGraph(['books']))).toMatchObject({
      code: 'INVALID_GRAPH',
    });
    expect(await failureOf(() => em.getEntityGraph('Author.work').addAttributeNodes('prizes'))).toMatchObject({
      code: 'NAMED_GRAPH_IS_FIXED',
    });
    expect(em.createEntityGraph('Author.work').addAttributeNodes('prizes').getPaths()).toContain('prizes');
  });

  test.each([
    ['SELECT DISTINCT b.author FROM Book b', 27],
    ['SELECT b.author.id, COUNT(b) FROM Book b GROUP BY b.author.id HAVING b.author.id < 5', 4],
    ['SELECT a FROM Author a JOIN FETCH a.books', 27],
    ['SELECT a FROM Author a JOIN a.books b', 54],
    ['SELECT a.id FROM Author a UNION SELECT b.id FROM Book b', 79],
    ['SELECT COUNT(a) FROM Author a WHERE a.id < 0', 1],
  ])('getResultCount of %s', async (jpql, count) => {
    expect(
      await costOf(async () => expect(await em.createQuery(jpql).setMaxResults(1).getResultCount()).toBe(count)),
    ).toBe(1);
    expect(await em.createQuery(jpql).getResultList()).toHaveLength(count);
  });

  test('a read-only query takes no snapshots, until the entity is refreshed', async () => {
    const book = await em.createQuery('SELECT b FROM Book b WHERE b.id = 10').setReadOnly(true).getSingleResult();
    book.title = 'Not written';
    expect(await costOf(() => em.flush())).toBe(0);
    expect((await book.author.load()).id).toBe(1);
    await em.refresh(book);
    book.title = 'Written';
    expect(await costOf(() => em.flush())).toBe(1);
  });
});
