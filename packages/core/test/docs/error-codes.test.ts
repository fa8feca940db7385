import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(__dirname, '../../../..');
const source = ['criteria', 'jpql', 'core', 'nestjs']
  .map((name) => join(root, 'packages', name, 'src'))
  .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => readFileSync(file, 'utf8'))
  .join('\n');
const firstCells = readFileSync(join(root, 'docs/errors.md'), 'utf8').match(/^\| `[^|]*/gm)!;
const documented = firstCells.flatMap((cell) => cell.match(/[A-Z_]+/g)!);

test('every error code is in the docs', () => {
  const thrown = [...source.matchAll(/(?:Exception|\bfault|\bsuper)\(\s*'([A-Z_]+)'/g)].map(([, code]) => code);
  expect(thrown.length).toBeGreaterThan(100);
  expect([...new Set(thrown)].filter((code) => !documented.includes(code))).toEqual([]);
});

test('every documented code exists, and is listed once', () => {
  expect(documented.filter((code, index) => !source.includes(`'${code}'`) || documented.indexOf(code) < index)).toEqual(
    [],
  );
});
