// `npm run bench -- --help`. Installs the other ORMs into suite/ on first use, compiles the suite and runs it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const suite = fileURLToPath(new URL('suite', import.meta.url));

function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd: suite, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

const manifest = readFileSync(join(suite, 'package.json'), 'utf8');
const installed = join(suite, 'node_modules/.manifest');
if (!existsSync(installed) || readFileSync(installed, 'utf8') !== manifest) {
  console.error('Installing Drizzle, TypeORM and MikroORM.');
  const flags = ['--ignore-scripts', '--no-package-lock', '--legacy-peer-deps', '--no-audit', '--no-fund'];
  run('npm', ['install', '--prefix', '.', ...flags], { stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
  // MikroORM brings its own drivers. Without them everyone uses the root's: one version, and SQLite already compiled.
  for (const driver of ['pg', 'mysql2', 'better-sqlite3'])
    rmSync(join(suite, 'node_modules', driver), { recursive: true, force: true });
  writeFileSync(installed, manifest);
}

// With tsc, as applications are: the decorators that esbuild and tsx emit make constructors several times slower.
run(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')]);
run(process.execPath, ['dist/main.js', ...process.argv.slice(2)], { env: { ...process.env, TZ: 'UTC' } });
