import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadTooling } from 'dormouse-orm';
import { entities } from '../../core/test/conformance/corpus/model';
import { complete } from '../src/query/completion';
import { App, id } from './support/app';
import { shop } from './support/shop';

/** A database whose directory does not exist, so that any attempt to open it fails. */
const nowhere = { connection: { url: 'sqlite:/no/such/directory/app.db' } };

describe('check', () => {
  const app = new App();
  beforeAll(() => app.useModel(nowhere, shop));
  const faultsIn = async (source: string | Buffer) => {
    app.write('src/a.ts', source);
    return (await app.run('check', 'src/a.ts')).stdout.match(/^\S+:\d+:\d+/gm) ?? [];
  };
  const lines = [
    "em.createQuery('SELECT c FROM Customer c');",
    "em.createQuery('SELECT \\'\\u{1F600}\\', c.nmae FROM Customer c');",
    'em.createQuery<X>(`SELECT c',
    '  FROM Customer c',
    '  WHERE c.credit > 1 AND c.orders.id = 1`);',
    'const from = " FROM Custmer c";',
    "cb.createQuery('SELECT c' + from);",
    "cb.createCriteriaDelete('DELETE Customer c WHERE');",
  ];
  const places = ['src/a.ts:2:41', 'src/a.ts:5:35', 'src/a.ts:6:21', 'src/a.ts:8:49'];

  test('points at the line and column in the file, through escapes, lines and constants', async () => {
    expect(await faultsIn(lines.join('\n'))).toEqual(places);
    const { status, stdout, stderr } = await app.run('check', 'src');
    expect(stdout).toMatch(/^src\/a\.ts:2:41: .*nmae.*Did you mean "name"\?$/m);
    expect([status, stderr]).toEqual([1, 'Checked 5 queries in 1 file. 4 are invalid.\n']);
  });

  test.each(['utf8', 'utf16le'] as const)('finds the same places in %s with a BOM and CRLF', async (encoding) => {
    expect(await faultsIn(Buffer.from(`\uFEFF${lines.join('\r\n')}`, encoding))).toEqual(places);
  });

  test('leaves comments, SQL, prose and unfinished texts alone', async () => {
    const source = `
      // em.createQuery('SELECT nonsense');
      const pattern = /createQuery\\('x'\\)/;
      const sql = 'select c.full_name from Customer c';
      em.createNativeQuery(sql);
      const prose = 'Select a name from Customer records.';
      const start = 'SELECT c.id FROM Customer c WHERE ';
      em.createQuery(start + condition);
      let growing = 'SELECT c.id FROM Customer c WHERE';
      const text = 'nonsense';
      function run(text) { return em.createQuery(text); }
      cb.createQuery(Customer);`;
    app.write('src/a.ts', source);
    expect(await app.run('check', 'src/a.ts')).toEqual({
      status: 0,
      stdout: '',
      stderr: 'Checked 0 queries in 1 file; 1 more is built at run time. All are valid.\n',
    });
  });

  test('finds named queries and exported constants', async () => {
    const source = `@NamedQuery({ name: 'a', query: 'FROM Nobody n' })
@NamedNativeQuery({ name: 'b', query: 'select c.full_name from Customer c' })
class A {}
export const rich = 'SELECT c FROM Customer c WHERE c.money > 1';`;
    expect(await faultsIn(source)).toEqual(['src/a.ts:1:39', 'src/a.ts:4:55']);
  });

  test("checks the model's named queries wherever they are declared", async () => {
    const other = new App();
    other.useModel(nowhere, {
      Item: { namedQuery: { name: 'all', query: 'SELECT i.size FROM Item i' }, attributes: { id } },
    });
    other.write('empty.js', '');
    expect((await other.run('check', 'empty.js')).stdout).toMatch(/^Item, named query "all": .*size/);
    expect((await other.run('check', '.')).stdout).toMatch(/^config-1\.cjs:\d+:\d+: .*size[^\n]*\n$/);
    expect(await other.fails('check', 'missing.ts')).toBe('error: missing.ts does not exist.\n');
  });
});

