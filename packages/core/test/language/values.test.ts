import {
  Collection,
  CollectionMap,
  Column,
  Convert,
  Decimal,
  Embeddable,
  Embedded,
  Entity,
  Enumerated,
  EnumType,
  Id,
  JoinType,
  ManyToOne,
  MapKeyClass,
  ElementCollection,
  OneToMany,
  toJpql,
} from 'dormouse-orm';
import type { CriteriaBuilder, CriteriaQuery, Root } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';

enum Size {
  SMALL,
  LARGE,
}
enum Colour {
  RED = 'r',
  BLUE = 'b',
}

const shouting = {
  convertToDatabaseColumn: (text: string) => `${text}!`,
  convertToEntityAttribute: (text: string) => text.slice(0, -1),
};
const commaSeparated = {
  convertToDatabaseColumn: (tags: string[]) => tags.join(),
  convertToEntityAttribute: (text: string) => text.split(','),
};

@Embeddable()
class Point {
  @Column({ type: 'integer' }) x!: number;
  @Column({ type: 'integer' }) y!: number;
}

@Entity()
class Shelf {
  @Id() @Column({ type: 'bigint' }) id!: bigint;
  @Column() name!: string;
  @OneToMany(() => Item, { mappedBy: 'shelf' }) items = new Collection<Item>(this);
}

@Entity()
class Item {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() name!: string;
  @Column({ type: 'bigint' }) serial!: bigint;
  @Column({ type: 'decimal', precision: 12, scale: 2 }) price!: Decimal;
  @Column({ type: 'double' }) weight!: number;
  @Column({ type: 'uuid' }) token!: string;
  @Column({ type: 'date' }) day!: string;
  @Column({ type: 'time' }) opens!: string;
  @Column({ type: 'timestamp' }) seen!: Date;
  @Column({ type: 'bytes' }) hash!: Buffer;
  @Enumerated(Size, EnumType.STRING) size!: Size;
  @Enumerated(Colour, EnumType.ORDINAL) colour!: Colour;
  @Convert(shouting) @Column() word!: string;
  @Convert(commaSeparated) @Column() tags!: string[];
  @Embedded(() => Point) place!: Point;
  @ManyToOne(() => Shelf) shelf: Shelf | null = null;
  @ElementCollection() @MapKeyClass(() => Shelf) @Column({ type: 'integer' }) stock = new CollectionMap<Shelf, number>(
    this,
  );
}

const fieldsOf = (n: 0 | 1) => ({
  name: ['a', 'b'][n],
  serial: 2n ** 62n + BigInt(n),
  price: new Decimal('0.1').plus(n),
  weight: 0.1 + 0.2 + n,
  token: `0000000${n}-0000-4000-8000-000000000000`,
  day: `2024-02-2${n}`,
  opens: `0${n}:30:00`,
  seen: new Date(1_700_000_000_123 + n),
  hash: Buffer.from([0, 255, n]),
  size: [Size.SMALL, Size.LARGE][n],
  colour: [Colour.RED, Colour.BLUE][n],
  word: ['no', 'yes'][n],
});
const pointOf = (n: number) => Object.assign(new Point(), { x: n, y: 7 });

describeOnEveryDatabase('JavaScript values in criteria', (db) => {
  let em: any;
  let cb: CriteriaBuilder;
  let shelf: Shelf;
  beforeAll(async () => {
    em = (await db.open({ entities: { Shelf, Item } })).createEntityManager();
    cb = em.getCriteriaBuilder();
    shelf = Object.assign(new Shelf(), { id: 2n ** 60n + 1n, name: 'top' });
    em.persist(shelf);
    for (const n of [0, 1] as const) {
      const item = Object.assign(new Item(), fieldsOf(n), {
        id: n,
        tags: ['t', `${n}`],
        place: pointOf(n),
        shelf: n ? shelf : null,
      });
      item.stock.put(shelf, n);
      em.persist(item);
    }
    await em.flush();
  });

  function matching(restrict: (item: Root<Item>, query: CriteriaQuery) => any) {
    const query = cb.createQuery();
    const item = query.from(Item);
    return query.select(item.get('id')).where(restrict(item, query));
  }
  const run = (query: unknown) => em.createQuery(query).getResultList();

  async function findsOnlyTheSecond(restrict: Parameters<typeof matching>[0]) {
    const query = matching(restrict);
    expect([await run(query), await run(toJpql(query))]).toEqual([[1], [1]]);
  }

  test.each(Object.keys(fieldsOf(1)))('%s is typed by its attribute, also when printed', async (name) => {
    const value = fieldsOf(1)[name as 'name'];
    await findsOnlyTheSecond((item) => item.getByName(name).equalTo(value));
    await findsOnlyTheSecond((item) => item.getByName(name).in([value, value]));
    await findsOnlyTheSecond((item) => cb.equal(cb.literal(value), item.getByName(name)));
    await findsOnlyTheSecond((item) =>
      item.getByName(name).in(value, item.getByName(name).nullif(fieldsOf(0)[name as 'name'])),
    );
  });

  test('numbers of another kind than the attribute are compared by value', async () => {
    await findsOnlyTheSecond((item) => item.get('price').in(1.1, '1.10', 5n, new Decimal(7)));
    await findsOnlyTheSecond((item) => item.get('id').gt(0.5));
    await findsOnlyTheSecond((item) => item.get('id').equalTo(1n));
    await findsOnlyTheSecond((item) =>
      item
        .get('serial')
        .minus(2n ** 62n)
        .equalTo(1),
    );
    await findsOnlyTheSecond((item) => item.get('weight').gt(new Decimal(1)));
  });

  test('an embeddable, and an array that a converter takes, are single values', async () => {
    expect(await run(matching((item) => item.get('place').equalTo(pointOf(1))))).toEqual([1]);
    expect(await run(matching((item) => item.get('place').in([pointOf(1), pointOf(2)])))).toEqual([1]);
    expect(await run(matching((item) => item.get('tags').equalTo(['t', '1'])))).toEqual([1]);
    expect(await run(matching((item) => item.get('tags').in([['t', '1']])))).toEqual([1]);
  });

  test('an entity is found by an id of any size, also as the key of a map', async () => {
    await findsOnlyTheSecond((item) => item.get('shelf').equalTo(shelf));
    await findsOnlyTheSecond((item) => {
      const stock = item.joinMap('stock');
      return cb.and(stock.key().equalTo(shelf), stock.key().get('name').like('t%'), stock.gt(0));
    });
  });

  test('a subquery can correlate a join, and need have no root of its own', async () => {
    await findsOnlyTheSecond((item, query) => {
      const others = query.subquery(Item);
      const own = others.correlate(item.join('shelf', JoinType.LEFT));
      expect(others.getCorrelatedJoins()).toEqual(new Set([own]));
      const neighbour = own.join('items');
      return item.in(others.select(neighbour.on(neighbour.get('id').ge(0))));
    });
    await findsOnlyTheSecond((item, query) => {
      const probe = query.subquery();
      return probe.where(probe.correlate(item).get('shelf').get('name').equalTo('top')).exists();
    });
  });

  test('a join that is added to a text does not capture its unqualified names', async () => {
    const query = cb.createQuery("SELECT id FROM Item WHERE name = 'b'");
    expect(await run(query.andWhere(query.getRoot().join('shelf').get('name').equalTo('top')))).toEqual([1]);
  });
});
