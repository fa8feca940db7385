import { locate, QuerySyntaxException, type ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { concatenation } from './expressions';
import { className, name } from './names';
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

/** call ::= name(arguments) [FILTER (WHERE expression)] [OVER (window)] | a special form */
export function call(tokens: Tokens): ast.Expression {
  const first = tokens.peek();
  const callee = name(tokens, 'a function name');
  const special = SPECIAL_FORMS[first.key];
  if (special)
    return tokens.node(
      first,
      tokens.parenthesised(() => special(tokens, callee)),
    );
  return tokens.node(first, {
    kind: 'call',
    name: callee,
    ...tokens.parenthesised(() => callArguments(tokens, first.key === 'SUBSTRING')),
    ...(tokens.at('FILTER', '(') && tokens.take() && { filter: tokens.parenthesised(filter) }),
    ...(tokens.at('OVER', '(') && tokens.take() && { over: tokens.parenthesised(window) }),
  });
}

/** arguments ::= * | query | [DISTINCT | ALL] [expression {, expression}] | expression FROM expression [FOR expression] */
function callArguments(tokens: Tokens, isSubstring: boolean): Pick<ast.Call, 'args' | 'star' | 'distinct'> {
  if (tokens.at(')')) return { args: [] };
  if (tokens.accept('*')) return { args: [], star: true };
  if (atQuery(tokens)) return { args: [tokens.node(tokens.peek(), { kind: 'subquery', query: query(tokens) })] };
  if (tokens.accept('DISTINCT')) return { args: tokens.list(expression), distinct: true };
  if (tokens.peek(1).kind === 'word') tokens.accept('ALL');
  const args = tokens.list(expression);
  if (isSubstring && args.length === 1 && tokens.accept('FROM')) {
    args.push(expression(tokens));
    if (tokens.accept('FOR')) args.push(expression(tokens));
  }
  return { args };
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

/** CAST(expression [AS] type [(size {, size})]) */
function cast(tokens: Tokens): ast.Cast {
  const operand = expression(tokens);
  tokens.accept('AS');
  const type = className(tokens, 'AS and a type');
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
