import type { ast } from '@dormouse/criteria';
import { atElements, elementsQuery } from './elements';
import { concatenation, operatorCall, primary, subqueryOrList } from './expressions';
import type { Token } from './lexer';
import { atQuery, query } from './queries';
import type { Tokens } from './tokens';

const COMPARISONS = {
  '=': '=',
  '<>': '<>',
  '!=': '<>',
  '^=': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
} as const;
const QUANTIFIERS = { ALL: 'all', EVERY: 'all', ANY: 'any', SOME: 'any' } as const;

/** expression ::= conjunction {OR conjunction} */
export function expression(tokens: Tokens): ast.Expression {
  return junction(tokens, 'or', conjunction);
}

/** conjunction ::= negation {AND negation} */
function conjunction(tokens: Tokens): ast.Expression {
  return junction(tokens, 'and', negation);
}

function junction(tokens: Tokens, kind: 'and' | 'or', operand: typeof expression): ast.Expression {
  const first = tokens.peek();
  const keyword = kind === 'and' ? 'AND' : 'OR';
  const parts = [operand(tokens)];
  while (tokens.accept(keyword)) parts.push(operand(tokens));
  if (parts.length === 1) return parts[0];
  return tokens.node(first, { kind, operands: parts.flatMap((part) => (part.kind === kind ? part.operands : part)) });
}

/** negation ::= {NOT} (exists | predicate) */
function negation(tokens: Tokens): ast.Expression {
  const nots: Token[] = [];
  while (tokens.at('NOT')) nots.push(tokens.take());
  const inner = tokens.at('EXISTS') ? exists(tokens) : predicate(tokens);
  return nots.reduceRight<ast.Expression>((operand, not) => tokens.node(not, { kind: 'not', operand }), inner);
}

/** exists ::= EXISTS ELEMENTS(path) | EXISTS rows */
function exists(tokens: Tokens): ast.Predicate {
  const first = tokens.take();
  return tokens.node(
    first,
    tokens.accept('ELEMENTS')
      ? { kind: 'isEmpty', operand: tokens.parenthesised(expression), negated: true }
      : { kind: 'exists', query: rows(tokens) },
  );
}

/** rows ::= (query) | (ELEMENTS | INDICES)(path), also in parentheses */
function rows(tokens: Tokens): ast.Query {
  if (!atElements(tokens)) return tokens.parenthesised(atElements(tokens, 1) ? rows : query);
  const found = elementsQuery(primary(tokens));
  if (!found)
    throw tokens.unexpected('a collection before this', 'Give ELEMENTS or INDICES the path of one collection.');
  return found;
}

/** predicate ::= concatenation [comparison | IS [NOT] isTest | [NOT] test] */
function predicate(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  const operand = concatenation(tokens);
  const operator = tokens.choose(COMPARISONS);
  if (operator) return tokens.node(first, comparison(tokens, operand, operator));
  if (tokens.accept('IS')) return tokens.node(first, isTest(tokens, operand, tokens.accept('NOT')));
  const negated = tokens.accept('NOT');
  const found = test(tokens, operand, negated);
  if (negated && !found) throw tokens.unexpected('BETWEEN, LIKE, ILIKE, IN or MEMBER OF');
  return found ? tokens.node(first, found) : operand;
}

/** comparison ::= operator (concatenation | (ALL | ANY | SOME) rows) */
function comparison(tokens: Tokens, left: ast.Expression, operator: ast.ComparisonOperator): ast.Predicate {
  if (operator === '=' && tokens.at('=')) throw tokens.unexpected('an expression', 'Compare with a single "=".');
  const quantified =
    atElements(tokens, 1) ||
    (tokens.peek(1).key === '(' && (atQuery(tokens, 2) || atElements(tokens, 2) || tokens.peek(2).key === '('));
  const quantifier = quantified ? tokens.choose(QUANTIFIERS) : undefined;
  return quantifier
    ? { kind: 'quantified', operator, left, quantifier, query: rows(tokens) }
    : { kind: 'comparison', operator, left, right: concatenation(tokens) };
}

