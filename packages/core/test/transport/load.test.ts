import { LockModeType, OptimisticLockException } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { Account, balances, deposit, Posting, withAccounts } from './model';
import { causeOf, numbers } from './support';

const times = <T>(count: number, work: (n: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, n) => work(n)));

describeOnEveryDatabase('under load', (db) => {
  const open = withAccounts(db);
  const small = db.isSqlite ? {} : { pool: { max: 3 } };

  test('optimistic writers lose no update', async () => {
    const factories = [await open(small), await open(small)];
    await times(20, async (n) => {
      for (;;) {
        try {
          return await factories[n % 2].runInTransaction(deposit(1));
        } catch (error) {
          if (!causeOf(error, OptimisticLockException)) throw error;
        }
      }
    });
    expect(await balances(db)).toEqual([20, 0]);
  });

  test('pessimistic writers lose no update and never fail', async () => {
    const factories = [await open(small), await open(small)];
    const locked = async (em: any) =>
      void (await em.find(Account, 1, { lockMode: LockModeType.PESSIMISTIC_WRITE })).balance++;
    await times(40, (n) => factories[n % 2].runInTransaction(locked));
    expect(await balances(db)).toEqual([40, 0]);
  });

  test('more transactions than connections queue, and none shares another', async () => {
    const emf = await open(small);
    const work = (n: number) => async (em: any) => {
      const account = new Account(10 + n);
      em.persist(account);
      em.persist(Object.assign(new Posting(), { account }));
      const query = em.createQuery('select p from Posting p where p.account.id = :id').setParameter('id', account.id);
      expect(await query.getResultList()).toHaveLength(1);
      if (n % 2) throw 'rolled back';
    };
    await times(40, (n) => emf.runInTransaction(work(n)).catch((error: unknown) => expect(error).toBe('rolled back')));
    const ids = (await db.sql('select account_id from posting order by account_id')).map((row) => row.account_id);
    expect(ids).toEqual(Array.from({ length: 20 }, (_, n) => 10 + 2 * n));
  });

  test('Promise.all on one manager is safe', async () => {
    const emf = await open();
    await emf.runInTransaction(async (em: any) => {
      const found = await times(30, async (n) => {
        em.persist(new Account(10 + n));
        await Promise.all([em.flush(), em.createQuery('select count(a) from Account a').getSingleResult()]);
        return em.find(Account, 1);
      });
      expect(new Set(found).size).toBe(1);
    });
    expect(await balances(db)).toHaveLength(32);
  });

  test('more streams than connections, each with queries in its loop, all finish', async () => {
    const name = db.isSqlite ? "'n' || n" : "concat('n', n)";
    await db.sql(
      `insert into account (id, name, balance, version) select n + 10, ${name}, 0, 1 from (${numbers(3)}) t`,
    );
    const emf = await open(small);
    const counts = await times(6, async () => {
      const em = emf.createEntityManager();
      let count = 0;
      for await (const id of em.createQuery('select a.id from Account a').getResultStream()) {
        if (count++ % 400 === 0) expect(await em.find(Account, id)).not.toBeNull();
      }
      return count;
    });
    expect(counts).toEqual(Array(6).fill(1002));
  });

  test('a stream that is left by break or by an exception gives its connection back', async () => {
    await db.sql(`insert into account (id, balance, version) select n + 10, 0, 1 from (${numbers(3)}) t`);
    const emf = await open({ knex: db.knex });
    const stream = () => emf.createEntityManager().createQuery('select a from Account a, Account b').getResultStream();
    for await (const account of stream()) if (account) break;
    expect(db.knex.client.pool.numUsed()).toBe(0);
    await expect(async () => {
      for await (const account of stream()) throw new Error(account.constructor.name);
    }).rejects.toThrow('Account');
    expect(db.knex.client.pool.numUsed()).toBe(0);
  });
});
