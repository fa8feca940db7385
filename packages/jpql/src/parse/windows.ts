import type { ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { concatenation } from './expressions';
import { orderByClause } from './ordering';
import type { Tokens } from './tokens';

/** window ::= [PARTITION BY expression {, expression}] [orderBy] [frame] */
export function window(tokens: Tokens): ast.Window {
  return tokens.node(tokens.peek(), {
    partitionBy: tokens.accept('PARTITION', 'BY') ? tokens.list(expression) : [],
    orderBy: orderByClause(tokens),
    frame: frame(tokens),
  });
}

/** frame ::= (ROWS | RANGE | GROUPS) (bound | BETWEEN bound AND bound) [exclusion] */
function frame(tokens: Tokens): ast.Frame | undefined {
  const first = tokens.peek();
  const unit = tokens.choose({ ROWS: 'rows', RANGE: 'range', GROUPS: 'groups' } as const);
  if (!unit) return undefined;
  const between = tokens.accept('BETWEEN');
  const start = bound(tokens);
  if (between) tokens.expect('AND');
  const end: ast.FrameBound = between ? bound(tokens) : { kind: 'currentRow' };
  return tokens.node(first, { unit, start, end, exclude: exclusion(tokens) });
}

/** bound ::= CURRENT ROW | (UNBOUNDED | expression) (PRECEDING | FOLLOWING) */
function bound(tokens: Tokens): ast.FrameBound {
  if (tokens.accept('CURRENT', 'ROW')) return { kind: 'currentRow' };
  const offset = tokens.accept('UNBOUNDED') ? undefined : concatenation(tokens);
  const kind = tokens.choose({ PRECEDING: 'preceding', FOLLOWING: 'following' } as const);
  if (!kind) throw tokens.unexpected('PRECEDING or FOLLOWING');
  return offset ? { kind, offset } : { kind: kind === 'preceding' ? 'unboundedPreceding' : 'unboundedFollowing' };
}

/** exclusion ::= EXCLUDE (CURRENT ROW | GROUP | TIES | NO OTHERS) */
function exclusion(tokens: Tokens): ast.Frame['exclude'] {
  if (!tokens.accept('EXCLUDE') || tokens.accept('NO', 'OTHERS')) return undefined;
  if (tokens.accept('CURRENT', 'ROW')) return 'currentRow';
  const excluded = tokens.choose({ GROUP: 'group', TIES: 'ties' } as const);
  if (!excluded) throw tokens.unexpected('CURRENT ROW, GROUP, TIES or NO OTHERS');
  return excluded;
}
