// Copies the workspaces' output into the root's dist/, which is what gets published.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { root } from './shell.mjs';

const packages = ['criteria', 'jpql', 'core', 'cli', 'nestjs'];
const siblingImport = /(?<=(?:from |require\(|import\(|require\.resolve\()["'])@dormouse\/(\w+)(?=["'])/g;
const dist = join(root, 'dist');
const written = new Set();

for (const name of packages) {
  const from = join(root, 'packages', name, 'dist');
  for (const file of readdirSync(from, { recursive: true })) {
    const source = join(root, 'packages', name, 'src', file.replace(/\.(d\.ts|js)$/, '.ts'));
    // tsc leaves behind the output of a source file that is gone.
    if (!/\.(d\.ts|js)$/.test(file) || !existsSync(source)) continue;
    const target = join(dist, name, file);
    const text = readFileSync(join(from, file), 'utf8').replace(siblingImport, (_, sibling) =>
      relative(dirname(target), join(dist, sibling, 'index.js')).replaceAll(sep, '/'),
    );
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text);
    written.add(target);
  }
}
for (const entry of readdirSync(dist, { recursive: true, withFileTypes: true })) {
  const file = join(entry.parentPath, entry.name);
  if (entry.isFile() && !written.has(file)) rmSync(file);
}
chmodSync(join(dist, 'cli/index.js'), 0o755);
