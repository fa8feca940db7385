import { QuerySyntaxException, type ast } from '@dormouse/criteria';
import { IDENTIFIER } from '../words';

export interface Token extends ast.Span {
  readonly kind: 'word' | 'string' | 'bytes' | 'number' | 'named' | 'positional' | 'symbol' | 'end';
  /** What it says, without quotes, escapes or a parameter's prefix. */
  readonly text: string;
  /** What the grammar matches: a symbol, or a word in upper case. Empty for a word that can only be a name. */
  key: string;
}

const SPACE = /\s+/y;
const REST_OF_LINE = /[^\r\n]*/y;
const WORD = new RegExp(IDENTIFIER.source, 'uy');
// Greedy on purpose: `12abc` is one bad number, not a number and an alias.
const NUMBER = /0[xX]\w*|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?\w*/y;
const BARE_TEMPORAL = /\d{4}-\d\d?-\d\d?(?:[ T]\d\d?:[\d:.]+)?|\d\d?:\d\d[\d:.]*/y;
const DIGITS = /\d+/y;
const SYMBOL = /<>|<=|>=|!=|\^=|\|\||[=<>+\-*/%(),.;{}[\]]/y;
const BEFORE_TEMPORAL = new Set(['DATE', 'TIME', 'DATETIME', 'TIMESTAMP', '{']);
const JAVA_ESCAPES: Record<string, string> = { b: '\b', t: '\t', n: '\n', f: '\f', r: '\r', s: ' ' };

/** Splits a text into tokens, one at a time, so that a refusal need not wait for the end of a huge text. */
export class Lexer {
  #position = 0;
  #previous: Token | undefined;

  constructor(readonly source: string) {}

  next(): Token {
    this.#skipSpaceAndComments();
    const token = this.#read();
    const previous = this.#previous;
    if (token.kind === 'word' && previous?.key === '.') token.key = '';
    if (token.key === '.' && previous?.kind === 'word') previous.key = '';
    this.#position = token.end;
    return (this.#previous = token);
  }

  #read(): Token {
    const { source } = this;
    const start = this.#position;
    const char = source[start];
    if (char === undefined) return this.#token('end', '', start);
    if (char === "'") return this.#quoted('string', start);
    if (char === '`') return this.#quoted('word', start);
    if (char === '"') return this.#javaString();
    if (char === ':' || char === '?') return this.#parameter(char);
    if ((char === 'x' || char === 'X') && source[start + 1] === "'") return this.#quoted('bytes', start + 1);

    const word = this.#match(WORD);
    if (word) return this.#token('word', word, start + word.length, word.toUpperCase());
    const temporal = this.#previous && BEFORE_TEMPORAL.has(this.#previous.key) && this.#match(BARE_TEMPORAL);
    if (temporal) return this.#token('string', temporal, start + temporal.length);
    const number = this.#match(NUMBER);
    if (number) return this.#token('number', number, start + number.length);
    const symbol = this.#match(SYMBOL);
    if (symbol) return this.#token('symbol', symbol, start + symbol.length, symbol);
    throw this.#strayCharacter();
  }

