import { EntityNotFoundException, LazyInitializationException, ref } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Author, Book, booksOf, Country, entities, fill, ids, make, Prize, range } from './library';

describeOnEveryDatabase('lazy loading', (db) => {
  let emf: any;
  let em: any;
  const authors = (count = 1000): Promise<Author[]> =>
    em.createQuery('SELECT a FROM Author a ORDER BY a.id').setMaxResults(count).getResultList();

  beforeAll(async () => fill((emf = await db.open({ entities })), 1000));
  beforeEach(() => void (em = emf.createEntityManager()));
  afterEach(() => em.close());

  const walks: [string, (author: Author) => Promise<unknown>, (id: number) => unknown][] = [
    ['a Ref', async (a) => (await a.country!.load()).id, (id) => id],
    ['an inverse one-to-one', async (a) => (await a.portrait.load())?.id ?? null, (id) => (id % 2 ? null : id)],
    ['a one-to-many', async (a) => (await a.books.load()).map(({ id }) => id), booksOf],
    ['a many-to-many', async (a) => ids(await a.prizes.load()), (id) => range(id % 4)],
    ['an ordered list', (a) => a.penNames.load(), (id) => [`z${id}`, `a${id}`, `z${id}`]],
    ['a map', async (a) => [...(await a.links.load())], (id) => [['home', `home/${id}`]]],
  ];

  test.each(walks)(
    'a loop over %s of 1,000 owners costs 3 statements, in either direction',
    async (_, load, expected) => {
      for (const order of [(list: Author[]) => list, (list: Author[]) => list.reverse()]) {
        em.clear();
        const owners = order(await authors());
        const found: unknown[] = [];
        const statements = await db.statementsOf(async () => {
          for (const author of owners) found.push(await load(author));
        });
        expect(found).toEqual(owners.map(({ id }) => expected(id)));
        expect(statements).toHaveLength(3);
      }
    },
  );

  test.each(walks)('Promise.all over %s costs one statement', async (_, load, expected) => {
    const owners = await authors();
    const statements = await db.statementsOf(async () => {
      expect(await Promise.all([...owners, ...owners].map(load))).toEqual(
        [...range(1000), ...range(1000)].map(expected),
      );
    });
    expect(statements).toHaveLength(1);
  });

  test('two nested levels share their growth', async () => {
    const reviews: number[] = [];
    const statements = await db.statementsOf(async () => {
      for (const author of await authors()) {
        for await (const book of author.books) reviews.push(...ids(await book.reviews.load()));
      }
    });
    expect(reviews).toEqual(range(1000).flatMap(booksOf));
    expect(statements.length).toBeLessThanOrEqual(9);
  });

  test('touching one owner loads 100', async () => {
    const owners = await authors();
    await owners[950].books.load();
    expect(owners.filter(({ books }) => books.isLoaded())).toHaveLength(100);
  });

  test('entities that were found one by one batch with the query that gives them again', async () => {
    for (const id of range(20)) await em.find(Author, id);
    const owners = await authors(20);
    const statements = await db.statementsOf(async () => {
      for (const author of owners) await Promise.all([author.books.load(), author.country!.load()]);
    });
    expect(statements).toHaveLength(2);
  });

  test.each([
    [false, 12],
    [5, 3],
  ])('batchSize %s costs %i statements for 12 owners', async (batchSize, count) => {
    em = (await db.open({ entities, schema: 'none', batchSize })).createEntityManager();
    const owners = await authors(12);
    const statements = await db.statementsOf(async () => {
      for (const author of owners) expect(ids(await author.books.load())).toEqual(booksOf(author.id));
    });
    expect(statements).toHaveLength(count);
  });

  test('a Ref knows its id, and finds a target that is already managed', async () => {
    const book = await em.find(Book, 10);
    expect([book.author.id, book.author.isLoaded()]).toEqual([1, false]);
    const author = await em.find(Author, 1);
    await em.close();
    expect(book.author.get()).toBe(author);
  });

  test('get() on what is not loaded names the attribute and the cure', async () => {
    const author = await em.find(Author, 1);
    for (const [read, label] of [
      [() => author.country.get(), 'Author.country'],
      [() => [...author.books], 'Author.books'],
      [() => author.links.get(), 'Author.links'],
      [() => author.portrait.id, 'Author.portrait'],
    ] as const) {
      const error = await failureOf(read);
      expect(error).toBeInstanceOf(LazyInitializationException);
      expect(error.message).toMatch(new RegExp(`${label} is not loaded.*load\\(\\)`));
    }
  });

  test.each([
    ['detached', (author: Author) => em.detach(author)],
    ['cleared', () => em.clear()],
    ['closed', () => em.close()],
  ])('nothing loads once its entity is %s', async (word, end) => {
    const [author] = await authors(2);
    await end(author);
    for (const holder of [author.country!, author.portrait, author.books, author.links]) {
      expect(await failureOf(holder.load())).toMatchObject({
        code: 'DETACHED_LOAD',
        message: expect.stringContaining(word),
      });
    }
  });

  test('detaching one owner leaves the Ref that it shared usable', async () => {
    const [first, second] = await em.createQuery('SELECT b FROM Book b WHERE b.author.id = 1').getResultList();
    em.detach(first);
    expect((await second.author.load()).id).toBe(1);
  });

  test('getReference costs nothing, and load() tells that there is no row', async () => {
    expect(await db.statementsOf(() => expect(em.getReference(Country, 0).id).toBe(0))).toEqual([]);
    expect(await failureOf(em.getReference(Country, 0).load())).toBeInstanceOf(EntityNotFoundException);
    expect(await em.getReference(Country, 5).load()).toBe(await em.find(Country, 5));
  });

  test('a load keeps the edits of entities that it reads again', async () => {
    const [edited, moved] = await em.findMultiple(Book, [10, 11]);
    edited.title = 'Edited';
    moved.author = ref(await em.find(Author, 2));
    const books = await (await em.find(Author, 1)).books.load();
    expect(books).toHaveLength(1);
    expect(books[0]).toBe(edited);
    expect(edited.title).toBe('Edited');
  });

  test.each([true, false])(
    'count, contains, add and remove need no load (in a transaction: %s)',
    async (inTransaction) => {
      if (inTransaction) await em.getTransaction().begin();
      const author = await em.find(Author, 2);
      const [first, second, third] = await em.findMultiple(Prize, [1, 2, 3]);
      expect(await db.statementsOf(async () => expect(await author.prizes.count()).toBe(2))).toHaveLength(1);
      expect([await author.prizes.contains(first), await author.prizes.contains(third)]).toEqual([true, false]);
      expect([
        await author.penNames.contains('a2'),
        await author.penNames.contains('b'),
        await author.links.count(),
      ]).toEqual([true, false, 1]);

      expect(
        await db.statementsOf(() => {
          author.prizes.add(second, third);
          author.prizes.remove(first);
          author.books.add(make(Book, { id: 1, title: 'New' }));
        }),
      ).toEqual([]);
      expect([await author.prizes.count(), await author.books.count()]).toEqual([2, 3]);
      expect([await author.prizes.contains(first), await author.prizes.contains(third)]).toEqual([false, true]);
      expect([author.prizes.isLoaded(), author.books.isLoaded()]).toEqual([false, false]);
      expect([ids(await author.prizes.load()), ids(await author.books.load())]).toEqual([
        [2, 3],
        [1, 20, 21],
      ]);
      expect(await third.winners.load()).toContain(author);
      expect(await first.winners.load()).not.toContain(author);
    },
  );

  test('the inverse one-to-one of a new entity loads once it is stored', async () => {
    await em.getTransaction().begin();
    const author = make(Author, { id: 0 });
    em.persist(author);
    await em.flush();
    expect(await author.portrait.load()).toBeNull();
    expect(await db.statementsOf(() => em.flush())).toEqual([]);
  });

  test('a nested transaction that fails leaves no Ref to an entity that it has detached, and unloads nothing', () =>
    emf.runInTransaction(async (em: any) => {
      const [book, author] = [await em.find(Book, 10), await em.find(Author, 2, { graph: ['portrait'] })];
      const rename = async () => {
        (await book.author.load()).name = 'undone';
        throw new Error('stop');
      };
      await failureOf(emf.runInTransaction(rename, { propagation: 'NESTED' }));
      const owner = await book.author.load();
      expect([owner.name, em.contains(owner), author.portrait.get().id]).toEqual(['Author 1', true, 2]);
    }));

  test('a lock that brings an entity up to date keeps what the query fetched with it', async () => {
    await em.getTransaction().begin();
    const author = await em.find(Author, 1);
    await em.createQuery("UPDATE Author a SET a.name = 'Newer' WHERE a.id = 1").executeUpdate();
    await em
      .createQuery('FROM Author a JOIN FETCH a.books WHERE a.id = 1')
      .setLockMode('PESSIMISTIC_WRITE')
      .getResultList();
    expect([author.name, ids(author.books)]).toEqual(['Newer', [10, 11]]);
  });

  test('findMultiple makes siblings of entities that were found one by one', async () => {
    for (const id of range(5)) await em.find(Author, id);
    const walk = async () => {
      for (const author of await em.findMultiple(Author, range(5))) await author.books.load();
    };
    expect(await db.statementsOf(walk)).toHaveLength(1);
  });

  test('a collection whose owner has been deleted cannot be counted', async () => {
    await em.getTransaction().begin();
    const author = await em.find(Author, 11);
    for (const book of await author.books.load()) book.author = null;
    author.books.set([]);
    em.remove(author);
    expect(await failureOf(author.penNames.count())).toBeInstanceOf(LazyInitializationException);
  });

  test('an agent loads the associations of detached entities on request', async () => {
    const agent = emf.createEntityAgent();
    const owners = await agent.findMultiple(Author, [1, 2]);
    const util = emf.getPersistenceUnitUtil();
    expect([util.isLoaded(owners[0], 'books'), util.getIdentifier(owners[1].country)]).toEqual([false, 2]);
    expect(await db.statementsOf(() => agent.load(owners, ['books.reviews', 'country', 'portrait']))).toHaveLength(4);
    expect([ids(owners[0].books), owners[1].country.get().id, owners[1].portrait.id]).toEqual([[10, 11], 2, 2]);
    expect(owners[0].books.get()[0].author.get()).toBe(owners[0]);
  });

  test('a collection can be changed inside a loop over it', async () => {
    const author = await em.find(Author, 3);
    for await (const prize of author.prizes) author.prizes.remove(prize);
    expect(author.prizes.get()).toEqual([]);
  });
});

test('add and remove keep the other side in step, with no factory', () => {
  const [first, second, book, prize] = [new Author(), new Author(), new Book(), new Prize()];
  first.books.add(book, book);
  expect([first.books.get().length, book.author!.get()]).toEqual([1, first]);
  second.books.add(book);
  expect(first.books.get()).toEqual([]);
  expect(book.author!.get()).toBe(second);
  first.books.remove(book);
  expect(book.author!.get()).toBe(second);
  second.books.set([]);
  expect(book.author).toBeNull();
  prize.winners.add(first);
  expect(first.prizes.get()[0]).toBe(prize);
  expect(() => first.books.add(ref(book) as any)).toThrow(/Author.books cannot hold a Ref/);
});
