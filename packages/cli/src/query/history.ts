import { appendFileSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { printable } from '../terminal';

export const HISTORY_SIZE = 1000;

/** The console's statements, one to a line. A file that cannot be used costs the history, not the session. */
export class History {
  readonly #file = process.env.DORMOUSE_HISTORY ?? join(homedir(), '.dormouse_history');

  /** The newest first. */
  readonly entries: string[] = this.read();

  add(statement: string): void {
    // On one line, a comment would swallow what follows it.
    const line = printable(
      statement
        .replace(/('[^']*'|"[^"]*")|--.*/g, '$1')
        .replace(/\s*\n\s*/g, ' ')
        .trim(),
    );
    if (line === this.entries[0]) return;
    this.entries.unshift(line);
    try {
      // Statements can hold data, so the file is for its owner only.
      appendFileSync(this.#file, `${line}\n`, { mode: 0o600 });
    } catch {
      return;
    }
  }

  private read(): string[] {
    try {
      return readFileSync(this.#file, 'utf8').split(/\r?\n/).filter(Boolean).slice(-HISTORY_SIZE).reverse();
    } catch {
      return [];
    }
  }
}