  #skipSpaceAndComments(): void {
    let beginsLine = !this.#previous;
    for (;;) {
      const space = this.#match(SPACE);
      this.#position += space.length;
      beginsLine ||= space.includes('\n');
      const opening = this.source.slice(this.#position, this.#position + 2);
      if (opening === '/*') {
        const close = this.source.indexOf('*/', this.#position + 2);
        if (close < 0) throw this.#unterminated('comment', '*/');
        this.#position = close + 2;
      } else if (opening === '//' || (opening === '--' && (beginsLine || !this.#subtractsNegative()))) {
        this.#position += this.#match(REST_OF_LINE).length;
      } else {
        return;
      }
    }
  }

  /** `a--1` is arithmetic in Java. Taking it for a comment would silently drop the rest of the condition. */
  #subtractsNegative(): boolean {
    const after = this.source[this.#position + 2] ?? ' ';
    return !/[\s-]/.test(after) && (this.#previous?.end === this.#position || /[\d(:?.]/.test(after));
  }

  /** Text between two quotes or backticks, in which a doubled one stands for itself. */
  #quoted(kind: Token['kind'], open: number): Token {
    const quote = this.source[open];
    let close = this.source.indexOf(quote, open + 1);
    while (close >= 0 && this.source[close + 1] === quote) close = this.source.indexOf(quote, close + 2);
    if (close < 0) throw this.#unterminated(kind === 'word' ? 'quoted name' : 'string', quote);
    return this.#token(kind, this.source.slice(open + 1, close).replaceAll(quote + quote, quote), close + 1);
  }

  #javaString(): Token {
    const { source } = this;
    const first = this.#position + 1;
    let close = first;
    while (close < source.length && source[close] !== '"') close += source[close] === '\\' ? 2 : 1;
    if (close >= source.length) throw this.#unterminated('string', '"');
    const text = source
      .slice(first, close)
      .replace(/\\(u[\da-fA-F]{4}|[0-3][0-7]{2}|[0-7]{1,2}|.)/gs, (_, escape: string, offset: number) => {
        if (/^u./.test(escape)) return String.fromCharCode(parseInt(escape.slice(1), 16));
        if (/^[0-7]/.test(escape)) return String.fromCharCode(parseInt(escape, 8));
        if ('"\'\\'.includes(escape)) return escape;
        if (escape in JAVA_ESCAPES) return JAVA_ESCAPES[escape];
        throw new QuerySyntaxException('INVALID_LITERAL', {
          problem: `\\${escape} is not an escape of a double-quoted string.`,
          cure: 'Double the backslash, or use single quotes, between which it is an ordinary character.',
          span: { source, start: first + offset, end: first + offset + 2 },
        });
      });
    return this.#token('string', text, close + 1);
  }

  #parameter(prefix: ':' | '?'): Token {
    const name = this.#match(prefix === ':' ? WORD : DIGITS, this.#position + 1);
    const valid = prefix === ':' ? name !== '' : Number(name) >= 1 && Number.isSafeInteger(Number(name));
    if (valid) return this.#token(prefix === ':' ? 'named' : 'positional', name, this.#position + 1 + name.length);
    throw new QuerySyntaxException('INVALID_PARAMETER', {
      problem: `"${prefix}${name.slice(0, 20)}" is not a parameter.`,
      cure: 'Write a name, as in :minimum, or a position from 1, as in ?1.',
      span: this.#span(1 + name.length),
    });
  }

  #strayCharacter(): QuerySyntaxException {
    const codePoint = this.source.codePointAt(this.#position) ?? 0;
    const char = String.fromCodePoint(codePoint);
    const span = this.#span(char.length);
    const unicode = `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
    if (/[\u2018-\u201F]/.test(char)) {
      return new QuerySyntaxException('CURLY_QUOTE', {
        problem: `${char} (${unicode}) is a curly quote, as word processors and web pages write them.`,
        cure: "Replace curly quotes with straight ones: 'text'.",
        span,
      });
    }
    const instead = { '&': 'AND', '|': 'OR, or || to join strings', '!': 'NOT, or <> to compare' }[char];
    return new QuerySyntaxException('UNEXPECTED_CHARACTER', {
      problem: `The character "${char}" (${unicode}) has no meaning in JPQL.`,
      cure: instead ? `Write ${instead}.` : 'Remove it, or put it in a string.',
      span,
    });
  }

  #unterminated(what: string, closing: string): QuerySyntaxException {
    const curly = closing === "'" && /[\u2018-\u201F]/.test(this.source.slice(this.#position));
    return new QuerySyntaxException('UNTERMINATED_TEXT', {
      problem: `This ${what} is never closed.`,
      cure: `End it with ${closing}${curly ? ', which a curly quote cannot replace' : ''}.`,
      span: this.#span(this.source.length - this.#position),
    });
  }

  #match(pattern: RegExp, at = this.#position): string {
    pattern.lastIndex = at;
    return pattern.test(this.source) ? this.source.slice(at, pattern.lastIndex) : '';
  }

  #token(kind: Token['kind'], text: string, end: number, key = ''): Token {
    return { kind, text, key, source: this.source, start: this.#position, end };
  }

  #span(length: number): ast.Span {
    return { source: this.source, start: this.#position, end: this.#position + length };
  }
}
