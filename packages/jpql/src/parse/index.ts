import { checkDepth, IllegalArgumentException, queryLimits, QuerySyntaxException, type ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { atUnit } from './durations';
import { orderItem } from './ordering';
import { statement } from './statements';
import { Tokens } from './tokens';

/**
 * Reads a JPQL statement into its syntax tree. It needs no entities, and so checks no names or types.
 *
 * @throws {QuerySyntaxException} with the line and column at which the text stops being JPQL.
 * @example
 * parseJpql('SELECT e FROM Employee e').kind; // 'select'
 */
export function parseJpql(text: string): ast.Statement {
  return parseWhole(text, statement, (tree) => [tree]);
}

/** Reads a condition on its own, such as a filter's `tenant = :tenant`. */
export function parseJpqlCondition(text: string): ast.Expression {
  return parseWhole(text, expression, (tree) => [tree]);
}

/** Reads what follows ORDER BY, such as the `lastName DESC, id` of an `@OrderBy`. */
export function parseJpqlOrderBy(text: string): ast.OrderItem[] {
  return parseWhole(
    text,
    (tokens) => tokens.list(orderItem),
    (items) => items.map((item) => item.expression),
  );
}

function parseWhole<T>(text: string, rule: (tokens: Tokens) => T, treesOf: (result: T) => ast.Node[]): T {
  checkText(text);
  const tokens = new Tokens(text);
  const result = rule(tokens);
  if (tokens.accept(';') && tokens.peek().kind !== 'end') {
    throw tokens.unexpected('the end of the query', 'Run one statement at a time.');
  }
  if (tokens.peek().kind !== 'end') throw tokens.unexpected('the end of the query', cureForRest(tokens));
  // `a + b + c` is read by a loop, yet deepens the tree. A text with few tokens cannot go too far.
  if (tokens.count > queryLimits.depth) treesOf(result).forEach(checkDepth);
  return result;
}

/** Clauses that other providers have. */
function cureForRest(tokens: Tokens): string | undefined {
  const [first, second] = [tokens.peek().key, tokens.peek(1).key];
  if (first === 'ON' && second === 'CONFLICT') return 'Use upsert() of an entity agent.';
  if (first === 'UPDATE' || (first === 'FOR' && second === 'UPDATE')) return 'To lock rows, call setLockMode().';
  if (first === 'REGEXP' || first === 'RLIKE') return 'Use LIKE, or register a function in the factory\'s "functions".';
  if (first === 'CONNECT' || first === 'START') return 'Walk a hierarchy with a recursive WITH.';
  return atUnit(tokens) ? 'A duration can only be added to a date or timestamp, as in start + 1 DAY.' : undefined;
}

function checkText(text: unknown): void {
  if (typeof text !== 'string') {
    throw new IllegalArgumentException('NOT_A_QUERY', {
      problem: `JPQL must be a string, not ${text === null ? 'null' : typeof text}.`,
    });
  }
  if (text.length > queryLimits.length) {
    throw new QuerySyntaxException('QUERY_TOO_LONG', {
      problem: `The query has ${text.length} characters, and the limit is ${queryLimits.length}.`,
      cure: 'Pass long values and lists as parameters.',
      span: { source: text, start: queryLimits.length, end: text.length },
    });
  }
}
