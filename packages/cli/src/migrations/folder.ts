import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError } from '../failure';

const STAMP = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)_/;

/** The directory that holds the migration files. Their names give their order. */
export class MigrationFolder {
  constructor(readonly path: string) {}

  names(): string[] {
    const files = existsSync(this.path) ? readdirSync(this.path) : [];
    return files.filter((name) => /^[^.].*\.[cm]?[jt]s$/.test(name) && !/\.d\.[cm]?ts$/.test(name)).sort();
  }

  /** Writes a file that sorts after all others, also within one second or with a colleague's clock ahead of ours. */
  add(title: string, content: string): string {
    const times = this.names().flatMap((name) => {
      const [year, month, ...rest] = STAMP.exec(name)?.slice(1).map(Number) ?? [];
      return year === undefined ? [] : Date.UTC(year, month - 1, ...rest) + 1000;
    });
    const stamp = new Date(Math.max(Date.now(), ...times)).toISOString().replace(/\D/g, '').slice(0, 14);
    // The extension makes it CommonJS, which knex loads in every kind of package.
    const file = join(this.path, `${stamp}_${fileTitle(title)}.cjs`);
    mkdirSync(this.path, { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
    return file;
  }
}

export function fileTitle(title: string): string {
  const words = title.match(/[\p{L}\p{N}_-]+/gu);
  if (!words) throw new CommandError('A migration needs a name with a letter or digit in it, such as add-email.');
  return words.join('-').slice(0, 100);
}
