import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Context } from '../context';
import { CommandError } from '../failure';
import { entitySources } from '../introspect/sources';
import { requireExistingDatabase, withDatabase } from '../project/project';
import { readSourceText } from '../project/source-text';
import { counted, printable } from '../terminal';

interface Options {
  readonly url?: string;
  readonly out: string;
  readonly schema?: string;
  readonly force?: boolean;
}

export function addIntrospect(program: Command, context: Context): void {
  program
    .command('introspect')
    .description('write entities for the tables of an existing database')
    .option('--url <url>', "the database (default: the config file's)")
    .requiredOption('--out <directory>', 'where to write a file for each entity, and index.ts')
    .option('--schema <name>', 'a schema other than the default one')
    .option('--force', 'overwrite files that exist')
    .action((options) => introspect(context, options));
}

async function introspect(context: Context, { url, out, schema, force }: Options): Promise<void> {
  const { terminal } = context;
  const config = url === undefined ? (await context.project()).config : { url };
  requireExistingDatabase(config);
  const { tables, views } = await withDatabase(config, terminal, (database) =>
    terminal.progress('Reading the schema', () => database.describe(schema)),
  );
  const migrationTable = ('migrations' in config && config.migrations?.tableName) || 'knex_migrations';
  const { files, remarks } = entitySources(
    tables.filter(({ name }) => ![migrationTable, `${migrationTable}_lock`].includes(name)),
  );
  for (const remark of remarks) terminal.note(`warning: ${printable(remark)}`);
  if (views.length > 0)
    terminal.note(`warning: Views and virtual tables are left out: ${printable(views.join(', '))}.`);
  if (files.size === 0)
    throw new CommandError('The database has no table that can be mapped. Check --url and --schema.');

  const directory = resolve(context.directory, out);
  const wouldChange = ([name, source]: [string, string]): boolean =>
    existsSync(join(directory, name)) && readSourceText(join(directory, name)) !== source;
  const [edited] = force ? [] : ([...files].find(wouldChange) ?? []);
  if (edited)
    throw new CommandError(`${join(out, edited)} exists, so nothing was written. Pass --force to overwrite it.`);
  mkdirSync(directory, { recursive: true });
  for (const [name, source] of files) writeFileSync(join(directory, name), source);
  terminal.print(`Wrote ${counted(files.size - 1, 'entity', 'entities')} and index.ts to ${out}.`);
}
