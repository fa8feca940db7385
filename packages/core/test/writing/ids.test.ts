import {
  CascadeType,
  Collection,
  Column,
  Embeddable,
  EmbeddedId,
  Entity,
  GeneratedValue,
  GenerationType,
  Id,
  ManyToOne,
  MapsId,
  OneToMany,
  OneToOne,
  ref,
  SequenceGenerator,
  TableGenerator,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { lazy, make, times, unitOf } from './support';

@Entity()
class Counted {
  @Id() @GeneratedValue({ strategy: GenerationType.IDENTITY }) @Column({ type: 'bigint' }) id!: bigint;
  @Column() name = '';
  @OneToOne(() => Detail, { mappedBy: 'owner', cascade: CascadeType.ALL, orphanRemoval: true }) detail: Detail | null =
    null;
  @OneToMany(() => Part, { mappedBy: 'owner', cascade: CascadeType.ALL, orphanRemoval: true }) parts =
    new Collection<Part>(this);
}

@Entity()
class Detail {
  @Id() @Column({ type: 'bigint' }) id!: bigint;
  @MapsId() @OneToOne(() => Counted, lazy) owner!: Ref<Counted>;
  @Column() text = '';
}

@Entity()
class Part {
  @Id() @ManyToOne(() => Counted, lazy) owner!: Ref<Counted>;
  @Id() @Column({ type: 'integer' }) position!: number;
  @Column() name = '';
}

@Embeddable()
class SeatId {
  @Column({ type: 'integer' }) ticketId!: number;
  @Column({ type: 'date' }) day!: string;
}

@Entity()
class Sequenced {
  @Id()
  @GeneratedValue({ strategy: GenerationType.SEQUENCE, generator: 'numbers' })
  @SequenceGenerator({ name: 'numbers', initialValue: 100, allocationSize: 10 })
  @Column({ type: 'integer' })
  id!: number;
}

@Entity()
class Seat {
  @EmbeddedId(() => SeatId) id!: SeatId;
  @MapsId('ticketId') @ManyToOne(() => Sequenced, lazy) ticket!: Ref<Sequenced>;
  @Column() name = '';
}

@Entity()
class Tabled {
  @Id()
  @GeneratedValue({ strategy: GenerationType.TABLE, generator: 'rows' })
  @TableGenerator({ name: 'rows', allocationSize: 5 })
  @Column({ type: 'integer' })
  id!: number;
}

@Entity()
class Random {
  @Id() @GeneratedValue({ strategy: GenerationType.UUID }) @Column({ type: 'uuid' }) id!: string;
}

@Entity()
class Bare {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id = 0;
}

const entities = { Counted, Detail, Part, Sequenced, Seat, Tabled, Random, Bare };

describeOnEveryDatabase('generated and derived ids', (db) => {
  const unit = unitOf(db, entities);
  const { run, store, read, writesOf, failureIn } = unit;
  const idsOf = async <T extends { id: unknown }>(Class: new () => T, count: number, emf = unit.emf) => {
    const made = times(count, () => new Class());
    await emf.runInTransaction(async (em) => made.forEach((each) => em.persist(each)));
    return made.map(({ id }) => id);
  };

  test('each entity gets the id of its own row when some are preset, with every digit', async () => {
    const large = 2n ** 53n + 1n;
    const mixed = times(6, (i) => make(Counted, { name: `n${i}`, id: i % 2 ? large + BigInt(i * 100) : undefined }));
    mixed.forEach((each) => each.parts.add(make(Part, { position: 0, name: each.name })));
    await store(mixed[0], ...mixed);
    const later = times(2, () => make(Counted, { name: 'later' }));
    await store(later[0], later[1]);
    expect(later[0].id > large + 500n).toBe(true);
    for (const { id, name, parts } of [...mixed, ...later]) {
      const found = await read(Counted, id, 'parts');
      expect([found.name, found.parts.get().map((part) => part.name)]).toEqual([
        name,
        parts.get().map((part) => part.name),
      ]);
    }
    await run(async (em) =>
      (
        await em.findMultiple(
          Counted,
          later.map(({ id }) => id),
        )
      ).forEach((each, i) => (each!.name = `m${i}`)),
    );
    expect((await read(Counted, later[1].id)).name).toBe('m1');
  });

  if (db.driver === 'mysql2') {
    test('ids are right when the server counts in steps of two', async () => {
      const made = times(3, (i) => make(Counted, { name: `step${i}` }));
      await run(async (em) => {
        const step = (size: number) =>
          em.callWithConnection((knex) => knex.raw(`set auto_increment_increment = ${size}`));
        await step(2);
        made.forEach((each) => em.persist(each));
        await em.flush();
        await step(1);
      });
      for (const { id, name } of made) expect((await read(Counted, id)).name).toBe(name);
    });
  }

  test('a generated id that starts as 0 is generated, also where it is the only column', async () => {
    expect(await idsOf(Bare, 3)).toEqual([1, 2, 3]);
  });

  test('a UUID is there from persist on', async () => {
    const random = new Random();
    await run((em) => (em.persist(random), expect(random.id).toMatch(/^[0-9a-f-]{36}$/)));
    expect(await read(Random, random.id)).toEqual(random);
  });

  test.each([
    [Sequenced, 100],
    [Tabled, 1],
  ])('%p draws blocks, which two factories never share', async (Class, first) => {
    expect(await idsOf(Class, 23)).toEqual(times(23, (i) => first + i));
    expect(await db.statementsOf(() => idsOf(Class, 2))).toHaveLength(1);
    const other = await db.open({ entities, schema: 'none' });
    const ids = [];
    for (const emf of [other, unit.emf, other, unit.emf]) ids.push(...(await idsOf(Class, 7, emf)));
    expect(new Set(ids).size).toBe(28);
  });

  test.each([Sequenced, Tabled])('%p gives no id twice after a rollback', async (Class) => {
    let seen: unknown[] = [];
    const lost = times(12, () => new Class());
    await failureIn(async (em) => {
      lost.forEach((each) => em.persist(each));
      await em.flush();
      seen = lost.map(({ id }) => id);
      throw new Error('no');
    });
    expect(lost[0].id).toBeUndefined();
    const other = await db.open({ entities, schema: 'none' });
    const ours = await idsOf(Class, 12);
    expect(new Set([...seen, ...ours]).size).toBe(24);
    expect(new Set([...ours, ...(await idsOf(Class, 40, other)), ...(await idsOf(Class, 12))]).size).toBe(64);
  });

  test('a generator does not wait for a connection that an exhausted pool cannot give', async () => {
    const knex = { ...db.knexConfig, pool: { min: 1, max: db.isSqlite ? 1 : 2 } };
    const small = await db.open({ entities, schema: 'none', url: undefined, knex });
    const ids = await Promise.all(times(8, () => idsOf(Tabled, 7, small)));
    expect(new Set(ids.flat()).size).toBe(56);
  });

  test('an id is derived from a parent that gets its own in the same flush', async () => {
    const owner = new Counted();
    owner.detail = make(Detail, { owner: ref(owner), text: 'd' });
    owner.parts.add(make(Part, { position: 1 }), make(Part, { position: 2 }));
    const ticket = new Sequenced();
    const seat = make(Seat, { id: make(SeatId, { day: '2024-02-29' }), ticket: ref(ticket) });
    await run(async (em: any) => {
      [seat, owner, ticket].forEach((each) => em.persist(each));
      await em.flush();
      expect([owner.detail!.id, seat.id.ticketId]).toEqual([owner.id, ticket.id]);
      expect(await em.find(Part, { owner: owner.id, position: 2 })).toBe(owner.parts.get()[1]);
      expect(await db.statementsOf(() => em.flush())).toEqual([]);
      seat.name = 'changed';
    });
    expect((await read(Seat, { ticketId: ticket.id, day: '2024-02-29' })).name).toBe('changed');

    const writes = await writesOf(async (em) => {
      const found = await em.get(Counted, owner.id);
      found.parts.remove((await found.parts.load()).find(({ position }) => position === 1)!);
      found.parts.add(make(Part, { position: 1, name: 'heir' }));
      found.detail = make(Detail, { owner: ref(found), text: 'heir' });
    });
    expect(writes.sort()).toEqual(['delete 1', 'delete 1', 'insert 1', 'insert 1']);
    expect((await read(Counted, owner.id)).detail!.text).toBe('heir');
  });

  test('a derived id can neither be missing nor change', async () => {
    expect(await failureIn((em) => em.persist(make(Part, { position: 1 })))).toMatchObject({ code: 'MISSING_ID' });
    const [from, to] = [new Counted(), new Counted()];
    from.parts.add(make(Part, { position: 1 }));
    await store(from, to);
    const moving = run(async (em) =>
      (await em.get(Counted, to.id)).parts.add(...(await (await em.get(Counted, from.id)).parts.load())),
    );
    expect(await failureOf(moving)).toMatchObject({ code: 'ID_CHANGED' });
  });
});
