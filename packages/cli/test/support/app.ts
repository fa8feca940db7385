import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { inspect } from 'node:util';
import { runInThisContext } from 'node:vm';
import type { TestDatabase } from '../../../core/test/support/databases';
import { runCli } from '../../src/program';
import { Terminal } from '../../src/terminal';

// The loader runs TypeScript files outside jest's sandbox, whose `Symbol` is the only one that the ORM has prepared.
runInThisContext("Symbol.metadata ??= Symbol.for('Symbol.metadata')");

export const id = { id: true, column: { type: 'integer' } };

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

const directories: string[] = [];
afterAll(() => directories.forEach((directory) => rmSync(directory, { recursive: true, force: true })));

/** An application's directory, in which the command runs inside the test's own process. */
export class App {
  readonly directory: string;
  protected configArguments: string[] = [];
  #configs = 0;

  constructor(parent = tmpdir()) {
    this.directory = mkdtempSync(join(parent, 'dormouse-app-'));
    directories.push(this.directory);
  }

  write(name: string, content: string | Buffer) {
    mkdirSync(dirname(join(this.directory, name)), { recursive: true });
    writeFileSync(join(this.directory, name), content);
  }

  read(name: string) {
    return readFileSync(join(this.directory, name), 'utf8');
  }

  list(name: string) {
    return existsSync(join(this.directory, name)) ? readdirSync(join(this.directory, name)).sort() : [];
  }

  /** Each config is a new file, as modules are loaded once per process. */
  useConfig(source: string, extension = 'cjs') {
    this.configArguments = ['--config', `config-${++this.#configs}.${extension}`];
    this.write(this.configArguments[1], source);
  }

  /** A config with `defineEntity` mappings, in which a `target` is the name of another entity. */
  useModel(db: Pick<TestDatabase, 'connection'>, mappings: Record<string, object>, options: object = {}) {
    const names = Object.keys(mappings);
    const code = (value: object) => inspect(value, { depth: null }).replace(/target: '(\w+)'/g, 'target: () => $1');
    this.useConfig(
      [
        "const { defineEntity } = require('dormouse-orm');",
        ...names.map((name) => `class ${name} {}`),
        ...names.map((name) => `defineEntity(${name}, ${code(mappings[name])});`),
        `module.exports = { ...${JSON.stringify({ ...db.connection, ...options })}, entities: { ${names} } };`,
      ].join('\n'),
    );
  }

  run(...args: string[]) {
    return this.runWith({}, ...args);
  }

  /** `input` is piped in. With `answers`, the streams pass for a terminal, and each question gets the next answer. */
  async runWith({ input = '', answers }: { input?: string; answers?: string[] }, ...args: string[]): Promise<Outcome> {
    const [stdin, stdout, stderr] = [0, 1, 2].map(() => Object.assign(new PassThrough(), { isTTY: !!answers }));
    const outcome = { status: 0, stdout: '', stderr: '' };
    stdout.on('data', (chunk) => (outcome.stdout += chunk));
    stderr.on('data', (chunk) => {
      outcome.stderr += chunk;
      if (answers && String(chunk).includes('[y/N]')) setImmediate(() => stdin.write(`${answers.shift()}\n`));
    });
    if (!answers) stdin.end(input);
    const terminal = new Terminal(stdin, stdout, stderr);
    outcome.status = await runCli([...args, ...this.configArguments], { terminal, directory: this.directory });
    await terminal.flush();
    return outcome;
  }

  /** The standard output of a command that has to succeed. */
  async ok(...args: string[]) {
    return succeeded(await this.run(...args));
  }

  /** The standard error of a command that has to fail. */
  async fails(...args: string[]) {
    const { status, stdout, stderr } = await this.run(...args);
    if (status === 0) throw new Error(`dormouse ${args.join(' ')} succeeded:\n${stdout}${stderr}`);
    return stderr;
  }

  /** Generates and applies a migration, and checks that nothing is left to do. */
  async migrate(...flags: string[]) {
    await this.ok('migrate', 'generate', 'step', ...flags);
    await this.ok('migrate', 'up');
    expect(await this.ok('schema', 'diff')).toBe('');
  }
}

export function succeeded({ status, stdout, stderr }: Outcome) {
  if (status !== 0) throw new Error(`The command ended with status ${status}:\n${stdout}${stderr}`);
  return stdout;
}
