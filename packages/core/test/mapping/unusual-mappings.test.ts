import {
  CascadeType,
  Collection,
  CollectionMap,
  Column,
  Decimal,
  ElementCollection,
  Embeddable,
  Embedded,
  EmbeddedId,
  Entity,
  FetchType,
  GeneratedValue,
  GenerationType,
  Id,
  JoinColumn,
  JoinColumns,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MapKey,
  MapKeyColumn,
  MapsId,
  OneToMany,
  OneToOne,
  OrderColumn,
  PrimaryKeyJoinColumn,
  ref,
  SecondaryTable,
  Table,
  Version,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { edit, find, make, rows, store } from './support';

describeOnEveryDatabase('unusual mappings', (db) => {
  test('the inverse side of a many-to-many keeps an order and keys of its own', async () => {
    @Entity()
    class Song {
      @Id() id!: string;
      @ManyToMany(() => Album) albums = new Collection<Album>(this);
      @ManyToMany(() => Album) @JoinTable({ name: 'featured' }) featuredOn = new Collection<Album>(this);
    }
    @Entity()
    class Album {
      @Id() id!: string;
      @ManyToMany(() => Song, { mappedBy: 'albums' }) @OrderColumn() songs = new Collection<Song>(this);
      @ManyToMany(() => Song, { mappedBy: 'featuredOn' }) @MapKeyColumn() features = new CollectionMap<string, Song>(
        this,
      );
    }
    const emf = await db.open({ entities: { Song, Album } });
    const [a, b] = ['a', 'b'].map((id) => make(Song, { id }));
    const album = make(Album, { id: 'x' });
    album.songs.add(b, a);
    album.features.put('opener', a);
    await store(emf, a, b, album);
    const found = await find(emf, Album, 'x');
    expect(await found.songs.load()).toMatchObject([{ id: 'b' }, { id: 'a' }]);
    expect([...(await found.features.load()).keys()]).toEqual(['opener']);
  });

  test('a many-to-many may lead to its own class, and with an order may hold a target twice', async () => {
    @Entity()
    class Stop {
      @Id() id!: string;
      @ManyToMany(() => Stop) @OrderColumn() route = new Collection<Stop>(this);
    }
    const emf = await db.open({ entities: { Stop } });
    const [a, b] = ['a', 'b'].map((id) => make(Stop, { id }));
    a.route.add(a, b, a);
    await store(emf, a, b);
    const [fetched] = await rows(emf, 'SELECT s FROM Stop s JOIN FETCH s.route');
    for (const stop of [await find(emf, Stop, 'a'), fetched])
      expect((await stop.route.load()).map(({ id }: Stop) => id)).toEqual(['a', 'b', 'a']);
  });

  test('a map may be keyed by the id, an embeddable or a to-one of its target', async () => {
    @Embeddable()
    class Slot {
      @Column({ type: 'integer' }) hour!: number;
    }
    @Entity()
    class Room {
      @Id() id!: string;
    }
    @Entity()
    class Talk {
      @Id() id!: string;
      @Embedded(() => Slot) slot!: Slot;
      @ManyToOne(() => Room, { fetch: FetchType.LAZY }) room!: Ref<Room>;
      @ManyToOne(() => Day) day!: Day;
    }
    @Entity()
    class Day {
      @Id() id!: string;
      @OneToMany(() => Talk, { mappedBy: 'day' }) @MapKey() byId = new CollectionMap<string, Talk>(this);
      @OneToMany(() => Talk, { mappedBy: 'day' }) @MapKey({ name: 'slot' }) bySlot = new CollectionMap<Slot, Talk>(
        this,
      );
      @OneToMany(() => Talk, { mappedBy: 'day' }) @MapKey({ name: 'slot.hour' }) byHour = new CollectionMap<
        number,
        Talk
      >(this);
      @OneToMany(() => Talk, { mappedBy: 'day' }) @MapKey({ name: 'room' }) byRoom = new CollectionMap<Room, Talk>(
        this,
      );
    }
    const emf = await db.open({ entities: { Room, Talk, Day } });
    const [room, day] = [make(Room, { id: 'r' }), make(Day, { id: 'd' })];
    await store(emf, room, day, make(Talk, { id: 't', slot: make(Slot, { hour: 9 }), room: ref(room), day }));
    for (const [name, key] of Object.entries({ byId: 't', bySlot: { hour: 9 }, byHour: 9, byRoom: room })) {
      const [fetched] = await rows(emf, `SELECT d FROM Day d JOIN FETCH d.${name}`);
      for (const found of [await find(emf, Day, 'd'), fetched])
        expect([...(await found[name].load()).keys()]).toEqual([key]);
      expect(await rows(emf, `SELECT KEY(t) FROM Day d JOIN d.${name} t`)).toEqual([key]);
    }
  });

  test('a composite foreign key may overlap the id, as a tenant does', async () => {
    @Entity()
    class Client {
      @Id() tenant!: string;
      @Id() code!: string;
      @OneToMany(() => Bill, { mappedBy: 'client' }) bills = new Collection<Bill>(this);
    }
    @Entity()
    class Bill {
      @Id() tenant!: string;
      @Id() no!: string;
      @Column() clientCode: string | null = null;
      @ManyToOne(() => Client, { fetch: FetchType.LAZY })
      @JoinColumns([
        { name: 'client_code', referencedColumnName: 'code', insertable: false, updatable: false },
        { name: 'tenant', referencedColumnName: 'tenant', insertable: false, updatable: false },
      ])
      client: Ref<Client> | null = null;
    }
    const emf = await db.open({ entities: { Client, Bill } });
    await store(
      emf,
      make(Bill, { tenant: 't', no: '1', clientCode: 'c' }),
      make(Bill, { tenant: 't', no: '2' }),
      make(Client, { tenant: 't', code: 'c' }),
    );
    expect((await rows(emf, 'SELECT b FROM Bill b ORDER BY b.no')).map(({ client }) => client && client.id)).toEqual([
      { tenant: 't', code: 'c' },
      null,
    ]);
    expect(await rows(emf, 'SELECT b.no FROM Bill b WHERE b.client IS NULL')).toEqual(['2']);
    expect(await rows(emf, 'SELECT b.no FROM Client c JOIN c.bills b')).toEqual(['1']);
  });

  test('a to-one may be stored in a secondary table, or be joined by ids from both sides', async () => {
    @Entity()
    class Cover {
      @Id() id!: string;
      @OneToOne(() => Tome, { mappedBy: 'cover', fetch: FetchType.LAZY }) tome!: Ref<Tome | null>;
      @OneToMany(() => Tome, { mappedBy: 'spare' }) spareOf = new Collection<Tome>(this);
    }
    @Entity()
    @SecondaryTable({ name: 'tome_more' })
    class Tome {
      @Id() id!: string;
      @Version() version!: number;
      @OneToOne(() => Cover, { optional: false, cascade: CascadeType.ALL }) @PrimaryKeyJoinColumn() cover!: Cover;
      @ManyToOne(() => Cover, { fetch: FetchType.LAZY }) @JoinColumn({ table: 'tome_more' }) spare: Ref<Cover> | null =
        null;
    }
    const emf = await db.open({ entities: { Cover, Tome } });
    await store(emf, make(Tome, { id: 'a', cover: make(Cover, { id: 'a' }) }));
    await edit(emf, Tome, 'a', (tome) => (tome.spare = ref(tome.cover)));
    const cover = await find(emf, Cover, 'a');
    expect(await cover.spareOf.load()).toEqual([await cover.tome.load()]);
    expect(await rows(emf, 'SELECT t.spare.id, t.cover.id FROM Tome t')).toEqual([['a', 'a']]);
    await edit(emf, Tome, 'a', (tome, em) => em.remove(tome));
    expect(await find(emf, Cover, 'a')).toBeNull();
  });

  test('@MapsId shares a whole embedded id, and such entities can be merged', async () => {
    @Embeddable()
    class Plate {
      @Column() area!: string;
      @Column({ type: 'integer' }) no!: number;
    }
    @Entity()
    class Car {
      @EmbeddedId(() => Plate) plate!: Plate;
    }
    @Entity()
    class Policy {
      @EmbeddedId(() => Plate) plate!: Plate;
      @MapsId() @OneToOne(() => Car, { fetch: FetchType.LAZY }) car!: Ref<Car>;
      @Column() insurer = 'a';
    }
    const emf = await db.open({ entities: { Car, Policy } });
    const car = make(Car, { plate: make(Plate, { area: 'B', no: 0 }) });
    await store(emf, car);
    await emf.runInTransaction((em: any) => em.merge(make(Policy, { car: ref(car) })));
    const detached = await find(emf, Policy, car.plate);
    detached.insurer = 'b';
    await emf.runInTransaction((em: any) => em.merge(detached));
    expect(await rows(emf, 'SELECT p.plate, p.insurer FROM Policy p')).toEqual([[car.plate, 'b']]);
  });

  test('a collection may sit behind a getter', async () => {
    @Entity()
    class Box {
      @Id() id!: string;
      #toys = new Collection<Toy>(this);
      @OneToMany(() => Toy, { mappedBy: 'box', cascade: CascadeType.ALL }) get toys() {
        return this.#toys;
      }
      set toys(toys) {
        this.#toys = toys;
      }
    }
    @Entity()
    class Toy {
      @Id() id!: string;
      @ManyToOne(() => Box) box: Box | null = null;
    }
    const emf = await db.open({ entities: { Box, Toy } });
    const box = make(Box, { id: 'b' });
    box.toys.add(make(Toy, { id: 't' }));
    await store(emf, box);
    expect(await (await find(emf, Box, 'b')).toys.load()).toMatchObject([{ id: 't' }]);
  });

  test('a key to a unique column gives the real id', async () => {
    @Entity()
    class Land {
      @Id() @GeneratedValue() id!: number;
      @Column() code!: string;
    }
    @Entity()
    class Town {
      @Id() id!: string;
      @ManyToOne(() => Land, { fetch: FetchType.LAZY })
      @JoinColumn({ referencedColumnName: 'code' })
      land: Ref<Land> | null = null;
    }
    const emf = await db.open({ entities: { Land, Town } });
    const land = make(Land, { code: 'NO' });
    await store(emf, land);
    await emf.runInTransaction(async (em: any) =>
      em.persist(make(Town, { id: 't', land: em.getReference(Land, land.id) })),
    );
    expect(await db.sql('select "land_code" from "town"')).toEqual([{ land_code: 'NO' }]);
    expect((await find(emf, Town, 't')).land.id).toBe(land.id);
    expect(await rows(emf, 'SELECT t.land.id FROM Town t')).toEqual([land.id]);
  });

  test('elements may be of any type, and nullable', async () => {
    @Entity()
    class Bag {
      @Id() id!: string;
      @ElementCollection({ fetch: FetchType.EAGER }) @Column({ type: 'json' }) docs: object[] = [];
      @ElementCollection({ fetch: FetchType.EAGER }) @Column({ type: 'bytes' }) blobs: Buffer[] = [];
      @ElementCollection({ fetch: FetchType.EAGER }) @Column({ nullable: true }) @OrderColumn() gaps: (
        string | null
      )[] = [];
      @ElementCollection({ fetch: FetchType.EAGER })
      @Column({ type: 'decimal', precision: 5, scale: 2 })
      @MapKeyColumn({ type: 'timestamp' })
      prices = new Map<Date, Decimal>();
    }
    const emf = await db.open({ entities: { Bag } });
    await store(
      emf,
      make(Bag, {
        id: 'b',
        docs: [{ b: 1, a: 2 }, { c: 3 }],
        blobs: [Buffer.of(1), Buffer.of(2)],
        gaps: ['a', null, 'b'],
        prices: new Map([
          [new Date(1), new Decimal('1.5')],
          [new Date(2), new Decimal(2)],
        ]),
      }),
    );
    await edit(emf, Bag, 'b', (bag) => {
      bag.docs = bag.docs.filter((doc: any) => doc.c);
      bag.docs[0].c++;
      bag.blobs = bag.blobs.filter((blob: Buffer) => blob[0] === 2);
      bag.gaps.shift();
      bag.prices = new Map([[new Date(2), new Decimal(3)]]);
    });
    expect(await find(emf, Bag, 'b')).toEqual({
      id: 'b',
      docs: [{ c: 4 }],
      blobs: [Buffer.of(2)],
      gaps: [null, 'b'],
      prices: new Map([[new Date(2), new Decimal(3)]]),
    });
  });

  test('a table in another schema takes its sequence and collection tables along', async () => {
    const schema = `ledger_${process.pid}`;
    @Entity()
    class Clerk {
      @Id() id!: string;
    }
    @Entity()
    @Table({ schema })
    class Entry {
      @Id() @GeneratedValue({ strategy: GenerationType.SEQUENCE }) id!: number;
      @Column() text = 'a';
      @ManyToOne(() => Clerk) clerk!: Clerk;
      @ElementCollection({ fetch: FetchType.EAGER }) labels = ['x'];
    }
    const emf = await db.open({ entities: { Clerk, Entry } });
    try {
      const clerk = make(Clerk, { id: 'c' });
      await store(emf, clerk, make(Entry, { clerk }), make(Entry, { clerk }));
      await edit(emf, Entry, 1, (entry, em) => em.remove(entry));
      await emf
        .createEntityManager()
        .createQuery("UPDATE Entry e SET e.text = 'b' WHERE e.clerk.id = 'c'")
        .executeUpdate();
      expect(await rows(emf, 'SELECT e FROM Entry e')).toEqual([{ id: 2, text: 'b', clerk, labels: ['x'] }]);
      expect(await db.knex.schema.hasTable('entry_labels')).toBe(false);
    } finally {
      await emf.getSchemaManager().drop();
      // On MySQL it is a database of its own, which would outlive the test's.
      if (db.driver === 'mysql2') await db.sql(`drop database if exists ${schema}`);
    }
  });

  test('a generated UUID may be in a column that has a default', async () => {
    const defaultSql =
      { pg: 'gen_random_uuid()', mysql2: 'uuid()' }[db.driver as string] ?? 'lower(hex(randomblob(16)))';
    @Entity()
    class Token {
      @Id() @GeneratedValue() @Column({ type: db.isSqlite ? 'string' : 'uuid', defaultSql }) id!: string;
      @Column() name!: string;
      @ManyToOne(() => Token) parent: Token | null = null;
    }
    const emf = await db.open({ entities: { Token } });
    const parent = make(Token, { name: 'a' });
    const child = make(Token, { name: 'b', parent });
    await store(emf, child, parent);
    expect(await find(emf, Token, child.id)).toEqual({
      id: child.id,
      name: 'b',
      parent: { id: parent.id, name: 'a', parent: null },
    });
  });
});
