import { inspect } from 'node:util';
import { knex as createKnex } from 'knex';
import { createEntityManagerFactory, PersistenceException } from 'dormouse-orm';
import { failureOf } from '../support/databases';
import { Account, entities } from './model';

const url = 'sqlite::memory:';
const memory = { client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true };
const open = (options: any): Promise<any> => createEntityManagerFactory({ entities, ...options });

test.each([
  [{}, 'INVALID_OPTION', /Neither `url` nor `knex`/],
  [{ url, knex: memory }, 'INVALID_OPTION', /Both/],
  [{ url: 5 }, 'INVALID_OPTION', /`url`.*a string/],
  [{ url, slowQueryMs: '5' }, 'INVALID_OPTION', /`slowQueryMs`/],
  [{ url, replicas: 'postgres://me:hunter2@127.0.0.1' }, 'INVALID_OPTION', /`replicas`/],
  [{ url, replicas: ['postgres://me:hunter2@127.0.0.1/test'] }, 'INVALID_OPTION', /another driver/],
  [{ url, pool: { maximum: 1 } }, 'INVALID_OPTION', /maximum/],
  [{ knex: { client: 'pg' } }, 'INVALID_OPTION', /connection/],
  [{ knex: { client: 'mssql', connection: {} } }, 'UNSUPPORTED_DRIVER', /mssql/],
  [{ url: '' }, 'INVALID_URL', /empty/],
  [{ url: 'sqlite:' }, 'INVALID_URL', /no SQLite file/],
  [{ url: 'sqlite:app.db?mode=ro' }, 'INVALID_URL', /parameters/],
  [{ url: 'oracle://me:hunter2@127.0.0.1' }, 'INVALID_URL', /does not start with/],
  [{ url: 'postgres://me:hunter2#@127.0.0.1/test' }, 'INVALID_URL', /encodeURIComponent/],
  [{ url: 'postgres://localhost:1/hunter2@127.0.0.1/test' }, 'INVALID_URL', /encodeURIComponent/],
  [{ url: 'mysql://me:hunter2%@127.0.0.1/test' }, 'INVALID_URL', /encodeURIComponent/],
  [{ url: 'sqlite:/no/such/directory/app.db' }, 'CONNECTION_FAILED', /no\/such\/directory/],
])('%j is refused with %s', async (options, code, message) => {
  const failure = await failureOf(open(options));
  expect(failure).toBeInstanceOf(PersistenceException);
  expect(failure).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(inspect(failure, { depth: null })).not.toContain('hunter2');
});

test('a missing driver says what to install', async () => {
  const Client = createKnex({ client: 'pg' }).client.constructor;
  class WithoutDriver extends Client {
    _driver() {
      throw new Error("Cannot find module 'pg'");
    }
  }
  const failure = await failureOf(open({ knex: { client: WithoutDriver, connection: { host: '127.0.0.1' } } }));
  expect(failure).toMatchObject({ code: 'DRIVER_MISSING', message: expect.stringContaining('npm install pg') });
});

test('a lent knex stays open, and cannot be given another pool', async () => {
  const knex = createKnex(memory);
  expect((await failureOf(open({ knex, pool: { max: 1 } }))).code).toBe('INVALID_OPTION');
  const emf = await open({ knex, schema: 'create' });
  await emf.runInTransaction((em: any) => em.persist(new Account(1)));
  await emf.close();
  expect(await knex('account').select('id')).toEqual([{ id: 1 }]);
  await knex.destroy();
});

test('a pool that would lose a database in memory is warned of', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await (await open({ url })).close();
  expect(warn).not.toHaveBeenCalled();
  await (await open({ url, pool: { min: 0 } })).close();
  expect(warn).toHaveBeenCalledWith(expect.stringContaining(':memory:'), { code: 'DORMOUSE_MEMORY_POOL' });
  warn.mockRestore();
});
