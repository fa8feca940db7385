import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a program, and ends this one if it fails. Its output goes to stderr, unless `capture` asks for it. */
export function run(program, args, { cwd = root, capture = false } = {}) {
  const shell = process.platform === 'win32' && program === 'npm';
  const { status, stdout } = spawnSync(program, args, {
    cwd,
    shell,
    encoding: 'utf8',
    stdio: ['inherit', capture ? 'pipe' : 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  return stdout;
}
