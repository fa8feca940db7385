import fc from 'fast-check';
import { Column, Entity, Id } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';

@Entity()
class Counted {
  @Id() @Column({ type: 'double' }) id!: number;
  @Column({ type: 'integer' }) tally = 0;
}

@Entity()
class Named {
  @Id() @Column() id!: string;
  @Column({ type: 'integer' }) tally = 0;
}

const ROWS = 700;
const numbers = Array.from(
  { length: ROWS },
  (_, i) => [i, -i, i * 65_536, 2 ** 31 + i, 2 ** 32 + i - 4, i + 0.5][i % 6],
);

const step = fc.record({
  action: fc.constantFrom('load', 'detach', 'change'),
  start: fc.nat(ROWS - 1),
  count: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: ROWS })),
});

describeOnEveryDatabase('the identity map', (db) => {
  let emf: any;
  beforeAll(async () => (emf = await db.open({ entities: { Counted, Named } })));

  test.each([
    ['numbers of every size', Counted, numbers],
    ['texts', Named, numbers.map(String)],
  ])('keeps one instance for each row as it grows and shrinks: %s', async (_, Class: any, ids: unknown[]) => {
    await emf.createEntityAgent().insertMultiple(ids.map((id) => Object.assign(new Class(), { id })));
    const tallies = new Map(ids.map((id) => [id, 0]));

    const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 25 }), async (steps) => {
      const em = emf.createEntityManager();
      const managed = new Map<unknown, any>();
      const gone = new Set<object>();
      for (const { action, start, count } of steps) {
        const part = ids.slice(start, start + count);
        const present = part.flatMap((id) => managed.get(id) ?? []);
        if (action === 'load') {
          const query = em.createQuery(`SELECT x FROM ${Class.name} x WHERE x.id IN :part`);
          for (const each of await query.setParameter('part', part).getResultList()) {
            if (!managed.has(each.id) && !gone.has(each)) managed.set(each.id, each);
            expect(each === managed.get(each.id)).toBe(true);
          }
        } else if (action === 'detach') {
          for (const each of present) {
            em.detach(each);
            gone.add(each);
            managed.delete(each.id);
          }
        } else for (const each of present) each.tally++;
      }
      expect([...managed.values()].every((each) => em.contains(each))).toBe(true);
      expect([...gone].some((each) => em.contains(each))).toBe(false);

      await em.flush();
      for (const each of managed.values()) tallies.set(each.id, each.tally);
      const rows = await em.createQuery(`SELECT x.id, x.tally FROM ${Class.name} x`).getResultList();
      expect(new Map(rows)).toEqual(tallies);
    });
    await fc.assert(property, { seed: 7, numRuns: 12 });
  });
});
