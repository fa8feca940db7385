import { CascadeType, Collection, Column, ElementCollection, Embeddable, Entity, FetchType, Id } from 'dormouse-orm';
import { ManyToOne, OneToMany, PostLoad, ref, type Ref } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { ids, make } from './library';

@Entity()
class Part {
  @Id() @Column({ type: 'integer' }) id!: number;
}

@Embeddable()
class Spare {
  @ManyToOne(() => Part) part: Part | null = null;
}

@Entity()
class Machine {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() name = 'new';
  @ManyToOne(() => Part) part: Part | null = null;
  @ManyToOne(() => Hall, { fetch: FetchType.LAZY }) hall: Ref<Hall> | null = null;
  @ElementCollection({ fetch: FetchType.EAGER }) @Column() labels: string[] = [];
}

@Entity()
class Hall {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Machine, { fetch: FetchType.LAZY }) pride: Ref<Machine> | null = null;
  @OneToMany(() => Machine, { mappedBy: 'hall' }) machines = new Collection<Machine>(this);
  @ElementCollection(() => Spare) spares = new Collection<Spare>(this);
  @OneToMany(() => Sign, { mappedBy: 'hall', cascade: CascadeType.ALL }) signs = new Collection<Sign>(this);
}

@Entity()
class Sign {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Hall, { fetch: FetchType.LAZY }) hall: Ref<Hall> | null = null;
  @ManyToOne(() => Part, { fetch: FetchType.LAZY }) part!: Ref<Part>;

  @PostLoad() async look() {
    await this.part.load();
  }
}

