import {
  CollectionMap,
  ElementCollection,
  Embeddable,
  MapKeyClass,
  Collection,
  Column,
  Entity,
  FetchType,
  Filter,
  Id,
  ManyToOne,
  OneToMany,
  ref,
  SoftDelete,
  type Ref,
} from 'dormouse-orm';
import { ids, make } from '../loader/library';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Embeddable()
class Remark {
  @Column() text = 'new';
  @ManyToOne(() => Sale) sale: Sale | null = null;
}

@Entity()
@Filter({ name: 'open', condition: 'this.id < :limit OR this.id = 0' })
class Shop {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() name = 'shop';
  @OneToMany(() => Sale, { mappedBy: 'shop' }) sales = new Collection<Sale>(this);
  @ElementCollection(() => Remark) remarks = new Collection<Remark>(this);
  @ElementCollection() @MapKeyClass(() => Sale) grades = new CollectionMap<Sale, string>(this);
  @ManyToOne(() => Sale) best: Sale | null = null;
  @ManyToOne(() => Sale, { fetch: FetchType.LAZY }) last: Ref<Sale> | null = null;
}

@Entity()
@Filter({ name: 'tenant', condition: 'this.tenant = :tenant', required: true })
class Sale {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() tenant!: string;
  @Column({ type: 'integer' }) amount = 1;
  @SoftDelete() @Column({ type: 'timestamp' }) deletedAt: Date | null = null;
  @ManyToOne(() => Shop, { fetch: FetchType.LAZY }) shop: Ref<Shop> | null = null;
}

