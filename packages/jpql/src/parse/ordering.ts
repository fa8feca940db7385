import type { ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { primary } from './expressions';
import type { Tokens } from './tokens';

export type Ordering = Pick<ast.Query, 'orderBy' | 'limit' | 'offset'>;

/** ordering ::= [orderBy] [LIMIT count] [OFFSET count [ROWS]] [FETCH (FIRST | NEXT) count ROWS ONLY] */
export function ordering(tokens: Tokens): Ordering {
  const orderBy = orderByClause(tokens);
  const leading = limit(tokens);
  const offset = tokens.accept('OFFSET') ? primary(tokens) : undefined;
  if (offset) acceptRows(tokens);
  return { orderBy, limit: leading ?? limit(tokens), offset };
}

function limit(tokens: Tokens): ast.Expression | undefined {
  if (tokens.accept('LIMIT')) return primary(tokens);
  if (!tokens.accept('FETCH', 'FIRST') && !tokens.accept('FETCH', 'NEXT')) return undefined;
  const count = primary(tokens);
  if (!acceptRows(tokens)) throw tokens.unexpected('ROWS');
  tokens.expect('ONLY');
  return count;
}

function acceptRows(tokens: Tokens): boolean {
  return tokens.accept('ROWS') || tokens.accept('ROW');
}

/** orderBy ::= ORDER BY orderItem {, orderItem} */
export function orderByClause(tokens: Tokens): ast.OrderItem[] {
  if (!tokens.accept('ORDER')) return [];
  tokens.expect('BY');
  return tokens.list(orderItem);
}

/** orderItem ::= expression [ASC | DESC] [NULLS (FIRST | LAST)] */
export function orderItem(tokens: Tokens): ast.OrderItem {
  return tokens.node(tokens.peek(), {
    expression: expression(tokens),
    descending: tokens.choose({ ASC: false, DESC: true, ASCENDING: false, DESCENDING: true }) ?? false,
    nulls: tokens.accept('NULLS') ? nullPlacement(tokens) : undefined,
  });
}

function nullPlacement(tokens: Tokens): 'first' | 'last' {
  const place = tokens.choose({ FIRST: 'first', LAST: 'last' } as const);
  if (!place) throw tokens.unexpected('FIRST or LAST');
  return place;
}
