import {
  AssociationOverride,
  AttributeOverride,
  AttributeOverrides,
  Collection,
  CollectionMap,
  Column,
  ElementCollection,
  Embeddable,
  Embedded,
  Entity,
  Enumerated,
  EnumType,
  FetchType,
  Id,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MapKeyEnumerated,
  OneToMany,
  OrderColumn,
  ref,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { edit, find, make, rows, store } from './support';

enum Use {
  HOME,
  WORK,
}

@Entity()
class Country {
  @Id() @Column({ length: 2 }) code!: string;
  @OneToMany(() => Customer, { mappedBy: 'home.country' }) residents = new Collection<Customer>(this);
}

@Embeddable()
class Point {
  @Column({ type: 'double' }) x: number | null = null;
  @Column({ type: 'double' }) y: number | null = null;
}

@Embeddable()
class Address {
  @Column() city: string | null = null;
  @Embedded(() => Point) point: Point | null = null;
  @ManyToOne(() => Country, { fetch: FetchType.LAZY }) country: Ref<Country> | null = null;
}

@Embeddable()
class Travel {
  @Column({ type: 'integer' }) miles: number | null = null;
  @ManyToMany(() => Country) @JoinTable({ name: 'visited' }) visited = new Collection<Country>(this);
  @ElementCollection() @Enumerated(Use, EnumType.STRING) reasons = new Collection<Use>(this);
}

@Entity()
class Customer {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Embedded(() => Address) home: Address | null = null;

  @Embedded(() => Address)
  @AttributeOverrides([
    { name: 'city', column: { name: 'billing_city' } },
    { name: 'point.x', column: { name: 'billing_x' } },
    { name: 'point.y', column: { name: 'billing_y' } },
  ])
  @AssociationOverride({ name: 'country', joinColumns: [{ name: 'billing_country' }] })
  billing: Address | null = null;

  @Embedded(() => Travel) travel: Travel | null = null;
  @ElementCollection(() => Address) @OrderColumn() former = new Collection<Address>(this);

  @ElementCollection(() => Address)
  @MapKeyEnumerated(Use, EnumType.STRING)
  @AttributeOverride({ name: 'key', column: { name: 'purpose' } })
  @AttributeOverride({ name: 'value.city', column: { name: 'town' } })
  others = new CollectionMap<Use, Address>(this);
}

describeOnEveryDatabase('embeddables', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await db.open({ entities: { Country, Customer } });
    const [no, se] = ['NO', 'SE'].map((code) => make(Country, { code }));
    const oslo = () => make(Address, { city: 'Oslo', point: make(Point, { x: 0, y: 59.9 }), country: ref(no) });
    const customer = make(Customer, {
      id: 1,
      home: oslo(),
      billing: make(Address, { country: ref(se) }),
      travel: new Travel(),
    });
    customer.travel!.visited.add(no, se);
    customer.travel!.reasons.add(Use.HOME);
    customer.former.add(oslo(), make(Address, { city: 'Lund' }));
    customer.others.put(Use.HOME, oslo());
    await store(emf, customer, make(Customer, { id: 2 }), no, se);
  });

  test('nest, and are used twice under other column names', async () => {
    expect(await db.sql('select * from "customer" where "id" = 1')).toEqual([
      {
        id: 1,
        city: 'Oslo',
        x: 0,
        y: 59.9,
        country_code: 'NO',
        billing_city: null,
        billing_x: null,
        billing_y: null,
        billing_country: 'SE',
        miles: null,
      },
    ]);
    const { home, billing } = await find(emf, Customer, 1);
    expect(home.point).toStrictEqual(make(Point, { x: 0, y: 59.9 }));
    expect([billing.point, (await billing.country.load()).code]).toEqual([null, 'SE']);
    expect(await emf.getSchemaManager().diff()).toEqual([]);
  });

  test('are null when all their columns are', async () => {
    expect(await find(emf, Customer, 2)).toMatchObject({ home: null, billing: null });
  });

  test('keep their collections even when all their columns are null', async () => {
    const { travel } = await find(emf, Customer, 1);
    expect(await travel.visited.count()).toBe(2);
    expect(await travel.reasons.load()).toEqual([Use.HOME]);
  });

  test('are queried, selected and fetched through', async () => {
    expect(await rows(emf, "SELECT c.home.point FROM Customer c WHERE c.billing.country.code = 'SE'")).toEqual([
      { x: 0, y: 59.9 },
    ]);
    expect(await rows(emf, 'SELECT v.code FROM Customer c JOIN c.travel.visited v ORDER BY v.code')).toEqual([
      'NO',
      'SE',
    ]);
    expect(await rows(emf, 'SELECT KEY(o), o.city, o.point.y FROM Customer c JOIN c.others o')).toEqual([
      [Use.HOME, 'Oslo', 59.9],
    ]);
    const [fetched] = await rows(emf, 'SELECT c FROM Customer c JOIN FETCH c.home.country JOIN FETCH c.travel.visited');
    expect([fetched.home.country.get().code, fetched.travel.visited.get().length]).toEqual(['NO', 2]);
  });

  test('own an association that is seen from the other side', async () => {
    expect(await (await find(emf, Country, 'NO')).residents.load()).toMatchObject([{ id: 1 }]);
    expect(await (await find(emf, Country, 'SE')).residents.load()).toEqual([]);
  });

  test('are kept in step by the other side, and made if need be', async () => {
    await edit(emf, Country, 'SE', async (country, em) => country.residents.add(await em.find(Customer, 2)));
    expect((await find(emf, Customer, 2)).home.country.id).toBe('SE');
    await edit(emf, Country, 'SE', async (country, em) => country.residents.remove(await em.find(Customer, 2)));
    expect((await find(emf, Customer, 2)).home).toBeNull();
  });

  test('are written when changed in place, replaced or cleared, also as elements', async () => {
    await edit(emf, Customer, 1, async (customer) => {
      customer.home.point.x = 10.7;
      customer.billing = null;
      customer.travel.reasons.add(Use.WORK);
      (await customer.former.load())[1].city = 'Umeå';
      (await customer.others.load()).get(Use.HOME).point = null;
    });
    const found = await find(emf, Customer, 1);
    expect(found).toMatchObject({ home: { point: { x: 10.7 } }, billing: null });
    expect(await found.former.load()).toMatchObject([{ city: 'Oslo' }, { city: 'Umeå', country: null }]);
    expect(await found.travel.reasons.count()).toBe(2);
    expect(await db.sql('select "purpose", "town", "y" from "customer_others"')).toEqual([
      { purpose: 'HOME', town: 'Oslo', y: null },
    ]);
  });
});
