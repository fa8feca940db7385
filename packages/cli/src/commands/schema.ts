import type { Tooling } from '@dormouse/core';
import type { Command } from 'commander';
import type { Context } from '../context';
import { addDecisionOptions, parseRenames, type Decisions } from '../migrations/consent';

import { printable } from '../terminal';

const MATCHES = 'The database matches the model.';

export function addSchema(program: Command, context: Context): void {
  const schema = program.command('schema').description('compare the database with the model, or create what it lacks');
  schema
    .command('create')
    .description('create the tables, columns, keys and indexes that are missing; change and drop nothing')
    .action(() => create(context));
  schema
    .command('validate')
    .description('list every mismatch between the database and the model')
    .action(() => validate(context));
  addDecisionOptions(schema.command('diff'))
    .description('print the SQL that would bring the database to the model')
    .option('--exit-code', 'exit with status 1 if there is any')
    .action((options) => diff(context, options));
}

async function create({ terminal, project }: Context): Promise<void> {
  const remaining = await (
    await project()
  ).withDatabase(terminal, async ({ schemaManager }) => {
    await terminal.progress('Creating the schema', () => schemaManager.create());
    return schemaManager.diff();
  });
  terminal.print(remaining.length === 0 ? `Done. ${MATCHES}` : 'Created what was missing.');
  if (remaining.length > 0) terminal.note('note: What existed differs from the model. See "dormouse schema diff".');
}

async function validate(context: Context): Promise<void> {
  const { terminal } = context;
  const project = await context.project();
  await project.inspectDatabase(terminal, ({ schemaManager }) =>
    terminal.progress('Reading the schema', () => schemaManager.validate()),
  );
  terminal.print(MATCHES);
}

/** Standard output is a script and nothing else. */
async function diff(context: Context, options: Decisions & { exitCode?: boolean }): Promise<void> {
  const { terminal } = context;
  const request = { rename: parseRenames(options.rename), drop: options.drop };
  const project = await context.project();
  const change = await project.inspectDatabase(terminal, (database) =>
    terminal.progress('Reading the schema', () => database.planChange(request)),
  );
  for (const sql of change.up.statements) terminal.print(`${sql};`);
  for (const remark of remarksOn(change)) terminal.note(printable(remark));
  if (change.up.statements.length === 0) terminal.note(MATCHES);
  else if (options.exitCode) context.status = 1;
}

function remarksOn({ losses, obstacles, unmappedColumns, leftAlone, likelyRenames }: Tooling.Change): string[] {
  const strangers = [...unmappedColumns, ...leftAlone];
  return [
    ...[...losses.map(({ message }) => message), ...obstacles].map((message) => `warning: ${message}`),
    ...likelyRenames.map(({ from, to }) => `note: If ${from} was renamed, pass --rename ${from}=${to}.`),
    ...(strangers.length > 0 ? [`note: Not in the model, and left alone: ${strangers.join(', ')}.`] : []),
  ];
}
