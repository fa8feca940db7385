import { createInterface, type Interface } from 'node:readline';
import { CommandError, describeFailure } from '../failure';
import { isYes, type Terminal } from '../terminal';
import { complete } from './completion';
import { History, HISTORY_SIZE } from './history';
import type { Format, QuerySession } from './session';

const DEFAULT_LIMIT = 200;

const HELP = `End a statement with ; or an empty line. Tab completes names, and Ctrl+C abandons a statement.
  .entities         list the entities
  .describe ENTITY  list its attributes
  .table .json .sql show results as a table or as JSON, or show the SQL without running it
  .set NAME VALUE   give the parameter :NAME a value
  .filter NAME off  switch off a required filter, such as softDelete; or on again
  .limit COUNT      show at most so many rows (at first ${DEFAULT_LIMIT}; 0 for all)
  .exit             leave, as Ctrl+D does`;

/** Strings and comments, which may be still open at the end of the text, and semicolons. */
const PIECES = /'[^']*'?|"(?:\\[^]|[^"\\])*"?|--.*|\/\*[^]*?(?:\*\/|$)|;/g;

/** The statements that a text has ended, and what follows them. */
function splitStatements(text: string): { ended: string[]; rest: string } {
  const ended: string[] = [];
  let start = 0;
  for (const { 0: piece, index } of text.matchAll(PIECES)) {
    if (piece === ';') ended.push(text.slice(start, (start = index + 1)).trim());
  }
  return { ended, rest: text.slice(start) };
}

