import { knex as createKnex } from 'knex';
import { Column, Entity, Id } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';

const instant = new Date('2024-03-10T20:30:00.120Z');

@Entity()
class Visit {
  @Id() @Column({ type: 'integer' }) id = 1;
  @Column({ type: 'date' }) day = '2017-11-11';
  @Column({ type: 'timestamp' }) plain = instant;
  @Column({ type: 'timestamp', storedAs: 'timestamptz' }) zoned = instant;
  @Column({ type: 'timestamp', generated: 'insert' }) created!: Date;
}

describeOnEveryDatabase(
  'with the server in another time zone',
  (db) => {
    const isPg = db.driver === 'pg';
    const setZone = isPg ? "set time zone 'Asia/Kathmandu'" : "set time_zone = '+05:45'";
    const config = () => ({
      ...db.knexConfig,
      pool: { min: 0, max: 1, afterCreate: (raw: any, done: any) => raw.query(setZone, done) },
    });
    const [plain, zoned] = isPg ? ['timestamp(3)', 'timestamptz'] : ['datetime(3)', 'timestamp(3) null'];
    beforeAll(() =>
      db.sql(
        `create table visit (id integer primary key, day date, plain ${plain}, zoned ${zoned}, created ${plain} default current_timestamp(3))`,
      ),
    );
    beforeEach(() => db.sql('delete from visit'));

    async function expectSameInstants(knex: unknown) {
      const emf = await db.open({ url: undefined, knex, entities: { Visit }, schema: 'none' });
      const visit = new Visit();
      await emf.runInTransaction((em: any) => em.persist(visit));
      expect(Math.abs(visit.created.getTime() - Date.now())).toBeLessThan(10 * 60_000);
      const [{ seconds }] = await db.sql(
        `select ${isPg ? 'extract(epoch from zoned)' : 'unix_timestamp(zoned)'} as seconds from visit`,
      );
      expect(Number(seconds)).toBe(instant.getTime() / 1000);
      const em = emf.createEntityManager();
      expect(await em.find(Visit, 1)).toEqual(visit);
      const query = em
        .createQuery(
          'select v.day, v.plain, v.zoned, extract(hour from v.zoned) from Visit v where v.zoned = :at and v.plain = :at',
        )
        .setParameter('at', instant);
      const expected = ['2017-11-11', instant, instant, 20];
      expect(await query.getResultList()).toEqual([expected]);
      for await (const row of query.getResultStream()) expect(row).toEqual(expected);
      await emf.close();
    }

    test('days and instants stay the same, also those that the database generates', () => expectSameInstants(config()));

    test('they do on a lent knex too, which keeps its zone', async () => {
      const knex = createKnex(config());
      try {
        await expectSameInstants(knex);
        expect(JSON.stringify(await knex.raw(isPg ? 'show timezone' : 'select @@time_zone'))).toMatch(
          /Kathmandu|\+05:45/,
        );
      } finally {
        await knex.destroy();
      }
    });
  },
  ['pg', 'mysql2'],
);
