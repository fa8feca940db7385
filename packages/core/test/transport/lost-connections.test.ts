import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { knex as createKnex, type Knex } from 'knex';
import { createEntityManagerFactory, PersistenceException } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Account, balances, deposit, entities, Posting, resetAccounts, withAccounts } from './model';
import { Proxy } from './proxy';
import { codesOf, numbers, until } from './support';

describeOnEveryDatabase(
  'a lost connection',
  (db) => {
    const open = withAccounts(db);
    let proxy: Proxy;
    let knex: Knex;
    beforeEach(async () => {
      proxy = await Proxy.start(db.url);
      knex = createKnex({ client: db.driver, connection: proxy.url, pool: { min: 0, max: 1 }, log: { warn() {} } });
    });
    afterEach(async () => {
      expect(knex.client.pool.numUsed()).toBe(0);
      await knex.destroy();
      await proxy.stop();
    });

    async function openAccount(em: any) {
      const account = new Account(3);
      em.persist(account);
      em.persist(Object.assign(new Posting(), { account }));
      await deposit(1)(em);
      em.remove(await em.find(Account, 2));
    }
    const state = async () => [
      await db.sql('select id, balance from account order by id'),
      (await db.sql('select id from posting')).length,
    ];

    test.each(['before', 'after'] as const)(
      '%s any message of a flush stores all or nothing, and says which',
      async (moment) => {
        const emf = await open({ knex });
        const nothing = await state();
        await emf.runInTransaction(openAccount);
        const all = await state();
        const outcomes = new Set<string>();
        for (let target = 1, wasCut = true; wasCut; target++) {
          await resetAccounts(db);
          let count = 0;
          proxy.intercept = () => (++count === target ? moment : undefined);
          const failure = await emf.runInTransaction(openAccount).then(
            () => undefined,
            (error: unknown) => error,
          );
          wasCut = count >= target;
          proxy.intercept = () => undefined;
          const outcome = !failure ? 'stored' : failure.code === 'COMMIT_OUTCOME_UNKNOWN' ? 'unknown' : 'failed';
          outcomes.add(outcome);
          if (outcome === 'failed') expect(codesOf(failure)).toContain('CONNECTION_LOST');
          expect(await state()).toEqual(
            outcome === 'stored' || (outcome === 'unknown' && moment === 'after') ? all : nothing,
          );
          expect(knex.client.pool.numUsed()).toBe(0);
          await emf.runInTransaction(deposit(1));
        }
        expect([...outcomes].sort()).toEqual(['failed', 'stored', 'unknown']);
      },
    );

    test('during COMMIT is an unknown outcome, and is never retried', async () => {
      const emf = await open({ knex });
      const work = jest.fn(deposit(1));
      proxy.intercept = (sent) => (sent.includes('commit') ? 'after' : undefined);
      const failure = await failureOf(emf.runInTransaction(work, { retries: 3 }));
      expect(failure.code).toBe('COMMIT_OUTCOME_UNKNOWN');
      expect(work).toHaveBeenCalledTimes(1);
      expect(await balances(db)).toEqual([1, 0]);
    });

    test('that was noticed before COMMIT is a certain rollback', async () => {
      const emf = await open({ knex });
      const failure = await failureOf(
        emf.runInTransaction(async (em: any) => {
          await deposit(1)(em);
          await em.flush();
          proxy.cutAll();
          await until(() => knex.client.pool.used[0].resource.__knex__disposed);
        }),
      );
      expect(codesOf(failure)).toEqual(expect.arrayContaining(['CONNECTION_LOST']));
      expect(codesOf(failure)).not.toContain('COMMIT_OUTCOME_UNKNOWN');
      expect(await balances(db)).toEqual([0, 0]);
    });

    test("during ROLLBACK does not replace the application's error", async () => {
      const emf = await open({ knex });
      const mine = new Error('mine');
      proxy.intercept = (sent) => (sent.includes('rollback') ? 'before' : undefined);
      expect(await failureOf(emf.runInTransaction(() => Promise.reject(mine)))).toBe(mine);
      await emf.runInTransaction(deposit(1));
    });

    test('that was idle costs the next transaction nothing', async () => {
      const emf = await open({ knex });
      proxy.cutAll();
      await emf.runInTransaction(deposit(1));
      expect(await balances(db)).toEqual([1, 0]);
    });

    test('in the middle of a stream reaches the loop and frees the pool', async () => {
      const emf = await open({ knex });
      await db.sql(
        `insert into account (id, name, balance, version) select n + 10, concat('n', n), 0, 1 from (${numbers(3)}) t`,
      );
      const read = async (em: any) => {
        for await (const id of em.createQuery('select a.id from Account a, Account b, Account c').getResultStream()) {
          if (id !== undefined) proxy.cutAll();
        }
      };
      expect(codesOf(await failureOf(read(emf.createEntityManager())))).toContain('CONNECTION_LOST');
      expect(codesOf(await failureOf(emf.runInTransaction(read)))).toContain('CONNECTION_LOST');
      await emf.runInTransaction(deposit(1));
    });

    test('that cannot be opened again reaches a stream as an error', async () => {
      const emf = await open({ knex });
      await proxy.stop();
      await until(() => knex.client.pool.free[0].resource.__knex__disposed);
      const stream = emf.createEntityManager().createQuery('select a from Account a').getResultStream();
      expect((await failureOf(stream[Symbol.asyncIterator]().next())).code).toBe('CONNECTION_FAILED');
    });
  },
  ['pg', 'mysql2'],
);

