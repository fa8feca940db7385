import {
  Column,
  DatabaseConstraintException,
  Entity,
  GeneratedValue,
  Id,
  OptimisticLockException,
  RollbackException,
  Transactional,
  TransactionRequiredException,
  Version,
} from 'dormouse-orm';
import { make, range } from '../loader/library';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Entity()
class Note {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column({ unique: true }) text!: string;
}

describeOnEveryDatabase('contexts and transactions', (db) => {
  let emf: any;
  let shared: any;
  const stored = async () => (await db.sql('select text from note order by text')).map(({ text }) => text);
  const add = (text: string) => {
    const note = make(Note, { text });
    shared.persist(note);
    return note;
  };
  const fail = () => Promise.reject(new Error('stop'));

  beforeAll(async () => void (shared = (emf = await db.open({ entities: { Note } })).getSharedEntityManager()));
  beforeEach(() => db.sql('delete from note'));

  test('the shared manager throws outside a context, also for work that outlives one', async () => {
    expect((await failureOf(shared.find(Note, 1))).code).toBe('NO_CONTEXT');
    let late: Promise<any>;
    await emf.runInContext(() => void (late = failureOf(new Promise(setImmediate).then(() => add('late')))));
    expect((await emf.runInContext(() => late)).code).toBe('NO_CONTEXT');
  });

  test('concurrent contexts share no entity', async () => {
    const { id } = await emf.runInTransaction(() => add('a'));
    const found = await Promise.all(
      range(20).map(() =>
        emf.runInContext(async (em: any) => {
          const note = await shared.find(Note, id);
          expect(await em.find(Note, id)).toBe(note);
          return note;
        }),
      ),
    );
    expect(new Set(found).size).toBe(20);
  });

  test('a transaction in a context writes changes to what the context has read', async () => {
    const { id } = await emf.runInTransaction(() => add('a'));
    await emf.runInContext(async () => {
      const note = await shared.find(Note, id);
      await emf.runInTransaction(() => (note.text = 'b'));
    });
    expect(await stored()).toEqual(['b']);
  });

  test('transactions side by side in one context stay apart', async () => {
    await emf.runInContext(() =>
      Promise.allSettled([emf.runInTransaction(() => (add('lost'), fail())), emf.runInTransaction(() => add('kept'))]),
    );
    expect(await stored()).toEqual(['kept']);
  });

  test('a joined part that fails dooms the whole', async () => {
    const outer = emf.runInTransaction(async (em: any) => {
      add('a');
      await emf.runInTransaction((inner: any) => expect(inner).toBe(em), { propagation: 'MANDATORY' });
      await emf.runInTransaction(fail).catch(() => {});
    });
    expect(await failureOf(outer)).toBeInstanceOf(RollbackException);
    expect(await stored()).toEqual([]);
    expect(await failureOf(emf.runInTransaction(() => {}, { propagation: 'MANDATORY' }))).toBeInstanceOf(
      TransactionRequiredException,
    );
  });

  test('REQUIRES_NEW commits by itself, or fails fast where there is one connection', async () => {
    const error = await failureOf(
      emf.runInTransaction(() => emf.runInTransaction(() => add('audit'), { propagation: 'REQUIRES_NEW' }).then(fail)),
    );
    expect([error.code, await stored()]).toEqual(db.isSqlite ? ['SECOND_TRANSACTION', []] : [undefined, ['audit']]);
  });

  test('another manager inside a transaction sees nothing of it, or fails early where it cannot', async () => {
    const count = () => emf.createEntityManager().createQuery('FROM Note').getResultCount();
    const awaited = await emf.runInTransaction(async (em: any) => {
      add('a');
      await em.flush();
      return count().catch((error: any) => error.code);
    });
    expect(awaited).toBe(db.isSqlite ? 'SECOND_TRANSACTION' : 0);
    const { left } = await emf.runInTransaction(() => ({ left: count() }));
    expect(await left).toBe(1);
  });

  test('NESTED undoes its own part, in the database and in memory', async () => {
    const nested = (work: () => unknown) => emf.runInTransaction(work, { propagation: 'NESTED' });
    await emf.runInTransaction(async (em: any) => {
      const [edited, removed] = [add('a'), add('b')];
      let inner!: Note;
      const error = await failureOf(
        nested(async () => {
          [edited.text, inner] = ['edited', add('inner')];
          em.remove(removed);
          await em.flush();
          add('inner');
        }),
      );
      expect(error).toBeInstanceOf(DatabaseConstraintException);
      expect([edited.text, em.contains(removed), em.contains(inner), inner.id]).toEqual(['a', true, false, undefined]);
      edited.text = 'after';
      await Promise.allSettled(['c', 'b', 'd'].map((text) => nested(() => add(text))));
    });
    expect(await stored()).toEqual(['after', 'b', 'c', 'd']);
  });

  test('a NESTED part that fails cannot silently undo what was written beside it', async () => {
    const nested = (work: () => unknown) => failureOf(emf.runInTransaction(work, { propagation: 'NESTED' }));
    await emf.runInTransaction(() => Promise.all([nested(fail), add('before')]));
    const failure = await failureOf(
      emf.runInTransaction(async () => {
        let begin!: () => void;
        const beside = new Promise<void>((resolve) => (begin = resolve)).then(() => add('beside'));
        await nested(() => (begin(), beside.then(fail)));
      }),
    );
    expect([failure instanceof RollbackException, await stored()]).toEqual([true, ['before']]);
  });

  test('retries rerun the work on a fresh manager, and only for conflicts', async () => {
    const { id } = await emf.runInTransaction(() => add('a'));
    const managers = new Set();
    const edit = (conflicts: number) => async (em: any) => {
      (await em.find(Note, id)).text = `try ${managers.add(em).size}`;
      if (managers.size <= conflicts)
        await em.createQuery('UPDATE Note n SET n.version = n.version + 1').setFlushMode('COMMIT').executeUpdate();
    };
    await emf.runInTransaction(edit(2), { retries: 2 });
    expect(await stored()).toEqual(['try 3']);
    expect(await failureOf(emf.runInTransaction(edit(9), { retries: 1 }))).toBeInstanceOf(OptimisticLockException);
    await failureOf(emf.runInTransaction((em: any) => (managers.add(em), fail()), { retries: 5 }));
    expect(managers.size).toBe(6);
  });

  test('a read-only transaction writes nothing, and leaves the context writable', async () => {
    const { id } = await emf.runInTransaction(() => add('a'));
    await emf.runInContext(async () => {
      const read = async (em: any) => {
        (await em.find(Note, id)).text = 'ignored';
        expect(() => add('b')).toThrow(/read-only/);
        expect((await failureOf(em.createQuery('DELETE FROM Note').executeUpdate())).code).toBe(
          'READ_ONLY_TRANSACTION',
        );
      };
      await emf.runInTransaction(read, { readOnly: true });
      await emf.runInTransaction(async (em: any) => ((await em.find(Note, id)).text += '!'));
    });
    expect(await stored()).toEqual(['a!']);
  });

  test('wrong options are refused', async () => {
    for (const options of [
      { isolation: 'serialisable' },
      { propagation: 'NEVER' },
      { retries: -1 },
      { readonly: true },
    ]) {
      expect((await failureOf(emf.runInTransaction(() => {}, options))).name).toBe('IllegalArgumentException');
    }
    const stricter = () => emf.runInTransaction(() => {}, { isolation: 'serializable' });
    expect((await failureOf(emf.runInTransaction(stricter))).code).toBe('TRANSACTION_MISMATCH');
  });

  test('a transaction by hand works even if begin() is not awaited', async () => {
    const em = emf.createEntityManager();
    const transaction = em.getTransaction();
    const note = make(Note, { text: 'a' });
    transaction.begin();
    em.persist(note);
    await em.flush();
    expect((await failureOf(transaction.begin())).code).toBe('TRANSACTION_ACTIVE');
    await transaction.rollback();
    expect([await stored(), em.contains(note), transaction.isActive()]).toEqual([[], false, false]);

    await transaction.begin();
    em.persist(note);
    await transaction.commit();
    expect([await stored(), em.contains(note)]).toEqual([['a'], true]);
    expect((await failureOf(transaction.commit())).code).toBe('NO_ACTIVE_TRANSACTION');
  });

  test('disposing of a manager rolls back', async () => {
    const em = emf.createEntityManager();
    await em.getTransaction().begin();
    em.persist(make(Note, { text: 'a' }));
    expect(await em.callWithConnection((knex: any) => knex('note').pluck('text'))).toEqual(['a']);
    await em[Symbol.asyncDispose]();
    expect([await stored(), em.isOpen(), (await failureOf(em.find(Note, 1))).code]).toEqual([
      [],
      false,
      'MANAGER_CLOSED',
    ]);
  });

  test('@Transactional() runs a method in a transaction', async () => {
    class Service {
      prefix = 'x';
      @Transactional() async write(text: string, ok: boolean) {
        add(this.prefix + text);
        return ok ? text : fail();
      }
    }
    expect(await new Service().write('a', true)).toBe('a');
    await failureOf(new Service().write('b', false));
    expect(await stored()).toEqual(['xa']);
  });

  test('an agent takes part in the transaction around it', async () => {
    const agent = emf.createEntityAgent();
    const note = make(Note, { text: 'by agent' });
    const error = await failureOf(
      emf.runInTransaction(async () => {
        add('by manager');
        await agent.insert(note);
        expect(await agent.createQuery('FROM Note').getResultCount()).toBe(2);
        await fail();
      }),
    );
    expect([error.message, await stored(), note.id]).toEqual(['stop', [], undefined]);
  });
});
