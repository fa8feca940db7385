import { knex as createKnex } from 'knex';
import {
  DatabaseConstraintException,
  LockModeType,
  LockTimeoutException,
  PessimisticLockException,
  QueryTimeoutException,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Account, balances, deposit, withAccounts } from './model';
import { causeOf, codesOf, meetingOf, numbers } from './support';

const native = (em: any, sql: string) => em.createNativeQuery(sql).executeUpdate();
const CLASH = "insert into account (id, name, balance, version) values (1, 'again', 0, 1)";
const ORPHAN = 'insert into posting (account_id) values (99)';

describeOnEveryDatabase('transactions', (db) => {
  const open = withAccounts(db);
  const one = { pool: { min: 1, max: 1 } };
  // better-sqlite3 cannot be interrupted, so its statement must be one that ends.
  const slow = `select count(*) from (${numbers(db.driver === 'better-sqlite3' ? 6 : 10)}) t where n % 7 = 1`;
  const depositNow = async (em: any, id = 1) => (await deposit(id)(em), em.flush());

  test.each([
    ['unique', CLASH],
    ['unique', "update account set name = 'same'"],
    ['foreign-key', ORPHAN],
    ['not-null', 'update account set balance = null'],
    ['check', 'update account set balance = -1'],
  ])('a broken %s constraint is told apart: %s', async (kind, sql) => {
    const failure = await failureOf((await open()).runInTransaction((em: any) => native(em, sql)));
    expect(failure).toBeInstanceOf(DatabaseConstraintException);
    expect(failure.kind).toBe(kind);
    if (kind === 'check') expect(failure.constraint).toBe('not_overdrawn');
    if (kind === 'not-null') expect(failure.column).toBe('balance');
  });

  test.each([
    ['a query', (em: any) => native(em, CLASH)],
    ['knex', (em: any) => em.callWithConnection((knex: any) => knex.raw(CLASH))],
  ])('commit rejects after a failure in %s that the application caught', async (_, fail) => {
    const emf = await open(one);
    const failure = await failureOf(emf.runInTransaction((em: any) => depositNow(em).then(() => failureOf(fail(em)))));
    expect(failure.name).toBe('RollbackException');
    await emf.runInTransaction(deposit(2));
    expect(await balances(db)).toEqual([0, 1]);
  });

  test('a failure inside a savepoint undoes only that', async () => {
    const emf = await open();
    await emf.runInTransaction(async (em: any) => {
      await depositNow(em);
      await failureOf(emf.runInTransaction((inner: any) => native(inner, CLASH), { propagation: 'NESTED' }));
    });
    expect(await balances(db)).toEqual([1, 0]);
  });

  test('a nested transaction cannot ask for another isolation', async () => {
    const emf = await open();
    const nested = () => emf.runInTransaction(deposit(1), { propagation: 'NESTED', isolation: 'serializable' });
    expect((await failureOf(emf.runInTransaction(nested, { isolation: 'read committed' }))).message).toMatch(
      /isolation/,
    );
  });

  test('throwing undefined rolls back and rejects', async () => {
    const emf = await open();
    await expect(
      emf.runInTransaction((em: any) => depositNow(em).then(() => Promise.reject(undefined))),
    ).rejects.toBeUndefined();
    expect(await balances(db)).toEqual([0, 0]);
  });

  test('statements that come after the rollback fail instead of running outside it', async () => {
    const emf = await open();
    let late!: Promise<unknown>;
    await failureOf(
      emf.runInTransaction(async (em: any) => {
        const { knex } = await em.callWithConnection((knex: any) => ({ knex }));
        late = failureOf(async () => {
          for (let n = 0; n < 100; n++) await knex('account').increment('balance');
        });
        throw new Error('give up');
      }),
    );
    expect(await late).toMatchObject({ code: 'TRANSACTION_ENDED' });
    expect(await balances(db)).toEqual([0, 0]);
  });

  test('a statement that would end the transaction is refused', async () => {
    const emf = await open();
    for (const sql of ['commit', ...(db.driver === 'mysql2' ? ['create table extra (id int)'] : [])]) {
      const failure = await failureOf(emf.runInTransaction((em: any) => depositNow(em).then(() => native(em, sql))));
      expect(failure.code).toBe('STATEMENT_ENDS_TRANSACTION');
    }
    expect(await balances(db)).toEqual([0, 0]);
  });

  test('the database itself refuses a write in a read-only one, and the connection can write again afterwards', async () => {
    const emf = await open(one);
    const write = (em: any) => em.callWithConnection((knex: any) => knex('account').increment('balance'));
    expect((await failureOf(emf.runInTransaction(write, { readOnly: true }))).code).toBe('READ_ONLY_TRANSACTION');
    await emf.runInTransaction(write);
    expect(await balances(db)).toEqual([1, 1]);
  });

  test('an exhausted pool is a clear error, and recovers', async () => {
    const emf = await open({ pool: { min: 1, max: 1, acquireTimeoutMillis: 1000 } });
    const holder = emf.createEntityManager().getTransaction();
    await holder.begin();
    expect((await failureOf(emf.runInTransaction(deposit(1)))).code).toBe('POOL_EXHAUSTED');
    await holder.commit();
    await emf.runInTransaction(deposit(1));
    expect(await balances(db)).toEqual([1, 0]);
  });

  test('a second transaction inside the first fails at once where there is one connection', async () => {
    const emf = await open(one);
    const failure = await failureOf(
      emf.runInTransaction(() => emf.runInTransaction(deposit(1), { propagation: 'REQUIRES_NEW' })),
    );
    expect(failure.message).toMatch(/connection/);
    expect(failure.code).not.toBe('POOL_EXHAUSTED');
  });

  test('closing the factory rolls back a transaction that was left open', async () => {
    const emf = await open();
    const em = emf.createEntityManager();
    await em.getTransaction().begin();
    await depositNow(em);
    await emf.close();
    expect(await balances(db)).toEqual([0, 0]);
  });

  test('a statement that times out is cancelled and stores nothing', async () => {
    const emf = await open(one);

    const em = emf.createEntityManager();
    const update = em.createNativeQuery(`update account set balance = (${slow})`).setTimeout(10);
    expect(await failureOf(update.executeUpdate())).toBeInstanceOf(QueryTimeoutException);
    expect(await failureOf(em.createNativeQuery(slow).setTimeout(10).getResultList())).toBeInstanceOf(
      QueryTimeoutException,
    );
    await emf.runInTransaction(deposit(2));
    expect(await balances(db)).toEqual([0, 1]);
  });

  test('a timeout does not outlive its statement', async () => {
    await (
      await open(one)
    ).runInTransaction(async (em: any) => {
      const setting = { pg: 'show statement_timeout', mysql2: 'select @@innodb_lock_wait_timeout' }[
        db.driver as string
      ];
      const read = () => em.createNativeQuery(setting ?? 'pragma busy_timeout').getSingleResult();
      const before = await read();
      await em.createQuery('select a from Account a').setTimeout(30_000).getResultList();
      await em.find(Account, 1, { lockMode: LockModeType.PESSIMISTIC_WRITE, timeout: 7000 });
      expect(await read()).toEqual(before);
    });
  });

  if (db.driver !== 'mysql2') {
    test('a deferred constraint fails the commit, and the connection is clean afterwards', async () => {
      await db.sql('create table note (account_id integer references account (id) deferrable initially deferred)');
      const emf = await open(one);
      const failure = await failureOf(
        emf.runInTransaction((em: any) => depositNow(em).then(() => native(em, 'insert into note values (99)'))),
      );
      expect(causeOf(failure, DatabaseConstraintException).kind).toBe('foreign-key');
      await emf.runInTransaction(deposit(2));
      expect(await balances(db)).toEqual([0, 1]);
    });
  }

  if (db.isSqlite) {
    const impatient = () => ({
      pool: { afterCreate: (raw: any, done: any) => (raw.exec('pragma busy_timeout = 50'), done()) },
    });

    test('a file that stays locked is a lock timeout', async () => {
      const emf = await open(impatient());
      await db.sql('begin immediate');
      const failure = await failureOf(emf.runInTransaction(deposit(1)));
      await db.sql('rollback');
      expect(failure).toBeInstanceOf(LockTimeoutException);
      await emf.runInTransaction(deposit(1));
      expect(await balances(db)).toEqual([1, 0]);
    });

    test('a COMMIT that a reader blocks is rolled back, and later work is committed', async () => {
      await db.sql('pragma journal_mode = delete');
      const emf = await open(impatient());
      await db.sql('begin');
      await balances(db);
      const failure = await failureOf(emf.runInTransaction(deposit(1)));
      await db.sql('rollback');
      expect(codesOf(failure)).toContain('LOCK_TIMEOUT');
      await emf.runInTransaction(deposit(2));
      expect(await balances(db)).toEqual([0, 1]);
      await emf.close();
      await db.sql('pragma journal_mode = wal');
    });

    test('one that SQLite has rolled back by itself takes no more statements, even after a savepoint', async () => {
      const emf = await open();
      const clash = (inner: any) => native(inner, CLASH.replace('insert', 'insert or rollback'));
      const work = async (em: any) => {
        await failureOf(emf.runInTransaction(clash, { propagation: 'NESTED' }));
        await native(em, 'update account set balance = 5');
      };
      await failureOf(emf.runInTransaction(work));
      expect(await balances(db)).toEqual([0, 0]);
    });

    test('foreign keys are on for our work, and a lent knex keeps its own setting', async () => {
      const knex = createKnex(db.knexConfig);
      await knex.raw('pragma foreign_keys = off');
      const emf = await open({ knex });
      expect((await failureOf(emf.runInTransaction((em: any) => native(em, ORPHAN)))).kind).toBe('foreign-key');
      expect(await knex.raw('pragma foreign_keys')).toEqual([{ foreign_keys: 0 }]);
      await knex.destroy();
    });

    test('a database in memory survives every failure', async () => {
      const emf = await open({ knex: { client: db.driver, connection: { filename: ':memory:' } }, schema: 'create' });
      await emf.runInTransaction((em: any) => em.persist(new Account(1)));
      await failureOf(emf.runInTransaction((em: any) => native(em, CLASH.replace('insert', 'insert or rollback'))));
      await failureOf(emf.createEntityManager().createNativeQuery(slow).setTimeout(1).getResultList());
      expect(await emf.createEntityManager().find(Account, 1)).toMatchObject({ id: 1 });
    });
    return;
  }

  /** Two transactions that each take one account and then want the other's. */
  function crossing(emf: any, options: object, second: (em: any, id: number) => Promise<unknown>) {
    const meet = meetingOf(2);
    const work = (id: number) => async (em: any) => {
      await native(em, `update account set balance = balance + 1 where id = ${id}`);
      await meet();
      await second(em, 3 - id);
    };
    return Promise.allSettled([1, 2].map((id) => emf.runInTransaction(work(id), options)));
  }
  const addTen = (em: any, id: number) => native(em, `update account set balance = balance + 10 where id = ${id}`);

  test('a deadlock ends one of the two wholly', async () => {
    const failures = (await crossing(await open(), {}, addTen)).flatMap((each: any) => each.reason ?? []);
    expect(failures).toEqual([expect.any(PessimisticLockException)]);
    expect(failures[0].code).toBe('DEADLOCK');
    expect((await balances(db)).sort()).toEqual([1, 10]);
  });

  test('a deadlock can be retried', async () => {
    await crossing(await open(), { retries: 2 }, addTen);
    expect(await balances(db)).toEqual([11, 11]);
  });

  test('a lock that is not had in time is a lock timeout', async () => {
    const emf = await open();
    const lock = (timeout?: number) => (em: any) =>
      em.find(Account, 1, { lockMode: LockModeType.PESSIMISTIC_WRITE, timeout });
    await emf.runInTransaction(async (em: any) => {
      await lock()(em);
      for (const timeout of [0, 50]) {
        expect(await failureOf(emf.runInTransaction(lock(timeout), { propagation: 'REQUIRES_NEW' }))).toBeInstanceOf(
          LockTimeoutException,
        );
      }
    });
  });

  test('an optimistic lock sees a change that the snapshot hides', async () => {
    const stale = async (em: any) => {
      await em.find(Account, 1, { lockMode: LockModeType.OPTIMISTIC });
      await db.sql('update account set version = version + 1');
    };
    const failure = await failureOf((await open()).runInTransaction(stale, { isolation: 'repeatable read' }));
    expect([failure.name, failure.cause?.name].join()).toMatch(/(Optimistic|Pessimistic)LockException/);
  });

  test('a write conflict under snapshot isolation is a serialization failure', async () => {
    const conflict = async (em: any) => {
      await em.find(Account, 1);
      await db.sql('update account set balance = 5');
      await addTen(em, 1);
    };
    const afterCreate = (raw: any, done: any) => raw.query('set innodb_snapshot_isolation = on', done);
    const emf = await open(db.driver === 'mysql2' && !db.isMySql ? { pool: { afterCreate } } : {});
    const outcome = await emf.runInTransaction(conflict, { isolation: 'repeatable read' }).then(
      () => db.sql('select balance from account where id = 1'),
      (error: any) => error.code,
    );
    // MySQL has no snapshot isolation: a write sees the latest row.
    expect(outcome).toEqual(db.isMySql ? [{ balance: 15 }] : 'SERIALIZATION_FAILURE');
  });

  if (db.driver === 'mysql2') {
    test('after a deadlock inside a savepoint nothing is committed statement by statement', async () => {
      const emf = await open();
      const outcomes = await crossing(emf, {}, async (em, id) => {
        await emf.runInTransaction((inner: any) => addTen(inner, id), { propagation: 'NESTED' }).catch(() => {});
        await native(em, `insert into posting (account_id) values (${id})`);
      });
      expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
      expect(await db.sql('select id from posting')).toHaveLength(1);
    });
  } else {
    test('a COMMIT that PostgreSQL turns into a rollback rejects, even if the failure went unseen', async () => {
      const work = async (em: any) => {
        await depositNow(em);
        await em.callWithConnection(async (knex: any) =>
          failureOf((await knex.client.acquireConnection()).query(CLASH)),
        );
      };
      expect(codesOf(await failureOf((await open()).runInTransaction(work)))).toContain('TRANSACTION_ROLLED_BACK');
    });
  }
});
