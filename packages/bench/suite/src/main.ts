import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, loadavg, totalmem } from 'node:os';
import { chart } from './compare/chart.js';
import { compare, type Comparison } from './compare/measure.js';
import { standing, workloadTable } from './compare/report.js';
import { WORKLOADS } from './compare/workloads.js';
import { CONTENDERS } from './contender.js';
import { Database } from './database.js';
import { growth } from './growth/measure.js';
import { replaceSection } from './markdown.js';
import { readOptions, USAGE, type Options } from './options.js';

const root = new URL('../../../../', import.meta.url);

function versions(folder: string, names: string[]): string[] {
  const manifest = (name: string): URL => new URL(`${folder}/${name}/package.json`, root);
  return names.map((name) => `${name} ${JSON.parse(readFileSync(manifest(name), 'utf8')).version}`);
}

function conditions(settings: string, packages: string[]): string {
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()} and ${Math.round(totalmem() / 2 ** 30)} GB`;
  const load = `at a load average of ${loadavg()[1].toFixed(1)}`;
  const all = [...versions('node_modules', ['dormouse-orm', 'knex', 'pg', 'mysql2', 'better-sqlite3']), ...packages];
  return `Measured with \`npm run bench -- ${settings}\` on ${machine}, under Node.js ${process.versions.node}, ${load}.\nVersions: ${all.join(', ')}.`;
}

function publish(section: string, blocks: string[]): void {
  const page = new URL('docs/performance.md', root);
  writeFileSync(page, replaceSection(readFileSync(page, 'utf8'), section, blocks.join('\n\n')));
}

async function runComparison(options: Options): Promise<void> {
  const runs: Comparison[] = [];
  for (const db of options.databases) {
    runs.push(await Database.with(db, (database) => compare(database, options)));
    console.log(`${workloadTable(runs.at(-1)!)}\n`);
  }
  const whole =
    options.contenders.length === Object.keys(CONTENDERS).length &&
    options.workloads.length === Object.keys(WORKLOADS).length;
  if (whole) console.log(`${standing(runs)}\n`);
  if (!options.write) return;
  const peers = versions('packages/bench/suite/node_modules', ['drizzle-orm', 'typeorm', '@mikro-orm/core']);
  writeFileSync(new URL('docs/performance.svg', root), chart(runs));
  publish('compare', [
    '![Time over the raw driver for each library and database](performance.svg)',
    standing(runs),
    ...runs.map(workloadTable),
    conditions(`--budget ${options.budgetMs / 1000}`, peers),
  ]);
}

async function runGrowth(options: Options): Promise<void> {
  const tables: string[] = [];
  for (const db of options.databases) {
    tables.push(await Database.with(db, (database) => growth(database, options)));
    console.log(`${tables.at(-1)}\n`);
  }
  if (!options.write) return;
  publish('growth', [
    ...tables,
    conditions(`--suite growth --rounds ${options.rounds}`, versions('node_modules', ['sqlite3'])),
  ]);
}

try {
  const options = readOptions();
  if (!options) console.log(USAGE);
  if (options?.suites.includes('compare')) await runComparison(options);
  if (options?.suites.includes('growth')) await runGrowth(options);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
