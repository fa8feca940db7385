import { knex as createKnex } from 'knex';
import { createEntityManagerFactory, LockModeType, QueryTimeoutException } from 'dormouse-orm';
import { failureOf } from '../support/databases';
import { Account, deposit, entities } from './model';
import { Proxy } from './proxy';
import { until } from './support';

const {
  DORMOUSE_PG_PRIMARY_URL: primary,
  DORMOUSE_PG_REPLICA_URL: replica,
  DORMOUSE_PGBOUNCER_URL: pooler,
} = process.env;
const name = `dormouse_topology_${process.pid}`;
const inOurDatabase = (url: string) => Object.assign(new URL(url), { pathname: `/${name}` }).href;

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  jest.restoreAllMocks();
});

async function open(url: string, options: object = {}) {
  const emf: any = await createEntityManagerFactory({ url: inOurDatabase(url), entities, ...options });
  cleanUps.push(() => emf.close());
  return emf;
}

async function rowsOn(connection: string, sql: string) {
  const knex = createKnex({ client: 'pg', connection });
  return knex
    .raw(sql)
    .then(({ rows }) => rows)
    .finally(() => knex.destroy());
}

test('without replicas, a read-only transaction runs on the one database', async () => {
  const emf: any = await createEntityManagerFactory({
    url: 'sqlite::memory:',
    replicas: [],
    entities,
    schema: 'create',
  });
  cleanUps.push(() => emf.close());
  await emf.runInTransaction((em: any) => em.persist(new Account(1)));
  expect(await emf.runInTransaction((em: any) => em.find(Account, 1), { readOnly: true })).toMatchObject({ id: 1 });
});

if (primary) {
  beforeAll(async () => {
    await rowsOn(primary, `create database ${name}`);
    const emf = await open(primary, { schema: 'create' });
    await emf.runInTransaction((em: any) => [1, 2].forEach((id) => em.persist(new Account(id))));
  });
  afterAll(() => rowsOn(primary, `drop database ${name} with (force)`));
}

if (primary && replica) {
  describe('with a streaming replica', () => {
    const isStandby = (em: any) => em.createNativeQuery('select pg_is_in_recovery()').getSingleResult();
    const readOnly = { readOnly: true };
    beforeAll(async () => {
      const [{ lsn }] = await rowsOn(primary, 'select pg_current_wal_lsn() as lsn');
      await until(async () => (await rowsOn(replica, `select pg_last_wal_replay_lsn() >= '${lsn}' as done`))[0].done);
    });

    async function proxied() {
      const proxy = await Proxy.start(inOurDatabase(replica!));
      cleanUps.push(() => proxy.stop());
      return proxy;
    }

    test('read-only transactions go to it, and everything else to the primary', async () => {
      const emf = await open(primary, { replicas: [inOurDatabase(replica)] });
      expect(await emf.runInTransaction(isStandby, readOnly)).toBe(true);
      expect(await emf.runInTransaction(isStandby, { ...readOnly, isolation: 'serializable' })).toBe(false);
      expect(await emf.runInTransaction(isStandby)).toBe(false);
      expect(await isStandby(emf.createEntityManager())).toBe(false);
      await emf.runInTransaction(
        async (em: any) => void (await em.find(Account, 1, { lockMode: LockModeType.PESSIMISTIC_WRITE })).balance++,
      );
      await until(async () => (await emf.runInTransaction((em: any) => em.find(Account, 1), readOnly)).balance === 1);
    });

    test('one that goes down is replaced by the next, and then by the primary', async () => {
      const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
      const proxies = [await proxied(), await proxied()];
      const emf = await open(primary, { replicas: proxies.map(({ url }) => url) });
      const twice = async () => [
        await emf.runInTransaction(isStandby, readOnly),
        await emf.runInTransaction(isStandby, readOnly),
      ];
      expect(await twice()).toEqual([true, true]);
      await proxies[0].stop();
      expect(await twice()).toEqual([true, true]);
      await proxies[1].stop();
      expect(await twice()).toEqual([false, false]);
      expect(warn).toHaveBeenCalledTimes(2);
    });

    test('one that hangs is given up, and is used again once it answers', async () => {
      jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
      const proxy = await proxied();
      const emf = await open(primary, { replicas: [proxy.url] });
      expect(await emf.runInTransaction(isStandby, readOnly)).toBe(true);
      proxy.isSilent = true;
      expect(await emf.runInTransaction(isStandby, readOnly)).toBe(false);
      proxy.isSilent = false;
      proxy.cutAll();
      await until(() => emf.runInTransaction(isStandby, readOnly));
    });
  });
}

if (primary && pooler) {
  describe('through PgBouncer in transaction mode', () => {
    const all = (em: any) => em.createQuery('select a.id from Account a order by a.id');
    const concurrently = (work: () => Promise<unknown>) => Promise.all(Array.from({ length: 30 }, work));

    test('transactions, streams and timeouts work with no setting', async () => {
      const emf = await open(pooler);
      await concurrently(async () => {
        expect(await emf.runInTransaction((em: any) => all(em).getResultList())).toEqual([1, 2]);
        const streamed = [];
        for await (const id of all(emf.createEntityManager()).getResultStream()) streamed.push(id);
        expect(streamed).toEqual([1, 2]);
      });
      await emf.runInTransaction(deposit(2));
      const sleep = emf.createEntityManager().createNativeQuery('select pg_sleep(600)').setTimeout(20);
      expect(await failureOf(sleep.getResultList())).toBeInstanceOf(QueryTimeoutException);
      const timeout = () => emf.createEntityManager().createNativeQuery('show statement_timeout').getSingleResult();
      expect(new Set(await concurrently(timeout))).toEqual(new Set(['0']));
    });

    test('insisting on prepared statements gives an error that names the option', async () => {
      const emf = await open(pooler, { preparedStatements: true });
      const work = async (em: any) => {
        await em.createNativeQuery('select pg_sleep(0.01)').getResultList();
        await all(em).getResultList();
      };
      const failure = await failureOf(async () => {
        for (let round = 0; round < 20; round++) await concurrently(() => emf.runInTransaction(work));
      });
      expect(failure.message).toContain('preparedStatements: false');
    });
  });
}
