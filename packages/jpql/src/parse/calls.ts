import { locate, QuerySyntaxException, type ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { atUnit, unit } from './durations';
import { aggregateOfElements } from './elements';
import { concatenation } from './expressions';
import { className, name } from './names';
import { orderByClause } from './ordering';
import { atQuery, query } from './queries';
import type { Tokens } from './tokens';
import { window } from './windows';

/** The functions whose parentheses hold more than a list of arguments. */
const SPECIAL_FORMS: Readonly<Record<string, ((tokens: Tokens, callee: ast.Name) => ast.Expression) | undefined>> = {
  TREAT: treat,
  CAST: cast,
  EXTRACT: extract,
  TRIM: trim,
  FUNCTION: nativeFunction,
  FUNC: nativeFunction,
  POSITION: position,
};

/** Which argument of a function may be a unit of time. */
const UNIT_POSITIONS: Readonly<Record<string, number | undefined>> = {
  TIMESTAMPADD: 0,
  TIMESTAMPDIFF: 0,
  DATEADD: 0,
  DATEDIFF: 0,
  TRUNC: 1,
  TRUNCATE: 1,
};

/** Hibernate's functions with a syntax of their own, and what to write in their place. */
const SUBSTITUTES: Readonly<Record<string, string | undefined>> = {
  FORMAT: 'Select the value and format it in the application, or group by TRUNC(x, MONTH).',
  PAD: 'Use LPAD or RPAD.',
  OVERLAY: 'Use CONCAT and SUBSTRING.',
  COLLATE: 'Register a function that adds the collation, in the factory\'s "functions".',
  LISTAGG: 'Write LISTAGG(x, separator) WITHIN GROUP (ORDER BY ...).',
};

/** call ::= name(arguments) [WITHIN GROUP (orderBy)] [FILTER (WHERE expression)] [OVER (window)] | a special form */
export function call(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  const callee = name(tokens, 'a function name');
  const special = SPECIAL_FORMS[first.key];
  if (special)
    return tokens.node(
      first,
      tokens.parenthesised(() => special(tokens, callee)),
    );
  const node: ast.Call = tokens.node(first, {
    kind: 'call',
    name: callee,
    ...tokens.parenthesised(() => callArguments(tokens, first.key)),
    ...(tokens.accept('WITHIN', 'GROUP') && { withinGroup: tokens.parenthesised(withinGroup) }),
    ...(tokens.at('FILTER', '(') && tokens.take() && { filter: tokens.parenthesised(filter) }),
    ...(tokens.at('OVER', '(') && tokens.take() && { over: tokens.parenthesised(window) }),
  });
  return aggregateOfElements(node);
}

/** arguments ::= * | query | [DISTINCT | ALL] [expression {, expression}] | expression FROM expression [FOR expression] */
function callArguments(tokens: Tokens, callee: string): Pick<ast.Call, 'args' | 'star' | 'distinct'> {
  if (tokens.at(')')) return { args: [] };
  if (tokens.accept('*')) return { args: [], star: true };
  if (atQuery(tokens)) return { args: [tokens.node(tokens.peek(), { kind: 'subquery', query: query(tokens) })] };
  if (tokens.accept('DISTINCT')) return { args: tokens.list(expression), distinct: true };
  if (tokens.peek(1).kind === 'word') tokens.accept('ALL');
  let position = 0;
  const atBareUnit = (): boolean => atUnit(tokens) && [',', ')'].includes(tokens.peek(1).key);
  const args = tokens.list(() =>
    position++ === UNIT_POSITIONS[callee] && atBareUnit() ? unit(tokens) : expression(tokens),
  );
  if (SUBSTITUTES[callee] && !tokens.at(')')) throw tokens.unexpected('")"', SUBSTITUTES[callee]);
  if (callee === 'SUBSTRING' && args.length === 1 && tokens.accept('FROM')) {
    args.push(expression(tokens));
    if (tokens.accept('FOR')) args.push(expression(tokens));
  }
  return { args };
}

function withinGroup(tokens: Tokens): ast.OrderItem[] {
  if (!tokens.at('ORDER')) throw tokens.unexpected('ORDER BY');
  return orderByClause(tokens);
}

function filter(tokens: Tokens): ast.Expression {
  tokens.expect('WHERE');
  return expression(tokens);
}

/** TREAT(path AS entity) */
function treat(tokens: Tokens): ast.Treat {
  const operand = expression(tokens);
  if (operand.kind !== 'path' && operand.kind !== 'treat' && operand.kind !== 'call') {
    throw new QuerySyntaxException('UNEXPECTED_TOKEN', {
      problem: 'TREAT takes a variable or a path.',
      cure: 'To convert a value, use CAST.',
      span: operand.span,
    });
  }
  tokens.expect('AS');
  return { kind: 'treat', operand, entity: className(tokens, 'an entity name') };
}

/** CAST(expression [AS | ,] type [(size {, size})]) */
function cast(tokens: Tokens): ast.Cast {
  const operand = expression(tokens);
  if (!tokens.accept('AS')) tokens.accept(',');
  const type = className(tokens, 'AS and a type');
  if (type.text.toUpperCase() === 'DOUBLE') tokens.accept('PRECISION');
  return {
    kind: 'cast',
    operand,
    type,
    size: tokens.at('(') ? tokens.parenthesised(() => tokens.list(size)) : undefined,
  };
}

function size(tokens: Tokens): number {
  const { kind, text } = tokens.peek();
  if (kind !== 'number' || !/^\d{1,9}$/.test(text)) throw tokens.unexpected('a length, precision or scale');
  return Number(tokens.take().text);
}

/** EXTRACT(field FROM expression) */
function extract(tokens: Tokens): ast.Extract {
  const first = tokens.peek();
  if (tokens.at('FROM')) throw tokens.unexpected('a field such as YEAR');
  const words = [name(tokens, 'a field such as YEAR').text];
  if (tokens.at('OF')) words.push(tokens.take().text, name(tokens, 'WEEK, MONTH or YEAR').text);
  const field = tokens.node(first, { text: words.join(' ') });
  tokens.expect('FROM');
  return { kind: 'extract', field, operand: expression(tokens) };
}

/** TRIM([[LEADING | TRAILING | BOTH] [character] FROM] expression) */
function trim(tokens: Tokens): ast.Trim {
  const side = tokens.choose({ LEADING: 'leading', TRAILING: 'trailing', BOTH: 'both' } as const) ?? 'both';
  const leading = tokens.at('FROM') ? undefined : expression(tokens);
  if (leading && !tokens.at('FROM')) return { kind: 'trim', side, character: undefined, operand: leading };
  tokens.expect('FROM');
  return { kind: 'trim', side, character: leading, operand: expression(tokens) };
}

/** FUNCTION('name' [AS type] {, expression}) */
function nativeFunction(tokens: Tokens): ast.NativeFunction {
  const { kind, text } = tokens.peek();
  if (kind !== 'string' && kind !== 'word') throw tokens.unexpected("a function's name in quotes");
  const callee = tokens.node(tokens.take(), { text });
  const resultType = tokens.accept('AS') ? className(tokens, 'a type') : undefined;
  return { kind: 'function', name: callee, resultType, args: tokens.accept(',') ? tokens.list(expression) : [] };
}

/** POSITION(pattern IN text), which is LOCATE(pattern, text). */
function position(tokens: Tokens, callee: ast.Name): ast.Call {
  const pattern = concatenation(tokens);
  tokens.expect('IN');
  return { kind: 'call', name: locate<ast.Name>({ text: 'LOCATE' }, callee.span), args: [pattern, expression(tokens)] };
}
