// Measures what 200 different JPQL literals add to `tsc`, against the built declarations.
// Usage: npm run build && node packages/bench/types.mjs [path/to/another/tsc]
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const QUERIES = 200;
const RUNS = 5;

const root = fileURLToPath(new URL('../..', import.meta.url));
const corpus = join(root, 'packages/core/test/conformance/corpus');
const tsc = process.argv[2] ?? join(root, 'node_modules/typescript/bin/tsc');

const attributes = 'firstName lastName nickname salary age rating hiredOn lastLogin status address.city'.split(' ');

// Twice as long as the longer half of the conformance corpus, so the figure errs on the slow side.
const queries = Array.from({ length: QUERIES }, (_, index) => {
  const [shown, tested] = [attributes[index % 10], attributes[Math.floor(index / 10) % 10]];
  return [
    `SELECT e.${shown}, d.name, COUNT(p) FROM Employee e LEFT JOIN e.department d JOIN e.projects p`,
    `WHERE e.age > :min AND p.id <> ${index} AND e.${tested} IS NOT NULL GROUP BY e.${shown}, d.name ORDER BY d.name`,
  ].join(' ');
});

const directory = mkdtempSync(join(tmpdir(), 'dormouse-types-'));

function project(name, suffix) {
  const calls = queries.map((jpql, index) => {
    return `export const rows${index} = em.createQuery(${JSON.stringify(jpql)}${suffix}).setParameter('min', 1).getResultList();`;
  });
  const head = `import type { EntityManager } from 'dormouse-orm';
    declare const em: EntityManager<typeof import('./model')>;`;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'node16',
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
    paths: { 'dormouse-orm': [join(root, 'dist/core/index.d.ts')] },
  };
  writeFileSync(join(directory, `${name}.ts`), [head, ...calls].join('\n'));
  writeFileSync(join(directory, `${name}.json`), JSON.stringify({ compilerOptions, files: [`${name}.ts`] }));
  return join(directory, `${name}.json`);
}

/** The shell's `times` gives the processor time of all of tsc's threads, which a busy machine distorts less. */
function run(...args) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync('sh', ['-c', '"$@" && times >&2', 'sh', tsc, ...args], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`tsc failed:\n${stdout}${stderr}`);
  const [user, system] = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2).map(([, m, s]) => m * 60 + Number(s));
  return { elapsed: (performance.now() - start) / 1000, processor: user + system, stdout };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

try {
  copyFileSync(join(corpus, 'model.ts'), join(directory, 'model.ts'));
  const projects = [project('strings', ' as string'), project('literals', '')];
  const rounds = Array.from({ length: RUNS }, () => projects.map((file) => run('-p', file)));

  const length = Math.round(queries.join('').length / queries.length);
  console.log(`TypeScript ${run('-v').stdout.trim()}, Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
  console.log(`${queries.length} queries of ${length} characters on average, median of ${RUNS} runs`);
  for (const clock of ['elapsed', 'processor']) {
    const [strings, literals] = projects.map((_, index) => median(rounds.map((round) => round[index][clock])));
    const figures = [strings, literals, literals - strings].map((seconds) => `${seconds.toFixed(2)} s`);
    console.log(`${clock} time: as plain strings ${figures[0]}, as literals ${figures[1]}, added ${figures[2]}`);
  }
} finally {
  rmSync(directory, { recursive: true, force: true });
}
