import {
  Column,
  ConstraintViolationException,
  Entity,
  Id,
  OptimisticLockException,
  PrePersist,
  PreUpdate,
  ref,
  Size,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Customer, customerWith, Label, Profile, Purchase, Review, shop } from './shop';
import { make, times, unitOf } from './support';

@Entity()
class Stamped {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Size({ max: 8 }) @Column() stamp = '';
  @PrePersist() made() {
    this.stamp += 'made';
  }
  @PreUpdate() changed() {
    this.stamp += 'changed';
  }
}

describeOnEveryDatabase('the entity agent', (db) => {
  const unit = unitOf(db, { ...shop, Stamped });
  const { read, column } = unit;
  const agent = () => unit.emf.createEntityAgent();

  test('inserts at once, in batches ordered by keys, and cascades nowhere', async () => {
    const customers = times(3, () => customerWith('not cascaded'));
    const reviews = customers.map((customer) => make(Review, { customer: ref(customer) }));
    // MySQL has no RETURNING, so each batch also asks for the step between its ids.
    expect(await db.statementsOf(() => agent().insertMultiple([...reviews, ...customers]))).toHaveLength(
      db.isMySql ? 4 : 2,
    );
    expect(customers[2]).toMatchObject({ version: 0, credit: 7 });
    expect((await read(Review, reviews[2].id)).customer!.id).toBe(customers[2].id);
    expect(await column('select id from purchase')).toEqual([]);
    expect(await failureOf(agent().insert(make(Review, { customer: ref(new Customer()) })))).toMatchObject({
      code: 'TRANSIENT_REFERENCE',
    });
  });

  test('gives a new object for each read, whose changes wait for update', async () => {
    const stored = make(Customer, { name: 'a', settings: { n: 1 } });
    await agent().insert(stored);
    const one = agent();
    const [first, second] = [await one.get(Customer, stored.id), await one.get(Customer, stored.id)];
    expect(first).not.toBe(second);
    first.settings.n = 2;
    Object.assign(first, { name: undefined, email: 'agent' });
    await one.update(first);
    await one.refresh(second);
    expect(second).toMatchObject({ name: 'a', email: 'agent', settings: { n: 2 }, version: 1 });
    expect(first.version).toBe(1);
    expect(await one.createQuery("select c.id from Customer c where c.email = 'agent'").getResultList()).toEqual([
      stored.id,
    ]);
  });

  test('checks versions in updates and deletes, all or none', async () => {
    const customers = times(3, () => new Customer());
    await agent().insertMultiple(customers);
    await agent().update(await agent().get(Customer, customers[1].id));
    customers.forEach((each) => (each.name = 'lost'));
    for (const operation of ['updateMultiple', 'deleteMultiple', 'upsertMultiple'] as const) {
      const error = await failureOf(agent()[operation](customers));
      expect(error).toBeInstanceOf(OptimisticLockException);
      expect(error.entity).toBe(customers[1]);
    }
    expect(await read(Customer, customers[0].id)).toMatchObject({ name: null, version: 0 });
    await agent().deleteMultiple([customers[0], customers[2]]);
    expect(await failureOf(agent().delete(customers[0]))).toBeInstanceOf(OptimisticLockException);
    expect(await failureOf(agent().update(make(Customer, { id: customers[1].id })))).toMatchObject({
      code: 'VERSION_MISSING',
    });
  });

  test('deletes children before their parents', async () => {
    const customer = new Customer();
    const purchase = make(Purchase, { customer: ref(customer) });
    await agent().insertMultiple([customer, purchase]);
    await agent().deleteMultiple([customer, purchase]);
    expect(await read(Customer, customer.id)).toBeNull();
  });

  test('writes the collections that an entity owns, if they are loaded or changed', async () => {
    const [a, b, c] = ['a', 'b', 'c'].map((name) => make(Label, { name }));
    const customer = new Customer();
    customer.labels.add(a, b);
    const labels = async () =>
      (await read(Customer, customer.id, 'labels')).labels
        .get()
        .map(({ name }) => name)
        .sort();
    await agent().insertMultiple([customer, a, b, c]);
    customer.labels.remove(a);
    await agent().update(customer);
    const unloaded = await agent().get(Customer, customer.id);
    await agent().update(unloaded);
    expect(await labels()).toEqual(['b']);
    unloaded.labels.add(c);
    await agent().update(unloaded);
    expect(await labels()).toEqual(['b', 'c']);
    await agent().delete(unloaded);
    expect(await read(Customer, customer.id)).toBeNull();
  });

  test('upserts in one statement, and in order where an id comes twice', async () => {
    const label = (name: string, colour: string) => make(Label, { name, colour });
    await agent().insert(label('u1', 'old'));
    expect(await db.statementsOf(() => agent().upsertMultiple([label('u1', 'red'), label('u2', 'blue')]))).toHaveLength(
      1,
    );
    await agent().upsertMultiple([label('u3', 'first'), label('u3', 'last'), label('u1', undefined as any)]);
    expect(await column("select colour from label where name like 'u%' order by name")).toEqual([
      'red',
      'blue',
      'last',
    ]);
    expect(await failureOf(agent().upsert(new Customer()))).toMatchObject({ code: 'MISSING_ID' });
  });

  test('an upsert keeps a given id, raises a version, and never takes the row of another unique key', async () => {
    const imported = (name: string) => make(Customer, { id: 5000, name });
    await agent().upsert(imported('first'));
    const again = imported('second');
    await agent().upsert(again);
    expect([again.version, await read(Customer, 5000)]).toMatchObject([1, { name: 'second', version: 1, credit: 7 }]);
    await agent().upsert(make(Profile, { id: 70, handle: 'mine' }));
    expect(await failureOf(agent().upsert(make(Profile, { id: 71, handle: 'mine' })))).toMatchObject({
      kind: 'unique',
    });
    await db.sql('create unique index unmapped_colour on label (colour)');
    await failureOf(agent().upsert(make(Label, { name: 'thief', colour: 'red' })));
    expect(await read(Label, 'thief')).toBeNull();
  });

  test('runs callbacks and validation', async () => {
    const stamped = make(Stamped, { id: 1 });
    await agent().upsert(stamped);
    expect(await failureOf(agent().update(stamped))).toBeInstanceOf(ConstraintViolationException);
    await agent().upsert(make(Stamped, { id: 1 }));
    expect((await read(Stamped, 1)).stamp).toBe('changed');
  });

  test('a rollback, of its own transaction or of one around it, takes back ids', async () => {
    const [own, joined, nested] = times(3, () => new Customer());
    const one = agent();
    await one.getTransaction().begin();
    await one.insert(own);
    await one.getTransaction().rollback();
    const failing = (customer: Customer) => async () => (await one.insert(customer), Promise.reject(new Error('no')));
    await unit.failureIn(failing(joined));
    await unit.run(() => failureOf(unit.emf.runInTransaction(failing(nested), { propagation: 'NESTED' })));
    expect([own.id, joined.id, nested.id]).toEqual([undefined, undefined, undefined]);
  });

  test('inserts a long list piece by piece, in order, and still all or none', async () => {
    const profiles = times(4500, (i) => make(Profile, { handle: `bulk${i}` }));
    const clashing = [...profiles, make(Profile, { handle: 'bulk0' })];
    expect(await failureOf(agent().insertMultiple(clashing))).toMatchObject({ kind: 'unique' });
    expect(profiles[0].id).toBeUndefined();
    await agent().insertMultiple(profiles);
    const rows = await db.sql("select id, handle from profile where handle like 'bulk%' order by id");
    expect(rows).toEqual(profiles.map((each) => ({ ...each })));
    const twice = times(2000, () => new Profile());
    // The second mention finds the id set or not, depending on how far the first piece has come.
    expect((await failureOf(agent().insertMultiple([...twice, twice[0]]))).code).toMatch(
      /^(DUPLICATE_ENTITY|UNIQUE_VIOLATION)$/,
    );
    expect(await column('select id from profile where handle is null')).toEqual([]);
  });

  test('refuses what is no entity, and one instance twice', async () => {
    const customer = new Customer();
    expect(await failureOf(agent().insert({}))).toMatchObject({ code: 'NOT_AN_ENTITY' });
    expect(await failureOf(agent().insertMultiple([customer, customer]))).toMatchObject({ code: 'DUPLICATE_ENTITY' });
  });
});
