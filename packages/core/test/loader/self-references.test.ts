import { Collection, Column, Entity, FetchType, Id, ManyToMany, ManyToOne, OneToMany } from 'dormouse-orm';
import type { Ref } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { ids, make, range } from './library';

@Entity()
class Soldier {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Soldier, { fetch: FetchType.LAZY }) superior: Ref<Soldier> | null = null;
  @OneToMany(() => Soldier, { mappedBy: 'superior' }) reports = new Collection<Soldier>(this);
  @ManyToMany(() => Soldier) friends = new Collection<Soldier>(this);
}

describeOnEveryDatabase('lazy loads that give their own siblings', (db) => {
  let emf: any;

  beforeAll(async () => {
    emf = await db.open({ entities: { Soldier } });
    await emf.runInTransaction((em: any) => {
      const soldiers = range(1000).map((id) => make(Soldier, { id }));
      soldiers.slice(1).forEach((next, index) => {
        soldiers[index].reports.add(next);
        soldiers[index].friends.add(next);
      });
      for (const soldier of soldiers) em.persist(soldier);
    });
  });

  test.each(['reports', 'friends'] as const)('a walk over %s still costs a few statements', async (attribute) => {
    const soldiers: Soldier[] = await emf
      .createEntityManager()
      .createQuery('FROM Soldier s ORDER BY s.id')
      .getResultList();
    const seen: Soldier[] = [];
    const statements = await db.statementsOf(async () => {
      for (const soldier of soldiers) seen.push(...(await soldier[attribute].load()));
    });
    expect([ids(seen), statements.length]).toEqual([range(999, 2), 3]);
  });
});
