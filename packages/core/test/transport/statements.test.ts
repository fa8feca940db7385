import { knex as createKnex } from 'knex';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { statementsFor, transportsFor } from './support';

describeOnEveryDatabase('statements', (db) => {
  const sql = statementsFor(db);
  const open = transportsFor(db);
  const one = { pool: { min: 1, max: 1 } };
  beforeAll(() => db.sql('create table item (id integer primary key, name varchar(50))'));
  beforeEach(() => db.sql('delete from item'));

  test('give array rows, matched counts and named columns', async () => {
    const transport = await open();
    const insert = sql('insert into item values (?, ?), (?, ?)');
    expect(await transport.execute(insert, [1, 'a', 2, null])).toMatchObject({ rowCount: 2 });
    expect(await transport.execute(sql('update item set name = name'), [])).toMatchObject({ rowCount: 2 });
    expect(await transport.query(sql('select name, id from item where id > ? order by id'), [0])).toEqual([
      ['a', 1],
      [null, 2],
    ]);
    const named = await transport.queryNamed(sql('select a.id, b.id from item a, item b where a.id < b.id', false), []);
    expect(named).toMatchObject({ names: ['id', 'id'], rows: [[1, 2]], rowCount: 1 });
    expect(await transport.queryNamed(sql('delete from item where id = ?'), [1])).toMatchObject({
      rows: [],
      rowCount: 1,
    });
  });

  test('reach the database unchanged by the hooks of a lent knex, and show as its query events', async () => {
    const knex = createKnex({
      ...db.knexConfig,
      postProcessResponse: () => 'changed',
      wrapIdentifier: () => 'changed',
    });
    const seen: string[] = [];
    knex.on('query', (event) => seen.push(event.sql)).on('query-error', (error) => seen.push(error.code));
    const transport = await open({ knex });
    const text = "select 'a?b :c $1' as text";
    expect(await transport.query({ sql: text, reusable: true }, [])).toEqual([['a?b :c $1']]);
    await failureOf(transport.query(sql('select nothing'), []));
    expect(seen).toEqual([text, 'select nothing', 'DATABASE_ERROR']);
    await transport.close();
    expect(await knex.raw('select 1')).toBe('changed');
    await knex.destroy();
  });

  test('recover from a change of schema made elsewhere', async () => {
    await db.sql('create table shifting (id integer primary key, n integer)');
    await db.sql('insert into shifting values (1, 5)');
    const transport = await open(one);
    const select = sql('select n from shifting where n = ?');
    const retype = async (type: string) => {
      await db.sql('drop table shifting');
      await db.sql(`create table shifting (id integer primary key, n ${type})`);
      await db.sql("insert into shifting values (1, '5')");
    };
    expect(await transport.query(select, ['5'])).toEqual([[5]]);
    await retype('text');
    expect(await transport.query(select, ['5'])).toEqual([['5']]);
    await transport.query(select, ['5']);
    await retype('integer');
    const transaction = await transport.begin();
    expect(await transaction.query(select, ['5'])).toEqual([[5]]);
    await transaction.commit();
  });

  test('explain gives the plan without running the statement', async () => {
    const transport = await open();
    await db.sql("insert into item values (1, 'a')");
    expect(await transport.explain(transport, sql('delete from item where name = ?'), ['a'])).toMatch(/item/);
    expect(await db.sql('select id from item')).toHaveLength(1);
  });

  test('from knex join the transaction, and its own transactions are savepoints', async () => {
    const events: string[] = [];
    const transaction = await (await open({ onStatement: (event: any) => events.push(event.sql) })).begin();
    const kept = await transaction.withKnex(async (knex) => {
      await knex('item').insert({ id: 1 });
      const clash = knex.transaction((nested) => nested('item').insert([{ id: 2 }, { id: 1 }]));
      expect((await failureOf(clash)).kind).toBe('unique');
      return { knex };
    });
    expect(await transaction.query(sql('select id from item'), [])).toEqual([[1]]);
    await transaction.rollback();
    expect((await failureOf(kept.knex('item').insert({ id: 3 }))).code).toBe('TRANSACTION_ENDED');
    expect(await db.sql('select id from item')).toEqual([]);
    expect(events).toHaveLength(3);
  });

  test('from knex work outside a transaction too', async () => {
    const transport = await open();
    await transport.withKnex((knex) => knex.transaction((trx) => trx('item').insert({ id: 1 })));
    expect(await transport.withKnex((knex) => knex('item').select('id'))).toEqual([{ id: 1 }]);
  });

  test('never leave a pooled connection inside a transaction', async () => {
    const transport = await open(one);
    expect((await failureOf(transport.queryNamed(sql('begin', false), []))).code).toBe('TRANSACTION_LEFT_OPEN');
    await transport.withConnection((connection) => connection.withKnex((knex) => knex.raw('begin')));
    await transport.withConnection((connection) => connection.withKnex((knex) => knex.raw('select 1')));
    await transport.execute(sql('insert into item values (1, null)'), []);
    expect(await db.sql('select id from item')).toHaveLength(1);
  });

  test('tryBegin does not wait for a connection', async () => {
    const transport = await open(db.isSqlite ? {} : { pool: { max: 2 } });
    const first = await transport.begin();
    const second = await transport.tryBegin();
    expect(second === undefined).toBe(db.isSqlite);
    expect(await transport.tryBegin()).toBeUndefined();
    await Promise.all([first.commit(), second?.commit()]);
  });

  if (db.isSqlite) return;

  test('are kept prepared within a bound, or not at all if the user says so', async () => {
    const preparedCount = async (options: object) => {
      const transport = await open({ ...one, ...options });
      for (let n = 0; n < 300; n++) await transport.query(sql(`select id + ${n} from item where id = ?`), [1]);
      const text = (query: string) => transport.query(sql(query, false), []);
      if (db.driver === 'pg') return Number((await text('select count(*) from pg_prepared_statements'))[0][0]);
      const status = async (name: string) => Number((await text(`show session status like 'Com_stmt_${name}'`))[0][1]);
      return (await status('prepare')) - (await status('close'));
    };
    expect(await preparedCount({})).toBe(db.driver === 'pg' ? 256 : 128);
    expect(await preparedCount({ preparedStatements: false })).toBe(0);
  });
});

