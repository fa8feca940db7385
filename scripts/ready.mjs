// Installs and builds whatever is missing, so that `npm start` and `npm test` work on a fresh clone.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './shell.mjs';

if (existsSync(join(root, 'node_modules/.package-lock.json'))) run('npm', ['run', '--silent', 'build']);
else {
  console.error('Installing. Where the SQLite drivers have to be compiled, that takes about 3 minutes.');
  run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund']);
}
