#!/usr/bin/env node
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runCli } from './program';
import { Terminal } from './terminal';

/** The application's own copy of this file, if it has another. Its entities are known only to its own copy of the ORM. */
function applicationsCopy(): string | undefined {
  try {
    const manifest = createRequire(join(process.cwd(), 'index.js')).resolve('dormouse-orm/package.json');
    const command = realpathSync(join(dirname(manifest), 'dist/cli/index.js'));
    return command === realpathSync(__filename) ? undefined : command;
  } catch {
    return undefined;
  }
}

async function main(): Promise<void> {
  // The reader has seen enough, as with `| head`.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
  const terminal = new Terminal(process.stdin, process.stdout, process.stderr);
  const status = await runCli(process.argv.slice(2), { terminal, directory: process.cwd() });
  await terminal.flush();
  // The config may have opened a pool or a timer that nobody will close.
  process.exit(status);
}

const other = applicationsCopy();
if (other) createRequire(__filename)(other);
else void main();
