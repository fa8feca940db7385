import { callable, options } from '../check/expectation';
import { fault } from '../fault';

/** Chooses the names that the mappings leave open. Explicit names never pass through it. */
export interface NamingStrategy {
  /** `order_line` for `OrderLine`. */
  table(entityName: string): string;
  /** `zip_code` for `zipCode`. `path` leads from the entity through its embeddables and ends in the attribute. */
  column(attributeName: string, path: readonly string[]): string;
  /** `department_id`. `name` is that of the attribute; in a join or collection table it may be the entity's. */
  joinColumn(name: string, referencedColumn: string): string;
  /** `employee_project`, from the names of the two tables. */
  joinTable(ownerTable: string, targetTable: string, attributeName: string): string;
  /** `employee_skills` for the attribute `skills` of `Employee`. */
  collectionTable(entityName: string, attributeName: string): string;
}

/** Some rules of a `NamingStrategy`, or a function that takes the place of snake_case in all of them. */
export type Naming = Partial<NamingStrategy> | ((name: string) => string);

/** PostgreSQL's limit, and the lowest. It cuts longer names without complaint. */
const MAX_NAME_BYTES = 63;

const RULES = ['table', 'column', 'joinColumn', 'joinTable', 'collectionTable'] as const;
const expectRules = options(Object.fromEntries(RULES.map((rule) => [rule, callable])));

function snakeCase(name: string): string {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1_$2')
    .toLowerCase();
}

/** A strategy whose every answer is a name that all databases take. */
export function namingFrom(naming: Naming = {}): NamingStrategy {
  const given = typeof naming === 'function' ? {} : naming;
  // A class may keep state of its own beside its rules.
  if (!given?.constructor || given.constructor.name === 'Object') expectRules(given, 'The factory', 'naming');
  const spell = typeof naming === 'function' ? naming : snakeCase;
  const defaults: NamingStrategy = {
    table: (entityName) => spell(entityName),
    column: (attributeName) => spell(attributeName),
    joinColumn: (name, referencedColumn) => `${spell(name)}_${referencedColumn}`,
    joinTable: (ownerTable, targetTable) => `${ownerTable}_${targetTable}`,
    collectionTable: (entityName, attributeName) => `${spell(entityName)}_${spell(attributeName)}`,
  };
  const guarded = (rule: keyof NamingStrategy) => {
    return (...names: unknown[]): string => {
      const name: unknown = Reflect.apply(given[rule] ?? defaults[rule], given, names);
      if (typeof name === 'string' && name !== '') return shortened(name);
      throw fault('INVALID_NAME', `naming.${rule} gave no name for ${names[0]}.`, 'Return a string that is not empty.');
    };
  };
  return Object.fromEntries(RULES.map((rule) => [rule, guarded(rule)])) as unknown as NamingStrategy;
}

/** A default name that is too long keeps its start, and ends in a hash of the whole. */
export function shortened(name: string): string {
  return Buffer.byteLength(name) <= MAX_NAME_BYTES ? name : withHash(name, name);
}

export function withHash(name: string, source: string): string {
  const suffix = `_${hashOf(source)}`;
  const characters = [...name].slice(0, MAX_NAME_BYTES);
  while (Buffer.byteLength(characters.join('')) > MAX_NAME_BYTES - suffix.length) characters.pop();
  return characters.join('') + suffix;
}

/** FNV-1a. Users' tables carry these digits, so it can never change. */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Any name works, being always quoted, except those that one of the databases would refuse or alter. */
export function checkedName(name: string, place: string): string {
  const complaint = complaintAbout(name);
  if (!complaint) return name;
  throw fault('INVALID_NAME', `${place} has the name ${JSON.stringify(name)}, which ${complaint}.`, 'Choose another.');
}

function complaintAbout(name: string): string | undefined {
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `is longer than ${MAX_NAME_BYTES} bytes`;
  if (/\s$/.test(name)) return 'ends in a space';
  if (name.includes('\0')) return 'holds a NUL character';
  return /[\ud800-\udfff]/.test(name) ? 'holds a character that MySQL allows in no name' : undefined;
}
