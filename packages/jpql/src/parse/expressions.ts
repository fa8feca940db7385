import { locate, type ast } from '@dormouse/criteria';
import { call } from './calls';
import { expression } from './conditions';
import { atUnit, measured, shifted } from './durations';
import type { Token } from './lexer';
import { literal, numberLiteral } from './literals';
import { atName, dottedNames, dottedPath } from './names';
import { atQuery, query, restOfQuery } from './queries';
import type { Tokens } from './tokens';

const NOW: Readonly<Record<string, Pick<ast.Now, 'type' | 'local'> | undefined>> = {
  CURRENT_DATE: { type: 'date', local: false },
  CURRENT_TIME: { type: 'time', local: false },
  CURRENT_TIMESTAMP: { type: 'timestamp', local: false },
  CURRENT_INSTANT: { type: 'timestamp', local: false },
  LOCAL_DATE: { type: 'date', local: true },
  LOCAL_TIME: { type: 'time', local: true },
  LOCAL_DATETIME: { type: 'timestamp', local: true },
};

/** concatenation ::= sum {|| sum} */
export function concatenation(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  const args = [sum(tokens)];
  const operator = tokens.peek();
  while (tokens.accept('||')) args.push(sum(tokens));
  return args.length === 1 ? args[0] : tokens.node(first, operatorCall('CONCAT', operator, args));
}

/** sum ::= product {(+ | -) product [unit]} */
function sum(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  let left = product(tokens);
  for (;;) {
    const operator = tokens.choose({ '+': '+', '-': '-' } as const);
    if (!operator) return left;
    const node: ast.Arithmetic = { kind: 'arithmetic', operator, left, right: product(tokens) };
    left = tokens.node(first, atUnit(tokens) ? shifted(tokens, node) : node);
  }
}

/** product ::= signed {(* | / | %) signed} */
function product(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  let left = signed(tokens);
  for (;;) {
    const symbol = tokens.peek();
    const operator = tokens.choose({ '*': '*', '/': '/', '%': '%' } as const);
    if (!operator) return left;
    const right = signed(tokens);
    left = tokens.node(
      first,
      operator === '%' ? operatorCall('MOD', symbol, [left, right]) : { kind: 'arithmetic', operator, left, right },
    );
  }
}

export function operatorCall(text: string, operator: Token, args: ast.Expression[]): ast.Call {
  return { kind: 'call', name: locate<ast.Name>({ text }, operator), args };
}

/** signed ::= {+ | -} primary */
function signed(tokens: Tokens): ast.Expression {
  const signs: Token[] = [];
  while (tokens.at('-') || tokens.at('+')) signs.push(tokens.take());
  const own = tokens.peek().kind === 'number' ? signs.pop() : undefined;
  return signs.reduceRight<ast.Expression>(
    (operand, sign) => tokens.node(sign, { kind: 'unary', operator: sign.key === '-' ? '-' : '+', operand }),
    own ? numberLiteral(tokens, own, own.key === '-' ? '-' : '') : primary(tokens),
  );
}

/** primary ::= parameter | (expression) [BY unit] | (query) | row | case | literal | now | indexed */
export function primary(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  if (first.kind === 'named' || first.kind === 'positional') {
    const name = first.kind === 'named' ? first.text : Number(first.text);
    return tokens.node(tokens.take(), { kind: 'parameter', name });
  }
  if (tokens.at('(')) {
    const items = subqueryOrList(tokens);
    if (items.length > 1) return tokens.node(first, { kind: 'row', items });
    return tokens.peek().key === 'BY' && atUnit(tokens, 1) ? tokens.node(first, measured(tokens, items[0])) : items[0];
  }
  if (tokens.accept('CASE')) return tokens.node(first, tokens.nested(caseBody));
  const constant = literal(tokens) ?? now(tokens);
  if (constant) return constant;
  if (!atName(tokens)) throw tokens.unexpected('an expression', cureForMissingExpression(tokens));
  return indexed(tokens);
}

/** indexed ::= (call [. path] | path) {"[" expression "]" [. path]} */
function indexed(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  let node = tokens.peek(1).key === '(' ? callOrPath(tokens) : dottedPath(tokens, 'a name');
  while (node.kind === 'path' && tokens.at('[')) {
    const bracket = tokens.take();
    const index = tokens.nested(expression);
    tokens.expect(']');
    node = pathFrom(tokens, first, tokens.node(first, operatorCall('ELEMENT', bracket, [node, index])));
  }
  return node;
}

function cureForMissingExpression(tokens: Tokens): string | undefined {
  if (tokens.at('*')) return 'To select whole entities, name their variable: SELECT e FROM Employee e.';
  if (tokens.at('%')) return "Build a pattern with CONCAT('%', :text, '%'), or put the % in the parameter's value.";
  return tokens.at('SELECT') ? 'Put a subquery in parentheses.' : undefined;
}

/** A call, and the attributes that may follow it, as in `TREAT(p AS Large).budget` and `KEY(m).name`. */
export function callOrPath(tokens: Tokens): ast.Expression {
  return pathFrom(tokens, tokens.peek(), call(tokens));
}

function pathFrom(tokens: Tokens, first: Token, base: ast.Expression): ast.Expression {
  if ((base.kind !== 'call' && base.kind !== 'treat') || !tokens.accept('.')) return base;
  return tokens.node(first, { kind: 'path', base, segments: dottedNames(tokens, 'an attribute name') });
}

/** subqueryOrList ::= (query) | (expression {, expression}) */
export function subqueryOrList(tokens: Tokens): ast.Expression[] {
  const first = tokens.peek();
  const inner = tokens.parenthesised(() => {
    if (atQuery(tokens)) return query(tokens);
    const start = tokens.peek();
    const items = tokens.list(expression);
    // Only what follows `((SELECT ...)` tells an operand of UNION from an operand of `+`.
    return items.length === 1 && items[0].kind === 'subquery' ? restOfQuery(tokens, start, items[0].query) : items;
  });
  return Array.isArray(inner) ? inner : [tokens.node(first, { kind: 'subquery', query: inner })];
}

/** case ::= CASE [expression] WHEN expression THEN expression {WHEN ...} [ELSE expression] END */
function caseBody(tokens: Tokens): ast.Case {
  const operand = tokens.at('WHEN') ? undefined : expression(tokens);
  const branches = [];
  do {
    tokens.expect('WHEN');
    const when = expression(tokens);
    tokens.expect('THEN');
    branches.push({ when, then: expression(tokens) });
  } while (tokens.at('WHEN'));
  const otherwise = tokens.accept('ELSE') ? expression(tokens) : undefined;
  tokens.expect('END');
  return { kind: 'case', operand, branches, otherwise };
}

/** now ::= (CURRENT_DATE | CURRENT_TIME | CURRENT_TIMESTAMP | LOCAL DATE | LOCAL TIME | LOCAL DATETIME) [()] */
function now(tokens: Tokens): ast.Now | undefined {
  const first = tokens.peek();
  const twoWords = first.key === 'LOCAL' || first.key === 'CURRENT';
  const moment = NOW[twoWords ? `${first.key}_${tokens.peek(1).key}` : first.key];
  if (!moment) return undefined;
  tokens.take();
  if (twoWords) tokens.take();
  tokens.accept('(', ')');
  return tokens.node(first, { kind: 'now', ...moment });
}
