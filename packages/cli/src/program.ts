import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { addCheck } from './commands/check';
import { addDiagram } from './commands/diagram';
import { addIntrospect } from './commands/introspect';
import { addMigrate } from './commands/migrate';
import { addQuery } from './commands/query';
import { addSchema } from './commands/schema';
import type { Context, Surroundings } from './context';
import { describeFailure, stacksOf, withoutPasswords } from './failure';
import { Project } from './project/project';

/** This file is two levels below the package's root once it is built, and one below its workspace's before. */
function version(): string {
  const manifest = ['../package.json', '../../package.json'].map((path) => join(__dirname, path)).find(existsSync);
  return JSON.parse(readFileSync(manifest!, 'utf8')).version;
}

/** Runs one command and gives its exit status. */
export async function runCli(args: readonly string[], { terminal, directory }: Surroundings): Promise<number> {
  const program = new Command('dormouse')
    .description('Schemas, migrations and queries for an application that uses Dormouse.')
    .version(version())
    .option(
      '-c, --config <file>',
      "the file whose default export is the factory's options (default: dormouse.config.ts)",
    )
    .option('--debug', 'show the stack trace of a failure')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => terminal.print(text.trimEnd()),
      writeErr: (text) => terminal.note(withoutPasswords(text.trimEnd())),
    })
    .exitOverride();
  const context: Context = {
    terminal,
    directory,
    status: 0,
    project: () => Project.load(directory, program.opts().config),
  };
  for (const add of [addSchema, addMigrate, addIntrospect, addQuery, addCheck, addDiagram]) add(program, context);

  try {
    await program.parseAsync(args, { from: 'user' });
    return context.status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    terminal.note(`error: ${describeFailure(error)}`);
    if (program.opts().debug) terminal.note(stacksOf(error));
    return 1;
  }
}
