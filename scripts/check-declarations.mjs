// Checks the published declarations on every supported TypeScript, by compiling the type tests against them.
// Usage: node scripts/check-declarations.mjs APP_DIR [TSC...]
// APP_DIR is an application with the tarball installed. Unless compilers are given, they are installed there.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const VERSIONS = ['5.9', '6', '7'];

const root = fileURLToPath(new URL('..', import.meta.url));
const [application, ...given] = process.argv.slice(2).map((path) => resolve(path));
if (!application || !existsSync(join(application, 'node_modules/dormouse-orm'))) {
  console.error('Usage: node scripts/check-declarations.mjs APP_DIR [TSC...], with dormouse-orm installed in APP_DIR');
  process.exit(2);
}

function run(command, args, cwd) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  return { passed: status === 0, output: error?.message ?? `${stdout}${stderr}`.trim() };
}

/** Each in a folder of its own, since they all call their command `tsc`. */
function install(version) {
  const folder = join(application, `typescript-${version}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  const { passed, output } = run('npm', ['install', '--no-audit', '--no-fund', `typescript@${version}`], folder);
  if (!passed) throw new Error(`TypeScript ${version} could not be installed:\n${output}`);
  return join(folder, 'node_modules/.bin/tsc');
}

/** The tests of JPQL literals and their model, and every valid query of the corpus. */
function copyTests(target) {
  const tests = join(root, 'packages/core/test');
  const names = readdirSync(join(tests, 'typing')).filter((name) => /\.types\.ts$|^company\.ts$/.test(name));
  for (const file of ['conformance/corpus/model.ts', ...names.map((name) => `typing/${name}`)]) {
    cpSync(join(tests, file), join(target, file));
  }
  const cases = JSON.parse(readFileSync(join(tests, 'conformance/corpus/cases.json'), 'utf8'));
  const calls = cases.filter(({ error }) => !error).map(({ jpql }) => `em.createQuery(${JSON.stringify(jpql)});`);
  writeFileSync(join(target, 'typing/corpus.ts'), [`import { em } from './company';`, ...calls].join('\n'));
  writeFileSync(join(target, 'package.json'), '{ "private": true }');
}

const project = join(application, 'declarations');
rmSync(project, { recursive: true, force: true });
copyTests(project);

const shared = {
  strict: true,
  noEmit: true,
  target: 'es2022',
  types: ['node'],
  typeRoots: [join(root, 'node_modules/@types')],
  paths: { 'expect-type': [join(root, 'node_modules/expect-type/dist/index.d.ts')] },
};
const setups = {
  'standard decorators, node16': { include: ['typing'], compilerOptions: { module: 'node16', skipLibCheck: false } },
  'legacy decorators, bundler': {
    include: ['typing/*.types.ts'],
    compilerOptions: {
      module: 'esnext',
      moduleResolution: 'bundler',
      experimentalDecorators: true,
      skipLibCheck: true,
    },
  },
};

for (const tsc of given.length > 0 ? given : VERSIONS.map(install)) {
  const version = run(tsc, ['-v'], project).output;
  for (const [name, { include, compilerOptions }] of Object.entries(setups)) {
    const config = { include, compilerOptions: { ...shared, ...compilerOptions } };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify(config));
    const { passed, output } = run(tsc, ['-p', '.', '--pretty', 'false'], project);
    console.log(`${passed ? 'ok    ' : 'FAILED'} TypeScript ${version.replace('Version ', '')}, ${name}`);
    if (!passed) {
      console.log(output);
      process.exitCode = 1;
    }
  }
}
