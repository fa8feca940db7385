import { inspect } from 'node:util';
import fc from 'fast-check';
import { createEntityManagerFactory } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Account, entities, withAccounts } from './model';
import { Proxy } from './proxy';

const SECRET = ['hunter', 2].join('');
const everythingIn = (value: unknown) => inspect(value, { depth: null, showHidden: true, maxStringLength: null });

describeOnEveryDatabase('values and passwords', (db) => {
  const open = withAccounts(db);
  const persist =
    (...accounts: Account[]) =>
    (em: any) =>
      accounts.forEach((account) => em.persist(account));
  const native = (sql: string) => (em: any) => em.createNativeQuery(sql).setParameter('secret', SECRET).executeUpdate();
  const failures: Record<string, (em: any) => unknown> = {
    'a duplicate': persist(new Account(3, SECRET), new Account(4, SECRET)),
    'a failed check': persist(Object.assign(new Account(3, SECRET), { balance: -1 })),
    'a missing value': native('insert into account (id, name, balance, version) values (3, :secret, null, 1)'),
    'a value of the wrong type': native('update account set id = :secret where id = 1'),
    'a mistake in SQL': native('update account set name = :secret where where'),
    'a mistake in knex': (em) =>
      em.callWithConnection((knex: any) => knex.raw('update account set where name = ?', [SECRET])),
    'a duplicate in knex': (em) => em.callWithConnection((knex: any) => knex('account').update({ name: SECRET })),
    'a bad JSON path': native(
      `update account set name = ${db.isSqlite ? "json_extract('1', :secret)" : 'cast(:secret as integer)'}`,
    ),
    ...(!db.isSqlite && { 'a value that is too long': persist(new Account(3, SECRET.repeat(9))) }),
  };

  test.each(Object.keys(failures))('are not in the error, its causes, the events or the log after %s', async (name) => {
    const seen: unknown[] = [];
    const record = (...args: unknown[]) => seen.push(args);
    const emf = await open({ onStatement: record, logging: record });
    const failure = await failureOf(emf.runInTransaction(failures[name]));
    expect(seen.length).toBeGreaterThan(0);
    expect(everythingIn([failure, seen]) + JSON.stringify(failure)).not.toContain(SECRET);
  });

  test('are shown to those who ask', async () => {
    const lines: string[] = [];
    const emf = await open({ revealValues: true, logging: (line: string) => lines.push(line) });
    expect(everythingIn(await failureOf(emf.runInTransaction(failures['a duplicate'])))).toContain(SECRET);
    expect(lines.join()).toContain(SECRET);
  });

  test('are not shown by logging a query, a manager or the factory', async () => {
    const emf = await open(
      db.driver === 'pg' && !new URL(db.url).password ? { url: `${db.url}?password=${SECRET}` } : {},
    );
    const em = emf.createEntityManager();
    const query = em.createQuery('select a from Account a where a.name = :name').setParameter('name', SECRET);
    await query.getResultList();
    expect(inspect([query, em, emf], { depth: null })).not.toContain(SECRET);
  });

  if (!db.isSqlite) {
    test('are not in the error of a connection that fails', async () => {
      const stopped = await Proxy.start(db.url);
      await stopped.stop();
      for (const base of [db.url, stopped.url]) {
        const url = Object.assign(new URL(base), { username: 'nobody', password: SECRET }).href;
        const failure = await failureOf(createEntityManagerFactory({ url, entities }));
        expect(failure.code).toBe('CONNECTION_FAILED');
        expect(everythingIn(failure)).not.toContain(SECRET);
      }
    });
  }

  if (db.driver !== 'mysql2') return;

  test('stay data under NO_BACKSLASH_ESCAPES', async () => {
    const afterCreate = (raw: any, done: any) =>
      raw.query("set sql_mode = concat(@@sql_mode, ',NO_BACKSLASH_ESCAPES')", done);
    const emf = await open({ pool: { afterCreate } });
    const text = fc.string({ unit: fc.constantFrom(..."\\\\''\"?%_!;-# a\n\0😀"), maxLength: 8 });
    const staysData = async (tail: string) => {
      const name = `x${tail}`;
      await emf.runInTransaction(async (em: any) => {
        persist(new Account(3, name), new Account(4, `y${tail}`))(em);
        const cb = em.getCriteriaBuilder();
        const criteria = cb.createQuery();
        const account = criteria.from(Account);
        const queries = [
          em.createQuery('select a.name from Account a where a.name = :name').setParameter('name', name),
          em.createQuery('select a.name from Account a where a.name in :names').setParameter('names', [name, 'z']),
          em.createQuery(`select a.name from Account a where a.name = '${name.replaceAll("'", "''")}'`),
          em.createQuery(criteria.select(account.get('name')).where(account.get('name').startsWith(name))),
        ];
        for (const query of queries) expect(await query.getResultList()).toEqual([name]);
      });
      await db.sql('delete from account where id > 2');
    };
    await fc.assert(fc.asyncProperty(text, staysData), { seed: 7, numRuns: 40 });
  });
});
