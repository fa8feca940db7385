import { IllegalArgumentException, type ast } from '@dormouse/criteria';
import { CONTEXTUAL, IDENTIFIER, RESERVED } from '../words';

const PLAIN = new RegExp(`^${IDENTIFIER.source}$`, 'u');

/** A name in a place where no keyword is looked for, such as next to a dot. */
export function printWord({ text }: ast.Name): string {
  return PLAIN.test(text) ? text : quote(text, '`');
}

/** A name that stands alone, and so must not read as a keyword. */
export function printName(name: ast.Name): string {
  const key = name.text.toUpperCase();
  return RESERVED.has(key) || CONTEXTUAL.has(key) ? quote(name.text, '`') : printWord(name);
}

/** Several of these functions have a reserved word or a special syntax for a name. */
export function printFunctionName(name: ast.Name): string {
  if (/^(LEFT|RIGHT)$/i.test(name.text)) return name.text;
  return /^(TREAT|CAST|EXTRACT|TRIM|FUNCTION|FUNC|POSITION)$/.test(name.text.toUpperCase())
    ? quote(name.text, '`')
    : printName(name);
}

export function printParameter({ name }: ast.Parameter): string {
  if (typeof name === 'number') return `?${name}`;
  if (PLAIN.test(name)) return `:${name}`;
  throw new IllegalArgumentException('NOT_PRINTABLE', {
    problem: `JPQL cannot spell the parameter name ${JSON.stringify(name)}.`,
    cure: 'Name it with letters, digits and underscores.',
  });
}

export function quote(text: string, mark: "'" | '`'): string {
  return mark + text.replaceAll(mark, mark + mark) + mark;
}