test('diagram draws each entity, and each association once', async () => {
  const app = new App();
  app.write('model.ts', readFileSync(join(__dirname, '../../core/test/conformance/corpus/model.ts')));
  app.useConfig("import { entities } from './model'; export default { entities };", 'ts');
  const lines = (await app.ok('diagram')).split('\n').map((line) => line.trim());
  expect(lines[0]).toBe('erDiagram');
  expect(lines.filter((line) => line.endsWith('{')).map((line) => line.split(' ')[0])).toEqual(Object.keys(entities));
  expect(lines).toEqual(
    expect.arrayContaining(['integer id PK', 'string address_city', 'string[] skills', 'integer id_weekNo PK']),
  );
  expect(lines.filter((line) => /^(Employee|LargeProject) .*:/.test(line))).toEqual([
    'Employee }o--o| Department : "department"',
    'Employee }o--o| Employee : "manager"',
    'Employee |o--o| Badge : "badge"',
    'Employee }o--o{ Project : "projects"',
    'LargeProject |o..|| Project : "extends"',
    'LargeProject }o--o| Employee : "sponsor"',
  ]);
});

test.each([
  ['SELECT e FROM Emp', '', ['Employee']],
  ['sel', '', ['select']],
  ['SELECT e FROM Employee e WHERE e.last', '', ['e.lastName', 'e.lastLogin']],
  ['SELECT x.address.c', ' FROM Employee AS x', ['x.address.city']],
  ['FROM Department d LEFT JOIN FETCH d.employees m WHERE m.manager.ni', '', ['m.manager.nickname']],
  ['FROM City c, House h WHERE h.c', '', ['h.city']],
  ['SELECT d.bu', '', ['d.budget']],
  ['FROM City c WHERE c.name.', '', []],
])('the console completes "%s"', (before, after, candidates) => {
  expect(complete(loadTooling().openModel({ entities }), before, after)[0]).toEqual(candidates);
});

describe('the command', () => {
  test.each([
    '',
    'schema',
    'schema create',
    'schema validate',
    'schema diff',
    'migrate',
    'migrate generate',
    'migrate up',
    'migrate down',
    'migrate status',
    'migrate unlock',
    'introspect',
    'query',
    'console',
    'check',
    'diagram',
  ])('has help for "dormouse %s"', async (command) => {
    expect(await new App().ok(...command.split(' ').filter(Boolean), '--help')).toContain(`Usage: dormouse ${command}`);
  });

  test.each([
    ['export default {', /config-1\.ts:1:17: '}' expected/],
    ["import './gone'; export default {};", /Could not load config-1\.ts: Cannot find module '\.\/gone'/],
    ['export const url = 1, x = 2; export default 5;', /must have the factory's options as its default export/],
    ["throw new Error('cannot reach postgres://me:s3cret@db/app');", /postgres:\/\/me:\*\*\*@db\/app/],
    [
      "export default { url: 'sqlite::memory:', entities: {}, migrations: { dir: 'x' } };",
      /"migrations" in config-1\.ts/,
    ],
    [
      "export default { url: 'oracle://me:s3cret@db', entities: {} };",
      /does not start with sqlite:.* postgres:\/\/USER:PASSWORD@HOST/,
    ],
    ['export default { url: process.env.NO_SUCH_VARIABLE, entities: {} };', /gives no url.* environment variable/],
    ["export default async () => ({ url: 'sqlite::memory:', entities: { A: class {} } });", /A is .* not an entity/],
  ])('explains in one line what is wrong with the config: %s', async (source, explanation) => {
    const app = new App();
    app.useConfig(source, 'ts');
    const stderr = await app.fails('schema', 'diff');
    expect(stderr).toMatch(explanation);
    expect(stderr).toMatch(/^error: [^\n]+\n$/);
    expect(stderr).not.toContain('s3cret');
  });

  test('takes a SQLite file that does not exist for empty, and does not create it', async () => {
    const app = new App();
    app.useModel({ connection: { url: `sqlite:${app.directory}/new.db` } }, shop);
    expect(await app.fails('schema', 'validate')).toMatch(/new\.db does not exist[^]*Table customer is missing/);
    expect(await app.fails('query', 'FROM Customer c')).toMatch(/new\.db does not exist/);
    expect(app.list('.')).not.toContain('new.db');
  });

  test('explains a missing config and a mistyped command', async () => {
    const app = new App();
    expect(await app.fails('diagram')).toMatch(/^error: There is no dormouse\.config\.ts.*--config\.\n$/);
    expect(await app.fails('diagram', '--config', 'other.ts')).toBe(
      'error: The config file other.ts does not exist.\n',
    );
    expect(await app.fails('migrat')).toContain('Did you mean migrate?');
    expect(await app.fails()).toContain('Usage: dormouse');
  });
});
