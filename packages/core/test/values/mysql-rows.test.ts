import { knex } from 'knex';
import { Column, Decimal, Entity, Id } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

@Entity()
class Legacy {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column({ type: 'integer' }) tiny: number | null = null;
  @Column({ type: 'integer' }) small: number | null = null;
  @Column({ type: 'integer' }) medium: number | null = null;
  @Column({ type: 'integer' }) wide: number | null = null;
  @Column({ type: 'bigint' }) huge: bigint | null = null;
  @Column({ type: 'decimal' }) amount: Decimal | null = null;
  @Column({ type: 'string' }) amountText: string | null = null;
  @Column({ type: 'double' }) ratio: number | null = null;
  @Column({ type: 'timestamp' }) moment: Date | null = null;
  @Column({ type: 'time' }) clock: string | null = null;
  @Column({ type: 'string' }) note: string | null = null;
  @Column({ type: 'string' }) western: string | null = null;
  @Column({ type: 'boolean' }) flag: boolean | null = null;
  @Column({ type: 'bytes' }) raw: Buffer | null = null;
}

@Entity()
class Sighting {
  @Id() @Column({ type: 'timestamp' }) seen!: Date;
  @Column({ type: 'json' }) place!: object;
  @Column({ type: 'integer' }) birds!: number;
}

const usual = {
  tiny: 'tinyint',
  small: 'smallint',
  medium: 'mediumint',
  wide: 'int',
  huge: 'bigint',
  amount: 'decimal(30,2)',
  amount_text: 'decimal(10,2)',
  ratio: 'float',
  moment: 'datetime(6)',
  clock: 'time(3)',
  note: 'text character set utf8mb4',
  western: 'varchar(20) character set latin1',
  flag: 'bit(1)',
  raw: 'varbinary(10)',
};