describeOnEveryDatabase('work that overlaps a load', (db) => {
  let emf: any;
  let onStatement: (() => void) | undefined;

  /** Starts `work`, and `other` a number of microtasks after the first statement has come back. */
  async function overlap(work: () => Promise<unknown>, other: () => unknown, ticks: number): Promise<any[]> {
    const started = new Promise<void>((resolve) => (onStatement = resolve)).then(async () => {
      for (let tick = 0; tick < ticks; tick++) await null;
      return other();
    });
    return Promise.all([work(), started]);
  }
  const atEveryMoment = async (check: (em: any, ticks: number) => Promise<void>) => {
    for (let ticks = 0; ticks < 24; ticks++) await emf.runInTransaction((em: any) => check(em, ticks));
  };

  beforeAll(async () => {
    emf = await db.open({ entities: { Part, Machine, Hall, Sign }, onStatement: () => onStatement?.() });
    await emf.runInTransaction((em: any) => {
      const part = make(Part, { id: 1 });
      const machine = make(Machine, { id: 1, part, labels: ['red'] });
      const [hall, annex] = [make(Hall, { id: 1, pride: ref(machine) }), make(Hall, { id: 2 })];
      hall.machines.add(machine);
      hall.spares.add(make(Spare, { part }));
      annex.signs.add(make(Sign, { id: 1, part: ref(part) }));
      for (const entity of [part, machine, hall, annex]) em.persist(entity);
    });
  });

  const isWhole = ({ part, labels }: Machine) => part?.id === 1 && labels.length === 1;

  test('a second load of a collection waits until its elements are whole', () =>
    atEveryMoment(async (em, ticks) => {
      const hall = await em.find(Hall, 1);
      const load = async () => (await hall.machines.load()).map(isWhole);
      expect(await overlap(load, load, ticks)).toEqual([[true], [true]]);
    }));

  test('a Ref and a query wait for an entity that another read has begun', () =>
    atEveryMoment(async (em, ticks) => {
      const hall = await em.find(Hall, 1);
      const query = async () => isWhole(await em.createQuery('FROM Machine').getSingleResult());
      const load = async () => isWhole(await hall.pride.load());
      expect(await (ticks % 2 ? overlap(query, load, ticks) : overlap(load, query, ticks))).toEqual([true, true]);
    }));

  test('a flush does not take the awaited target of an embeddable for null', async () => {
    const statements = await db.statementsOf(() =>
      atEveryMoment(async (em, ticks) => {
        const hall = await em.find(Hall, 1);
        await overlap(
          () => hall.spares.load(),
          () => em.flush(),
          ticks,
        );
      }),
    );
    expect(statements.filter((sql) => !/^select/i.test(sql))).toEqual([]);
  });

  test.each([
    ['load()', (_: any, hall: Hall) => hall.machines.load()],
    ['em.load', (em: any, hall: Hall) => em.load(hall, ['signs', 'machines'])],
    ['a fetch join', (em: any) => em.createQuery('FROM Hall h LEFT JOIN FETCH h.machines').getResultList()],
  ])('%s beside a flush has what was added to the unloaded collection', async (_, read) => {
    for (let ticks = 0; ticks < 8; ticks++) {
      const em = emf.createEntityManager();
      const [hall, machine] = [await em.find(Hall, 1), make(Machine, { id: 5 })];
      hall.machines.add(machine);
      em.persist(machine);
      const reading = read(em, hall);
      for (let tick = 0; tick < ticks; tick++) await null;
      await Promise.all([reading, em.flush()]);
      await db.sql('delete from machine where id = 5');
      expect(ids(hall.machines)).toEqual([1, 5]);
    }
  });

  test('results are whole even if the manager is cleared while they load', () =>
    atEveryMoment(async (em, ticks) => {
      const query = () => em.createQuery('FROM Machine').getSingleResult();
      const [machine] = await overlap(query, () => em.clear(), ticks);
      expect(isWhole(machine)).toBe(true);
      em.clear();
      const [found] = await overlap(
        () => em.findMultiple(Part, [1, 9]),
        () => em.clear(),
        ticks,
      );
      expect(found).toMatchObject([{ id: 1 }, null]);
    }));

  test('@PostLoad can load lazily when a flush has read its entity', async () => {
    await emf.runInTransaction(async (em: any) => em.remove(await em.find(Hall, 2)));
    expect(await db.sql('select id from sign')).toEqual([]);
  });

  test("closing a manager leaves another's lazy loads alone", async () => {
    const em = emf.createEntityManager();
    const machine = await em.find(Machine, 1);
    const other = emf.createEntityManager();
    other.persist(make(Machine, { id: 9, hall: machine.hall }));
    await other.close();
    expect(ids([await machine.hall.load()])).toEqual([1]);
  });

  test('a stream that starts beside a flush outlives its transaction', async () => {
    const em = emf.createEntityManager();
    em.persist(make(Part, { id: 2 }));
    const flushed = em.flush();
    const seen: Part[] = [];
    for await (const part of em.createQuery('FROM Part').getResultStream()) seen.push(part);
    await flushed;
    expect(ids(seen)).toEqual([1, 2]);
  });

  describe('work that is left running when its transaction fails', () => {
    const rename = (em: any) => em.createQuery("UPDATE Machine m SET m.name = 'late'").executeUpdate();
    const insert = async (em: any) => {
      em.persist(make(Machine, { id: 2, name: 'late' }));
      await em.flush();
    };
    const stored = () => db.sql("select id from machine where name = 'late'");

    test.each([
      ['a bulk statement', rename],
      ['a flush', insert],
    ])('%s does not run outside it', async (_, late) => {
      for (const inContext of [false, true]) {
        for (let ticks = 0; ticks < 40; ticks += 3) {
          let left!: Promise<unknown>;
          const fail = () =>
            failureOf(
              emf.runInTransaction((em: any) => {
                left = (async () => {
                  for (let tick = 0; tick < ticks; tick++) await null;
                  if (ticks > 36) await new Promise((resolve) => setTimeout(resolve, 20));
                  await late(em);
                })().catch(() => {});
                throw new Error('failed');
              }),
            ).then(() => left);
          await (inContext ? emf.runInContext(fail) : fail());
          expect(await stored()).toEqual([]);
        }
      }
    });

    test('nor after a rollback by hand', async () => {
      const em = emf.createEntityManager();
      await em.getTransaction().begin();
      await Promise.allSettled([rename(em), em.getTransaction().rollback()]);
      expect(await stored()).toEqual([]);
    });
  });
});