describeOnEveryDatabase(
  'statements on PostgreSQL',
  (db) => {
    const sql = statementsFor(db);
    const open = transportsFor(db);

    test('cannot be pipelined, which is said at start-up', async () => {
      const knex = { client: 'pg', connection: { connectionString: db.url, pipeline: true } };
      expect(await failureOf(open({ knex }))).toMatchObject({ code: 'INVALID_OPTION' });
    });

    test('bind arrays of anything', async () => {
      const texts = ['a"b', 'c\\d', 'NULL', null, '', '{,}'];
      const bytes = texts.map((text) => (text === null ? null : Buffer.from(text)));
      const rows = await (await open()).query(sql('select * from unnest(?::text[], ?::bytea[])'), [texts, bytes]);
      expect(rows).toEqual(texts.map((text, i) => [text, bytes[i]]));
    });

    test('recover from DEALLOCATE ALL, and say what to do if a transaction has already done work', async () => {
      const transport = await open({ pool: { max: 1 } });
      const select = sql('select ?::int');
      const deallocate = sql('/* unseen */ deallocate all', false);
      await transport.query(select, [1]);
      await transport.execute(deallocate, []);
      expect(await transport.query(select, [2])).toEqual([[2]]);
      const transaction = await transport.begin();
      await transaction.query(select, [3]);
      await transaction.execute(deallocate, []);
      expect((await failureOf(transaction.query(select, [4]))).code).toBe('STALE_PREPARED_STATEMENT');
      await transaction.rollback();
      expect(await transport.query(select, [5])).toEqual([[5]]);
    });
  },
  ['pg'],
);

describeOnEveryDatabase(
  'statements on MySQL',
  (db) => {
    const sql = statementsFor(db);
    const open = transportsFor(db);

    test("are not affected by the settings of the application's connection", async () => {
      await db.sql('create table item (id bigint primary key, price decimal(30, 2), day date, data json)');
      const settings = {
        typeCast: () => 'changed',
        queryFormat: (text: string) => text,
        nestTables: true,
        decimalNumbers: true,
      };
      const connection = { uri: db.url, ...settings, flags: ['-FOUND_ROWS'] };
      const transport = await open({ knex: { client: 'mysql2', connection } });
      const row = ['9007199254740993', '12345678901234567890.12', '0050-01-01', '"text"'];
      await transport.execute(sql('insert into item values (?, ?, ?, ?)'), row);
      expect(await transport.query(sql('select * from item'), [])).toEqual([row]);
      expect(await transport.execute(sql('update item set day = day'), [])).toMatchObject({ rowCount: 1 });
    });

    test('that are too large cost only their own connection', async () => {
      const transport = await open({ pool: { max: 1 } });
      const [{ size }] = await db.sql('select @@max_allowed_packet as size');
      const failure = await failureOf(transport.query(sql('select length(?)'), ['x'.repeat(size + 100)]));
      expect(['STATEMENT_TOO_LARGE', 'CONNECTION_LOST']).toContain(failure.code);
      expect(await transport.query(sql('select 7'), [])).toEqual([[7]]);
    });
  },
  ['mysql2'],
);
