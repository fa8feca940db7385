import type { ast } from '@dormouse/criteria';
import { expression } from './conditions';
import { entityOrPath, fromClause } from './from';
import { alias, atName, dottedPath } from './names';
import { EMPTY_SELECT, query, setOperation, whereClause, withClause } from './queries';
import type { Tokens } from './tokens';

/** statement ::= [with] (query | update | delete | insert) */
export function statement(tokens: Tokens): ast.Statement {
  const first = tokens.peek();
  const tables = withClause(tokens);
  if (tokens.accept('UPDATE')) return tokens.node(first, update(tokens, tables));
  if (tokens.accept('DELETE')) return tokens.node(first, deletion(tokens, tables));
  if (tokens.accept('INSERT')) return tokens.node(first, insert(tokens, tables));
  if (tokens.at('SELECT') || tokens.at('FROM') || tokens.at('(')) return query(tokens, tables);
  throw tokens.unexpected('SELECT, FROM, UPDATE, DELETE or INSERT');
}

/** update ::= UPDATE [VERSIONED] target SET assignment {, assignment} [where] */
function update(tokens: Tokens, tables: ast.CommonTable[]): ast.Update {
  const versioned = tokens.peek(1).key !== 'SET' && tokens.peek(1).key !== 'AS' && tokens.accept('VERSIONED');
  tokens.accept('FROM');
  const root = target(tokens);
  tokens.expect('SET');
  return {
    kind: 'update',
    ...(versioned && { versioned }),
    with: tables,
    target: root,
    assignments: tokens.list(assignment),
    where: whereClause(tokens),
  };
}

/** assignment ::= path = expression */
function assignment(tokens: Tokens): ast.Assignment {
  const first = tokens.peek();
  if (!atName(tokens) && tokens.peek(1).key !== '=') throw tokens.unexpected('an attribute to set');
  const path = dottedPath(tokens, 'an attribute to set');
  tokens.expect('=');
  return tokens.node(first, { path, value: expression(tokens) });
}

/** delete ::= DELETE [FROM] target [where] */
function deletion(tokens: Tokens, tables: ast.CommonTable[]): ast.Delete {
  // Some providers take `DELETE e FROM Employee e`. Dropping the first word could empty the wrong table.
  if (tokens.peek(1).key === 'FROM') throw tokens.unexpected('FROM', 'Write DELETE FROM, then the entity.');
  tokens.accept('FROM');
  return { kind: 'delete', with: tables, target: target(tokens), where: whereClause(tokens) };
}

/** target ::= entity [alias] {join} */
function target(tokens: Tokens): ast.Root {
  return fromClause(tokens, { singleRoot: true })[0];
}

/** insert ::= INSERT [INTO] entity [alias] (path {, path}) (query | VALUES row {, row}) */
function insert(tokens: Tokens, tables: ast.CommonTable[]): ast.Insert {
  tokens.accept('INTO');
  return {
    kind: 'insert',
    with: tables,
    target: tokens.node(tokens.peek(), { source: entityOrPath(tokens), alias: alias(tokens), joins: [] }),
    paths: tokens.parenthesised(() => tokens.list(() => dottedPath(tokens, 'an attribute name'))),
    query: tokens.accept('VALUES') ? unionOf(tokens.list(row)) : query(tokens),
  };
}

/** row ::= (expression {, expression}) */
function row(tokens: Tokens): ast.Select {
  const item = (): ast.SelectItem => tokens.node(tokens.peek(), { expression: expression(tokens), alias: undefined });
  return tokens.node(tokens.peek(), { ...EMPTY_SELECT, items: tokens.parenthesised(() => tokens.list(item)) });
}

/** Balanced, so that any number of rows stays far below the limit on depth. */
function unionOf(rows: ast.Select[]): ast.Query {
  if (rows.length === 1) return rows[0];
  const half = Math.ceil(rows.length / 2);
  return setOperation('union', true, unionOf(rows.slice(0, half)), unionOf(rows.slice(half)));
}
