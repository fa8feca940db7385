import { Collection, Column, Entity, FetchType, Id, ManyToOne, OneToMany, ref, type Ref } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { make, range } from './library';

@Entity()
class Stage {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column() descriptionThatIsLongEnoughToFillAnAliasAlone1!: string;
  @Column() descriptionThatIsLongEnoughToFillAnAliasAlone2!: string;
  @ManyToOne(() => Stage, { fetch: FetchType.LAZY }) immediatelyPrecedingProductionStage: Ref<Stage> | null = null;
}

@Entity()
class Hive {
  @Id() @Column({ type: 'integer' }) id!: number;
  @OneToMany(() => Bee, { mappedBy: 'hive' }) bees = new Collection<Bee>(this);
}

@Entity()
class Bee {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Hive, { fetch: FetchType.LAZY }) hive!: Ref<Hive>;
}

describeOnEveryDatabase('loading at the limits', (db) => {
  let emf: any;
  beforeAll(async () => void (emf = await db.open({ entities: { Stage, Hive, Bee } })));

  test('deep fetch joins over long names fill every attribute', async () => {
    await emf.runInTransaction((em: any) => {
      let previous: Ref<Stage> | null = null;
      for (const id of range(6)) {
        const stage = make(Stage, {
          id,
          descriptionThatIsLongEnoughToFillAnAliasAlone1: `a${id}`,
          descriptionThatIsLongEnoughToFillAnAliasAlone2: `b${id}`,
          immediatelyPrecedingProductionStage: previous,
        });
        em.persist(stage);
        previous = ref(stage);
      }
    });
    const alias = (depth: number) => `${'long'.repeat(20)}${depth}`;
    const joins = range(5).map(
      (depth) => `JOIN FETCH ${alias(depth - 1)}.immediatelyPrecedingProductionStage ${alias(depth)}`,
    );
    const query = emf.createEntityManager().createQuery(`SELECT ${alias(0)} FROM Stage ${alias(0)} ${joins.join(' ')}`);
    const seen: string[] = [];
    const statements = await db.statementsOf(async () => {
      for (let stage = await query.getSingleResult(); stage; stage = stage.immediatelyPrecedingProductionStage?.get()) {
        seen.push(
          stage.descriptionThatIsLongEnoughToFillAnAliasAlone1 + stage.descriptionThatIsLongEnoughToFillAnAliasAlone2,
        );
      }
    });
    expect([seen, statements.length]).toEqual([['a6b6', 'a5b5', 'a4b4', 'a3b3', 'a2b2', 'a1b1'], 1]);
  });

  test('100,000 owners are flushed and batch-loaded within the limits on parameters', async () => {
    await emf.runInTransaction((em: any) => {
      for (const id of range(100_000)) {
        const hive = make(Hive, { id });
        em.persist(hive);
        if (id % 10_000 === 0) em.persist(make(Bee, { id, hive: ref(hive) }));
      }
    });
    const em = emf.createEntityManager();
    const hives: Hive[] = await em.createQuery('FROM Hive h ORDER BY h.id').getResultList();
    await hives[0].bees.load();
    expect(hives.filter(({ bees }) => bees.isLoaded())).toHaveLength(100);
    expect(await db.statementsOf(() => em.load(hives, ['bees']))).toHaveLength(7);
    expect(hives.flatMap(({ id, bees }) => bees.get().map((bee) => [id, bee.id]))).toEqual(
      range(10).map((n) => [n * 10_000, n * 10_000]),
    );
  });
});
