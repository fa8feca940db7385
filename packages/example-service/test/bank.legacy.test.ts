import type { INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Decimal } from 'dormouse-orm';
import { describeOnEveryDatabase } from '../../core/test/support/databases';
import options, { optionsFor } from '../src/dormouse.config';
import { BankModule } from '../src/bank.module';

describeOnEveryDatabase(
  'the bank over HTTP',
  (db) => {
    let app: INestApplication;
    let url: string;
    let opened = 0;

    beforeAll(async () => {
      Object.assign(options, optionsFor(db.url));
      await db.knex.migrate.latest(options.migrations);
      app = await NestFactory.create(BankModule, { logger: ['error'], abortOnError: false });
      await app.listen(0, '127.0.0.1');
      url = await app.getUrl();
    });
    afterAll(() => app?.close());

    async function call(method: string, path: string, body?: unknown): Promise<{ status: number; body: any }> {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
      return { status: response.status, body: await response.json() };
    }

    const open = async (owner: string, balance: string) =>
      (await call('POST', '/accounts', { owner, balance, email: `n${++opened}@example.com` })).body;
    const balanceOf = async ({ id }: { id: number }) => (await call('GET', `/accounts/${id}`)).body.balance;

    test('a new account takes only what a client may set, and shows only what a client may see', async () => {
      const { status, body } = await call('POST', '/accounts', {
        id: -1,
        owner: 'Ada',
        email: 'ada@example.com',
        riskScore: 9,
      });
      expect(status).toBe(201);
      const account = { id: 1, version: expect.any(Number), owner: 'Ada', email: 'ada@example.com', balance: '0' };
      expect(body).toMatchObject(account);
      expect((await call('GET', '/accounts/1')).body).toEqual(account);
      expect(await db.sql('select risk_score from account')).toEqual([{ risk_score: 0 }]);
      expect((await call('POST', '/accounts', { owner: 'Eve', email: 'ada@example.com' })).status).toBe(409);
      expect((await call('GET', '/accounts/999')).status).toBe(404);
    });

    test('invalid input answers 400 with every violation, and stores nothing', async () => {
      const before = await call('GET', '/totals');
      const { status, body } = await call('POST', '/accounts', { owner: ' ', email: 'nowhere', balance: '-1' });
      expect(status).toBe(400);
      expect(body.message.map((text: string) => text.split(' ')[0]).sort()).toEqual(['balance', 'email', 'owner']);
      expect((await call('POST', '/accounts', { owner: { a: 1 } })).status).toBe(400);
      expect((await call('POST', '/accounts')).status).toBe(400);
      expect(await call('GET', '/totals')).toEqual(before);
    });

    test('a search filters, sorts and pages by key', async () => {
      for (const [index, balance] of ['5', '30', '20', '20', '20', '10'].entries())
        await open(`100% ${index}`, balance);
      await open('1000', '50');
      const pages = [];
      let after = '';
      do {
        const { body } = await call('GET', `/accounts?owner=100%25&minBalance=10&sort=-balance&size=2${after}`);
        pages.push(body.results.map(({ balance }: any) => balance));
        after = body.next ? `&after=${body.next}` : '';
      } while (after);
      expect(pages).toEqual([['30', '20'], ['20', '20'], ['10']]);
      expect((await call('GET', '/accounts')).body.results).toHaveLength((await call('GET', '/totals')).body.accounts);
    });

    test.each(['sort=riskScore', 'size=0', 'after=nonsense', 'minBalance=much', 'owner=a&owner=b'])(
      'a search with %s answers 400',
      async (query) => expect((await call('GET', `/accounts?${query}`)).status).toBe(400),
    );

    test('of several edits of one version, one wins and the others answer 409', async () => {
      const { id, version, email } = await open('Before', '7');
      const edit = (owner: string) => call('PATCH', `/accounts/${id}`, { version, owner, balance: '1000' });
      const answers = await Promise.all(['A', 'B', 'C', 'D'].map(edit));
      expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
      const { owner } = answers.find(({ status }) => status === 200)!.body;
      expect((await call('GET', `/accounts/${id}`)).body).toEqual({
        id,
        version: version + 1,
        owner,
        email,
        balance: '7',
      });
      expect((await call('PATCH', `/accounts/${id}`, { owner: 'No version' })).status).toBe(400);
    });

    test('a transfer that is refused moves nothing', async () => {
      const [from, to] = [await open('From', '10'), await open('To', '10')];
      const statusOf = async (changes: object) =>
        (await call('POST', '/transfers', { from: from.id, to: to.id, amount: '1', ...changes })).status;
      expect(await statusOf({ amount: '10.01' })).toBe(422);
      expect(await statusOf({ amount: '-1' })).toBe(400);
      expect(await statusOf({ amount: '0.001' })).toBe(400);
      expect(await statusOf({ to: from.id })).toBe(400);
      expect(await statusOf({ to: 9999 })).toBe(404);
      expect([await balanceOf(from), await balanceOf(to)]).toEqual(['10', '10']);
    });

    test('200 concurrent transfers lose no update and keep the total', async () => {
      const accounts: { id: number }[] = [];
      for (let index = 0; index < 5; index++) accounts.push(await open(`Trader ${index}`, '1000'));
      const before = await call('GET', '/totals');
      const transfers = Array.from({ length: 200 }, (_, index) => ({
        from: accounts[index % 5].id,
        to: accounts[(index + 1 + (index % 4)) % 5].id,
        amount: new Decimal(index + 1).dividedBy(100).toFixed(2),
      }));
      const answers = await Promise.all(transfers.map((transfer) => call('POST', '/transfers', transfer)));
      expect(answers.filter(({ status }) => status !== 201)).toEqual([]);
      expect(answers[0].body).toMatchObject(transfers[0]);
      expect(await call('GET', '/totals')).toEqual(before);
      for (const account of accounts) {
        const sum = (side: 'from' | 'to') =>
          Decimal.sum(...transfers.filter((each) => each[side] === account.id).map(({ amount }) => amount));
        expect(await balanceOf(account)).toBe(sum('to').minus(sum('from')).plus(1000).toFixed());
      }
      expect(await db.sql('select id from transfer')).toHaveLength(200);
    });
  },
  ['pg', 'better-sqlite3'],
);
