import { locate, nearestName, queryLimits, QuerySyntaxException, tooDeep, type ast } from '@dormouse/criteria';
import { Lexer, type Token } from './lexer';

/** The parser's place in a text. It never goes back, so parsing takes linear time. */
export class Tokens {
  /** How many tokens have been taken. */
  count = 0;
  /** The last word taken for an alias without AS, which may have been a misspelt keyword instead. */
  bareAlias: Token | undefined;
  readonly #lexer: Lexer;
  readonly #ahead: Token[] = [];
  #previous: Token | undefined;
  #depth = 0;
  /** What was looked for at this place and not found. */
  #tried: string[] = [];

  constructor(source: string) {
    this.#lexer = new Lexer(source);
  }

  peek(offset = 0): Token {
    // One more than is asked for, because a dot makes a name of the word before it.
    while (this.#ahead.length < offset + 2) this.#ahead.push(this.#lexer.next());
    return this.#ahead[offset];
  }

  take(): Token {
    this.#previous = this.peek();
    this.#ahead.shift();
    this.#tried = [];
    this.count++;
    return this.#previous;
  }

  /** Whether this keyword or symbol comes next, followed by the second if one is given. */
  at(key: string, second?: string): boolean {
    if (this.peek().key === key && (second === undefined || this.peek(1).key === second)) return true;
    this.#tried.push(key);
    return false;
  }

  /** Takes what `at` looks for, if it is there. */
  accept(key: string, second?: string): boolean {
    if (!this.at(key, second)) return false;
    this.take();
    if (second !== undefined) this.take();
    return true;
  }

  /** Takes whichever key of the table comes next, and gives what it stands for. */
  choose<T>(table: Readonly<Record<string, T>>): T | undefined {
    for (const key in table) if (this.accept(key)) return table[key];
    return undefined;
  }

  expect(key: string): void {
    if (!this.accept(key)) throw this.unexpected(/\w/.test(key) ? key : `"${key}"`);
  }

  /** item {, item} */
  list<T>(item: (tokens: Tokens) => T): T[] {
    const items = [item(this)];
    while (this.accept(',')) items.push(item(this));
    return items;
  }

  /** Parses something that can contain itself. Every cycle in the grammar passes through here. */
  nested<T>(inner: (tokens: Tokens) => T): T {
    if (++this.#depth > queryLimits.depth) throw tooDeep(this.peek());
    const result = inner(this);
    this.#depth--;
    return result;
  }

  /** ( inner ) */
  parenthesised<T>(inner: (tokens: Tokens) => T): T {
    this.expect('(');
    const result = this.nested(inner);
    this.expect(')');
    return result;
  }

  /** The text from `first` to the last token taken. */
  since(first: ast.Span): ast.Span {
    return { source: first.source, start: first.start, end: this.#previous?.end ?? first.end };
  }

  /** Marks a node as written from `first` to the last token taken. */
  node<const T extends object>(first: ast.Span, node: T): T {
    return locate(node, this.since(first));
  }

  unexpected(expected: string, cure?: string): QuerySyntaxException {
    const found = this.peek();
    const keywords = this.#tried.filter((key) => /\w/.test(key));
    // In `SELECT e FORM Employee e` the parser stops at Employee, but FORM is at fault.
    for (const suspect of this.bareAlias === this.#previous ? [this.bareAlias, found] : [found]) {
      if (cure || suspect?.kind !== 'word' || suspect.text.length < 3) continue;
      const meant = nearestName(suspect.text, keywords);
      if (meant === undefined || meant === suspect.key) continue;
      return new QuerySyntaxException('UNEXPECTED_TOKEN', {
        problem: `${describe(suspect)} is not a keyword.`,
        cure: `Did you mean ${meant}?`,
        span: suspect,
      });
    }
    return new QuerySyntaxException('UNEXPECTED_TOKEN', {
      problem: `Expected ${expected}, but found ${describe(found)}.`,
      cure,
      span: found,
    });
  }
}

function describe({ kind, source, start, end }: Token): string {
  if (kind === 'end') return 'the end of the query';
  if (kind === 'string') return 'a string';
  return `"${source.slice(start, Math.min(end, start + 60))}"`;
}
