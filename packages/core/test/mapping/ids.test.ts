import {
  CascadeType,
  Collection,
  Column,
  Decimal,
  defineEntity,
  Embeddable,
  Embedded,
  EmbeddedId,
  Entity,
  EnumType,
  FetchType,
  GeneratedValue,
  GenerationType,
  Id,
  IdClass,
  JoinColumn,
  ManyToOne,
  MapsId,
  OneToMany,
  OneToOne,
  PrimaryKeyJoinColumn,
  ref,
  SequenceGenerator,
  TableGenerator,
  type AttributeMapping,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { edit, find, make, rows, store } from './support';

@Entity()
class Identity {
  @Id() @GeneratedValue() id!: number;
}

@Entity()
class BigIdentity {
  @Id() @GeneratedValue({ strategy: GenerationType.IDENTITY }) @Column({ type: 'bigint' }) id!: bigint;
}

@Entity()
@SequenceGenerator({ name: 'tickets', sequenceName: 'ticket_numbers', initialValue: 100, allocationSize: 2 })
class Sequenced {
  @Id() @GeneratedValue({ generator: 'tickets' }) id!: number;
}

@Entity()
class Tabled {
  @Id() @GeneratedValue() @TableGenerator({ initialValue: 10, allocationSize: 2 }) id!: number;
}

@Entity()
class Random {
  @Id() @GeneratedValue({ strategy: GenerationType.UUID }) id!: string;
}

describeOnEveryDatabase('generated ids', (db) => {
  const entities = { Identity, BigIdentity, Sequenced, Tabled, Random };
  let emf: any;
  beforeAll(async () => void (emf = await db.open({ entities })));

  const uuid = expect.stringMatching(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
  test.each([
    ['Identity', [1, 2, 3]],
    ['BigIdentity', [1n, 2n, 3n]],
    ['Sequenced', [100, 101, 102]],
    ['Tabled', [11, 12, 13]],
    ['Random', [uuid, uuid, uuid]],
  ] as const)('%s', async (name, ids) => {
    const made = ids.map(() => new entities[name]());
    await store(emf, ...made);
    expect(made.map(({ id }) => id)).toEqual(ids);
    expect(await find(emf, entities[name], made[2].id)).toEqual(made[2]);
    expect(await rows(emf, `SELECT COUNT(DISTINCT e.id) FROM ${name} e`)).toEqual([3]);
  });

  test('a second factory takes blocks of its own', async () => {
    const made = [new Sequenced(), new Tabled()];
    await store(await db.open({ entities, schema: 'validate' }), ...made);
    expect(made.map(({ id }) => id)).toEqual([104, 15]);
  });
});

enum Suit {
  CLUBS = 'C',
  HEARTS = 'H',
}

class Sku {
  constructor(readonly code: string) {}
}
const skus = {
  convertToDatabaseColumn: (sku: Sku) => sku.code,
  convertToEntityAttribute: (code: string) => new Sku(code),
};

const idTypes: [string, AttributeMapping, () => unknown, () => unknown][] = [
  ['string', { column: true }, () => '', () => 'A'],
  [
    'uuid',
    { column: { type: 'uuid' } },
    () => '00000000-0000-0000-0000-000000000000',
    () => 'ffffffff-0000-4000-8000-000000000001',
  ],
  ['smallint', { column: { type: 'smallint' } }, () => 0, () => -1],
  ['bigint', { column: { type: 'bigint' } }, () => 9007199254740993n, () => 9007199254740992n],
  ['double', { column: { type: 'double' } }, () => 0.1, () => 0],
  ['decimal', { column: { type: 'decimal', precision: 8, scale: 2 } }, () => new Decimal('1.50'), () => new Decimal(0)],
  ['boolean', { column: { type: 'boolean' } }, () => false, () => true],
  ['bytes', { column: { type: 'bytes', length: 16 } }, () => Buffer.from([0, 255]), () => Buffer.from([0])],
  ['date', { column: { type: 'date' } }, () => '2024-02-29', () => '1970-01-01'],
  ['time', { column: { type: 'time' } }, () => '00:00:00', () => '23:59:59'],
  ['timestamp', { column: { type: 'timestamp' } }, () => new Date(0), () => new Date(1)],
  ['enum', { enumerated: { enum: Suit, type: EnumType.STRING } }, () => Suit.CLUBS, () => Suit.HEARTS],
  ['converted', { convert: { converter: skus } }, () => new Sku('a'), () => new Sku('b')],
];

describeOnEveryDatabase('an id of any value type', (db) => {
  const entities: Record<string, any> = {};
  for (const [name, mapping] of idTypes) {
    class Node {
      parent = null;
      children = new Collection(this);
    }
    entities[`Node_${name}`] = defineEntity(Node, {
      attributes: {
        id: { id: true, ...mapping },
        note: { column: true },
        parent: { manyToOne: { target: () => Node, fetch: FetchType.LAZY } },
        children: { oneToMany: { target: () => Node, mappedBy: 'parent' } },
      },
    });
  }
  let emf: any;
  beforeAll(async () => void (emf = await db.open({ entities })));

  test.each(idTypes)('%s', async (name, _, first, second) => {
    const Node = entities[`Node_${name}`];
    const parent = make<any>(Node, { id: first() });
    await store(emf, make<any>(Node, { id: second(), parent: ref(parent) }), parent);

    const em = emf.createEntityManager();
    const child = await em.find(Node, second());
    expect(child.parent.id).toEqual(first());
    expect(await child.parent.load()).toBe(await em.find(Node, first()));
    expect((await child.parent.get().children.load())[0]).toBe(child);
    expect(await rows(emf, `SELECT n.id FROM Node_${name} n WHERE n.parent.id = :id`, { id: first() })).toEqual([
      second(),
    ]);

    await edit(emf, Node, first(), (node) => (node.note = 'changed'));
    await edit(emf, Node, second(), (node, manager) => manager.remove(node));
    expect(await rows(emf, `SELECT n.id, n.note FROM Node_${name} n`)).toEqual([[first(), 'changed']]);
  });
});

@Entity()
class Person {
  @Id() @GeneratedValue() id!: number;
  @Column() name!: string;
  @OneToOne(() => Profile, { mappedBy: 'person', cascade: CascadeType.ALL }) profile: Profile | null = null;
  @OneToMany(() => Visit, { mappedBy: 'person', cascade: CascadeType.ALL }) visits = new Collection<Visit>(this);
  @OneToOne(() => Portrait) @PrimaryKeyJoinColumn() portrait: Portrait | null = null;
}

@Entity()
class Portrait {
  @Id() @Column({ type: 'integer' }) id!: number;
}

@Entity()
class Profile {
  @Id() id!: number;
  @MapsId() @OneToOne(() => Person, { fetch: FetchType.LAZY }) person!: Ref<Person>;
  @Column() motto: string | null = null;
}

@Entity()
class Passport {
  @Id() @OneToOne(() => Person) @JoinColumn({ name: 'holder' }) person!: Person;
  @Column() country!: string;
}

class VisitId {
  person!: number;
  day!: string;
}

@Entity()
@IdClass(VisitId)
class Visit {
  @Id() @ManyToOne(() => Person, { fetch: FetchType.LAZY }) person!: Ref<Person>;
  @Id() @Column({ type: 'date' }) day!: string;
  @Column() reason: string | null = null;
}

@Entity()
class Seat {
  @Id() @Column({ length: 2 }) row!: string;
  @Id() @Column({ type: 'integer' }) number!: number;
}

@Embeddable()
class SeatKey {
  @Column({ length: 2 }) row!: string;
  @Column({ type: 'integer' }) number!: number;
}

@Embeddable()
class BookingId {
  @Column({ type: 'integer' }) personId!: number;
  @Embedded(() => SeatKey) seat!: SeatKey;
}

@Entity()
class Booking {
  @EmbeddedId(() => BookingId) id!: BookingId;
  @MapsId('personId') @ManyToOne(() => Person) person!: Person;
  @MapsId('seat') @ManyToOne(() => Seat, { fetch: FetchType.LAZY }) seat!: Ref<Seat>;
}

@Entity()
class Prescription {
  @Id() @ManyToOne(() => Visit) visit!: Visit;
  @Id() @Column({ length: 20 }) drug!: string;
}

describeOnEveryDatabase('composite and derived ids', (db) => {
  const day = '2024-02-29';
  const ada = make(Person, { name: 'Ada' });
  const seat = make(Seat, { row: 'A', number: 0 });
  const visit = make(Visit, { day });
  const booking = make(Booking, { person: ada, seat: ref(seat) });
  let emf: any;

  beforeAll(async () => {
    emf = await db.open({ entities: { Person, Portrait, Profile, Passport, Visit, Seat, Booking, Prescription } });
    ada.profile = make(Profile, { person: ref(ada), motto: 'Count' });
    ada.visits.add(visit);
    const dependants = [
      make(Prescription, { visit, drug: 'tea' }),
      booking,
      make(Passport, { person: ada, country: 'GB' }),
    ];
    await store(emf, ...dependants, seat, make(Seat, { row: 'A', number: 1 }), ada);
  });

  test('have a schema that matches the model', async () => {
    expect(await emf.getSchemaManager().diff()).toEqual([]);
    expect(await db.sql('select * from "booking"')).toEqual([{ person_id: ada.id, seat_row: 'A', seat_number: 0 }]);
  });

  test('several @Id attributes are found by an object of their values', async () => {
    expect(await find(emf, Seat, { row: 'A', number: 0 })).toEqual(seat);
    expect(await find(emf, Seat, { row: 'B', number: 0 })).toBeNull();
    expect((await failureOf(() => find(emf, Seat, { row: 'A' }))).message).toContain('"number"');
    expect(await rows(emf, 'SELECT s.number FROM Seat s WHERE s <> :seat', { seat })).toEqual([1]);
  });

  test('@MapsId copies a generated id, also into an embedded id', async () => {
    expect(ada.profile!.id).toBe(ada.id);
    expect(booking.id).toEqual({ personId: ada.id, seat: { row: 'A', number: 0 } });
    const profile = await find(emf, Profile, ada.id);
    expect((await profile.person.load()).profile).toBe(profile);
    const found = await find(emf, Booking, { personId: ada.id, seat: { row: 'A', number: 0 } });
    expect([found.id, found.person.name, await found.seat.load()]).toEqual([booking.id, 'Ada', seat]);
    expect(found.id).toBeInstanceOf(BookingId);
    expect(await rows(emf, 'SELECT b.id.seat.row, b.person.name FROM Booking b')).toEqual([['A', 'Ada']]);
  });

  test("an association as the id stands for its target's id", async () => {
    await edit(emf, Passport, ada.id, (passport) => (passport.country = 'IT'));
    expect(await find(emf, Passport, ada.id)).toMatchObject({ country: 'IT', person: { name: 'Ada' } });
    expect(await rows(emf, 'SELECT p.country FROM Passport p WHERE p.person = :ada', { ada })).toEqual(['IT']);
  });

  test('an association may be part of an id, at any depth', async () => {
    const id = { person: ada.id, day };
    expect(ref(visit).id).toEqual(id);
    expect(emf.createEntityManager().getReference(Visit, id).id).toBeInstanceOf(VisitId);
    await edit(emf, Visit, id, (found) => (found.reason = 'cold'));
    expect(await find(emf, Prescription, { visit: id, drug: 'tea' })).toMatchObject({ visit: { reason: 'cold' } });
    expect(await rows(emf, 'SELECT p.visit.person.name FROM Prescription p')).toEqual(['Ada']);
    const [fetched] = await rows(emf, 'SELECT p FROM Person p JOIN FETCH p.visits');
    expect(fetched.visits.get()[0].person.get()).toBe(fetched);
  });

  test('@PrimaryKeyJoinColumn joins two entities by equal ids', async () => {
    expect((await find(emf, Person, ada.id)).portrait).toBeNull();
    await store(emf, make(Portrait, { id: ada.id }));
    expect((await find(emf, Person, ada.id)).portrait).toEqual({ id: ada.id });
  });

  test('an id can be derived from a reference that is not loaded', async () => {
    await emf.runInTransaction(async (em: any) => {
      em.persist(make(Visit, { person: em.getReference(Person, ada.id), day: '2025-01-01' }));
    });
    expect(await rows(emf, 'SELECT COUNT(v) FROM Visit v WHERE v.person.id = :id', { id: ada.id })).toEqual([2]);
  });

  test('dependants are removed before what they derive their ids from', async () => {
    await emf.runInTransaction(async (em: any) => {
      const names = ['Person', 'Passport', 'Booking', 'Prescription'];
      const all = await Promise.all(names.map((name) => em.createQuery(`SELECT e FROM ${name} e`).getResultList()));
      for (const entity of all.flat()) em.remove(entity);
    });
    expect(await rows(emf, 'SELECT COUNT(v) FROM Visit v')).toEqual([0]);
  });
});
