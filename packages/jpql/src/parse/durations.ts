import { locate, QuerySyntaxException, type ast } from '@dormouse/criteria';
import type { Tokens } from './tokens';

/*
 * A duration is no value here. Hibernate's two ways to use one are read as the functions that they stand for, and a
 * unit as the string that names it.
 */

const UNITS = new Set(['YEAR', 'QUARTER', 'MONTH', 'WEEK', 'DAY', 'HOUR', 'MINUTE', 'SECOND']);

export const atUnit = (tokens: Tokens, offset = 0): boolean => UNITS.has(tokens.peek(offset).key);

export function unit(tokens: Tokens): ast.TextLiteral {
  if (!atUnit(tokens)) throw tokens.unexpected('a unit from YEAR to SECOND');
  const token = tokens.take();
  return tokens.node(token, { kind: 'literal', type: 'string', value: token.key });
}

/** `start + amount unit` is `TIMESTAMPADD(unit, amount, start)`. All but the unit has been read. */
export function shifted(tokens: Tokens, { operator, left, right }: ast.Arithmetic): ast.Call {
  const amount =
    operator === '+' ? right : locate<ast.Unary>({ kind: 'unary', operator: '-', operand: right }, right.span);
  const name = locate<ast.Name>({ text: 'TIMESTAMPADD' }, tokens.peek());
  return { kind: 'call', name, args: [unit(tokens), amount, left] };
}

/** `(end - start) BY unit` is `TIMESTAMPDIFF(unit, start, end)`. The difference has been read. */
export function measured(tokens: Tokens, difference: ast.Expression): ast.Call {
  const name = locate<ast.Name>({ text: 'TIMESTAMPDIFF' }, tokens.take());
  if (difference.kind === 'arithmetic' && difference.operator === '-') {
    return { kind: 'call', name, args: [unit(tokens), difference.right, difference.left] };
  }
  throw new QuerySyntaxException('UNEXPECTED_TOKEN', {
    problem: 'BY measures only the difference of two dates or timestamps.',
    cure: 'Write (end - start) BY DAY.',
    span: name.span,
  });
}
