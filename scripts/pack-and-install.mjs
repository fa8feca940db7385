// Installs the packed tarball in an empty application outside the checkout, and prints that directory.
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root, run } from './shell.mjs';

const app = mkdtempSync(join(tmpdir(), 'dormouse-app-'));
const installed = (name) => join(root, 'node_modules', name);
const pinned = (name) => `${name}@${JSON.parse(readFileSync(join(installed(name), 'package.json'), 'utf8')).version}`;
const compiled = ['better-sqlite3', 'sqlite3'];

const packed = run('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', app], { capture: true });
const tarball = join(app, packed.trim().split('\n').at(-1));
writeFileSync(join(app, 'package.json'), JSON.stringify({ name: 'app', private: true }));
const others = ['pg', 'mysql2', '@types/node', ...compiled].map(pinned);
run('npm', ['install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', tarball, ...others], {
  cwd: app,
});
// Compiling the same versions again would take minutes.
for (const name of compiled) {
  const filter = (path) => !/[\\/]obj(\.target)?$/.test(path);
  cpSync(join(installed(name), 'build'), join(app, 'node_modules', name, 'build'), { recursive: true, filter });
}
console.log(app);
