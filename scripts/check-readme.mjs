// Runs the README's first example in an application that has Dormouse installed, as ESM and as CommonJS.
import { match } from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './shell.mjs';

const [cwd] = process.argv.slice(2);
const [, example] = /^```ts\n([^]*?)^```/m.exec(readFileSync(join(root, 'README.md'), 'utf8'));
const flags = ['--target', 'es2022', '--module', 'nodenext', '--strict', '--types', 'node'];

for (const file of ['main.mts', 'main.cts']) writeFileSync(join(cwd, file), example);
run(process.execPath, ['node_modules/typescript/bin/tsc', 'main.mts', 'main.cts', ...flags], { cwd });
for (const file of ['main.mjs', 'main.cjs']) {
  match(run(process.execPath, [file], { cwd, capture: true }), /Alice in Wonderland/);
  console.log(`The README's example runs as ${file}.`);
}
