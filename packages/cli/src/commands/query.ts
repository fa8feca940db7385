import { InvalidArgumentError, Option, type Command } from 'commander';
import { collect, type Context } from '../context';
import { CommandError } from '../failure';
import { JpqlConsole } from '../query/console';
import { QuerySession } from '../query/session';

interface Options {
  readonly json?: boolean;
  readonly sql?: boolean;
  readonly param?: readonly string[];
  readonly disableFilter?: readonly string[];
  readonly limit?: number;
  readonly yes?: boolean;
}

function count(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function addQuery(program: Command, context: Context): void {
  program
    .command('query')
    .description('run one JPQL statement')
    .argument('<jpql>', 'the statement, in quotes')
    .addOption(new Option('--json', 'print the results as JSON, not as a table').conflicts('sql'))
    .option('--sql', 'print the SQL, and do not run it')
    .option('-p, --param <name=value>', 'give a parameter a value', collect)
    .option('--disable-filter <name>', 'switch off a required filter, such as softDelete', collect)
    .option('--limit <count>', 'show at most so many rows', count)
    .option('-y, --yes', 'commit an UPDATE, DELETE or INSERT without asking')
    .action((jpql: string, options) => query(context, jpql, options));
  program
    .command('console')
    .description('run JPQL interactively, with history and completion')
    .action(() => withSession(context, (session) => new JpqlConsole(session, context.terminal).run()));
}

async function withSession(context: Context, work: (session: QuerySession) => Promise<boolean>): Promise<void> {
  const session = await QuerySession.open(await context.project(), context.terminal);
  try {
    if (!(await work(session))) context.status = 1;
  } finally {
    await session.close();
  }
}

function query(
  context: Context,
  jpql: string,
  { json, sql, param = [], disableFilter = [], limit, yes }: Options,
): Promise<void> {
  const { terminal } = context;
  const parameters = new Map(param.map(parseParameter));
  const mayCommit = async (question: string): Promise<boolean> => {
    if (yes || terminal.interactive) return yes || terminal.confirm(question);
    throw new CommandError(`${question} There is nobody to ask, so it was rolled back. Pass --yes to commit.`);
  };
  const howToSet = (name: string): string => `--param ${name}=VALUE`;
  const format = json ? 'json' : sql ? 'sql' : 'table';
  return withSession(context, (session) => {
    const known = session.model.check(jpql).map(({ name }) => String(name));
    const stray = [...parameters.keys()].find((name) => !known.includes(name));
    if (stray !== undefined) throw new CommandError(`The query has no parameter "${stray}". Leave out its --param.`);
    return session.run(jpql, { format, parameters, disabledFilters: disableFilter, limit, howToSet, mayCommit });
  });
}

function parseParameter(text: string): [name: string, value: string] {
  const [, name, value] = /^[:?]?([^=]+)=([^]*)$/.exec(text) ?? [];
  if (!name) throw new CommandError('--param takes a name and a value, as in --param min=50000.');
  return [name, value];
}
