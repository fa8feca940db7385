import {
  Column,
  Convert,
  Decimal,
  Entity,
  Enumerated,
  EnumType,
  GeneratedValue,
  GenerationType,
  Id,
} from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';

enum Colour {
  RED = 'red',
  BLUE = 'blue',
}
enum Level {
  LOW,
  HIGH,
}

const converted: string[][] = [];
const commaSeparated = {
  convertToDatabaseColumn: (tags: string[]) => (converted.push(tags), tags.join(',')),
  convertToEntityAttribute: (text: string) => text.split(','),
};

@Entity()
class Sample {
  @Id() @Column({ type: 'integer' }) id = 1;
  @Column() aString: string | null = null;
  @Column({ type: 'text' }) aText: string | null = null;
  @Column({ type: 'uuid' }) aUuid: string | null = null;
  @Column({ type: 'integer' }) anInteger: number | null = null;
  @Column({ type: 'smallint' }) aSmallint: number | null = null;
  @Column({ type: 'bigint' }) aBigint: bigint | null = null;
  @Column({ type: 'double' }) aDouble: number | null = null;
  @Column({ type: 'decimal', precision: 30, scale: 2 }) aDecimal: Decimal | null = null;
  @Column({ type: 'boolean' }) aBoolean: boolean | null = null;
  @Column({ type: 'bytes' }) someBytes: Buffer | null = null;
  @Column({ type: 'json' }) aJson: unknown = null;
  @Column({ type: 'date' }) aDate: string | null = null;
  @Column({ type: 'time' }) aTime: string | null = null;
  @Column({ type: 'timestamp' }) aTimestamp: Date | null = null;
  @Enumerated(Colour, EnumType.STRING) colour: Colour | null = null;
  @Enumerated(Level, EnumType.ORDINAL) level: Level | null = null;
  @Convert(commaSeparated) tags: string[] | null = null;
}

@Entity()
class Ticket {
  @Id() @GeneratedValue({ strategy: GenerationType.IDENTITY }) @Column({ type: 'bigint' }) id!: bigint;
  @Column() title = 'a';
}

const values = {
  aString: "it's 😀 \\",
  aText: '007',
  aUuid: '123e4567-e89b-12d3-a456-426614174000',
  anInteger: -2147483648,
  aSmallint: 7,
  aBigint: 9007199254740993n,
  aDouble: 0.1,
  aDecimal: new Decimal('95993.57'),
  aBoolean: true,
  someBytes: Buffer.from([0, 255]),
  aJson: [1],
  aDate: '2017-11-11',
  aTime: '23:59:59',
  aTimestamp: new Date('2024-03-10T02:30:00.120Z'),
  colour: Colour.BLUE,
  level: Level.HIGH,
  tags: ['a', 'b'],
};

// Users' data depends on this table: column, then its type and content on PostgreSQL, MariaDB and SQLite.
// prettier-ignore
const stored = [
  ['a_string',    'character varying(255)', values.aString, 'varchar(255)',  values.aString, 'text',    values.aString],
  ['a_text',      'text',             '007',                'longtext',      '007',          'text',    '007'],
  ['a_uuid',      'uuid',             values.aUuid,         'char(36)',      values.aUuid,   'text',    values.aUuid],
  ['an_integer',  'integer',          '-2147483648',        'int',           '-2147483648',  'integer', '-2147483648'],
  ['a_smallint',  'smallint',         '7',                  'smallint',      '7',            'integer', '7'],
  ['a_bigint',    'bigint',           '9007199254740993',   'bigint',        '9007199254740993', 'integer', '9007199254740993'],
  ['a_double',    'double precision', '0.1',                'double',        '0.1',          'real',    '0.1'],
  ['a_decimal',   'numeric(30,2)',    '95993.57',           'decimal(30,2)', '95993.57',     'real',    '95993.57'],
  ['a_boolean',   'boolean',          'true',               'tinyint',       '1',            'integer', '1'],
  ['some_bytes',  'bytea',            '\\x00ff',            'longblob',      '00FF',         'blob',    '00FF'],
  ['a_json',      'jsonb',            '[1]',                'longtext',      '[1]',          'text',    '[1]'],
  ['a_date',      'date',             '2017-11-11',         'date',          '2017-11-11',   'text',    '2017-11-11'],
  ['a_time',      'time without time zone', '23:59:59',     'time(6)',       '23:59:59.000000', 'text', '23:59:59'],
  ['a_timestamp', 'timestamp(3) without time zone', '2024-03-10 02:30:00.12', 'datetime(3)', '2024-03-10 02:30:00.120', 'text', '2024-03-10 02:30:00.120'],
  ['colour',      'character varying(255)', 'blue',         'varchar(255)',  'blue',         'text',    'blue'],
  ['level',       'integer',          '1',                  'int',           '1',            'integer', '1'],
  ['tags',        'character varying(255)', 'a,b',          'varchar(255)',  'a,b',          'text',    'a,b'],
];