const bin = process.env.DORMOUSE_PG_BIN;
if (bin) {
  test('a PostgreSQL server that restarts loses only the open transaction', async () => {
    const directory = mkdtempSync(join(tmpdir(), 'dormouse-server-'));
    // PostgreSQL refuses to run as root.
    const [uid, gid] = ['-u', '-g'].map((flag) =>
      process.getuid?.() === 0 ? Number(execFileSync('id', [flag, 'postgres'])) : undefined,
    );
    if (uid) execFileSync('chown', ['postgres', directory]);
    const run = (program: string, ...args: string[]) =>
      execFileSync(join(bin, program), ['-D', join(directory, 'data'), ...args], {
        uid,
        gid,
        cwd: directory,
        stdio: 'ignore',
      });
    const probe = createServer();
    await new Promise<void>((resolve) => probe.listen(0, '127.0.0.1', resolve));
    const { port } = probe.address() as AddressInfo;
    await new Promise((resolve) => probe.close(resolve));
    const settings = `-p ${port} -k ${directory} -c listen_addresses=127.0.0.1 -c fsync=off`;
    const control = (action: string) =>
      run('pg_ctl', action, '--wait', '-m', 'fast', '-o', settings, '-l', join(directory, 'log'));

    run('initdb', '--no-sync', '--auth=trust', '--username=postgres');
    control('start');
    try {
      const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
      const emf: any = await createEntityManagerFactory({ url, entities, schema: 'create' });
      await Promise.all([1, 2, 3].map((id) => emf.runInTransaction((em: any) => em.persist(new Account(id)))));
      const interrupted = emf.runInTransaction(async (em: any) => {
        await deposit(1)(em);
        await em.flush();
        control('restart');
        await deposit(2)(em);
      });
      const failure = await failureOf(interrupted);
      expect(failure).toBeInstanceOf(PersistenceException);
      expect(codesOf(failure)).toContain('CONNECTION_LOST');
      await emf.runInTransaction(deposit(3));
      expect(
        await emf.createEntityManager().createQuery('select a.balance from Account a order by a.id').getResultList(),
      ).toEqual([0, 0, 1]);
      await emf.close();
    } finally {
      control('stop');
      rmSync(directory, { recursive: true });
    }
  });
}
