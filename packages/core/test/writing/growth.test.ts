import { CascadeType, Column, Entity, GeneratedValue, Id, ManyToOne, Version } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { make, times, unitOf } from './support';

@Entity()
class Link {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Link, { cascade: CascadeType.ALL }) next: Link | null = null;
}

@Entity()
class Row {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column({ type: 'text' }) text = '';
}

let reads = 0;

@Entity()
class Watched {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'json' }) data: unknown = null;
}

describeOnEveryDatabase('large flushes', (db) => {
  const unit = unitOf(db, { Link, Row });
  const { run, writesOf, column } = unit;

  test('pass no limit on parameters', async () => {
    const rows = times(35_000, (i) => make(Row, { text: String(i) }));
    await run(async (em) => {
      rows.forEach((row) => em.persist(row));
      await em.flush();
      rows.forEach((row) => (row.text = String(row.id)));
      await em.flush();
      const wrong = 'select count(r) from Row r where r.text <> cast(r.id as string) or r.version <> 1';
      expect(await em.createQuery(wrong).getSingleResult()).toBe(0);
      rows.forEach((row) => em.remove(row));
    });
    expect(new Set(rows.map(({ id }) => id)).size).toBe(rows.length);
    expect(await column('select id from "row"')).toEqual([]);
  }, 60_000);

  test('pass no limit on the size of a statement', async () => {
    const rows = times(300, () => make(Row, { text: 'a'.repeat(60_000) }));
    await run(async (em) => {
      rows.forEach((row) => em.persist(row));
      await em.flush();
      rows.forEach((row) => (row.text = 'b'.repeat(60_000)));
    });
    expect((await unit.read(Row, rows[299].id)).text).toBe(rows[299].text);
  }, 60_000);

  test('cascade along a chain of any length', async () => {
    const length = db.driver === 'better-sqlite3' ? 100_000 : 12_000;
    const links = times(length, (id) => make(Link, { id }));
    links.forEach((link, i) => (link.next = links[i + 1] ?? null));
    const rowsIn = (writes: string[]) => writes.reduce((sum, write) => sum + Number(write.split(' ')[1]), 0);
    const writes = await writesOf(async (em) => {
      em.persist(links[0]);
      await em.flush();
      em.remove(links[0]);
    });
    expect(rowsIn(writes.filter((write) => write.startsWith('insert')))).toBe(length);
    expect(rowsIn(writes.filter((write) => write.startsWith('delete')))).toBe(length);
  }, 60_000);
});

describeOnEveryDatabase(
  'alternating persist and query',
  (db) => {
    const { run } = unitOf(db, { Watched });

    test('does not look again at what was flushed before', async () => {
      await run(async (em) => {
        for (let step = 1; step <= 50; step++) {
          const watched = new Watched();
          Object.defineProperty(watched, 'data', { get: () => (reads++, []) });
          em.persist(watched);
          expect(await em.createQuery('select count(w) from Watched w where w.id > 0').getSingleResult()).toBe(step);
        }
        expect(reads).toBeLessThanOrEqual(100);
      });
    });
  },
  ['better-sqlite3'],
);
