import { locate, queryLimits, QuerySyntaxException, type ast } from '@dormouse/criteria';
import { RESERVED } from '../words';
import type { Tokens } from './tokens';

/** Any word, keyword or not. */
export function name(tokens: Tokens, what: string): ast.Name {
  const token = tokens.peek();
  if (token.kind !== 'word') throw tokens.unexpected(what);
  return tokens.node(tokens.take(), { text: token.text });
}

/** name {. name} */
export function dottedNames(tokens: Tokens, what: string): ast.Name[] {
  const names = [name(tokens, what)];
  while (tokens.accept('.')) {
    if (names.length > queryLimits.pathLength) {
      throw new QuerySyntaxException('PATH_TOO_LONG', {
        problem: `A path may have at most ${queryLimits.pathLength} attributes.`,
        span: tokens.peek(),
      });
    }
    names.push(name(tokens, 'an attribute name'));
  }
  return names;
}

/** A class name, of which a Java prefix is dropped: that of `com.example.Reports$Summary` ends at the `$`. */
export function className(tokens: Tokens, what: string): ast.Name {
  const names = dottedNames(tokens, what);
  const last = names[names.length - 1];
  const nested = names.length > 1 && /\w\$(\p{Lu}\w*)$/u.exec(last.text);
  return nested ? locate<ast.Name>({ text: nested[1] }, last.span) : last;
}

export function dottedPath(tokens: Tokens, what: string): ast.Path {
  return tokens.node(tokens.peek(), { kind: 'path', segments: dottedNames(tokens, what) });
}

/** Whether the next word can be a variable or an attribute, as opposed to the keyword that ends an expression. */
export function atName(tokens: Tokens): boolean {
  const { kind, key } = tokens.peek();
  return kind === 'word' && !RESERVED.has(key) && !atClause(tokens);
}

/** Whether a word that is not reserved begins a clause here. */
export function atClause(tokens: Tokens): boolean {
  const next = tokens.peek(1);
  switch (tokens.peek().key) {
    case 'ORDER':
    case 'GROUP':
      return next.key === 'BY';
    case 'INNER':
    case 'LEFT':
    case 'RIGHT':
    case 'FULL':
    case 'CROSS':
      return next.key === 'JOIN' || next.key === 'OUTER';
    case 'LIMIT':
    case 'OFFSET':
      return next.kind === 'number' || next.kind === 'named' || next.kind === 'positional' || next.key === '(';
    case 'FETCH':
      return next.key === 'FIRST' || next.key === 'NEXT';
    default:
      return false;
  }
}

/** alias ::= [[AS] name] */
export function alias(tokens: Tokens): ast.Name | undefined {
  if (tokens.accept('AS')) {
    const next = tokens.peek(1);
    const standsAlone = next.kind === 'end' || [',', ')', 'FROM'].includes(next.key);
    if (!atName(tokens) && !standsAlone) throw tokens.unexpected('an alias', 'Put a reserved word in `backticks`.');
    return name(tokens, 'an alias');
  }
  if (!atName(tokens)) return undefined;
  tokens.bareAlias = tokens.peek();
  return name(tokens, 'an alias');
}