/** isTest ::= NULL | EMPTY | TRUE | FALSE | DISTINCT FROM concatenation */
function isTest(tokens: Tokens, operand: ast.Expression, negated: boolean): ast.Predicate {
  if (tokens.accept('NULL')) return { kind: 'isNull', operand, negated };
  if (tokens.accept('EMPTY')) return { kind: 'isEmpty', operand, negated };
  if (tokens.at('TRUE') || tokens.at('FALSE')) {
    return { kind: 'isDistinct', operand, negated: !negated, other: primary(tokens) };
  }
  if (!tokens.accept('DISTINCT')) throw tokens.unexpected('NULL, EMPTY, TRUE, FALSE or DISTINCT FROM');
  tokens.expect('FROM');
  return { kind: 'isDistinct', operand, negated, other: concatenation(tokens) };
}

/**
 * test ::= BETWEEN concatenation AND concatenation | (LIKE | ILIKE) likePattern [ESCAPE primary]
 *        | IN inList | MEMBER [OF] path
 */
function test(tokens: Tokens, operand: ast.Expression, negated: boolean): ast.Predicate | undefined {
  if (tokens.accept('BETWEEN')) {
    const low = concatenation(tokens);
    tokens.expect('AND');
    return { kind: 'between', operand, negated, low, high: concatenation(tokens) };
  }
  const ignoreCase = tokens.choose({ LIKE: false, ILIKE: true });
  if (ignoreCase !== undefined) {
    const pattern = likePattern(tokens);
    const escape = tokens.accept('ESCAPE') ? primary(tokens) : undefined;
    return { kind: 'like', operand, negated, pattern, escape, ignoreCase };
  }
  if (tokens.accept('IN')) return inList(tokens, operand, negated);
  // In `SELECT m member FROM ...` the word is an alias.
  if (tokens.peek(1).kind === 'word' && tokens.peek(1).key !== 'FROM' && tokens.accept('MEMBER')) {
    tokens.accept('OF');
    return { kind: 'memberOf', operand, negated, collection: primary(tokens) };
  }
  return undefined;
}

/** likePattern ::= concatenation | [%] parameter [%], as Spring Data writes it */
function likePattern(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  const before = first.key === '%';
  const { kind } = tokens.peek(before ? 1 : 0);
  const after = tokens.peek(before ? 2 : 1).key === '%';
  if ((kind !== 'named' && kind !== 'positional') || !(before || after)) return concatenation(tokens);
  const wildcard = (): ast.Expression => tokens.node(tokens.take(), { kind: 'literal', type: 'string', value: '%' });
  const parts = [...(before ? [wildcard()] : []), primary(tokens), ...(after ? [wildcard()] : [])];
  return tokens.node(first, operatorCall('CONCAT', first, parts));
}

/** inList ::= parameter | ([expression {, expression}]) | ELEMENTS(path) | rows */
function inList(tokens: Tokens, operand: ast.Expression, negated: boolean): ast.Predicate {
  const { kind } = tokens.peek();
  if (kind === 'named' || kind === 'positional') return { kind: 'in', operand, negated, items: [primary(tokens)] };
  if (tokens.accept('(', ')')) return { kind: 'in', operand, negated, items: [] };
  if (tokens.accept('ELEMENTS')) {
    return { kind: 'memberOf', operand, negated, collection: tokens.parenthesised(expression) };
  }
  if (atElements(tokens)) return { kind: 'inSubquery', operand, negated, query: rows(tokens) };
  if (!tokens.at('(')) throw tokens.unexpected('a list in parentheses, a subquery or a parameter');
  if (atElements(tokens, 1)) return tokens.parenthesised(() => inList(tokens, operand, negated));
  const items = subqueryOrList(tokens);
  return items.length === 1 && items[0].kind === 'subquery'
    ? { kind: 'inSubquery', operand, negated, query: items[0].query }
    : { kind: 'in', operand, negated, items };
}
