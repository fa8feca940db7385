import { queryLimits, QuerySyntaxException, type ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { callOrPath } from './expressions';
import { alias, atClause, dottedPath } from './names';
import { query } from './queries';
import type { Tokens } from './tokens';

const JOIN_TYPES = { INNER: 'inner', LEFT: 'left', RIGHT: 'right', FULL: 'full', CROSS: 'cross' } as const;

/** from ::= root {, root | , IN(path) alias | join} */
export function fromClause(tokens: Tokens, { singleRoot = false } = {}): ast.Root[] {
  const roots = [root(tokens)];
  for (let count = 1; ; count++) {
    if (count > queryLimits.joins) {
      throw new QuerySyntaxException('TOO_MANY_JOINS', {
        problem: `A FROM clause may have at most ${queryLimits.joins} roots and joins.`,
        span: tokens.peek(),
      });
    }
    const next = tokens.at(',', 'IN') ? collectionMember(tokens) : join(tokens);
    if (next) roots[roots.length - 1].joins.push(next);
    else if (!singleRoot && tokens.accept(',')) roots.push(root(tokens));
    else return roots;
  }
}

/** root ::= [IN] source [alias] */
function root(tokens: Tokens): ast.Root & { joins: ast.Join[] } {
  const first = tokens.peek();
  const from = tokens.accept('IN') ? memberSource(tokens) : source(tokens);
  return tokens.node(first, { source: from, alias: alias(tokens), joins: [] as ast.Join[] });
}

function collectionMember(tokens: Tokens): ast.Join {
  tokens.expect(',');
  const first = tokens.take();
  const from = memberSource(tokens);
  return tokens.node(first, { type: 'inner', fetch: false, source: from, alias: alias(tokens), on: undefined });
}

function memberSource(tokens: Tokens): ast.Source {
  return tokens.at('(') ? tokens.parenthesised(source) : source(tokens);
}

/** join ::= [INNER | CROSS | (LEFT | RIGHT | FULL) [OUTER]] JOIN [FETCH] source [alias] [(ON | WITH) expression] */
function join(tokens: Tokens): ast.Join | undefined {
  const first = tokens.peek();
  const type = tokens.choose(JOIN_TYPES) ?? (tokens.at('JOIN') ? 'inner' : undefined);
  if (!type) return undefined;
  if (type !== 'inner' && type !== 'cross') tokens.accept('OUTER');
  tokens.expect('JOIN');
  return tokens.node(first, {
    type,
    fetch: tokens.accept('FETCH'),
    source: source(tokens),
    alias: alias(tokens),
    on: type !== 'cross' && (tokens.accept('ON') || tokens.accept('WITH')) ? expression(tokens) : undefined,
  });
}

/** source ::= entity | path | TREAT(path AS entity) [. path] | [LATERAL] (query) */
function source(tokens: Tokens): ast.Source {
  const first = tokens.peek();
  if (tokens.at('LATERAL', '(')) tokens.take();
  if (tokens.at('(')) return tokens.node(first, { kind: 'subquery', query: tokens.parenthesised(query) });
  if (tokens.peek(1).key !== '(') return entityOrPath(tokens);
  const found = callOrPath(tokens);
  if (found.kind === 'path' || found.kind === 'treat') return found;
  throw new QuerySyntaxException('UNEXPECTED_TOKEN', {
    problem: `A variable cannot range over ${first.text}(...).`,
    cure: 'Name an entity, a path or a subquery.',
    span: found.span,
  });
}

/** An entity may be called `Order`, `Case` or `Set`: only what must begin the next clause is refused. */
export function entityOrPath(tokens: Tokens): ast.Path {
  if (tokens.peek().key === 'WHERE' || atClause(tokens)) throw tokens.unexpected('an entity name or a path');
  return dottedPath(tokens, 'an entity name or a path');
}
