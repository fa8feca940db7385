import { Column, Entity, Id } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { make, range } from './library';

@Entity()
class Code {
  @Id() @Column({ length: 9 }) id!: string;
}

describeOnEveryDatabase('findMultiple with ids that are text', (db) => {
  let emf: any;

  beforeAll(async () => {
    emf = await db.open({ entities: { Code } });
    await emf.createEntityAgent().insertMultiple(range(5000).map((n) => make(Code, { id: `c${n}` })));
  });

  test('takes 70,000, most of them missing, in a few statements', async () => {
    const wanted = range(70_000).map((n) => `c${n}`);
    let found: (Code | null)[] = [];
    const statements = await db.statementsOf(
      async () => (found = await emf.createEntityManager().findMultiple(Code, wanted)),
    );
    expect([found.filter(Boolean).length, found.length, statements.length]).toEqual([5000, 70_000, 5]);
  });

  test('agrees with find where the collation ignores case', async () => {
    if (db.driver === 'mysql2') await db.sql('alter table code modify id varchar(9) collate utf8mb4_general_ci');
    const em = emf.createEntityManager();
    const found = await em.findMultiple(Code, ['C1', 'c1', 'c2']);
    expect(found[0]).toBe(await em.find(Code, 'C1'));
    expect(found.map((code: Code | null) => code?.id)).toEqual([db.driver === 'mysql2' ? 'c1' : undefined, 'c1', 'c2']);
  });
});
