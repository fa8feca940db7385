import {
  Column,
  Decimal,
  defineEntity,
  Entity,
  GeneratedValue,
  Id,
  OptimisticLockException,
  Version,
} from 'dormouse-orm';
import { mariadb, mysql } from '../../src/dialect/write/mysql';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { make, times, unitOf } from './support';

/** Three values of each type. */
const samples = {
  string: ['', 'a\'"\\{,}', 'É😀'],
  uuid: times(3, (i) => `00000000-0000-4000-8000-00000000000${i}`),
  smallint: [0, -1, 32_767],
  bigint: [2n ** 63n - 1n, 2n ** 63n - 2n, -(2n ** 53n) - 1n],
  double: [0.1, 1e-7, -1.5e300],
  decimal: ['0.01', '9999999999.98', '9999999999.99'].map((text) => new Decimal(text)),
  date: ['0050-01-01', '2024-02-29', '9999-12-31'],
  time: ['00:00:00', '12:30:01', '23:59:59'],
  timestamp: [0, 1, 4_102_444_800_999].map((millis) => new Date(millis)),
  bytes: [[0], [0, 255], [92, 34]].map((bytes) => Buffer.from(bytes)),
};

const columnOf = (type: string): any => ({
  type,
  ...(type === 'decimal' && { precision: 12, scale: 2 }),
  ...(type === 'bytes' && { length: 8 }),
});

const entities = Object.fromEntries(
  Object.keys(samples).map((type) => {
    const Class = class {};
    defineEntity(
      Class as any,
      {
        attributes: {
          id: { id: true, column: columnOf(type) },
          version: { version: true, column: { type: 'integer' } },
          value: { column: columnOf(type) },
        },
      } as any,
    );
    return [`Keyed${type}`, Class];
  }),
);

describeOnEveryDatabase('batches of every column type', (db) => {
  const { run, read, writesOf } = unitOf(db, entities);

  test.each(Object.entries(samples))(
    '%s is inserted, updated and deleted, as key and as value',
    async (type, values: unknown[]) => {
      const Class: any = entities[`Keyed${type}`];
      const all = (em: any): Promise<any[]> => em.findMultiple(Class, values);
      await run((em) => values.forEach((id) => em.persist(make<any>(Class, { id, value: id }))));
      const next = [values[1], values[2], null];
      expect(await writesOf(async (em) => (await all(em)).forEach((each, i) => (each.value = next[i])))).toEqual([
        'update 3',
      ]);
      for (const [i, id] of values.entries()) expect(await read(Class, id)).toEqual({ id, value: next[i], version: 1 });
      expect(await writesOf(async (em) => (await all(em)).slice(1).forEach((each) => em.remove(each)))).toEqual([
        'delete 2',
      ]);
      expect((await run(all)).map(Boolean)).toEqual([true, false, false]);
    },
  );
});

@Entity()
class Legacy {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() mood = 'sad';
  @Column() address = '10.0.0.1';
  @Column() code = 'abc';
}

@Entity()
class Listed {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column({ columnDefinition: 'integer[]' }) numbers = '{1,2}';
}

describeOnEveryDatabase(
  'columns of types that the mapping does not know',
  (db) => {
    beforeAll(() =>
      db.sql(`create type mood as enum ('sad', 'glad');
      create table legacy (id serial primary key, mood mood, address inet, code varchar(3));
      create table listed (id serial primary key, numbers integer[])`),
    );
    const { run, failureIn, column } = unitOf(db, { Legacy, Listed }, { schema: 'none' });

    test('are written in batches, and nothing is cut to fit', async () => {
      const [legacies, lists] = [times(2, () => new Legacy()), times(2, () => new Listed())];
      await run(async (em) => {
        [...legacies, ...lists].forEach((each) => em.persist(each));
        await em.flush();
        legacies.forEach((each) => Object.assign(each, { mood: 'glad', address: '::1' }));
        lists.forEach((each, i) => (each.numbers = `{${i}}`));
      });
      expect(await column("select mood || ' ' || host(address) from legacy")).toEqual(['glad ::1', 'glad ::1']);
      expect(await column('select numbers from listed order by id')).toEqual([[0], [1]]);
      await failureIn((em) => times(2, () => em.persist(make(Legacy, { code: 'abcd' }))));
    });
  },
  ['pg'],
);

@Entity()
class Ticket {
  @Id() @GeneratedValue() @Column({ type: 'bigint' }) id!: bigint;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column() name = '';
  @Column({ type: 'integer', defaultSql: '40 + 2' }) level!: number;
}

describeOnEveryDatabase(
  "MySQL's statements, which have no RETURNING",
  (db) => {
    const { returning } = mariadb;
    beforeAll(() => void Object.assign(mariadb, { returning: mysql.returning }));
    afterAll(() => void Object.assign(mariadb, { returning }));
    const unit = unitOf(db, { Ticket });

    test('count ids in the steps of the server, read defaults back, and find a stale row', async () => {
      const tickets = times(3, (i) => make(Ticket, { name: String(i) }));
      await unit.run(async (em) => {
        const step = (size: number) =>
          em.callWithConnection((knex) => knex.raw(`set auto_increment_increment = ${size}`));
        em.persist(make(Ticket, { id: 2n ** 53n }));
        await step(5);
        tickets.forEach((each) => em.persist(each));
        await step(1);
      });
      expect(db.statements.join()).not.toContain('returning');
      for (const ticket of tickets) expect(await unit.read(Ticket, ticket.id)).toEqual({ ...ticket, level: 42 });
      await db.sql("update ticket set version = 1 where name = '1'");
      const error = await failureOf(unit.emf.createEntityAgent().deleteMultiple(tickets));
      expect([error instanceof OptimisticLockException, error.entity]).toEqual([true, tickets[1]]);
    });
  },
  ['mysql2'],
);
