import type { Knex } from 'knex';
import { IllegalArgumentException } from '../errors';

const FORMS = 'Write sqlite::memory:, sqlite:FILE, postgres://USER:PASSWORD@HOST:PORT/DATABASE or mysql://...';

/** The message never repeats the URL, which may hold a password. */
function invalidUrl(problem: string, cure = FORMS): IllegalArgumentException {
  return new IllegalArgumentException('INVALID_URL', { problem: `The database URL ${problem}.`, cure });
}

function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch {
    return false;
  }
}

export function knexConfigOf(url: string): Knex.Config {
  const [, scheme = '', rest = ''] = /^([a-z][a-z\d+-]*):(.*)$/is.exec(url.trim()) ?? [];
  switch (scheme.toLowerCase()) {
    case 'sqlite':
      return sqliteConfig(rest.replace(/^\/\//, ''));
    case 'postgres':
    case 'postgresql':
      return { client: 'pg', connection: serverUrl('postgres', rest) };
    case 'mysql':
    case 'mariadb':
      return { client: 'mysql2', connection: serverUrl('mysql', rest) };
    default:
      throw invalidUrl(url.trim() === '' ? 'is empty' : 'does not start with sqlite:, postgres:// or mysql://');
  }
}

function sqliteConfig(filename: string): Knex.Config {
  if (filename === '') throw invalidUrl('names no SQLite file');
  if (/\?\w+=/.test(filename)) {
    throw invalidUrl(
      'has parameters, which SQLite would take for part of the file name',
      'Use the `knex` option instead.',
    );
  }
  const client = isInstalled('better-sqlite3') || !isInstalled('sqlite3') ? 'better-sqlite3' : 'sqlite3';
  return { client, connection: { filename } };
}

function serverUrl(scheme: string, rest: string): string {
  const url = `${scheme}:${rest}`;
  if (!rest.startsWith('//')) throw invalidUrl('lacks the // after its scheme');
  try {
    const { username, password, hash, pathname } = new URL(url);
    decodeURIComponent(username + password);
    // An @ further on means that a /, ? or # in the password has cut the address short.
    if (hash === '' && !pathname.includes('@') && !/^\/\/[^@/]*\?[^=]*@/.test(rest)) return url;
  } catch {
    // The parser's own error quotes the URL.
  }
  throw invalidUrl('cannot be parsed', `${FORMS}, and pass the password through encodeURIComponent().`);
}
