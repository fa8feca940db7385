import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';

// The `ts` blocks of a page, in order, are one program. A block marked `ts fragment` is not part of it.

const root = join(__dirname, '../../../..');
const directory = join(root, 'temp', `docs-${process.pid}`);
const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const textOf = (page: string) => readFileSync(join(root, page), 'utf8');
const programOf = (page: string) =>
  [...textOf(page).matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code).join('\n');
const programs = pages.filter(programOf);
const node = (...args: string[]) =>
  promisify(execFile)(process.execPath, args, { cwd: directory }).then(
    ({ stderr }) => stderr,
    ({ stdout, stderr, message }) => `${stdout}${stderr}` || message,
  );

describe('the examples in the docs', () => {
  let diagnostics: string;

  beforeAll(async () => {
    mkdirSync(directory, { recursive: true });
    for (const page of programs) writeFileSync(join(directory, `${basename(page, '.md')}.mts`), programOf(page));
    const compilerOptions = {
      strict: true,
      target: 'es2022',
      module: 'node16',
      types: ['node'],
      skipLibCheck: true,
      rootDir: '.',
    };
    writeFileSync(join(directory, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    diagnostics = await node(require.resolve('typescript/bin/tsc'));
  }, 180_000);
  afterAll(() => rmSync(directory, { recursive: true, force: true }));

  test('compile against the published declarations', () => expect(diagnostics).toBe(''));

  test.each(programs)('of %s run', async (page) => expect(await node(`${basename(page, '.md')}.mjs`)).toBe(''));
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (text: string) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const prose = textOf(page).replace(/^```[^]*?^```|`[^`\n]*`/gm, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(page, '..', file) : page;
    return !existsSync(join(root, target)) || (anchor && !anchorsOf(textOf(target)).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