describeOnEveryDatabase('stored values', (db) => {
  let emf: any;
  beforeAll(async () => (emf = await db.open({ entities: { Sample, Ticket } })));
  beforeEach(() => db.sql('delete from sample'));

  const save = (...all: Partial<Sample>[]) =>
    emf.runInTransaction((em: any) =>
      all.forEach((fields, i) => em.persist(Object.assign(new Sample(), { id: i + 1 }, fields))),
    );
  const find = (id = 1) => emf.createEntityManager().find(Sample, id);
  const select = (jpql: string, parameters = {}) =>
    emf.createEntityManager().createQuery(jpql).setParameters(parameters).getResultList();

  async function inspectColumn(name: string) {
    const asText = { pg: `${name}::text`, mysql2: `concat(${name})` }[db.driver as string] ?? `cast(${name} as text)`;
    const type =
      {
        pg: `select format_type(atttypid, atttypmod) from pg_attribute where attrelid = 'sample'::regclass and attname = '${name}'`,
        mysql2: `select column_type from information_schema.columns where table_schema = database() and table_name = 'sample' and column_name = '${name}'`,
      }[db.driver as string] ?? `typeof(${name})`;
    const content = name === 'some_bytes' && db.driver !== 'pg' ? `hex(${name})` : asText;
    const [row] = await db.sql(`select (${type}) as type, ${content} as content from sample`);
    return [name, row.type.replace(/int\(\d+\)/, 'int'), row.content];
  }

  test('each type has its documented form in the database', async () => {
    await save(values);
    const at = db.driver === 'pg' ? 1 : db.driver === 'mysql2' ? 3 : 5;
    const found = [];
    for (const [name] of stored) found.push(await inspectColumn(name));
    const typeIn = (row: string[]) => (db.isMySql && row[0] === 'a_json' ? 'json' : row[at]);
    expect(found).toEqual(stored.map((row) => [row[0], typeIn(row), row[at + 1]]));
  });

  test('each type comes back the same in an entity, a projection and a stream, and finds itself as a parameter', async () => {
    await save(values, {});
    expect(await find(1)).toEqual({ id: 1, ...values });
    expect(await find(2)).toEqual({ ...new Sample(), id: 2 });
    const jpql = `select ${Object.keys(values).map((name) => `s.${name}`)} from Sample s where s.id = 1`;
    expect(await select(jpql)).toEqual([Object.values(values)]);
    const streamed = [];
    for await (const row of emf.createEntityManager().createQuery(jpql).getResultStream()) streamed.push(row);
    expect(streamed).toEqual([Object.values(values)]);
    for (const [name, value] of Object.entries(values)) {
      if (name === 'aJson') continue;
      expect([name, await select(`select s.id from Sample s where s.${name} = :value`, { value })]).toEqual([
        name,
        [1],
      ]);
      expect([
        name,
        await select(`select s.id from Sample s where s.${name} in :list`, { list: [value, value] }),
      ]).toEqual([name, [1]]);
    }
  });

  test('the extremes of each type survive, one row at a time and in a batch', async () => {
    const extremes = [
      {
        aBigint: -(2n ** 63n),
        aDouble: Number.MAX_VALUE,
        aDate: '0001-01-01',
        aTime: '00:00:00',
        aJson: '1.0',
        someBytes: Buffer.alloc(0),
      },
      {
        aBigint: 2n ** 63n - 1n,
        aDouble: 0.1 + 0.2,
        aDate: '9999-12-31',
        aTime: '01:02:03.000456',
        aJson: false,
        aString: '',
      },
      {
        aTimestamp: new Date('0050-01-01T00:00:00Z'),
        aDecimal: new Decimal('-9999999999999.99'),
        aJson: { 'a"': ['\\', null] },
      },
      {
        aTimestamp: new Date('9999-12-31T23:59:59.999Z'),
        aDecimal: new Decimal(0),
        aBoolean: false,
        aJson: 0,
        aString: 'null ',
      },
    ];
    await save(...extremes);
    for (const [i, fields] of extremes.entries()) {
      await emf.runInTransaction((em: any) => em.persist(Object.assign(new Sample(), fields, { id: i + 10 })));
      for (const id of [i + 1, i + 10]) expect(await find(id)).toEqual({ ...new Sample(), ...fields, id });
    }
  });

  test('a bigint above 2^53 keeps every digit as a generated id and in a sum, and differs from its neighbour', async () => {
    await db.sql("insert into ticket (id, title) values (9007199254740994, 'seed')");
    if (db.driver === 'pg') await db.sql("select setval(pg_get_serial_sequence('ticket', 'id'), 9007199254740994)");
    const tickets = [new Ticket(), new Ticket(), new Ticket()];
    await emf.runInTransaction((em: any) => em.persist(tickets[0]));
    await emf.runInTransaction((em: any) => tickets.slice(1).forEach((ticket) => em.persist(ticket)));
    expect(tickets.map(({ id }) => id)).toEqual([9007199254740995n, 9007199254740996n, 9007199254740997n]);
    expect(await select('select t.id from Ticket t where t.id = :id', { id: 9007199254740995n })).toEqual([
      9007199254740995n,
    ]);
    expect(await select('select sum(t.id) from Ticket t')).toEqual([4n * 9007199254740994n + 6n]);
  });

  test('a decimal is rounded to its scale when stored, but not when compared', async () => {
    await save({ aDecimal: new Decimal('1.005') });
    expect((await find()).aDecimal.toString()).toBe('1.01');
    expect(await select('select s.id from Sample s where s.aDecimal > :least', { least: '1.009' })).toEqual([1]);
  });

  test('a decimal of more than 15 digits is kept whole, or on SQLite refused', async () => {
    const aDecimal = new Decimal('1234567890123456789.01');
    if (db.isSqlite) return expect((await failureOf(save({ aDecimal }))).message).toMatch(/a_decimal.*15 digits/s);
    await save({ aDecimal });
    expect((await find()).aDecimal).toEqual(aDecimal);
  });

  test("a converter is applied once per value and run, and the caller's arguments stay as they were", async () => {
    await save({ tags: ['b'] }, { tags: null });
    const list = Object.freeze([Object.freeze(['a']), Object.freeze(['b'])]);
    const query = emf
      .createEntityManager()
      .createQuery(
        'select s.tags from Sample s where s.tags in :list and s.tags between :low and :high and s.tags is not null',
      )
      .setParameters({ list, low: ['a'], high: ['c'] });
    for (let run = 0; run < 2; run++) {
      converted.length = 0;
      expect(await query.getResultList()).toEqual([['b']]);
      expect(converted.flat().sort()).toEqual(['a', 'a', 'b', 'c']);
    }
  });

  if (!db.isSqlite) return;

  test.each([
    ["'2024-02-29T10:00:00.000Z'"],
    ["'2024-02-29T10:00:00'"],
    ["'2024-02-29 10:00:00'"],
    ["'2024-02-29 10:00'"],
    ["'2024-02-29T15:30:00+05:30'"],
    ["'2024-02-29 05:00:00.000 -05:00'"],
    ['1709200800000'],
    ['1709200800000.0'],
  ])('an existing timestamp written as %s is read, and is not written back', async (literal) => {
    await db.sql(`insert into sample (id, a_timestamp) values (1, ${literal})`);
    const read = () =>
      emf.runInTransaction(async (em: any) =>
        expect((await em.find(Sample, 1)).aTimestamp).toEqual(new Date(1709200800000)),
      );
    expect(await db.statementsOf(read)).toHaveLength(1);
  });

  test.each([
    ['a_timestamp', "'yesterday'"],
    ['a_timestamp', "'2023-02-29 10:00:00'"],
    ['a_date', "''"],
    ['an_integer', '1.5'],
    ['an_integer', '9007199254740993'],
    ['a_boolean', '2'],
    ['a_decimal', "'many'"],
    ['a_json', "'{'"],
    ['colour', "'green'"],
  ])('%s holding %s is an error that names table, column and id', async (column, literal) => {
    await db.sql(`insert into sample (id, ${column}) values (4711, ${literal})`);
    const { message } = await failureOf(select('select s from Sample s'));
    for (const part of ['sample', column, '4711']) expect(message).toContain(part);
  });

  test.each([
    ['iso', '2024-02-29T10:00:00.000Z'],
    ['iso-seconds', '2024-02-29T10:00:00Z'],
    ['seconds', '2024-02-29 10:00:00'],
    ['epoch-millis', 1709200800000],
    ['epoch-seconds', 1709200800],
  ] as const)('a timestamp stored as %s is written and compared in that form', async (storedAs, cell) => {
    @Entity()
    class Visit {
      @Id() @Column({ type: 'integer' }) id = 1;
      @Column({ type: 'timestamp', storedAs }) at = new Date(1709200800000);
    }
    const visits = await db.open({ entities: { Visit } });
    await visits.runInTransaction((em: any) => em.persist(new Visit()));
    expect(await db.sql('select at from visit')).toEqual([{ at: cell }]);
    const count = (operator: string, offset: number) =>
      visits
        .createEntityManager()
        .createQuery(`select count(v) from Visit v where v.at ${operator} :at`)
        .setParameter('at', new Date(1709200800000 + offset))
        .getSingleResult();
    expect([await count('=', 0), await count('<', 500), await count('>', -500), await count('>=', 500)]).toEqual([
      1, 1, 1, 0,
    ]);
  });
});
