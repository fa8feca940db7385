import { Decimal } from 'decimal.js';
import { isName, isSymbol, readSql, tokenize, type Lexicon, type Token } from './tokens';

/** The tokens of an expression that name this column, and not a function or type that is called the same. */
function usesOf(sql: string, column: string, lexicon: Lexicon): Token[] {
  return tokenize(sql, lexicon).filter(
    (token, at, all) =>
      isName(token) &&
      token.value.toLowerCase() === column.toLowerCase() &&
      !isSymbol(all[at + 1], '(') &&
      !isSymbol(all[at - 1], '::'),
  );
}

export const mentions = (sql: string, column: string, lexicon: Lexicon): boolean =>
  usesOf(sql, column, lexicon).length > 0;

export function renameIn(sql: string, column: string, replacement: string, lexicon: Lexicon): string {
  return usesOf(sql, column, lexicon).reduceRight(
    (text, { start, end }) => text.slice(0, start) + replacement + text.slice(end),
    sql,
  );
}

/** The expression without the parentheses around the whole of it. */
export function unwrap(sql: string, lexicon: Lexicon): string {
  for (let inner = sql; ;) {
    const reader = readSql(inner, lexicon);
    if (!reader.sees('(')) return inner;
    const group = reader.group();
    if (!reader.done) return inner;
    inner = group.rest();
  }
}

/** A literal, as servers report one: `'a'::text`, `(-1)`, `1.50`. */
export function constantOf(sql: string, lexicon: Lexicon): { text: string; quoted: boolean } | undefined {
  const tokens = tokenize(unwrap(sql, lexicon), lexicon);
  const cast = tokens.findIndex((token) => isSymbol(token, '::'));
  const isTypeOnly = tokens
    .slice(cast + 1)
    .every((token) => token.kind !== 'string' && !/^[-+*/|:%]/.test(token.value));
  const [first, second, third] = cast > 0 && isTypeOnly ? tokens.slice(0, cast) : tokens;
  if (!first || third) return undefined;
  if (second)
    return isSymbol(first, '-') && second.kind === 'number' ? { text: `-${second.value}`, quoted: false } : undefined;
  if (first.kind === 'word') {
    return /^(true|false)$/i.test(first.value) ? { text: first.value.toLowerCase(), quoted: false } : undefined;
  }
  return first.kind === 'string' || first.kind === 'number'
    ? { text: first.value, quoted: first.kind === 'string' }
    : undefined;
}

const NUMERAL = /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Whether two expressions differ only in spelling. If not, the server may still find them equal. */
export function spelledAlike(a: string | undefined, b: string | undefined, lexicon: Lexicon): boolean {
  if (a === undefined || b === undefined) return a === b;
  const [left, right] = [a, b].map((sql) => constantOf(sql, lexicon));
  if (left && right) {
    const [x, y] = [left, right].map(({ text, quoted }) => (quoted ? text : ({ true: '1', false: '0' }[text] ?? text)));
    const numeric = !(left.quoted && right.quoted) && NUMERAL.test(x) && NUMERAL.test(y);
    return numeric ? new Decimal(x).equals(y) : x === y;
  }
  const [x, y] = [a, b].map((sql) =>
    tokenize(unwrap(sql, lexicon), lexicon)
      .map((token) => (token.kind === 'string' ? JSON.stringify(token.value) : token.value.toLowerCase()))
      .join(' '),
  );
  return x === y;
}
