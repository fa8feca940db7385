/** A piece of SQL. Comments and white space are not tokens. */
export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol';
  /** For a quoted name or a string, without its quotes and escapes. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

/** Where the databases' lexical rules part. */
export interface Lexicon {
  readonly backslashEscapes: boolean;
  /** Whether `[name]` is a quoted name. */
  readonly bracketNames: boolean;
}

const SKIPPED = /(?:\s|--[^\n]*|\/\*[^]*?(?:\*\/|$))+/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![\w$])/iy;
const WORD = /[\w$\u0080-\uffff]+/y;
const SYMBOL = /::|<>|!=|<=|>=|\|\||[^]/y;
const ESCAPES: Readonly<Record<string, string>> = { 0: '\0', n: '\n', r: '\r', t: '\t', b: '\b', Z: '\x1a' };

/** Never fails: text that is not SQL is for the database to refuse. */
export function tokenize(sql: string, lexicon: Lexicon): Token[] {
  const tokens: Token[] = [];
  const matchAt = (pattern: RegExp, at: number): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(sql)?.[0];
  };
  for (let at = matchAt(SKIPPED, 0)?.length ?? 0; at < sql.length; at += matchAt(SKIPPED, at)?.length ?? 0) {
    let token = readQuoted(sql, at, lexicon);
    if (!token) {
      const number = matchAt(NUMBER, at);
      const word = number ?? matchAt(WORD, at);
      const value = word ?? matchAt(SYMBOL, at)!;
      token = { kind: number ? 'number' : word ? 'word' : 'symbol', value, start: at, end: at + value.length };
    }
    tokens.push(token);
    at = token.end;
  }
  return tokens;
}

function readQuoted(sql: string, start: number, lexicon: Lexicon): Token | undefined {
  const open = sql[start];
  if (!`'"\``.includes(open) && !(open === '[' && lexicon.bracketNames)) return undefined;
  const close = open === '[' ? ']' : open;
  let value = '';
  let at = start + 1;
  for (; at < sql.length; at++) {
    if (sql[at] === '\\' && open === "'" && lexicon.backslashEscapes) value += ESCAPES[sql[++at]] ?? sql[at];
    else if (sql[at] !== close) value += sql[at];
    else if (sql[at + 1] === close && open !== '[') value += sql[++at];
    else break;
  }
  return { kind: open === "'" ? 'string' : 'quoted', value, start, end: at + 1 };
}

export const isName = (token: Token): boolean => token.kind === 'word' || token.kind === 'quoted';

export const isSymbol = (token: Token | undefined, symbol: string): boolean =>
  token?.kind === 'symbol' && token.value === symbol;

/** Walks over tokens, taking a parenthesised group as one step. */
export class TokenReader {
  #at = 0;

  constructor(
    private readonly sql: string,
    private readonly tokens: readonly Token[],
  ) {}

  get done(): boolean {
    return this.#at >= this.tokens.length;
  }

  get position(): number {
    return this.#at;
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.#at + ahead];
  }

  /** Whether these keywords or symbols come next. */
  sees(...words: string[]): boolean {
    return words.every((word, ahead) => {
      const token = this.peek(ahead);
      return (token?.kind === 'word' || token?.kind === 'symbol') && token.value.toLowerCase() === word;
    });
  }

  accept(...words: string[]): boolean {
    if (!this.sees(...words)) return false;
    this.#at += words.length;
    return true;
  }

  /** The value of the next token. */
  take(): string {
    return this.tokens[this.#at++]?.value ?? '';
  }

  /** Moves past one token, or one whole group. */
  skip(): void {
    let depth = 0;
    do {
      if (this.sees('(')) depth++;
      else if (this.sees(')')) depth--;
      this.#at++;
    } while (depth > 0 && !this.done);
  }

  /** Moves past a group and gives its contents. */
  group(): TokenReader {
    const from = this.#at;
    this.skip();
    return new TokenReader(this.sql, this.tokens.slice(from + 1, this.#at - 1));
  }

  /** The rest, divided at its commas. */
  split(): TokenReader[] {
    const parts: TokenReader[] = [];
    while (!this.done) {
      const from = this.#at;
      while (!this.done && !this.sees(',')) this.skip();
      parts.push(new TokenReader(this.sql, this.tokens.slice(from, this.#at)));
      this.#at++;
    }
    return parts;
  }

  /** The source text from a position up to the present one. */
  textFrom(position: number): string {
    const last = Math.min(this.#at, this.tokens.length) - 1;
    return last < position ? '' : this.sql.slice(this.tokens[position].start, this.tokens[last].end);
  }

  /** Moves to the end and gives the source text passed. */
  rest(): string {
    const from = this.#at;
    this.#at = this.tokens.length;
    return this.textFrom(from);
  }

  /** Every name among the tokens, wherever the reader stands. */
  names(): string[] {
    return this.tokens.filter(isName).map((token) => token.value);
  }
}

export const readSql = (sql: string, lexicon: Lexicon): TokenReader => new TokenReader(sql, tokenize(sql, lexicon));
