// Installs and builds whatever is missing, so that `npm start` and `npm test` work on a fresh clone.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './shell.mjs';

if (!existsSync(join(root, 'node_modules/.package-lock.json'))) {
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}
run('npm', ['run', '--silent', 'prepare']);
