import type { Cursor } from '../../src/transport';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { numbers, statementsFor, transportsFor } from './support';

async function sumOf(cursor: Cursor, between?: () => Promise<unknown>) {
  let sum = 0;
  for (let rows; (rows = await cursor.read()).length > 0; await between?.()) {
    expect(rows.length).toBeLessThanOrEqual(500);
    for (const [n] of rows) sum += Number(n);
  }
  await cursor.close();
  return sum;
}
const sumBelow = (end: number) => (end * (end - 1)) / 2;

describeOnEveryDatabase('cursors', (db) => {
  const sql = statementsFor(db);
  const open = transportsFor(db);
  const one = { pool: { min: 1, max: 1, acquireTimeoutMillis: 30_000 } };
  beforeAll(() => db.sql('create table item (id integer primary key, n integer)'));
  beforeEach(() => db.sql('delete from item'));

  test.each([0, 1, 499, 500, 501, 1000])('read a result of %i rows', async (count) => {
    const transport = await open(one);
    const statement = sql(`select n from (${numbers(3)}) t where n < ?`);
    expect(await sumOf(await transport.openCursor(statement, [count]))).toBe(Math.abs(sumBelow(count)));
    expect(transport.statementCount).toBe(1);
  });

  test('let other statements have the only connection between reads', async () => {
    const transport = await open(one);
    // Moving the rest aside takes longer than this, and must not count as an exhausted pool.
    transport.knex.client.pool.acquireTimeoutMillis = 20;
    const cursor = await transport.openCursor(sql(`${numbers(5)} where t4.d < 4`), []);
    let id = 0;
    const insert = async () => id < 3 && transport.execute(sql('insert into item values (?, 0)'), [++id]);
    expect(await sumOf(cursor, insert)).toBe(sumBelow(40_000));
    expect(await db.sql('select id from item')).toHaveLength(3);
  });

  test('let the application use a lent knex between reads', async () => {
    const transport = await open({ knex: db.knex });
    expect(await sumOf(await transport.openCursor(sql(numbers(3)), []), () => db.sql('select 1'))).toBe(sumBelow(1000));
    expect(db.knex.client.pool.numUsed()).toBe(0);
  });

  test('in a transaction, meet each row once although the loop moves and adds rows', async () => {
    const transaction = await (await open()).begin();
    await transaction.execute(sql(`insert into item select n, n from (${numbers(4)}) t where n < 2000`), []);
    const cursor = await transaction.openCursor(sql('select id from item order by id'), []);
    const move = () => transaction.execute(sql('update item set id = id + 10000'), []);
    expect(await sumOf(cursor, move)).toBe(sumBelow(2000));
    await transaction.commit();
    expect(await db.sql('select id from item')).toHaveLength(2000);
  });

  test('work under time limits', async () => {
    const transport = await open(one);
    const statement = sql(numbers(4));
    expect(await sumOf(await transport.openCursor(statement, [], { timeoutMs: 30_000 }))).toBe(sumBelow(10_000));
    const transaction = await transport.begin();
    const cursor = await transaction.openCursor(statement, [], { timeoutMs: 30_000, lockTimeoutMs: 1000 });
    expect(await sumOf(cursor)).toBe(sumBelow(10_000));
    await transaction.commit();
  });

  test('can be nested', async () => {
    const transport = await open(one);
    for (const executor of [async () => transport, () => transport.begin()]) {
      const on = await executor();
      const inner = async () => expect(await sumOf(await on.openCursor(sql(numbers(3)), []))).toBe(sumBelow(1000));
      expect(await sumOf(await on.openCursor(sql(numbers(3)), []), inner)).toBe(sumBelow(1000));
      if ('commit' in on) await on.commit();
    }
  });

  test('closed early, do not read the rest of a huge result', async () => {
    const transport = await open(one);
    for (const executor of [async () => transport, () => transport.begin()]) {
      const on = await executor();
      const cursor = await on.openCursor(sql(numbers(9)), []);
      expect(await cursor.read()).toHaveLength(500);
      await cursor.close();
      await cursor.close();
      expect(await on.query(sql('select 7 as n'), [])).toEqual([[7]]);
      if ('commit' in on) await on.commit();
    }
  });

  test('fail after the end of their transaction', async () => {
    const transaction = await (await open()).begin();
    const cursor = await transaction.openCursor(sql(numbers(4)), []);
    await cursor.read();
    await transaction.commit();
    expect((await failureOf(cursor.read())).code).toBe('TRANSACTION_ENDED');
    await cursor.close();
  });

  test('opened in a savepoint that is rolled back leave the transaction usable', async () => {
    const transaction = await (await open()).begin();
    const outer = await transaction.openCursor(sql(numbers(3)), []);
    const savepoint = await transaction.savepoint();
    const inner = await transaction.openCursor(sql(numbers(3)), []);
    await savepoint.rollback();
    await inner.close();
    expect(await sumOf(outer)).toBe(sumBelow(1000));
    await transaction.commit();
  });

  test('free the connection when their statement fails', async () => {
    const transport = await open(one);
    expect((await failureOf(transport.openCursor(sql('select n from missing'), []))).code).toBe('DATABASE_ERROR');
    expect(await transport.query(sql('select 7 as n'), [])).toEqual([[7]]);
  });

  test('do not keep the factory from closing', async () => {
    const transport = await open();
    const cursor = await transport.openCursor(sql(numbers(9)), []);
    await transport.close();
    expect((await failureOf(cursor.read())).code).toBe('FACTORY_CLOSED');
    await cursor.close();
  });
});
