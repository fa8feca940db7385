import {
  EntityExistsException,
  EntityNotFoundException,
  IllegalStateException,
  OptimisticLockException,
  ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Address, Customer, customerWith, Label, Line, Profile, Purchase, Review, shop } from './shop';
import { make, times, unitOf } from './support';

describeOnEveryDatabase('the life cycle', (db) => {
  const unit = unitOf(db, shop);
  const { run, store, read, writesOf, failureIn, column } = unit;
  const titlesOf = (id: number) => column('select title from purchase where customer_id = ? order by id', id);

  describe('persist', () => {
    test('cascades, with one statement for each table', async () => {
      const customers = times(3, () => customerWith('a', 'b'));
      expect(await writesOf((em) => customers.forEach((each) => em.persist(each)))).toEqual([
        'insert 3',
        'insert 6',
        'insert 12',
      ]);
      const found = await read(Customer, customers[2].id, 'purchases.lines');
      const ids = ({ purchases }: Customer) =>
        purchases
          .get()
          .flatMap(({ lines }) => lines.get().map(({ id }) => id))
          .sort();
      expect(ids(found)).toEqual(ids(customers[2]));
      expect(customers[2]).toMatchObject({ version: 0, credit: 7 });
    });

    test('cascades at flush to what was added later, without loading the collection', async () => {
      const { id } = await store(customerWith('a'));
      await run(async (em) => {
        const customer = await em.get(Customer, id);
        customer.purchases.add(make(Purchase, { title: 'b' }));
        expect(await db.statementsOf(() => em.flush())).toEqual([expect.stringMatching(/^insert/)]);
        expect((await customer.purchases.load()).map(({ title }) => title)).toEqual(['a', 'b']);
      });
    });

    test('of a managed entity does nothing, and of a removed one keeps it', async () => {
      const { id } = await store(customerWith('a'));
      const writes = await writesOf(async (em) => {
        const customer = await em.get(Customer, id);
        await customer.purchases.load();
        em.persist(customer);
        em.remove(customer);
        expect(em.contains(customer)).toBe(false);
        em.persist(customer);
        expect(em.contains(customer.purchases.get()[0])).toBe(true);
      });
      expect(writes).toEqual([]);
    });

    test('refuses a detached entity, a taken id, a missing id and what is no entity', async () => {
      const customer = await store(new Customer());
      expect(await failureIn((em) => em.persist(customer))).toBeInstanceOf(EntityExistsException);
      const twins = times(2, () => make(Label, { name: 'twin' }));
      expect(await failureIn((em) => twins.forEach((each) => em.persist(each)))).toBeInstanceOf(EntityExistsException);
      expect(await failureIn((em) => em.persist(new Label()))).toMatchObject({ code: 'MISSING_ID' });
      for (const wrong of [{ name: 'x' }, null, 7, new Address(), ref(customer), [customer]]) {
        expect(await failureIn((em) => em.persist(wrong as any))).toMatchObject({ code: 'NOT_AN_ENTITY' });
      }
    });

    test('a value of the wrong type is refused by name, and not shown', async () => {
      const error = await failureIn((em) => em.persist(make(Customer, { credit: 'hunter2' as any })));
      expect(error.message).toMatch(/^Customer\.credit must be an integer/);
      expect(error.message).not.toContain('hunter2');
      const wrong = make(Review, { customer: ref(new Profile()) as any });
      expect(await failureIn((em) => em.persist(wrong))).toMatchObject({ code: 'WRONG_TARGET' });
    });

    test('a reference to an entity that was never persisted is an error, with or without an id', async () => {
      const withLabel = new Customer();
      withLabel.labels.add(make(Label, { name: 'unknown' }));
      const withReview = new Customer();
      withReview.reviews.add(new Review());
      for (const entity of [make(Review, { customer: ref(new Customer()) }), withLabel, withReview]) {
        const error = await failureIn((em) => em.persist(entity));
        expect(error).toBeInstanceOf(IllegalStateException);
        expect(error.code).toBe('TRANSIENT_REFERENCE');
      }
    });

    test('a detached entity or a reference will do as a target', async () => {
      const customer = await store(new Customer());
      await run((em) => {
        em.persist(make(Review, { customer: ref(customer) }));
        em.persist(make(Review, { customer: em.getReference(Customer, customer.id) }));
      });
      expect(await column('select id from review where customer_id = ?', customer.id)).toHaveLength(2);
    });
  });

  describe('a change', () => {
    const full = () =>
      make(Customer, {
        settings: { b: [1], a: {} },
        seen: new Date('2024-02-29T10:00:00.123Z'),
        photo: Buffer.from([1, 2]),
        secret: 'psst',
        address: make(Address, { city: 'Oslo' }),
      });

    test('is not found after a load or a flush', async () => {
      const customer = full();
      expect(await writesOf(async (em) => (em.persist(customer), em.flush()))).toEqual(['insert 1']);
      expect(await writesOf((em) => em.find(Customer, customer.id, { graph: ['purchases', 'labels'] }))).toEqual([]);
    });

    test('writes only its own columns and the version', async () => {
      const { id } = await store(full());
      await run(async (em) => {
        const customer = await em.get(Customer, id);
        customer.address!.city = 'Bergen';
        const [sql] = await db.statementsOf(() => em.flush());
        expect(sql.replace(/["`]|\$\d|\?/g, '')).toMatch(
          /^update customer set (version = , city = |city = , version = ) where id = {2}and version = $/,
        );
        expect(customer.version).toBe(1);
      });
    });

    test('made in place is written, every time', async () => {
      const customer = full();
      await run(async (em) => {
        em.persist(customer);
        for (const step of [2, 3]) {
          await em.flush();
          customer.settings.b.push(step);
          customer.seen!.setUTCHours(step);
          customer.photo![0] = step;
        }
      });
      expect(await read(Customer, customer.id)).toMatchObject({
        settings: { b: [1, 2, 3] },
        seen: new Date('2024-02-29T03:00:00.123Z'),
        photo: Buffer.from([3, 2]),
        version: 2,
      });
    });

    test('to many rows is one statement, whatever the types', async () => {
      const [customers, labels] = [times(3, full), times(3, (i) => make(Label, { name: `many'${i}` }))];
      await store(customers[0], ...customers, ...labels);
      const odd = ['a "b" \\ {c}, ?', 'NULL', '😀\n'];
      const writes = await writesOf(async (em) => {
        const found = await em.findMultiple(
          Customer,
          customers.map(({ id }) => id),
        );
        found.forEach((each, i) =>
          Object.assign(each!, { name: odd[i], settings: [odd[i]], seen: i ? new Date(i) : null }),
        );
        await em.flush();
        found.forEach((each, i) => (each!.photo = Buffer.from([i, 255])));
        for (const [i, { name }] of labels.entries()) (await em.get(Label, name)).colour = i ? odd[i] : '';
      });
      expect(writes).toEqual(['update 3', 'update 3', 'update 3']);
      for (const [i, { id }] of customers.entries()) {
        const seen = i ? new Date(i) : null;
        expect(await read(Customer, id)).toMatchObject({
          name: odd[i],
          settings: [odd[i]],
          seen,
          photo: Buffer.from([i, 255]),
        });
        expect((await read(Label, labels[i].name)).colour).toBe(i ? odd[i] : '');
      }
    });

    test('to the id is an error, and to the version a conflict', async () => {
      const { id } = await store(new Customer());
      expect(await failureIn(async (em) => void ((await em.get(Customer, id)).id += 1000))).toMatchObject({
        code: 'ID_CHANGED',
      });
      expect(await failureIn(async (em) => void (await em.get(Customer, id)).version--)).toBeInstanceOf(
        OptimisticLockException,
      );
      const label = make(Label, { name: 'before' });
      expect(await failureIn((em) => (em.persist(label), (label.name = 'after')))).toMatchObject({
        code: 'ID_CHANGED',
      });
    });

    test('survives a query or a lazy load of the same row', async () => {
      const { id, purchases } = await store(customerWith('a'));
      const em = unit.emf.createEntityManager();
      const purchase = await em.get(Purchase, purchases.get()[0].id);
      purchase.title = 'edited';
      expect(await (await em.get(Customer, id)).purchases.load()).toEqual([purchase]);
      expect(
        await em.createQuery('select p from Purchase p where p.id = ?1').setParameter(1, purchase.id).getSingleResult(),
      ).toBe(purchase);
      expect(purchase.title).toBe('edited');
    });
  });

  describe('remove', () => {
    test('cascades through what is not loaded, and clears join tables', async () => {
      const [customer, label] = [customerWith('a', 'b'), make(Label, { name: 'stays' })];
      customer.profile = ref(new Profile());
      customer.labels.add(label);
      await store(customer, label);
      const writes = await writesOf((em) => em.remove(em.getReference(Customer, customer.id)));
      expect(writes).toEqual(['delete 1', 'delete 4', 'delete 2', 'delete 1', 'delete 1']);
      expect(await read(Profile, customer.profile.id)).toBeNull();
      expect(await read(Label, 'stays')).not.toBeNull();
    });

    test('cascades to a collection that is loaded between the call and the flush', async () => {
      const { id } = await store(customerWith('a'));
      await run(async (em) => {
        const customer = await em.get(Customer, id);
        em.remove(customer);
        await customer.purchases.load();
      });
      expect(await titlesOf(id)).toEqual([]);
    });

    test('hides the entity at once, and of an unflushed one writes nothing', async () => {
      const { id } = await store(new Customer());
      await run(async (em) => {
        em.remove(em.getReference(Customer, id));
        expect(await em.find(Customer, id)).toBeNull();
      });
      const fresh = customerWith('a');
      expect(await writesOf((em) => (em.persist(fresh), em.remove(fresh), em.remove(new Customer())))).toEqual([]);
    });

    test('refuses a detached entity and a reference to nothing', async () => {
      const customer = await store(new Customer());
      expect(await failureIn((em) => em.remove(customer))).toMatchObject({ code: 'NOT_MANAGED' });
      expect(await failureIn((em) => em.remove(em.getReference(Customer, -1)))).toBeInstanceOf(EntityNotFoundException);
    });

    test('of an entity that a managed one still refers to is an error', async () => {
      const customer = new Customer();
      const review = await store(make(Review, { customer: ref(customer) }), customer);
      const error = await failureIn(async (em) => {
        await em.get(Review, review.id);
        em.remove(await em.get(Customer, customer.id));
      });
      expect(error).toMatchObject({ code: 'REMOVED_REFERENCE', message: expect.stringContaining('Review.customer') });
    });

    test('is undone by a PERSIST cascade that still reaches the entity', async () => {
      const { id } = await store(customerWith('a'));
      await run(async (em) => em.remove((await (await em.get(Customer, id)).purchases.load())[0]));
      expect(await titlesOf(id)).toEqual(['a']);
    });

    test.each(['loaded', 'referred to'])('frees the id of an entity that is %s for a new one', async (how) => {
      await store(make(Label, { name: how, colour: 'old' }));
      await run(async (em) => {
        em.remove(how === 'loaded' ? await em.get(Label, how) : em.getReference(Label, how));
        em.persist(make(Label, { name: how, colour: 'new' }));
      });
      expect((await read(Label, how)).colour).toBe('new');
    });
  });

  describe('an orphan', () => {
    test('is deleted with all it owns, however it left', async () => {
      const { id, purchases } = await store(customerWith('a', 'b', 'c', 'd'));
      const [a, b, c] = purchases.get().map((each) => each.id);
      await run(async (em) => (await em.get(Customer, id)).purchases.remove(await em.get(Purchase, a)));
      await run(async (em) => {
        const customer = await em.get(Customer, id);
        await customer.purchases.load();
        customer.purchases.remove(await em.get(Purchase, b));
      });
      await run(async (em) => (await em.get(Customer, id)).purchases.set([await em.get(Purchase, c)]));
      expect(await titlesOf(id)).toEqual(['c']);
      expect(await column('select id from line where purchase_id in (?, ?)', a, b)).toEqual([]);
    });

    test('that was never flushed is not inserted', async () => {
      const customer = customerWith('a', 'b');
      await run((em) => (em.persist(customer), customer.purchases.remove(customer.purchases.get()[0])));
      expect(await titlesOf(customer.id)).toEqual(['b']);
    });

    test('need not have been stored with the collection, but must have been taken out of it', async () => {
      const { id } = await store(new Customer());
      await run(async (em) => {
        const customer = await em.get(Customer, id, { graph: ['purchases'] });
        const [flushed, unflushed] = times(2, () => make(Purchase, { customer: ref(customer) }));
        em.persist(flushed);
        await em.flush();
        em.persist(unflushed);
        customer.purchases.remove(flushed, unflushed);
      });
      expect(await titlesOf(id)).toEqual([]);
      const purchase = new Purchase();
      const line = make(Line, { purchase: ref(purchase) });
      await run((em) => (em.persist(line), (line.purchase = null)));
      expect(await read(Line, line.id)).not.toBeNull();
    });

    test('goes even if its owner is removed next', async () => {
      const { id } = await store(customerWith('a', 'b'));
      await run(async (em) => {
        const customer = await em.get(Customer, id);
        customer.purchases.remove((await customer.purchases.load())[0]);
        em.remove(customer);
      });
      expect(await titlesOf(id)).toEqual([]);
    });

    test('is not one if it has moved, even from an owner that is removed', async () => {
      const [from, to] = [customerWith('a', 'b'), new Customer()];
      await store(from, to);
      await run(async (em) => {
        const [a] = await (await em.get(Customer, from.id)).purchases.load();
        (await em.get(Customer, to.id)).purchases.add(a);
      });
      await run(async (em) => {
        (await em.get(Purchase, from.purchases.get()[1].id)).customer = em.getReference(Customer, to.id);
        em.remove(await em.get(Customer, from.id));
      });
      expect(await titlesOf(to.id)).toEqual(['a', 'b']);
    });

    test('of a one-to-one gives its unique value to its successor', async () => {
      const { id } = await store(make(Customer, { profile: ref(make(Profile, { handle: 'dot' })) }));
      const successor = make(Profile, { handle: 'dot' });
      await run(async (em) => void ((await em.get(Customer, id)).profile = ref(successor)));
      expect(await column("select id from profile where handle = 'dot'")).toEqual([successor.id]);
      expect((await read(Customer, id)).profile!.id).toBe(successor.id);
    });
  });

  describe('merge', () => {
    test('copies a detached graph onto managed instances, with a few loads', async () => {
      const { id } = await store(customerWith(...times(10, String)));
      const detached = await read(Customer, id, 'purchases.lines');
      detached.settings = { list: [] };
      const [gone, kept] = detached.purchases.get();
      detached.purchases.remove(gone);
      detached.purchases.add(make(Purchase, { title: 'new' }));
      kept.lines.get()[0].amount = 5;
      await run(async (em) => {
        let merged!: Customer;
        expect((await db.statementsOf(async () => (merged = await em.merge(detached)))).length).toBeLessThanOrEqual(6);
        expect([em.contains(merged), em.contains(detached)]).toEqual([true, false]);
        detached.settings.list.push('later');
      });
      expect(await titlesOf(id)).toEqual([...times(10, String).slice(1), 'new']);
      expect(await read(Customer, id)).toMatchObject({ settings: { list: [] }, version: 1 });
      expect((await read(Line, kept.lines.get()[0].id)).amount).toBe(5);
    });

    test('of an unchanged entity writes nothing, and leaves unloaded collections alone', async () => {
      const [customer, label] = [customerWith('a'), make(Label, { name: 'kept' })];
      customer.labels.add(label);
      Object.assign(customer, {
        secret: 'psst',
        settings: { b: 1, a: 2 },
        seen: new Date(),
        profile: ref(new Profile()),
      });
      await store(customer, label);
      for (const detached of [customer, await read(Customer, customer.id)]) {
        expect(await writesOf((em) => em.merge(detached))).toEqual([]);
      }
    });

    test('applies what was added to or removed from a collection that is not loaded', async () => {
      const [customer, old, fresh] = [customerWith('a'), make(Label, { name: 'old' }), make(Label, { name: 'fresh' })];
      customer.labels.add(old);
      await store(customer, old, fresh);
      const detached = await read(Customer, customer.id);
      detached.purchases.add(make(Purchase, { title: 'b' }));
      detached.labels.add(fresh);
      detached.labels.remove(old);
      await run((em) => em.merge(detached));
      expect(await titlesOf(customer.id)).toEqual(['a', 'b']);
      expect((await read(Customer, customer.id, 'labels')).labels.get().map(({ name }) => name)).toEqual(['fresh']);
    });

    test('takes undefined for absent, and an inverse side for unwritten', async () => {
      const customer = make(Customer, { name: 'Ann', address: make(Address, { street: 'High', city: 'Oslo' }) });
      const review = await store(make(Review, { customer: ref(customer) }), customer);
      const address = make(Address, { street: undefined, city: 'Rome' });
      await run((em) => em.merge(make(Customer, { id: customer.id, name: undefined, address })));
      expect(await read(Customer, customer.id)).toMatchObject({
        name: 'Ann',
        address: { street: 'High', city: 'Rome' },
      });
      expect((await read(Review, review.id)).customer!.id).toBe(customer.id);
    });

    test('of a new entity persists a copy', async () => {
      const fresh = customerWith('a');
      const merged = await run((em) => em.merge(fresh));
      expect(fresh.id).toBeUndefined();
      expect(await titlesOf(merged.id)).toEqual(['a']);
      await run((em) => em.merge(make(Label, { name: 'merged', colour: 'red' })));
      expect((await read(Label, 'merged')).colour).toBe('red');
    });

    test('refuses a stale copy, one whose row is gone, and a removed entity', async () => {
      const stale = await store(new Customer());
      await run(async (em) => void ((await em.get(Customer, stale.id)).name = 'newer'));
      expect(await failureIn((em) => em.merge(stale))).toBeInstanceOf(OptimisticLockException);
      const removing = async (em: any) => em.remove(await em.get(Customer, stale.id));
      expect(await failureIn(async (em) => (await removing(em), em.merge(stale)))).toMatchObject({
        code: 'CANNOT_MERGE',
      });
      await run(removing);
      expect(await failureIn((em) => em.merge(stale))).toBeInstanceOf(OptimisticLockException);
    });
  });

  test('refresh overwrites changes, cascades, and needs a managed entity with a row', async () => {
    const stored = await store(customerWith('a'));
    const em = unit.emf.createEntityManager();
    const customer = await em.get(Customer, stored.id);
    const [purchase] = await customer.purchases.load();
    const [line] = await purchase.lines.load();
    Object.assign(customer, { name: 'edited' });
    line.amount = 9;
    await db.sql("update purchase set title = 'theirs' where id = ?", [purchase.id]);
    await em.refresh(customer);
    expect([customer.name, purchase.title, line.amount]).toEqual([null, 'theirs', 1]);
    expect(await db.statementsOf(() => em.flush())).toEqual([]);
    expect(await failureOf(em.refresh(stored))).toMatchObject({ code: 'NOT_MANAGED' });
    await db.sql('delete from line where id = ?', [line.id]);
    expect(await failureOf(em.refresh(line))).toBeInstanceOf(EntityNotFoundException);
  });

  test('detach cascades, and drops changes, removals and insertions', async () => {
    const [changed, removed] = [customerWith('a'), new Customer()];
    await store(changed, removed);
    const writes = await writesOf(async (em) => {
      const entities = [await em.get(Customer, changed.id), await em.get(Customer, removed.id), customerWith('b')];
      (await entities[0].purchases.load())[0].title = 'edited';
      em.remove(entities[1]);
      em.persist(entities[2]);
      entities.forEach((each) => em.detach(each));
    });
    expect(writes).toEqual([]);
  });

  describe('a rollback', () => {
    test('takes back ids, versions and defaults, so that the work can be done again', async () => {
      const { id } = await store(new Customer());
      const fresh = customerWith('a');
      let changed!: Customer;
      await failureIn(async (em) => {
        changed = await em.get(Customer, id);
        changed.name = 'lost';
        em.persist(fresh);
        await em.flush();
        em.clear();
        throw new Error('no');
      });
      expect([fresh.id, fresh.version, fresh.credit, fresh.purchases.get()[0].id, changed.version]).toEqual([
        undefined,
        undefined,
        undefined,
        undefined,
        0,
      ]);
      await run(async (em) => (em.persist(fresh), em.merge(changed)));
      expect(await titlesOf(fresh.id)).toEqual(['a']);
    });

    test('to a savepoint takes back only what came after it', async () => {
      const [outer, inner] = [new Customer(), new Customer()];
      await run(async (em) => {
        em.persist(outer);
        const nested = async (same: any) => (same.persist(inner), await same.flush(), Promise.reject(new Error('no')));
        await failureOf(unit.emf.runInTransaction(nested, { propagation: 'NESTED' as any }));
      });
      expect(inner.id).toBeUndefined();
      expect(await read(Customer, outer.id)).not.toBeNull();
    });
  });

  describe('flushes', () => {
    test('that overlap queue up, and insert each row once', async () => {
      const writes = await writesOf((em) =>
        Promise.all(
          times(12, async (i) => {
            for (let wait = 0; wait < i; wait++) await new Promise(setImmediate);
            const customer = make(Customer, { name: 'overlap' });
            em.persist(customer);
            await (i % 2 ? em.flush() : em.createQuery('select count(c) from Customer c').getSingleResult());
            expect(customer.id).toEqual(expect.any(Number));
          }),
        ),
      );
      expect(writes.reduce((sum, write) => sum + Number(write.split(' ')[1]), 0)).toBe(12);
    });

    test('all fail if the one that took their work fails', async () => {
      await failureIn(async (em) => {
        const outcomes = await Promise.allSettled(
          times(2, () => (em.persist(make(Customer, { email: 'same' })), em.flush())),
        );
        expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
      }).then((error) => expect(error.name).toBe('RollbackException'));
    });
  });

  describe('a query in a transaction', () => {
    const count = (em: any, jpql: string) => em.createQuery(`select count(x) from ${jpql}`).getSingleResult();

    test('sees changes, cascades, links, orphans and removals', async () => {
      const label = make(Label, { name: 'seen' });
      const { id } = await store(customerWith('seen-a'), label);
      await run(async (em) => {
        const customer = await em.get(Customer, id);
        customer.name = 'seen';
        expect(await count(em, "Customer x where x.name = 'seen'")).toBe(1);
        customer.secret = 'other';
        expect(await count(em, `Customer x where x.id = ${id} and x.version = 2`)).toBe(1);
        const purchase = make(Purchase, { title: 'seen-b' });
        purchase.lines.add(make(Line, { amount: 77 }));
        customer.purchases.add(purchase);
        expect(await count(em, 'Line x where x.amount = 77')).toBe(1);
        customer.labels.add(await em.get(Label, 'seen'));
        expect(await count(em, "Customer x join x.labels l where l.name = 'seen'")).toBe(1);
        customer.purchases.remove(purchase);
        expect(await count(em, 'Line x where x.amount = 77')).toBe(0);
        em.remove(customer);
        expect(await count(em, "Purchase x where x.title like 'seen%'")).toBe(0);
      });
    });

    test('leaves alone what cannot change its result', async () => {
      const { id } = await store(new Customer());
      await run(async (em) => {
        (await em.get(Customer, id)).name = 'unseen';
        em.persist(make(Label, { name: 'unseen' }));
        expect(await db.statementsOf(() => count(em, "Customer x where x.email = 'x'"))).toHaveLength(1);
      });
    });

    test('frees a unique value before a new entity takes it', async () => {
      const { id } = await store(make(Customer, { email: 'taken' }));
      await run(async (em) => {
        (await em.get(Customer, id)).email = null;
        em.persist(make(Customer, { name: 'heir', email: 'taken' }));
        expect(await count(em, "Customer x where x.name = 'heir'")).toBe(1);
      });
    });
  });
});
