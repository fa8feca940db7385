import { describeOnEveryDatabase } from '../../core/test/support/databases';
import { App, succeeded } from './support/app';
import { shop } from './support/shop';

const HOSTILE = 'a\x1b[2J\x07\x9b\r\nb\u202e';

describeOnEveryDatabase('query and console', (db) => {
  const app = new App();
  const names = () => db.knex('customer').orderBy('id').pluck('name');
  const script = (...lines: string[]) => app.runWith({ input: lines.join('\r\n') }, 'console');

  beforeAll(async () => {
    app.useModel(db, shop, { schema: 'drop-and-create', logging: true });
    await app.ok('schema', 'create');
  });
  beforeEach(async () => {
    await db.sql('delete from purchase');
    await db.sql('delete from customer');
    await db.sql(
      "insert into customer values (1, 'Ann', 10.5, '2024-01-02 03:04:05.000'), (2, '42', null, null), (3, ?, 0, null)",
      [HOSTILE],
    );
    await db.sql('insert into purchase values (9007199254740993, 1)');
  });

  test('shows entities as a table, and ignores a config that would drop the tables', async () => {
    expect(await app.ok('query', 'SELECT c FROM Customer c WHERE c.id < 3 ORDER BY c.id')).toBe(
      [
        '┌────┬──────┬────────┬──────────────────────────┐',
        '│ id │ name │ credit │ joined                   │',
        '├────┼──────┼────────┼──────────────────────────┤',
        '│  1 │ Ann  │   10.5 │ 2024-01-02T03:04:05.000Z │',
        '│  2 │ 42   │   NULL │ NULL                     │',
        '└────┴──────┴────────┴──────────────────────────┘',
        '2 rows\n',
      ].join('\n'),
    );
  });

  test('heads each column with its select item, and names an entity by its id', async () => {
    const table = await app.ok('query', 'SELECT p, UPPER(c.name), c.id AS number FROM Purchase p JOIN p.customer c');
    expect(table).toMatch(/│ p +│ UPPER\(c\.name\) │ number │[^]*│ Purchase#9007199254740993 │ ANN +│ +1 │/);
  });

  test('prints JSON with every digit, and SQL without running it', async () => {
    expect(JSON.parse(await app.ok('query', '--json', 'FROM Purchase p'))).toEqual([
      { id: '9007199254740993', customer: 1 },
    ]);
    expect(await app.ok('query', '--sql', 'DELETE FROM Purchase p')).toMatch(/^delete .*purchase/i);
    expect(await db.knex('purchase').pluck('customer_id')).toEqual([1]);
  });

  test('says how to give a parameter that has no value', async () => {
    const jpql = 'FROM Customer c WHERE c.id = :id';
    expect(await app.run('query', jpql)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--param id=VALUE'),
    });
    expect(await script(`${jpql};`)).toMatchObject({ status: 1, stderr: expect.stringContaining('.set id VALUE') });
  });

  test('lets no control character through, as a table or as JSON', async () => {
    const jpql = 'SELECT c.name FROM Customer c WHERE c.id = 3';
    const [table, json] = [await app.ok('query', jpql), await app.ok('query', '--json', jpql)];
    expect((table + json).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
    expect(table).toContain('a\\u001b[2J\\u0007\\u009b\\r\\nb\\u202e');
    expect(JSON.parse(json)).toEqual([HOSTILE]);
  });

  test('reads each parameter as the type that the query needs', async () => {
    const ids = async (condition: string, parameter: string) =>
      JSON.parse(
        await app.ok(
          'query',
          '--json',
          `SELECT c.id FROM Customer c LEFT JOIN c.orders o WHERE ${condition} ORDER BY c.id`,
          '-p',
          parameter,
        ),
      );
    expect(await ids('c.name = :x', 'x=42')).toEqual([2]);
    expect(await ids('c.id IN :x', 'x=[1,3]')).toEqual([1, 3]);
    expect(await ids('c.credit = ?1', '1=10.50')).toEqual([1]);
    expect(await ids('o.id = :x', 'x=9007199254740993')).toEqual([1]);
    expect(await ids('o.customer = :x', 'x=1')).toEqual([1]);
    expect(await ids('c.name IN :x', 'x=["Ann",42]')).toEqual([1, 2]);
    expect(await app.fails('query', 'FROM Customer c', '-p', 'x=1')).toMatch(/no parameter "x"/);
    expect(await ids('c.joined = :x', 'x=2024-01-02 03:04:05')).toEqual([1]);
    expect(await app.fails('query', 'FROM Customer c WHERE c.id = :x', '-p', 'x=abc')).toMatch(/:x.*integer/);
    expect(await app.fails('query', 'FROM Customer c WHERE c.id = :x')).toMatch(/:x/);
  });

  test('commits a bulk change only when told to', async () => {
    const update = "UPDATE Customer c SET c.name = 'X' WHERE c.id < 3";
    expect(await app.fails('query', update)).toMatch(/2 rows.*--yes/);
    expect((await app.runWith({ answers: ['n'] }, 'query', update)).status).toBe(1);
    expect(await names()).toEqual(['Ann', '42', HOSTILE]);
    expect(await app.ok('query', '--yes', update)).toBe('Committed: 2 rows changed.\n');
    expect(await names()).toEqual(['X', 'X', HOSTILE]);
  });

  test('the console runs statements over several lines, and goes on after a failure', async () => {
    const { status, stdout, stderr } = await script(
      '\uFEFF.json',
      'SELECT c.nmae FROM Customer c;',
      "SELECT CONCAT(c.name, ';') -- not the end;",
      '',
      '  FROM Customer c WHERE c.id = 1; SELECT COUNT(c) FROM Customer c;',
      '.set id 2',
      'SELECT c.name FROM Customer c WHERE c.id = :id',
    );
    expect(stdout.replace(/\s/g, '')).toBe('["Ann;"][3]["42"]');
    expect(stderr).toContain('Did you mean "name"?');
    expect(status).toBe(1);
  });

  test('the console takes nothing but a yes for a yes', async () => {
    const rename = (id: number) => `UPDATE Customer c SET c.name = 'X' WHERE c.id = ${id};`;
    const outcome = await script(rename(1), 'n', rename(1), rename(2), 'y', rename(3));
    succeeded(outcome);
    expect(outcome.stderr.match(/This changes 1 row\. Commit\?/g)).toHaveLength(4);
    expect(await names()).toEqual(['Ann', 'X', HOSTILE]);
  });
});