const isBlank = (text: string): boolean =>
  text.replace(PIECES, (piece) => (/^['"]/.test(piece) ? piece : '')).trim() === '';

/** Reads statements from a terminal or a pipe, and runs them. */
export class JpqlConsole {
  readonly #reader: Interface;
  readonly #lines: AsyncIterator<string>;
  readonly #history: History | undefined;
  readonly #parameters = new Map<string, string>();
  readonly #disabledFilters = new Set<string>();
  #format: Format = 'table';
  #limit = DEFAULT_LIMIT;
  #pending = '';
  /** A line that was read as an answer, but is none. */
  #unread: string | undefined;
  /** readline's own history. It is rewritten to hold whole statements, not their lines or answers to questions. */
  #recall: string[] = [];
  #running = false;
  #closed = false;
  #failed = false;

  constructor(
    private readonly session: QuerySession,
    private readonly terminal: Terminal,
  ) {
    const { interactive } = terminal;
    this.#history = interactive ? new History() : undefined;
    this.#reader = createInterface({
      input: terminal.input,
      output: interactive ? terminal.errors : undefined,
      terminal: interactive,
      crlfDelay: Infinity,
      history: [...(this.#history?.entries ?? [])],
      historySize: HISTORY_SIZE,
      completer: (line: string) => complete(session.model, this.#pending + line, this.#reader.line.slice(line.length)),
    });
    this.#lines = this.#reader[Symbol.asyncIterator]();
    this.#reader.on('history', (lines) => (this.#recall = lines));
    this.#reader.on('SIGINT', () => this.interrupt());
    this.#reader.on('close', () => (this.#closed = true));
  }

  /** False if a statement of a script failed. A person has seen each failure already. */
  async run(): Promise<boolean> {
    if (this.terminal.interactive) this.terminal.note('Type JPQL and end it with ;  Type .help for more.');
    for (;;) {
      const line = await this.read(this.#pending ? '  ...> ' : 'jpql> ');
      if (line === undefined || (!this.#pending && /^\s*(\.?(exit|quit)|\\q);?\s*$/i.test(line))) break;
      await this.accept(line.replace(/^\uFEFF/, ''));
    }
    if (!this.terminal.interactive) await this.accept('', true);
    this.#reader.close();
    return this.terminal.interactive || !this.#failed;
  }

  private async read(prompt: string): Promise<string | undefined> {
    this.#running = false;
    this.#recall.splice(0, Infinity, ...(this.#history?.entries ?? []));
    if (!this.#closed) {
      this.#reader.setPrompt(prompt);
      this.#reader.prompt(true);
    }
    const line = this.#unread ?? (await this.#lines.next()).value;
    this.#unread = undefined;
    this.#running = true;
    return line;
  }

  private async accept(line: string, isLast = false): Promise<void> {
    if (!this.#pending && /^\s*\.[a-z]/.test(line)) return this.attempt(line, async () => this.command(line));
    const { ended, rest } = splitStatements(`${this.#pending}${line}\n`);
    // In a script, an empty line is only layout.
    const endsHere = isLast || (line.trim() === '' && this.terminal.interactive);
    this.#pending = endsHere || isBlank(rest) ? '' : rest;
    for (const statement of [...ended, ...(endsHere ? [rest.trim()] : [])].filter((each) => !isBlank(each))) {
      await this.attempt(statement, () =>
        this.session.run(statement, {
          format: this.#format,
          parameters: this.#parameters,
          disabledFilters: this.#disabledFilters,
          limit: this.#limit || undefined,
          howToSet: (name) => `.set ${name} VALUE`,
          mayCommit: (question) => this.ask(question),
        }),
      );
    }
  }

  private async attempt(input: string, work: () => Promise<unknown>): Promise<void> {
    this.#history?.add(input);
    try {
      await work();
    } catch (error) {
      this.#failed = true;
      this.terminal.note(`error: ${describeFailure(error)}`);
    }
  }

  private async ask(question: string): Promise<boolean> {
    if (!this.terminal.interactive) this.terminal.note(`${question} [y/N]`);
    const answer = (await this.read(`${question} [y/N] `)) ?? '';
    if (/\S\s+\S|^\s*\./.test(answer)) this.#unread = answer;
    return isYes(answer);
  }

  private interrupt(): void {
    // Ending the process closes the connection, and the database rolls back.
    if (this.#running) return void process.kill(process.pid, 'SIGINT');
    if (!this.#pending && !this.#reader.line) this.terminal.note('\n(To leave, type .exit or press Ctrl+D.)');
    this.#pending = '';
    this.#reader.write(null, { ctrl: true, name: 'e' });
    this.#reader.write(null, { ctrl: true, name: 'u' });
    this.#reader.write('\n');
  }

  private command(line: string): void {
    const [, name, argument, rest] = /^\s*\.(\w+)\s*([^\s;]*)\s*(.*?)\s*$/.exec(line)!;
    const { entities } = this.session.model;
    const { terminal } = this;
    switch (name) {
      case 'help':
        return terminal.print(HELP);
      case 'entities':
        return terminal.print(entities.map((entity) => entity.name).join('\n'));
      case 'describe': {
        const attributes = entities.find((entity) => entity.name.toLowerCase() === argument.toLowerCase())?.attributes;
        if (!attributes) throw new CommandError(`There is no entity "${argument}". Type .entities for a list.`);
        const width = Math.max(...attributes.map((attribute) => attribute.name.length));
        for (const { name, type, kind, id } of attributes) {
          terminal.print(`${name.padEnd(width)}  ${type}${kind === 'basic' ? '' : ` (${kind})`}${id ? ' (id)' : ''}`);
        }
        return;
      }
      case 'table':
      case 'json':
      case 'sql':
        this.#format = name;
        return;
      case 'set':
        if (argument === '') throw new CommandError('Write .set NAME VALUE, as in .set min 50000');
        this.#parameters.set(argument.replace(/^[:?]/, ''), rest);
        return;
      case 'filter':
        if (!/^(on|off);?$/.test(rest)) throw new CommandError('Write .filter NAME off, or .filter NAME on.');
        if (rest.startsWith('off')) this.#disabledFilters.add(argument);
        else this.#disabledFilters.delete(argument);
        return;
      case 'limit':
        if (!/^\d{1,9}$/.test(argument)) throw new CommandError('Write .limit COUNT, or .limit 0 for all rows.');
        this.#limit = Number(argument);
        return;
      default:
        throw new CommandError(`There is no command .${name}. Type .help for a list.`);
    }
  }
}
