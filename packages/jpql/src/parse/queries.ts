import { locate, QuerySyntaxException, type ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { fromClause } from './from';
import type { Token } from './lexer';
import { alias, atName, className, name } from './names';
import { ordering } from './ordering';
import type { Tokens } from './tokens';

/** A select with no clauses. */
export const EMPTY_SELECT: ast.Select = {
  kind: 'select',
  with: [],
  distinct: false,
  items: [],
  from: [],
  where: undefined,
  groupBy: [],
  having: undefined,
  orderBy: [],
  limit: undefined,
  offset: undefined,
};

export function atQuery(tokens: Tokens, offset = 0): boolean {
  const { key } = tokens.peek(offset);
  return key === 'SELECT' || key === 'FROM' || key === 'WITH';
}

/** query ::= [with] intersection {(UNION | EXCEPT) [ALL] intersection} ordering */
export function query(tokens: Tokens, tables = withClause(tokens)): ast.Query {
  const body = restOfQuery(tokens, tokens.peek(), operand(tokens));
  return tables.length === 0 ? body : locate({ ...body, with: [...tables, ...body.with] }, body.span);
}

/** Goes on with a query whose first operand has been read. */
export function restOfQuery(tokens: Tokens, first: Token, leftmost: ast.Query): ast.Query {
  let left = intersection(tokens, first, leftmost);
  for (;;) {
    const operator = tokens.choose({ UNION: 'union', EXCEPT: 'except' } as const);
    if (!operator) return ordered(tokens, first, left);
    const all = keepsDuplicates(tokens);
    left = tokens.node(first, setOperation(operator, all, left, intersection(tokens, tokens.peek(), operand(tokens))));
  }
}

/** intersection ::= operand {INTERSECT [ALL] operand} */
function intersection(tokens: Tokens, first: Token, leftmost: ast.Query): ast.Query {
  let left = leftmost;
  while (tokens.accept('INTERSECT')) {
    left = tokens.node(first, setOperation('intersect', keepsDuplicates(tokens), left, operand(tokens)));
  }
  return left;
}

function keepsDuplicates(tokens: Tokens): boolean {
  return tokens.choose({ ALL: true, DISTINCT: false }) ?? false;
}

export function setOperation(
  operator: ast.SetOperation['operator'],
  all: boolean,
  left: ast.Query,
  right: ast.Query,
): ast.SetOperation {
  return {
    kind: 'setOperation',
    with: [],
    operator,
    all,
    left,
    right,
    orderBy: [],
    limit: undefined,
    offset: undefined,
  };
}

/** operand ::= select | (query) */
function operand(tokens: Tokens): ast.Query {
  return tokens.at('(') ? tokens.parenthesised(query) : select(tokens);
}

function ordered(tokens: Tokens, first: Token, body: ast.Query): ast.Query {
  const start = tokens.peek();
  const { orderBy, limit, offset } = ordering(tokens);
  if (start === tokens.peek()) return body;
  if (['UNION', 'INTERSECT', 'EXCEPT'].includes(tokens.peek().key)) {
    throw tokens.unexpected('the end of the query', 'Put an operand that has its own order or limit in parentheses.');
  }
  if (body.limit || body.offset) {
    throw new QuerySyntaxException('UNEXPECTED_TOKEN', {
      problem: 'A query that has a LIMIT or OFFSET cannot be ordered or limited again.',
      cure: 'Select from it: SELECT x.name FROM (...) x ORDER BY x.name.',
      span: tokens.since(start),
    });
  }
  return tokens.node(first, { ...body, orderBy: orderBy.length > 0 ? orderBy : body.orderBy, limit, offset });
}

/** with ::= WITH [RECURSIVE] commonTable {, commonTable} */
export function withClause(tokens: Tokens): ast.CommonTable[] {
  if (!tokens.accept('WITH')) return [];
  if (tokens.peek(1).key !== 'AS') tokens.accept('RECURSIVE');
  return tokens.list(commonTable);
}

/** commonTable ::= name [(name {, name})] AS [[NOT] MATERIALIZED] (query) */
function commonTable(tokens: Tokens): ast.CommonTable {
  const first = tokens.peek();
  if (!atName(tokens)) throw tokens.unexpected('a name for the common table');
  const table = name(tokens, 'a name');
  const columns = tokens.at('(') ? tokens.parenthesised(() => tokens.list(() => name(tokens, 'a name'))) : undefined;
  tokens.expect('AS');
  // A hint to the planner, which changes no result.
  if (!tokens.accept('MATERIALIZED')) tokens.accept('NOT', 'MATERIALIZED');
  return tokens.node(first, { name: table, columns, query: tokens.parenthesised(query) });
}

/** select ::= selectClause [FROM from] [where] [groupBy] [having] | FROM from [where] [groupBy] [having] [selectClause] */
function select(tokens: Tokens): ast.Select {
  const first = tokens.peek();
  const leading = selectClause(tokens);
  if (!leading && !tokens.at('FROM')) throw tokens.unexpected('SELECT or FROM');
  return tokens.node(first, {
    ...EMPTY_SELECT,
    from: tokens.accept('FROM') ? fromClause(tokens) : [],
    where: whereClause(tokens),
    groupBy: groupByClause(tokens),
    having: tokens.accept('HAVING') ? expression(tokens) : undefined,
    ...(leading ?? selectClause(tokens)),
  });
}

/** selectClause ::= SELECT [DISTINCT] selectItem {, selectItem} */
function selectClause(tokens: Tokens): Pick<ast.Select, 'distinct' | 'items'> | undefined {
  return tokens.accept('SELECT') ? { distinct: tokens.accept('DISTINCT'), items: tokens.list(selectItem) } : undefined;
}

/** selectItem ::= (expression | NEW class(selectItem {, selectItem})) [alias] */
function selectItem(tokens: Tokens): ast.SelectItem {
  const first = tokens.peek();
  const constructs = first.key === 'NEW' && tokens.peek(1).kind === 'word' && ['.', '('].includes(tokens.peek(2).key);
  return tokens.node(first, {
    expression: constructs ? construction(tokens) : expression(tokens),
    alias: alias(tokens),
  });
}

function construction(tokens: Tokens): ast.New {
  return tokens.node(tokens.take(), {
    kind: 'new',
    name: className(tokens, 'a class name'),
    args: tokens.parenthesised(() => tokens.list(selectItem)),
  });
}

/** where ::= WHERE expression */
export function whereClause(tokens: Tokens): ast.Expression | undefined {
  return tokens.accept('WHERE') ? expression(tokens) : undefined;
}

/** groupBy ::= GROUP BY expression {, expression} */
function groupByClause(tokens: Tokens): ast.Expression[] {
  if (!tokens.accept('GROUP')) return [];
  tokens.expect('BY');
  return tokens.list(expression);
}