describeOnEveryDatabase('filters', (db) => {
  let emf: any;
  let em: any;
  const list = (jpql: string) => em.createQuery(jpql).getResultList();

  beforeAll(async () => {
    emf = await db.open({ entities: { Shop, Sale } });
    await emf.runInTransaction((em: any) => {
      const shops = [1, 2].map((id) => make(Shop, { id }));
      const sales = ['a', 'a', 'b', 'b'].map((tenant, index) =>
        make(Sale, { id: index + 1, tenant, shop: ref(shops[index < 3 ? 0 : 1]) }),
      );
      Object.assign(shops[0], { best: sales[2], last: ref(sales[2]) });
      shops[0].remarks.add(make(Remark, { sale: sales[2] }));
      for (const sale of sales) shops[0].grades.put(sale, 'good');
      for (const entity of [...shops, ...sales]) em.persist(entity);
    });
  });
  beforeEach(async () => {
    em = emf.createEntityManager();
    em.enableFilter('tenant', { tenant: 'a' });
    await em.getTransaction().begin();
  });
  afterEach(() => em.close());

  test.each([
    ['SELECT s.id FROM Sale s WHERE s.id = 3 OR s.id < 3 ORDER BY s.id', [1, 2]],
    ['SELECT COUNT(s) FROM Shop p LEFT JOIN p.sales s GROUP BY p.id ORDER BY p.id', [2, 0]],
    ['SELECT SIZE(p.sales) FROM Shop p ORDER BY p.id', [2, 0]],
    ['SELECT p.id FROM Shop p WHERE p.sales IS EMPTY', [2]],
    ['SELECT p.id FROM Shop p WHERE EXISTS (SELECT s FROM Sale s WHERE s.shop = p)', [1]],
    ['SELECT p.last.amount FROM Shop p', []],
  ])('%s', async (jpql, rows) => expect(await list(jpql)).toEqual(rows));

  test('they hold for find, fetch joins, graphs and lazy loads', async () => {
    expect([await em.find(Sale, 3), (await em.findMultiple(Sale, [3, 1])).map((sale: any) => sale?.id)]).toEqual([
      null,
      [undefined, 1],
    ]);
    const ways = [
      async () => (await list('SELECT p FROM Shop p JOIN FETCH p.sales'))[0],
      () => em.find(Shop, 1, { graph: ['sales', 'last'] }),
      () => em.find(Shop, 1),
    ];
    for (const way of ways) {
      em.clear();
      const shop = await way();
      expect([await shop.sales.count(), ids(await shop.sales.load()), shop.best]).toEqual([2, [1, 2], null]);
      expect((await failureOf(shop.last.load())).code).toBe('ENTITY_NOT_FOUND');
    }
  });

  test('a hidden eager target is not written as null', async () => {
    (await em.find(Shop, 1)).name = 'renamed';
    await em.flush();
    expect(await em.createNativeQuery('select best_id from shop where id = 1').getSingleResult()).toBe(3);
  });

  test('an entity that is already managed is hidden too', async () => {
    em.enableFilter('tenant').setParameter('tenant', 'b');
    expect((await em.find(Sale, 3)).id).toBe(3);
    em.enableFilter('tenant', { tenant: 'a' });
    const shop = await em.find(Shop, 1);
    expect([await em.find(Sale, 3), shop.best, shop.last.isLoaded(), em.getReference(Sale, 3).isLoaded()]).toEqual([
      null,
      null,
      false,
      false,
    ]);
  });

  test('bulk statements touch only what they let through', async () => {
    expect(await em.createQuery('UPDATE Sale s SET s.amount = 9 WHERE s.id = 4 OR s.id < 4').executeUpdate()).toBe(2);
    expect(await em.createQuery('DELETE FROM Sale').executeUpdate()).toBe(2);
    expect(
      await em
        .createNativeQuery('select id from sale where deleted_at is not null and amount = 9 order by id')
        .getResultList(),
    ).toEqual([1, 2]);
  });

  test('remove marks a soft-deleted row, which shows only with its filter off', async () => {
    em.remove(await em.find(Sale, 1));
    expect([ids(await list('FROM Sale')), await em.find(Sale, 1)]).toEqual([[2], null]);
    em.disableFilter('softDelete');
    expect((await em.find(Sale, 1)).deletedAt).toBeInstanceOf(Date);
  });

  test('a required filter without its parameter is an error, never an unfiltered query', async () => {
    const bare = emf.createEntityManager();
    const statements = await db.statementsOf(async () => {
      for (const read of [
        bare.find(Sale, 1),
        bare.createQuery('FROM Sale').getResultList(),
        bare.createQuery('DELETE FROM Sale').executeUpdate(),
      ].map(failureOf)) {
        expect((await read).message).toMatch(/tenant/);
      }
    });
    expect(statements).toEqual([]);
    expect(() => bare.enableFilter('tennant')).toThrow(/"tenant"/);
    expect(() => bare.enableFilter('tenant', { tenant: undefined })).toThrow(/undefined/);
  });

  test('parameters that are no object are refused', async () => {
    expect((await failureOf(() => em.enableFilter('tenant', null))).code).toBe('INVALID_ARGUMENT');
  });

  test('a hidden target in an embeddable element is not written as null', async () => {
    const [remark] = await (await em.find(Shop, 1)).remarks.load();
    expect(remark.sale).toBeNull();
    remark.text = 'edited';
    expect(await em.createNativeQuery('select text, sale_id from shop_remarks').getResultList()).toEqual([
      ['edited', 3],
    ]);
  });

  test('a map leaves out the entries whose key is hidden', async () => {
    const { grades } = await em.find(Shop, 1);
    expect([await grades.count(), ids((await grades.load()).keys())]).toEqual([2, [1, 2]]);
  });

  test('Refs to hidden targets fail in one statement, and load once the filter is off', async () => {
    em.disableFilter('tenant');
    const sales = await list('FROM Sale s ORDER BY s.id');
    em.enableFilter('open', { limit: 0 });
    expect(
      await db.statementsOf(async () => [await failureOf(sales[0].shop.load()), await failureOf(sales[3].shop.load())]),
    ).toHaveLength(1);
    em.disableFilter('open');
    expect((await sales[1].shop.load()).id).toBe(1);
  });

  test('a query keeps the filters that it began with', async () => {
    const begun = list('FROM Sale');
    em.enableFilter('tenant', { tenant: 'b' });
    expect([ids(await begun), em.getReference(Sale, 1).isLoaded()]).toEqual([[1, 2], false]);
  });

  test('an optional filter holds only while it is on', async () => {
    em.enableFilter('open', { limit: 2 });
    expect(await list('SELECT p.id FROM Shop p WHERE p.id > 0')).toEqual([1]);
    em.disableFilter('open');
    expect(await list('SELECT p.id FROM Shop p ORDER BY p.id')).toEqual([1, 2]);
  });

  test('a transaction with a manager of its own keeps the filters of its context', async () => {
    await em.close();
    await emf.runInContext(async (outer: any) => {
      outer.enableFilter('tenant', { tenant: 'b' });
      for (const options of [{ readOnly: true }, { retries: 1 }]) {
        expect(
          ids(await emf.runInTransaction((inner: any) => inner.createQuery('FROM Sale').getResultList(), options)),
        ).toEqual([3, 4]);
      }
    });
  });
});
