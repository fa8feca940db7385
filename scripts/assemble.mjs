// Makes the root's dist/, which is what gets published, from the workspaces that tsc has checked.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { root } from './shell.mjs';

const dist = join(root, 'dist');
const inPackage = (name, ...path) => join(root, 'packages', name, ...path);
const written = new Set();

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
  written.add(file);
}

/** One file for each entry point: Node takes several times as long to load the same code as hundreds of files. */
async function bundle(name, file) {
  const siblings = {
    name: 'siblings',
    setup: ({ onResolve }) =>
      onResolve({ filter: /^@dormouse\// }, ({ path }) => {
        const sibling = path.split('/')[1];
        return sibling === 'core'
          ? { path: '../core/index.js', external: true }
          : { path: inPackage(sibling, 'src/index.ts') };
      }),
  };
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [inPackage(name, 'src/index.ts')],
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    plugins: [siblings],
    outfile: join(dist, name, file),
    write: false,
  });
  for (const { path, text } of outputFiles) write(path, text);
}

/** An ESM import scans the whole of a CommonJS file for its exports, so it is given a short one. */
function writeCoreIndex() {
  const names = Object.keys(createRequire(import.meta.url)(join(dist, 'core/orm.js')));
  const head = [
    "'use strict';",
    "Object.defineProperty(exports, '__esModule', { value: true });",
    "const orm = require('./orm.js');",
  ];
  write(
    join(dist, 'core/index.js'),
    [...head, ...names.map((name) => `exports.${name} = orm.${name};`), ''].join('\n'),
  );
}

function copyDeclarations(name) {
  const siblingImport = /(?<=(?:from |import\()["'])@dormouse\/(\w+)(?=["'])/g;
  for (const file of readdirSync(inPackage(name, 'dist'), { recursive: true })) {
    // tsc leaves behind the output of a source file that is gone.
    if (!file.endsWith('.d.ts') || !existsSync(inPackage(name, 'src', file.replace(/\.d\.ts$/, '.ts')))) continue;
    const target = join(dist, name, file);
    const pathTo = (_, sibling) => relative(dirname(target), join(dist, sibling, 'index.js')).replaceAll(sep, '/');
    write(target, readFileSync(inPackage(name, 'dist', file), 'utf8').replace(siblingImport, pathTo));
  }
}

await Promise.all([bundle('core', 'orm.js'), bundle('cli', 'index.js'), bundle('nestjs', 'index.js')]);
writeCoreIndex();
['criteria', 'jpql', 'core', 'nestjs'].forEach(copyDeclarations);
chmodSync(join(dist, 'cli/index.js'), 0o755);
for (const entry of readdirSync(dist, { recursive: true, withFileTypes: true })) {
  const file = join(entry.parentPath, entry.name);
  if (entry.isFile() && !written.has(file)) rmSync(file);
}
