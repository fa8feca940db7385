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
}

function spelling(mark: string, rest: Omit<Spelling, 'quote' | 'table'>): Spelling {
  const quote = (identifier: string): string => mark + identifier.replaceAll(mark, mark + mark) + mark;
  return { ...rest, quote, table: ({ name, schema }) => (schema ? `${quote(schema)}.${quote(name)}` : quote(name)) };
}

const mysql = spelling('`', { placeholder: () => '?', reusesPlaceholders: false, maxBindings: 65535 });

export const spellings: Readonly<Record<DatabaseName, Spelling>> = {
  postgresql: spelling('"', { placeholder: (n) => `$${n}`, reusesPlaceholders: true, maxBindings: 65535 }),
  mysql,
  mariadb: mysql,
  // In double quotes, the sqlite3 driver would read an unknown column as a string.
  sqlite: spelling('`', { placeholder: () => '?', reusesPlaceholders: false, maxBindings: 32766 }),
};
