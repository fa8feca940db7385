import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeOnEveryDatabase } from '../support/databases';
import { balances, deposit, withAccounts } from './model';

const COMPILED_DIRECTORY = mkdtempSync(join(tmpdir(), 'dormouse-compiled-'));
afterAll(() => rmSync(COMPILED_DIRECTORY, { recursive: true }));

describeOnEveryDatabase('other processes', (db) => {
  const open = withAccounts(db);
  const children: ChildProcess[] = [];
  afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

  /** Resolves at the child's first message. */
  async function start(job: string, options: object = db.connection, env = {}) {
    const child = fork(join(__dirname, 'child.js'), [job, JSON.stringify(options)], {
      env: { ...process.env, COMPILED_DIRECTORY, ...env },
      execArgv: [],
    });
    children.push(child);
    const exit = once(child, 'exit');
    const [message] = await Promise.race([once(child, 'message'), exit]);
    return { child, exit, message };
  }

  test('one that is killed in a transaction leaves nothing stored and nothing locked', async () => {
    const { child, exit, message } = await start('hangInTransaction');
    expect(message).toBe('flushed');
    child.kill('SIGKILL');
    await exit;
    await (await open()).runInTransaction(deposit(1));
    expect(await balances(db)).toEqual([1, 0]);
  });

  test("days and instants are the same whatever Node's time zone", async () => {
    const before = Date.now();
    const { message, exit } = await start('postAndRead', db.connection, { TZ: 'America/New_York' });
    const [instant, day] = ['2024-03-10T02:30:00.120Z', '2017-11-11'];
    expect(message.slice(0, 4)).toEqual([instant, day, instant, day]);
    expect(Math.abs(Date.parse(message[4]) - before)).toBeLessThan(10 * 60_000);
    expect(await exit).toEqual([0, null]);
    const query = (await open()).createEntityManager().createQuery('select p.postedAt, p.postedOn from Posting p');
    expect(await query.getSingleResult()).toEqual([new Date(instant), day]);
  });

  if (!db.isSqlite) return;

  test('two that read and then write one file lose no update', async () => {
    const both = await Promise.all([start('depositFiftyTimes'), start('depositFiftyTimes')]);
    for (const { child } of both) child.send('go');
    for (const { exit } of both) expect(await exit).toEqual([0, null]);
    expect(await balances(db)).toEqual([100, 0]);
  });
});
