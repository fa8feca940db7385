import type { ast } from '@dormouse/criteria';
import { Binding, print, printList } from './expressions';
import { printName } from './names';

/** Joins with spaces the parts that are there. */
export function clauses(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function printStatement(node: ast.Statement): string {
  switch (node.kind) {
    case 'select':
    case 'setOperation':
      return printQuery(node);
    case 'update':
      return clauses(
        printWith(node.with),
        `UPDATE ${node.versioned ? 'VERSIONED ' : ''}${printRoot(node.target)} SET`,
        node.assignments.map(({ path, value }) => `${print(path)} = ${print(value)}`).join(', '),
        node.where && `WHERE ${print(node.where)}`,
      );
    case 'delete':
      return clauses(
        printWith(node.with),
        `DELETE FROM ${printRoot(node.target)}`,
        node.where && `WHERE ${print(node.where)}`,
      );
    case 'insert':
      return clauses(
        printWith(node.with),
        `INSERT INTO ${printRoot(node.target)} (${printList(node.paths)})`,
        printQuery(node.query),
      );
  }
}

export function printQuery(node: ast.Query): string {
  return clauses(
    printWith(node.with),
    node.kind === 'select' ? printSelect(node) : printSetOperation(node),
    printOrderBy(node.orderBy),
    node.limit && `LIMIT ${printCount(node.limit)}`,
    node.offset && `OFFSET ${printCount(node.offset)}`,
  );
}

/** Before anything but a number, a parameter or a parenthesis, LIMIT and OFFSET would read as aliases. */
function printCount(count: ast.Expression): string {
  const plain = count.kind === 'parameter' || (count.kind === 'literal' && count.type === 'integer');
  return plain ? print(count, Binding.Primary) : `(${print(count)})`;
}

function printWith(tables: readonly ast.CommonTable[]): string {
  const printed = tables.map(({ name, columns, query }) =>
    clauses(printName(name), columns && `(${columns.map(printName).join(', ')})`, `AS (${printQuery(query)})`),
  );
  return clauses(tables.length > 0 && 'WITH', printed.join(', '));
}

function printSelect({ distinct, items, from, where, groupBy, having }: ast.Select): string {
  return clauses(
    items.length > 0 && `SELECT ${distinct ? 'DISTINCT ' : ''}${items.map(printSelectItem).join(', ')}`,
    from.length > 0 && `FROM ${from.map(printRoot).join(', ')}`,
    where && `WHERE ${print(where)}`,
    groupBy.length > 0 && `GROUP BY ${printList(groupBy)}`,
    having && `HAVING ${print(having)}`,
  );
}

function printSetOperation(node: ast.SetOperation): string {
  return clauses(
    printOperand(node.left, rankOf(node)),
    node.operator.toUpperCase(),
    node.all && 'ALL',
    printOperand(node.right, rankOf(node) + 1),
  );
}

/** INTERSECT binds tighter than UNION and EXCEPT. */
function rankOf(node: ast.Query): number {
  return node.kind === 'select' ? 3 : node.operator === 'intersect' ? 2 : 1;
}

function printOperand(node: ast.Query, neededRank: number): string {
  const hasOwnClauses = node.with.length > 0 || node.orderBy.length > 0 || node.limit || node.offset;
  return hasOwnClauses || rankOf(node) < neededRank ? `(${printQuery(node)})` : printQuery(node);
}

export function printSelectItem({ expression, alias }: ast.SelectItem): string {
  return clauses(print(expression), alias && `AS ${printName(alias)}`);
}

function printRoot({ source, alias, joins }: ast.Root): string {
  return clauses(print(source), alias && printName(alias), ...joins.map(printJoin));
}

function printJoin({ type, fetch, source, alias, on }: ast.Join): string {
  return clauses(
    type !== 'inner' && type.toUpperCase(),
    fetch ? 'JOIN FETCH' : 'JOIN',
    print(source),
    alias && printName(alias),
    on && `ON ${print(on)}`,
  );
}

export function printOrderBy(items: readonly ast.OrderItem[]): string {
  const printed = items.map(({ expression, descending, nulls }) =>
    clauses(print(expression), descending && 'DESC', nulls && `NULLS ${nulls.toUpperCase()}`),
  );
  return clauses(items.length > 0 && 'ORDER BY', printed.join(', '));
}
