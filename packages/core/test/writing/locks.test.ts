import {
  Column,
  Entity,
  EntityNotFoundException,
  GeneratedValue,
  Id,
  LockModeType,
  LockTimeoutException,
  OptimisticLockException,
  TransactionRequiredException,
  Version,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { times, unitOf } from './support';

@Entity()
class Account {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column({ type: 'integer' }) balance = 0;
}

@Entity()
class Job {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'integer' }) tries = 0;
  @Column({ type: 'json' }) data: unknown = { b: 1, a: 2 };
}

const { OPTIMISTIC, OPTIMISTIC_FORCE_INCREMENT, PESSIMISTIC_FORCE_INCREMENT, PESSIMISTIC_READ, PESSIMISTIC_WRITE } =
  LockModeType;

describeOnEveryDatabase('versions and locks', (db) => {
  const unit = unitOf(db, { Account, Job });
  const { run, store, read, failureIn } = unit;
  const overtake = (id: number) => db.sql('update account set version = version + 1, balance = 99 where id = ?', [id]);
  const causeOf = (error: any) => (error.name === 'RollbackException' ? error.cause : error);

  /** Loads outside a transaction, lets someone else write, and gives how the transaction that follows ends. */
  async function afterRival<T>(
    load: (em: any) => Promise<T>,
    rival: () => unknown,
    work: (em: any, loaded: T) => unknown,
  ) {
    const em = unit.emf.createEntityManager();
    const loaded = await load(em);
    await rival();
    const transaction = em.getTransaction();
    await transaction.begin();
    try {
      await work(em, loaded);
      await transaction.commit();
      return { loaded, error: undefined };
    } catch (error) {
      if (transaction.isActive()) await transaction.rollback();
      return { loaded, error: causeOf(error) };
    }
  }

  test.each([
    ['an update', 1, (_: any, account: Account) => account.balance++],
    ['a batch of updates', 5, (_: any, account: Account) => account.balance++],
    ['a delete', 1, (em: any, account: Account) => em.remove(account)],
    ['a batch of deletes', 5, (em: any, account: Account) => em.remove(account)],
  ])('%s fails for the stale entity, and stores nothing', async (_, count, write) => {
    const accounts = times(count, () => new Account());
    await store(accounts[0], ...accounts);
    const [ids, stale] = [accounts.map(({ id }) => id), count >> 1];
    const { loaded, error } = await afterRival<Account[]>(
      (em) => em.findMultiple(Account, ids),
      () => overtake(ids[stale]),
      (em, found) => found.forEach((each) => write(em, each)),
    );
    expect(error).toBeInstanceOf(OptimisticLockException);
    expect(error.entity).toBe(loaded[stale]);
    expect(loaded.map(({ version }) => version)).toEqual(times(count, () => 0));
    for (const id of ids) expect((await read(Account, id)).balance).toBe(id === ids[stale] ? 99 : 0);
  });

  test('an update of a row that is gone fails without a version too', async () => {
    const { id } = await store(new Job());
    const deleting = () => db.sql('delete from job where id = ?', [id]);
    const { error } = await afterRival<Job>(
      (em) => em.get(Job, id),
      deleting,
      (_, job) => job.tries++,
    );
    expect(error).toBeInstanceOf(OptimisticLockException);
  });

  test('an optimistic lock is checked at commit', async () => {
    const { id } = await store(new Account());
    const locking = (em: any, account: Account) => em.lock(account, OPTIMISTIC);
    expect(
      (
        await afterRival(
          (em) => em.get(Account, id),
          () => {},
          locking,
        )
      ).error,
    ).toBeUndefined();
    expect(
      (
        await afterRival(
          (em) => em.get(Account, id),
          () => overtake(id),
          locking,
        )
      ).error,
    ).toBeInstanceOf(OptimisticLockException);
    await run(async (em) => void (await em.get(Account, id, { lockMode: OPTIMISTIC })).balance++);
    expect((await read(Account, id)).version).toBe(2);
  });

  test.each([OPTIMISTIC_FORCE_INCREMENT, PESSIMISTIC_FORCE_INCREMENT])('%s raises the version once', async (mode) => {
    const { id } = await store(new Account());
    await run(async (em) => {
      const account = await em.get(Account, id);
      await em.lock(account, mode);
      await em.flush();
      await em.lock(account, mode);
      expect(em.getLockMode(account)).toBe(mode);
    });
    await run((em) => em.find(Account, id, { lockMode: mode }));
    expect((await read(Account, id)).version).toBe(2);
  });

  test('a lock needs a transaction, a managed entity, and for some modes a version', async () => {
    const job = await store(new Job());
    const em = unit.emf.createEntityManager();
    expect(await failureOf(async () => em.lock(await em.get(Job, job.id), PESSIMISTIC_WRITE))).toBeInstanceOf(
      TransactionRequiredException,
    );
    expect(await failureIn((em) => em.lock(job, PESSIMISTIC_WRITE))).toMatchObject({ code: 'NOT_MANAGED' });
    expect(await failureIn(async (em) => em.lock(await em.get(Job, job.id), OPTIMISTIC))).toMatchObject({
      code: 'LOCK_NEEDS_VERSION',
    });
  });

  test('a pessimistic lock gives the current state, and a second one keeps the edit', async () => {
    const { id } = await store(new Job());
    const rival = () => db.sql('update job set tries = tries + 5 where id = ?', [id]);
    const { error } = await afterRival<Job>(
      (em) => em.get(Job, id),
      rival,
      async (em, job) => {
        await em.lock(job, PESSIMISTIC_WRITE);
        job.tries++;
        await em.lock(job, PESSIMISTIC_WRITE);
        await em.find(Job, id, { lockMode: PESSIMISTIC_WRITE });
      },
    );
    expect([error, (await read(Job, id)).tries]).toEqual([undefined, 6]);
    const edited = (em: any, job: Job) => (job.tries++, em.lock(job, PESSIMISTIC_WRITE));
    expect(
      (
        await afterRival(
          (em) => em.get(Job, id),
          () => {},
          edited,
        )
      ).error,
    ).toBeUndefined();
    expect((await afterRival((em) => em.get(Job, id), rival, edited)).error).toBeInstanceOf(OptimisticLockException);
  });

  test('a pessimistic lock fails on a stale version and on a missing row', async () => {
    const { id } = await store(new Account());
    const locking = (em: any, account: Account) => em.lock(account, PESSIMISTIC_READ);
    expect(
      (
        await afterRival(
          (em) => em.get(Account, id),
          () => overtake(id),
          locking,
        )
      ).error,
    ).toBeInstanceOf(OptimisticLockException);
    const deleting = () => db.sql('delete from account where id = ?', [id]);
    expect((await afterRival((em) => em.get(Account, id), deleting, locking)).error).toBeInstanceOf(
      EntityNotFoundException,
    );
  });

  test('concurrent writers lose no update under either kind of lock', async () => {
    const [account, job] = [new Account(), new Job()];
    await store(account, job);
    const optimistic = () =>
      unit.emf.runInTransaction(async (em) => void (await em.get(Account, account.id)).balance++, { retries: 30 });
    const pessimistic = () =>
      run(async (em) => {
        const found = await em.get(Job, job.id);
        await em.lock(found, PESSIMISTIC_WRITE);
        found.tries++;
      });
    await Promise.all([...times(4, optimistic), ...times(4, pessimistic)]);
    expect([(await read(Account, account.id)).balance, (await read(Job, job.id)).tries]).toEqual([4, 4]);
  });

  if (db.isSqlite) return;

  test('a row that another transaction holds is waited for, refused at once, or skipped', async () => {
    const [held, free] = [new Job(), new Job()];
    await store(held, free);
    const holder = unit.emf.createEntityManager();
    await holder.getTransaction().begin();
    await holder.find(Job, held.id, { lockMode: PESSIMISTIC_WRITE });
    try {
      for (const options of [{ timeout: 0 }, { timeout: 50 }, { skipLocked: true }]) {
        const error = await failureIn(async (em) => em.lock(await em.get(Job, held.id), PESSIMISTIC_WRITE, options));
        expect(error).toBeInstanceOf(LockTimeoutException);
      }
      const jobs = await run((em) =>
        em
          .createQuery('select j from Job j where j.id >= ?1', Job)
          .setParameter(1, held.id)
          .setLockMode(PESSIMISTIC_WRITE, { skipLocked: true })
          .getResultList(),
      );
      expect(jobs.map(({ id }) => id)).toEqual([free.id]);
    } finally {
      await holder.getTransaction().rollback();
    }
  });
});
