import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Author, Book, booksOf, entities, fill, ids, range } from './library';

describeOnEveryDatabase('getResultStream', (db) => {
  let emf: any;
  const all = 'SELECT a FROM Author a ORDER BY a.id';
  const namesLike = (pattern: string) =>
    emf
      .createEntityManager()
      .createQuery('FROM Author a WHERE a.name LIKE ?1')
      .setParameter(1, pattern)
      .getResultCount();

  beforeAll(async () => fill((emf = await db.open({ entities })), 1200));

  test.each(['runInContext', 'runInTransaction'])('lazy loads and queries work inside the loop, in %s', (run) =>
    emf[run](async (em: any) => {
      const seen: Author[] = [];
      const statements = await db.statementsOf(async () => {
        for await (const author of em.createQuery(all).getResultStream()) {
          expect([em.contains(author), ids(await author.books.load())]).toEqual([true, booksOf(author.id)]);
          if (author.id % 400 === 0)
            expect(await em.createQuery('SELECT COUNT(b) FROM Book b').getSingleResult()).toBe(2160);
          seen.push(author);
        }
      });
      expect(seen.map(({ id }) => id)).toEqual(range(1200));
      expect(statements.length).toBeLessThanOrEqual(15);
      expect([...seen, ...seen[0].books].filter((entity) => em.contains(entity))).toEqual([]);
    }),
  );

  test('entities that the application has got in another way stay managed', () =>
    emf.runInContext(async (em: any) => {
      const before = await em.find(Author, 1);
      let during;
      for await (const author of em.createQuery(all).getResultStream()) {
        if (author.id === 1) expect(author).toBe(before);
        if (author.id === 2) during = await em.find(Author, 2);
      }
      expect([em.contains(before), em.contains(during), ids(await during.books.load())]).toEqual([
        true,
        true,
        [20, 21],
      ]);
    }));

  test('changes made in the loop are written, inside a transaction or by a later flush', async () => {
    await emf.runInTransaction(async (em: any) => {
      for await (const author of em.createQuery(all).getResultStream()) author.name = `Inside ${author.id}`;
    });
    expect(await namesLike('Inside %')).toBe(1200);
    await emf.runInContext(async (em: any) => {
      for await (const author of em.createQuery(all).getResultStream())
        if (author.id % 100 === 0) author.name = 'Outside';
      await em.flush();
    });
    expect(await namesLike('Outside')).toBe(12);
  });

  test('a loop that flushes and clears by itself loses no change', async () => {
    await emf.runInTransaction(async (em: any) => {
      for await (const author of em.createQuery(all).getResultStream()) {
        author.name = 'Batch';
        if (author.id % 70 === 0) await em.flush().then(() => em.clear());
      }
    });
    expect(await namesLike('Batch')).toBe(1200);
  });

  test.each([
    [
      'fetched',
      'SELECT b FROM Book b JOIN FETCH b.author ORDER BY MOD(b.id, 2), b.id',
      (book: any) => book.author.get(),
    ],
    ['selected', 'SELECT a FROM Author a JOIN a.books b ORDER BY MOD(b.id, 2), b.id', (author: any) => author],
  ])('an entity that is %s again in a later piece has the changes of the earlier one', async (_, jpql, authorOf) => {
    await emf.createEntityManager().createQuery("UPDATE Author a SET a.name = 'seen'").executeUpdate();
    await emf.runInTransaction(async (em: any) => {
      for await (const result of em.createQuery(jpql).getResultStream()) authorOf(result).name += '+';
    });
    expect(await namesLike('seen++')).toBe(1080);
  });

  test('fetched collections come whole', () =>
    emf.runInContext(async (em: any) => {
      const found: unknown[] = [];
      for await (const author of em
        .createQuery('SELECT a FROM Author a LEFT JOIN FETCH a.books ORDER BY a.id')
        .getResultStream())
        found.push(ids(author.books));
      expect(found).toEqual(range(1200).map(booksOf));
    }));

  test('closing a manager or an agent ends the streams that were left open', async () => {
    for (const reader of [emf.createEntityManager(), emf.createEntityAgent()]) {
      const stream = reader.createQuery(all).getResultStream();
      await stream.next();
      await reader.close();
      const rest = async () => {
        while (!(await stream.next()).done);
      };
      // An open cursor would hold this up on the servers.
      await db.sql('alter table author add column spare integer');
      await db.sql('alter table author drop column spare');
      expect((await failureOf(rest)).code).toBe('MANAGER_CLOSED');
    }
  });

  test('break and exceptions free the connection', async () => {
    const leave = async (fail: boolean) => {
      for await (const author of emf.createEntityManager().createQuery(all).getResultStream()) {
        if (fail) throw new Error(`at ${author.id}`);
        break;
      }
    };
    for (let round = 0; round < 12; round++) {
      await leave(false);
      expect((await failureOf(leave(true))).message).toBe('at 1');
    }
    expect(await emf.runInTransaction(async (em: any) => (await em.find(Book, 10)).id)).toBe(10);
  });
});
