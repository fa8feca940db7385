// Builds the two SQLite drivers that the tests and examples use.
//
// Their own install scripts are switched off in package.json, because npm installs every devDependency to build a git
// dependency, and an application that installs Dormouse from git would wait minutes for drivers that it never gets.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './shell.mjs';

const isGitDependency = /[\\/]_cacache[\\/]/.test(root);
const binaries = { 'better-sqlite3': 'better_sqlite3.node', sqlite3: 'node_sqlite3.node' };

async function compile([name, binary]) {
  const cwd = join(root, 'node_modules', name);
  if (!existsSync(cwd) || existsSync(join(cwd, 'build/Release', binary))) return;
  console.error(`Building ${name}. Without a prebuilt binary that takes about 3 minutes.`);
  const child = spawn('npm run install', { cwd, shell: true });
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => output.push(chunk));
  const [status] = await once(child, 'close');
  if (status === 0) return;
  console.error(
    `${Buffer.concat(output).subarray(-4000)}\n${name} could not be built. It needs python3, make and a C++ compiler.`,
  );
  process.exitCode = 1;
}

if (!isGitDependency) await Promise.all(Object.entries(binaries).map(compile));
