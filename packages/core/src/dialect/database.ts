/** The databases that have a dialect. */
export type DatabaseName = 'postgresql' | 'mysql' | 'mariadb' | 'sqlite';

export interface QualifiedName {
  readonly name: string;
  readonly schema?: string | undefined;
}

/** The spelling of names and placeholders, which every stage that writes SQL shares. */
export interface Spelling {
  quote(identifier: string): string;
  table(table: QualifiedName): string;
  /** The placeholder for the binding at this position, counted from 1. */
  placeholder(position: number): string;
  /** Whether one placeholder can stand in several places of a statement. */
  readonly reusesPlaceholders: boolean;
  readonly maxBindings: number;
  /** How much of a long text ORDER BY looks at, if not all of it. */
  readonly sortedCharacters?: number;
  /** A pattern for the strings, quoted names and comments of SQL text, in which nothing is a parameter. */
  readonly opaque: string;
}

function spelling(mark: string, rest: Omit<Spelling, 'quote' | 'table'>): Spelling {
  const quote = (identifier: string): string => mark + identifier.replaceAll(mark, mark + mark) + mark;
  return { ...rest, quote, table: ({ name, schema }) => (schema ? `${quote(schema)}.${quote(name)}` : quote(name)) };
}

const anyOf = (...patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');
const standardOpaque = [/'[^']*'/, /"[^"]*"/, /`[^`]*`/, /--.*/, /\/\*[^]*?\*\//];

const mysql = spelling('`', {
  placeholder: () => '?',
  reusesPlaceholders: false,
  maxBindings: 65535,
  // max_sort_length is 1,024 bytes by default.
  sortedCharacters: 256,
  opaque: anyOf(/'(?:\\[^]|[^'\\])*'/, /"(?:\\[^]|[^"\\])*"/, /`[^`]*`/, /(?:--\s|#).*/, /\/\*[^]*?\*\//),
});
// In double quotes, the sqlite3 driver would read an unknown column as a string.
const sqlite = spelling('`', {
  placeholder: () => '?',
  reusesPlaceholders: false,
  maxBindings: 32766,
  opaque: anyOf(...standardOpaque, /\[[^\]]*\]/),
});

export const spellings: Readonly<Record<DatabaseName, Spelling>> = {
  postgresql: spelling('"', {
    placeholder: (n) => `$${n}`,
    reusesPlaceholders: true,
    maxBindings: 65535,
    opaque: anyOf(/\b[eE]'(?:\\[^]|[^'\\])*'/, /(?<tag>\$(?:[A-Za-z_]\w*)?\$)[^]*?\k<tag>/, ...standardOpaque),
  }),
  mysql,
  mariadb: mysql,
  sqlite: {
    ...sqlite,
    // SQLite's schemas are attached files, so a schema becomes part of the table's name.
    table: ({ name, schema }) => sqlite.quote(schema && schema !== 'main' ? `${schema}.${name}` : name),
  },
};
