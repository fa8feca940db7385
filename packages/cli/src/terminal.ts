import { createInterface } from 'node:readline';

export type Input = NodeJS.ReadableStream & { readonly isTTY?: boolean };
export type Output = NodeJS.WritableStream & { readonly isTTY?: boolean; readonly columns?: number };

const OBEYED = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const CLEAR_LINE = '\r\x1b[K';
const TICK_MS = 1000;
/** A log gets a line now and then, where a terminal gets one line that changes. */
const TICKS_PER_LOG_LINE = 10;

/** Shows, in JSON's notation, whatever a terminal would obey. The result is one line. */
export const printable = (text: string): string =>
  text.replace(OBEYED, (mark) => SHORT_ESCAPES[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Leaves line feeds and tabs, which SQL may hold, and which can hide nothing. */
const printableLines = (text: string): string => text.replaceAll('\r\n', '\n').replace(/[^\n\t]+/g, printable);

/** The only way to the user. Results go to standard output and everything else to standard error. */
export class Terminal {
  #progressShown = false;

  constructor(
    readonly input: Input,
    readonly output: Output,
    readonly errors: Output,
  ) {}

  /** Whether somebody is there to answer a question. */
  get interactive(): boolean {
    return Boolean(this.input.isTTY && this.errors.isTTY);
  }

  print(text: string): void {
    this.clearProgress();
    this.output.write(`${printableLines(text)}\n`);
  }

  note(text: string): void {
    this.clearProgress();
    this.errors.write(`${printableLines(text)}\n`);
  }

  /** Anything but a yes is a no, the end of input included. */
  confirm(question: string): Promise<boolean> {
    const reader = createInterface({ input: this.input, output: this.errors });
    return new Promise((resolve) => {
      reader.once('close', () => resolve(false));
      reader.question(`${printable(question)} [y/N] `, (answer) => {
        resolve(isYes(answer));
        reader.close();
      });
    });
  }

  /** A line that the next output replaces. Only a terminal gets it. */
  showProgress(line: string): void {
    if (!this.errors.isTTY) return;
    this.errors.write(CLEAR_LINE + printable(line));
    this.#progressShown = true;
  }

  /** Says what is going on, and for how long, once `work` has taken a second. */
  async progress<T>(activity: string, work: () => Promise<T>): Promise<T> {
    let ticks = 0;
    const timer = setInterval(() => {
      const line = `${activity} (${++ticks} s)`;
      if (this.errors.isTTY) this.showProgress(line);
      else if (ticks % TICKS_PER_LOG_LINE === 0) this.note(line);
    }, TICK_MS);
    try {
      return await work();
    } finally {
      clearInterval(timer);
      this.clearProgress();
    }
  }

  /** Writes to a pipe are asynchronous, and exiting would cut them off. */
  async flush(): Promise<void> {
    await Promise.all([this.output, this.errors].map((stream) => new Promise((resolve) => stream.write('', resolve))));
  }

  private clearProgress(): void {
    if (this.#progressShown) this.errors.write(CLEAR_LINE);
    this.#progressShown = false;
  }
}

export const isYes = (answer: string): boolean => /^y(es)?$/i.test(answer.trim());

export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;
