import { indent, stringLiteral } from '../code';

/** Source text, as opposed to a string. */
export class Code {
  constructor(readonly text: string) {}
}

export type Value = string | number | boolean | Code | undefined | readonly Value[] | { readonly [key: string]: Value };

export const LINE_WIDTH = 118;

const isList = (value: Value): value is readonly Value[] => Array.isArray(value);

/** An option that is undefined, or an empty list, is left out. */
const entriesOf = (value: { readonly [key: string]: Value }): [string, Value][] =>
  Object.entries(value).filter(([, each]) => each !== undefined && !(isList(each) && each.length === 0));

function oneLine(value: Value): string {
  if (typeof value === 'string') return stringLiteral(value);
  if (typeof value !== 'object') return String(value);
  if (value instanceof Code) return value.text;
  if (isList(value)) return `[${value.map(oneLine).join(', ')}]`;
  const entries = entriesOf(value).map(([key, each]) => `${key}: ${oneLine(each)}`);
  return entries.length === 0 ? '{}' : `{ ${entries.join(', ')} }`;
}

function layOut(before: string, value: Value, after: string, width: number): string[] {
  const line = before + oneLine(value) + after;
  if (line.length <= width || typeof value !== 'object' || value instanceof Code) return [line];
  const items = isList(value)
    ? value.flatMap((each) => layOut('', each, ',', width - 2))
    : entriesOf(value).flatMap(([key, each]) => layOut(`${key}: `, each, ',', width - 2));
  const [open, close] = isList(value) ? '[]' : '{}';
  return [before + open, ...indent(items), close + after];
}

/** The lines of a decorator. Empty options at the end are left out. */
export function decorator(name: string, ...args: Value[]): string[] {
  const given = args.filter((each) => oneLine(each) !== '{}');
  if (given.length === 0) return [`@${name}()`];
  const leading = given.slice(0, -1).map((each) => `${oneLine(each)}, `);
  return layOut(`@${name}(${leading.join('')}`, given.at(-1), ')', LINE_WIDTH);
}
