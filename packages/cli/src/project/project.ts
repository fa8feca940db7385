import { existsSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { loadTooling, type Tooling } from '@dormouse/core';
import { CommandError, firstLine } from '../failure';
import type { Terminal } from '../terminal';
import { createLoader, type Loader } from './loader';

const CONFIG_NAMES = ['ts', 'js', 'mjs', 'cjs', 'mts', 'cts'].map((extension) => `dormouse.config.${extension}`);

/** The factory's options, as far as the command looks into them. */
export interface Config {
  readonly url?: unknown;
  readonly knex?: unknown;
  readonly entities?: unknown;
  readonly schema?: unknown;
  readonly migrations?: { readonly directory?: string; readonly tableName?: string };
}

/** An application, as its config file describes it. */
export class Project {
  private constructor(
    readonly configFile: string,
    readonly config: Config,
    readonly loader: Loader,
  ) {}

  static async load(directory: string, given: string | undefined): Promise<Project> {
    const file = given === undefined ? findConfig(directory) : resolve(directory, given);
    const name = relative(directory, file);
    if (!statSync(file, { throwIfNoEntry: false })?.isFile())
      throw new CommandError(`The config file ${name} does not exist.`);
    const loader = createLoader(file);
    let config: unknown;
    try {
      const exported = defaultExportOf(await loader.import(file, { default: true }));
      config = await (typeof exported === 'function' ? exported() : exported);
    } catch (error) {
      throw new CommandError(`Could not load ${name}: ${firstLine(error)}`, { cause: error });
    }
    if (typeof config !== 'object' || config === null || !['url', 'knex', 'entities'].some((key) => key in config)) {
      throw new CommandError(
        `${name} must have the factory's options as its default export: export default { url, entities }.`,
      );
    }
    checkMigrationOptions(config, name);
    return new Project(file, { ...config }, loader);
  }

  model(): Tooling.Model {
    return loadTooling().openModel(this.config);
  }

  /** For a command that only reads. A SQLite file that does not exist is taken for an empty database. */
  inspectDatabase<T>(terminal: Terminal, work: (database: Tooling.Database) => Promise<T>): Promise<T> {
    const absence = absenceOfDatabase(this.config);
    if (!absence) return this.withDatabase(terminal, work);
    terminal.note(`note: ${absence}`);
    return withDatabase({ ...this.config, url: 'sqlite::memory:', logging: false } as Config, terminal, work);
  }

  withDatabase<T>(terminal: Terminal, work: (database: Tooling.Database) => Promise<T>): Promise<T> {
    return withDatabase({ ...this.config, logging: false } as Config, terminal, work);
  }
}

export async function withDatabase<T>(
  config: Config,
  terminal: Terminal,
  work: (database: Tooling.Database) => Promise<T>,
): Promise<T> {
  requireAddress(config);
  const database = await terminal
    .progress('Connecting', () => loadTooling().openDatabase(config))
    .catch((error) => Promise.reject(new CommandError(firstLine(error), { cause: error })));
  try {
    return await work(database);
  } finally {
    await database.close();
  }
}

export const isInMemory = ({ url }: Config): boolean => typeof url === 'string' && /^sqlite:(\/\/)?:memory:/.test(url);

/** SQLite answers a mistyped name by creating an empty database, which a command that only reads should not leave. */
function absenceOfDatabase(config: Config): string | undefined {
  const file = typeof config.url === 'string' && /^sqlite:(?:\/\/)?([^?%]+)$/.exec(config.url)?.[1];
  return file && !isInMemory(config) && !existsSync(file) ? `The SQLite database ${file} does not exist.` : undefined;
}

/** The usual cause is `url: process.env.DATABASE_URL`, with the variable set only in a file. */
function requireAddress({ url, knex }: Config): void {
  if (url !== undefined || knex !== undefined) return;
  throw new CommandError(
    'The config gives no url. If it comes from an environment variable, set that; .env files are not read.',
  );
}

export function requireExistingDatabase(config: Config): void {
  requireAddress(config);
  const absence = absenceOfDatabase(config);
  if (absence) throw new CommandError(absence);
}

/** To an ES module, the default export of a file that tsc has made CommonJS is the whole of its `exports`. */
function defaultExportOf(exported: unknown): unknown {
  return typeof exported === 'object' && exported !== null && 'default' in exported ? exported.default : exported;
}

function findConfig(directory: string): string {
  const file = CONFIG_NAMES.map((name) => join(directory, name)).find((each) => existsSync(each));
  if (file) return file;
  throw new CommandError(
    `There is no dormouse.config.ts, .js or .mjs in ${directory}. Create one, or name one with --config.`,
  );
}

function checkMigrationOptions({ migrations = {} }: Config, name: string): void {
  const isValid = ([key, value]: [string, unknown]): boolean =>
    ['directory', 'tableName'].includes(key) && (value === undefined || typeof value === 'string');
  if (typeof migrations === 'object' && migrations !== null && Object.entries(migrations).every(isValid)) return;
  throw new CommandError(
    `"migrations" in ${name} must be an object with a directory, a tableName or both, as strings.`,
  );
}
