import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describeOnEveryDatabase } from '../../core/test/support/databases';
import { App, id, succeeded, type Outcome } from './support/app';

/* These tests start the real command: from the packed tarball if DORMOUSE_APP names its install, else from dist/. */

const root = join(__dirname, '../../..');
const installation = process.env.DORMOUSE_APP;
const bin = installation ? join(installation, 'node_modules/.bin/dormouse') : join(root, 'dist/cli/index.js');

class InstalledApp extends App {
  constructor() {
    super(installation);
    if (!existsSync(bin)) throw new Error(`${bin} is missing. Run "npm run build" first.`);
    if (installation) return;
    mkdirSync(join(this.directory, 'node_modules'));
    symlinkSync(root, join(this.directory, 'node_modules/dormouse-orm'), 'junction');
  }

  override runWith({ input = '' }, ...args: string[]) {
    return this.node([bin, ...args, ...this.configArguments], input);
  }

  node(args: string[], input = ''): Promise<Outcome> {
    const child = spawn(process.execPath, args, { cwd: this.directory });
    const outcome = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (chunk) => (outcome.stdout += chunk));
    child.stderr.setEncoding('utf8').on('data', (chunk) => (outcome.stderr += chunk));
    child.stdin.end(input);
    return new Promise((resolve) => child.on('close', (status) => resolve({ status, ...outcome })));
  }
}

const fromWindows = (text: string) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;

test.each([
  { type: 'module', experimentalDecorators: false },
  { type: 'commonjs', experimentalDecorators: true },
])('loads TypeScript saved with a BOM and CRLF, as its tsconfig says: %j', async ({ type, experimentalDecorators }) => {
  const app = new InstalledApp();
  const files = {
    'package.json': JSON.stringify({ type }),
    'base.json': JSON.stringify({
      compilerOptions: { experimentalDecorators, emitDecoratorMetadata: experimentalDecorators },
    }),
    'tsconfig.json':
      '{ "extends": "./base.json", /* aliases */ "compilerOptions": { "strict": true, "paths": { "~/*": ["./src/*"] } } }',
    'src/author.ts': `import { Collection, Column, Entity, Id, OneToMany } from 'dormouse-orm';
      import { Book } from './book.js';
      const mode = (_: unknown, context: unknown) => void console.error(typeof context === 'object' ? 'standard' : 'legacy');
      @Entity() export class Author {
        @mode @Id() @Column({ type: 'integer' }) id!: number;
        @OneToMany(() => Book, { mappedBy: 'author' }) books = new Collection<Book>(this);
      }`,
    'src/book.ts': `import { Column, Entity, Id, ManyToOne } from 'dormouse-orm';
      import { Author } from '~/author';
      @Entity() export class Book {
        @Id() @Column({ type: 'integer' }) id!: number;
        @ManyToOne(() => Author) author: Author | null = null;
      }`,
    'dormouse.config.ts': `import { Author } from './src/author';
      import { Book } from './src/book';
      export default { url: await Promise.resolve(import.meta.url && 'sqlite::memory:'), entities: { Author, Book } };`,
  };
  for (const [name, text] of Object.entries(files)) app.write(name, fromWindows(text));

  expect(await app.run('query', '--json', 'SELECT COUNT(b) FROM Author a JOIN a.books b')).toEqual({
    status: 0,
    stdout: '[\n  0\n]\n',
    stderr: experimentalDecorators ? 'legacy\n' : 'standard\n',
  });
});

test('checks, draws and ends with an ES module config that keeps the process alive', async () => {
  const app = new InstalledApp();
  const config = `import { defineEntity } from 'dormouse-orm';
    class Note {}
    defineEntity(Note, { attributes: { id: { id: true } } });
    setInterval(() => {}, 1000);
    export default { entities: { Note } };`;
  app.write('dormouse.config.mjs', fromWindows(config));
  app.write('notes.js', "em.createQuery('FROM Notes n');");
  expect(await app.ok('diagram')).toBe('erDiagram\n  Note {\n    string id PK\n  }\n');
  expect(await app.run('check', 'notes.js')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^notes\.js:1:22: /),
  });
});

test('loads a config that tsc has compiled to CommonJS', async () => {
  const app = new InstalledApp();
  app.useConfig(
    `Object.defineProperty(exports, '__esModule', { value: true });
    exports.default = { url: 'sqlite::memory:', entities: {} };`,
    'js',
  );
  expect(await app.ok('migrate', 'status')).toBe('There are no migrations in migrations.\n');
});

test("importing the ORM loads none of the command's libraries", async () => {
  const script = "require('dormouse-orm'); console.log(Object.keys(require.cache).join('\\n'))";
  const loaded = succeeded(await new InstalledApp().node(['-e', script]));
  expect(loaded).toContain('core/index.js');
  expect(loaded).not.toMatch(/commander|jiti|cli-table3|node_modules\/typescript/);
});

describeOnEveryDatabase('the installed command', (db) => {
  test('migrates, queries and introspects; of three processes at once, one runs each migration', async () => {
    const app = new InstalledApp();
    app.useModel(db, { Run: { attributes: { id: { ...id, generatedValue: true }, name: { column: true } } } });
    await app.ok('migrate', 'generate', 'start');
    for (const [name, transaction] of [
      ['9_inside', true],
      ['9_outside', false],
    ]) {
      app.write(
        `migrations/${name}.cjs`,
        `exports.config = { transaction: ${transaction} };
        exports.up = async (knex) => { await knex('run').insert({ name: '${name}' }); await new Promise((done) => setTimeout(done, 100)); };
        exports.down = async () => {};`,
      );
    }
    const outputs = await Promise.all([1, 2, 3].map(() => app.ok('migrate', 'up')));
    expect(outputs.join('').match(/^Applied/gm)).toHaveLength(3);
    expect(await db.knex('knex_migrations').pluck('name')).toHaveLength(3);

    const { stdout } = await app.runWith({ input: '.json\nSELECT r.name FROM Run r ORDER BY r.id;' }, 'console');
    expect(JSON.parse(stdout)).toEqual(['9_inside', '9_outside']);
    expect(await app.ok('introspect', '--out', 'entities')).toBe('Wrote 1 entity and index.ts to entities.\n');
  });
});

describeOnEveryDatabase(
  'a server that cannot be used',
  (db) => {
    const explanationFor = async (change: (url: URL) => void) => {
      const url = new URL(db.url);
      url.password = 's3cret';
      change(url);
      const stderr = await new InstalledApp().fails('introspect', '--url', url.href, '--out', 'entities');
      expect(stderr).toMatch(/^error: [^\n]+\n$/);
      expect(stderr).not.toContain('s3cret');
      return stderr;
    };

    test('is explained in one line without the password, if it is not there or refuses the login', async () => {
      const server = createServer();
      await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
      const { port } = server.address() as AddressInfo;
      await new Promise((resolve) => server.close(resolve));
      expect(await explanationFor((url) => (url.host = `127.0.0.1:${port}`))).toMatch(/ECONNREFUSED|refused/);
      expect(await explanationFor((url) => (url.username = 'dormouse_nobody'))).toMatch(
        /dormouse_nobody|login|password/,
      );
    });
  },
  ['pg', 'mysql2'],
);
