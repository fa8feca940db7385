import {
  Column,
  Decimal,
  Entity,
  Id,
  MappingException,
  NamedNativeQuery,
  NamedQuery,
  NonUniqueResultException,
  NoResultException,
  Tuple,
} from 'dormouse-orm';
import { make } from '../loader/library';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Entity()
@NamedQuery({ name: 'Item.named', query: 'SELECT i FROM Item i WHERE i.name = :name' })
@NamedNativeQuery({ name: 'Item.names', query: 'select name from item order by id' })
class Item {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() name!: string;
  @Column({ type: 'decimal', precision: 6, scale: 2 }) price!: Decimal;
  @Column({ type: 'timestamp' }) addedAt!: Date;
}

class Pair {
  constructor(
    readonly id: number,
    readonly name = 'none',
  ) {}
}
class SubPair extends Pair {}
class Fields {
  id?: number;
}

describeOnEveryDatabase('query results', (db) => {
  let emf: any;
  let em: any;
  const addedAt = new Date('2024-02-29T23:59:59.123Z');
  const first = (items: string, Class?: unknown) =>
    em.createQuery(`SELECT ${items} FROM Item i WHERE i.id = 1`, Class).getSingleResult();

  beforeAll(async () => {
    emf = await db.open({ entities: { Item } });
    await emf.runInTransaction((em: any) => {
      ['tea', "what's :this?", 'jam'].forEach((name, index) =>
        em.persist(make(Item, { id: index + 1, name, price: new Decimal('1.25'), addedAt })),
      );
    });
  });
  beforeEach(() => void (em = emf.createEntityManager()));
  afterEach(() => em.close());

  test('a result class shapes the rows', async () => {
    expect([
      await first('i.id', Array),
      await first('i.price', Number),
      await first('i.id', BigInt),
      await first('i.name', String),
    ]).toEqual([[1], 1.25, 1n, 'tea']);
    expect([await first('i.id, i.name', SubPair), await first('i.id', Pair)]).toStrictEqual([
      new SubPair(1, 'tea'),
      new Pair(1),
    ]);
    expect((await first('i.id, i.name AS label', Tuple)).get('label')).toBe('tea');
    expect(await first('i', Item)).toBe(await em.find(Item, 1));
  });

  test.each([
    ['i.name', Number, 'RESULT_CLASS_MISMATCH'],
    ['i.id, i.name', String, 'RESULT_CLASS_MISMATCH'],
    ['i.name', Item, 'RESULT_CLASS_MISMATCH'],
    ['i.id', Fields, 'CONSTRUCTOR_MISMATCH'],
    ['i.id, i.name, i.price', SubPair, 'CONSTRUCTOR_MISMATCH'],
  ])('%s as the wrong class fails in createQuery', (items, Class, code) => {
    expect(() => em.createQuery(`SELECT ${items} FROM Item i`, Class)).toThrow(expect.objectContaining({ code }));
  });

  test('single results', async () => {
    const none = em.createQuery('FROM Item WHERE id = 0');
    expect(await none.getSingleResultOrNull()).toBeNull();
    expect(await failureOf(none.getSingleResult())).toBeInstanceOf(NoResultException);
    expect(await failureOf(em.createQuery('FROM Item').getSingleResultOrNull())).toBeInstanceOf(
      NonUniqueResultException,
    );
    expect(await em.createQuery('SELECT MAX(i.id) FROM Item i WHERE i.id = 0').getSingleResult()).toBeNull();
  });

  test('each run keeps the parameters that it began with', async () => {
    await em.getTransaction().begin();
    (await em.find(Item, 3)).name = 'honey';
    const query = em.createQuery('SELECT i.name FROM Item i WHERE i.id = ?1');
    expect(await Promise.all([1, 3].map((id) => query.setParameters({ 1: id }).getSingleResult()))).toEqual([
      'tea',
      'honey',
    ]);
  });

  test('bad settings are refused at once', async () => {
    const query = em.createQuery('FROM Item i WHERE i.name = :name');
    expect(() => query.setParameter('nmae', 'x')).toThrow(/"name"/);
    expect(() => query.setParameter('name', undefined)).toThrow(/undefined/);
    for (const limit of [-1, 1.5, NaN, '1; drop table item', undefined])
      expect(() => query.setMaxResults(limit)).toThrow(/whole number/);
    expect((await failureOf(query.setParameter('name', 'x').executeUpdate())).code).toBe('NOT_AN_UPDATE');
    expect((await failureOf(em.createQuery('DELETE FROM Item').getResultList())).code).toBe('NOT_A_SELECT');
    expect((await failureOf(em.find(Item, 1, { lock: 'PESSIMISTIC_WRITE' }))).code).toBe('UNKNOWN_OPTION');
    expect((await failureOf(em.find(Item, '1'))).code).toBe('INVALID_ID');
  });

  test('named queries run, and a wrong one stops the start', async () => {
    expect((await em.createNamedQuery('Item.named').setParameter('name', 'jam').getSingleResult()).id).toBe(3);
    expect(await em.createNamedQuery('Item.names').setFirstResult(2).getResultList()).toEqual(['jam']);
    emf.addNamedQuery('last', em.createQuery('SELECT i.id FROM Item i ORDER BY i.id DESC').setMaxResults(1));
    expect(await emf.createEntityManager().createNamedQuery('last').getResultList()).toEqual([3]);
    expect(await em.createNamedQuery('last', Array).getResultList()).toEqual([[3]]);
    expect(() => em.createNamedQuery('Item.nam')).toThrow(/Did you mean/);

    @Entity()
    @NamedQuery({ name: 'broken', query: 'SELECT b.di FROM Broken b' })
    class Broken {
      @Id() id!: string;
    }
    const error = await failureOf(db.open({ entities: { Broken }, schema: 'none' }));
    expect(error).toBeInstanceOf(MappingException);
    expect(error.message).toMatch(/broken of Broken[^]*"id"/);
  });

  test('toSql, explain and the counters', async () => {
    const before = emf.getStatistics();
    const query = () =>
      em.createQuery('SELECT i.name FROM Item i WHERE i.id > :least').setParameter('least', 2).setMaxResults(5);
    expect(await db.statementsOf(() => query().getResultList())).toEqual([query().toSql()]);
    expect(emf.getStatistics()).toEqual({
      ...before,
      statements: before.statements + 1,
      planCacheHits: before.planCacheHits + 1,
      planCacheMisses: before.planCacheMisses + 1,
    });
    expect(await query().explain()).toMatch(/scan|search|range/i);
  });

  describe('native SQL', () => {
    test('gives managed entities, values and tuples', async () => {
      const item = await em
        .createNativeQuery('select * from item where id = ?', Item)
        .setParameter(1, 1)
        .getSingleResult();
      expect([item.price, item.addedAt, em.contains(item)]).toEqual([new Decimal('1.25'), addedAt, true]);
      expect(await em.createNativeQuery('select count(*) from item;').getSingleResult()).toBe(3);
      expect(
        await em.createNativeQuery('select id, name from item where id = :id').setParameter('id', item).getResultList(),
      ).toEqual([[1, 'tea']]);
      expect(
        (await em.createNativeQuery('select name as label from item where id = 3', Tuple).getSingleResult()).get(
          'label',
        ),
      ).toBe('jam');
      expect(
        (await failureOf(em.createNativeQuery('select id, name from item', Item).getResultList())).message,
      ).toMatch(/no column price/);
    });

    test('finds no parameter in strings and comments, and expands lists', async () => {
      const query = em.createNativeQuery(
        `select id /* :no ? */ from item where name = 'what''s :this?' or id in (:ids) and added_at = :at order by id -- ?2`,
      );
      query.setParameters({ ids: [3, 4], at: addedAt });
      expect([
        await query.getResultList(),
        await query.getResultCount(),
        await query.setMaxResults(1).getResultList(),
      ]).toEqual([[2, 3], 2, [2]]);
      expect((await failureOf(query.setParameter('ids', [{ a: 1 }]).getResultList())).code).toBe('INVALID_PARAMETER');
    });

    test('sees pending changes, streams and updates', async () => {
      await em.getTransaction().begin();
      (await em.find(Item, 1)).name = 'chai';
      expect(
        await em
          .createNativeQuery('update item set name = upper(name) where id < ?1')
          .setParameter(1, 2)
          .executeUpdate(),
      ).toBe(1);
      const rows = [];
      for await (const row of em
        .createNativeQuery('select id, name from item where id <> 2 order by id')
        .getResultStream())
        rows.push(row);
      expect(rows).toEqual([
        [1, 'CHAI'],
        [3, 'jam'],
      ]);
    });
  });
});
