import { suggestName } from '@dormouse/criteria';
import type { DatabaseName } from '../dialect/database';
import { IllegalArgumentException } from '../errors';
import { isRecord } from '../support';
import { type ValueType, valueTypes } from '../values';

/**
 * A SQL function that JPQL and Criteria can call by name, with arguments and result typed as the built-in ones are.
 *
 * @example
 * functions: {
 *   initials: { parameters: ['string', 'string'], returns: 'string', sql: 'initials(?1, ?2)' },
 *   hex: { parameters: ['integer'], returns: 'string', sql: { postgresql: 'to_hex(?1)', default: 'hex(?1)' } },
 * }
 */
export interface SqlFunction {
  /** The types of its arguments, in order. */
  readonly parameters: readonly ValueType[];
  /** The type of its result. */
  readonly returns: ValueType;
  /** Whether it works on a group of rows, as SUM does. */
  readonly aggregate?: boolean;
  /**
   * An SQL expression in which `?1`, `?2`, ... stand for the arguments: one for all databases, or one for each.
   * MariaDB falls back to `mysql`, and every database to `default`. It is sent as written, so never build it from input.
   */
  readonly sql: string | { readonly [Database in DatabaseName | 'default']?: string };
}

/** The factory's `functions`: the keys are the names that queries use, in any letter case. */
export type SqlFunctions = Readonly<Record<string, SqlFunction>>;

/** SQL text, and between its pieces the indexes of arguments. */
export type Template = readonly (string | number)[];

export interface RegisteredFunction extends Pick<SqlFunction, 'parameters' | 'returns'> {
  readonly name: string;
  readonly aggregate: boolean;
  readonly templates: Readonly<Partial<Record<DatabaseName, Template>>>;
}

export const FUNCTION_NAME = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*){0,2}$/;

const databases = ['postgresql', 'mysql', 'mariadb', 'sqlite'] as const;

/** Checks the factory's option, and gives its functions by lower-case name. */
export function registerFunctions(functions: SqlFunctions = {}): Map<string, RegisteredFunction> {
  if (!isRecord(functions)) throw invalid('functions', 'must be an object whose keys are the names of the functions');
  const registered = new Map<string, RegisteredFunction>();
  for (const [name, definition] of Object.entries(functions)) {
    const place = `functions[${JSON.stringify(name)}]`;
    if (!/^[A-Za-z_]\w*$/.test(name)) throw invalid(place, 'needs a name of letters, digits and underscores');
    if (registered.has(name.toLowerCase())) throw invalid(place, 'differs from another only in letter case');
    registered.set(name.toLowerCase(), register(name, definition, place));
  }
  return registered;
}

function register(name: string, definition: SqlFunction, place: string): RegisteredFunction {
  if (!isRecord(definition)) throw invalid(place, 'must be an object with parameters, returns and sql');
  checkNames(Object.keys(definition), ['parameters', 'returns', 'aggregate', 'sql'], place, 'option');
  const { parameters, returns, aggregate = false, sql } = definition;
  if (!Array.isArray(parameters)) throw invalid(`${place}.parameters`, 'must be an array of type names');
  checkNames([...parameters, returns], valueTypes, place, 'type');
  if (typeof aggregate !== 'boolean') throw invalid(`${place}.aggregate`, 'must be true or false');
  const texts = typeof sql === 'string' ? { default: sql } : sql;
  if (!isRecord(texts)) throw invalid(`${place}.sql`, 'must be a string, or an object with one for each database');
  checkNames(Object.keys(texts), [...databases, 'default'], `${place}.sql`, 'database');
  const templates: Partial<Record<DatabaseName, Template>> = {};
  for (const database of databases) {
    const text = texts[database] ?? (database === 'mariadb' ? texts.mysql : undefined) ?? texts.default;
    if (text !== undefined) templates[database] = parseTemplate(text, parameters.length, `${place}.sql`);
  }
  return { name, parameters: [...parameters], returns, aggregate, templates };
}

function parseTemplate(text: unknown, count: number, place: string): Template {
  if (typeof text !== 'string' || text.trim() === '') throw invalid(place, 'must be an SQL expression');
  const template: (string | number)[] = [];
  let start = 0;
  for (const match of text.matchAll(/'[^']*'|"[^"]*"|`[^`]*`|\?(\d+)/g)) {
    if (match[1] === undefined) continue;
    const position = Number(match[1]);
    if (position < 1 || position > count) throw invalid(place, `uses ${match[0]}, but has ${count} parameters`);
    template.push(text.slice(start, match.index), position - 1);
    start = match.index + match[0].length;
  }
  return [...template, text.slice(start)];
}

function checkNames(names: readonly unknown[], known: readonly string[], place: string, what: string): void {
  for (const name of names) {
    if (known.includes(name as string)) continue;
    throw invalid(place, `has the unknown ${what} ${JSON.stringify(String(name))}`, suggestName(String(name), known));
  }
}

function invalid(place: string, complaint: string, cure?: string): Error {
  return new IllegalArgumentException('INVALID_FUNCTION', { problem: `The option ${place} ${complaint}.`, cure });
}
