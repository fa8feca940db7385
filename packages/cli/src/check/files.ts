import { readdirSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { CommandError } from '../failure';

const isSource = (name: string): boolean => /\.[cm]?[jt]sx?$/.test(name) && !/\.d\.[cm]?ts$/.test(name);
const isSkipped = (name: string): boolean => name.startsWith('.') || name === 'node_modules' || name === 'dist';

function sourcesUnder(directory: string): string[] {
  return readdirSync(directory, { withFileTypes: true })
    .filter(({ name }) => !isSkipped(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(directory, entry.name);
      return entry.isDirectory() ? sourcesUnder(path) : isSource(entry.name) ? path : [];
    });
}

/** The files named, and the source files under the directories named. A path stays relative if it was. */
export function findSourceFiles(directory: string, paths: readonly string[]): string[] {
  const files = paths.flatMap((given) => {
    const path = resolve(directory, given);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) {
      const cure = given.includes('*') ? ' Name a directory in place of a pattern.' : '';
      throw new CommandError(`${given} does not exist.${cure}`);
    }
    const found = stats.isDirectory() ? sourcesUnder(path) : [path];
    if (found.length === 0) throw new CommandError(`There is no TypeScript or JavaScript file under ${given}.`);
    return isAbsolute(given) ? found : found.map((file) => relative(directory, file));
  });
  return [...new Set(files)];
}