describeOnEveryDatabase(
  "rows of MySQL's own column types",
  (db) => {
    async function tableWith(types: Partial<typeof usual>, ...rows: Record<string, unknown>[]) {
      const columns = Object.entries({ ...usual, ...types }).map(([name, type]) => `${name} ${type} null`);
      await db.sql('drop table if exists legacy');
      await db.sql(`create table legacy (id int primary key, ${columns.join(', ')})`);
      await db.knex.transaction(async (trx) => {
        await trx.raw("set sql_mode = ''");
        await trx('legacy').insert(rows.map((row, i) => ({ id: i + 1, ...row })));
      });
    }

    let emf: any;
    beforeAll(async () => (emf = await db.open({ entities: { Legacy }, schema: 'none' })));
    const query = (factory = emf) => factory.createEntityManager().createQuery('SELECT l FROM Legacy l ORDER BY l.id');
    const read = async (field: string) => (await query().getResultList()).map((each: any) => each[field]);

    const full = {
      tiny: -128,
      small: -32_768,
      medium: -8_388_608,
      wide: -(2 ** 31),
      huge: -(2n ** 63n),
      amount: new Decimal('-12.5'),
      amountText: '12.50',
      ratio: 0.5,
      moment: new Date('2024-02-29T23:59:59.120Z'),
      clock: '23:59:59.5',
      note: '🐭 mouse',
      western: 'café',
      flag: true,
      raw: Buffer.from([0, 255]),
    };
    const { amountText, ...others } = full;
    const fullRow = {
      ...others,
      amount_text: amountText,
      huge: String(full.huge),
      amount: '-12.5',
      moment: '2024-02-29 23:59:59.12',
    };

    test('are read whole, whichever column is null', async () => {
      await tableWith({}, fullRow, ...Object.keys(usual).map((column) => ({ ...fullRow, [column]: null })));
      const expected = [full, ...Object.keys(full).map((field) => ({ ...full, [field]: null }))];
      expect(await query().getResultList()).toEqual(expected.map((each, i) => ({ id: i + 1, ...each })));
      const streamed = [];
      for await (const each of query().getResultStream()) streamed.push(each);
      expect(streamed).toEqual(await query().getResultList());
    });

    test('keep the upper half of unsigned integers', async () => {
      const largest = { tiny: 255, small: 65_535, medium: 2 ** 24 - 1, wide: 2 ** 32 - 1, huge: 2n ** 64n - 1n };
      const types = Object.keys(largest).map((name) => [name, `${(usual as any)[name]} unsigned`]);
      await tableWith(Object.fromEntries(types), { ...largest, huge: String(largest.huge) });
      expect(await query().getResultList()).toMatchObject([largest]);
    });

    test.each([
      ['decimal(30,2)', ['0', '0.01', '-0.01', '99999999.99', '100000000.01', '999999999999.99', '9999999999999.99']],
      ['decimal(30,0)', ['-1', '999999999999999', '-99999999999999', '9007199254740993']],
      ['decimal(20,13)', ['0.0000000000001', '9.9999999999999', '0.1234567000001', '12.3456789012345']],
      ['decimal(10,3) zerofill', ['0.001', '70.07']],
    ])('keep every digit of a %s', async (type, amounts) => {
      await tableWith({ amount: type }, ...amounts.map((amount) => ({ amount })));
      expect((await read('amount')).map(String)).toEqual(amounts);
    });

    test('tell texts apart that start alike, or have as many bytes as the one before has letters', async () => {
      const notes = ['ab', 'ab', 'ac', 'bc', 'é', 'Ã©', 'é', '', '', 'x'.repeat(252), 'x'.repeat(300), 'x'.repeat(300)];
      await tableWith({}, ...notes.map((note) => ({ note })));
      expect(await read('note')).toEqual(notes);
    });

    test.each([
      ['datetime(6)', '0001-01-01 00:00:00', '0001-01-01T00:00:00.000Z'],
      ['datetime(6)', '9999-12-31 23:59:59.999999', '9999-12-31T23:59:59.999Z'],
      ['datetime', '1969-12-31 00:00:01', '1969-12-31T00:00:01.000Z'],
      ['date', '2024-02-29', '2024-02-29T00:00:00.000Z'],
      ['varchar(30)', '2024-02-29T01:00:00+01:00', '2024-02-29T00:00:00.000Z'],
    ])('give the instant in a %s: %s', async (type, moment, expected) => {
      await tableWith({ moment: type }, { moment });
      expect(await read('moment')).toEqual([new Date(expected)]);
    });

    test.each([
      ['datetime', '0000-00-00 00:00:00'],
      ['datetime', '2024-00-10 10:00:00'],
      ['year', 2024],
      ['int', 20_240_229],
    ])('refuse as a timestamp a %s of %s', async (type, moment) => {
      await tableWith({ moment: type }, { moment });
      expect(await failureOf(read('moment'))).toMatchObject({
        code: 'UNREADABLE_VALUE',
        message: expect.stringContaining('column moment in table legacy, in the row with id 1'),
      });
    });

    test('give a point as JSON, and a timestamp id as text in a message', async () => {
      await db.sql('create table sighting (seen datetime(3) primary key, place point, birds varchar(9))');
      await db.sql("insert into sighting values ('2024-01-02', point(1, 2), '3'), ('2024-01-03', null, 'many')");
      const em = (await db.open({ entities: { Sighting }, schema: 'none' })).createEntityManager();
      expect((await em.find(Sighting, new Date('2024-01-02'))).place).toEqual({ x: 1, y: 2 });
      const { message } = await failureOf(em.find(Sighting, new Date('2024-01-03')));
      expect(message).toContain('in the row with id 2024-01-03 00:00:00.000');
    });

    test("are out of reach of the settings of the application's knex", async () => {
      await tableWith({}, fullRow);
      const settings = { nestTables: true, namedPlaceholders: true, decimalNumbers: true, timezone: '+05:00' };
      const lent = knex({ client: 'mysql2', connection: { uri: db.url, ...settings, typeCast: () => 'cast' } as any });
      const sharing = await db.open({ entities: { Legacy }, schema: 'none', url: undefined, knex: lent });
      try {
        await sharing.runInTransaction(async (em: any) => void ((await em.find(Legacy, 1)).note = ':changed ?'));
        expect(await query(sharing).getResultList()).toEqual([{ id: 1, ...full, note: ':changed ?' }]);
      } finally {
        await sharing.close();
        await lent.destroy();
      }
    });
  },
  ['mysql2'],
);
