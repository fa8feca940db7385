import { IllegalArgumentException, type ast } from '@dormouse/criteria';
import { printFunctionName, printName, printParameter, printWord, quote } from './names';
import { printPredicate } from './predicates';
import { clauses, printOrderBy, printQuery, printSelectItem } from './statements';

/** How tightly each kind of expression binds, loosest first. */
export enum Binding {
  Or,
  And,
  Not,
  Predicate,
  Sum,
  Product,
  Sign,
  Primary,
}

const NUMBER_SUFFIXES = { integer: '', long: 'L', bigint: 'BI', decimal: 'BD' };
const JDBC_ESCAPES = { date: 'd', time: 't', timestamp: 'ts' };
const BOUNDS = {
  unboundedPreceding: 'UNBOUNDED PRECEDING',
  currentRow: 'CURRENT ROW',
  unboundedFollowing: 'UNBOUNDED FOLLOWING',
};
const EXCLUSIONS = { currentRow: 'CURRENT ROW', group: 'GROUP', ties: 'TIES' };

/** Prints an expression, in parentheses if it binds less tightly than its place needs. */
export function print(node: ast.Expression, needed = Binding.Or): string {
  return bindingOf(node) < needed ? `(${printBare(node)})` : printBare(node);
}

export function printList(nodes: readonly ast.Expression[]): string {
  return nodes.map((node) => print(node)).join(', ');
}

function bindingOf(node: ast.Expression): Binding {
  switch (node.kind) {
    case 'or':
      return Binding.Or;
    case 'and':
      return Binding.And;
    case 'not':
      return Binding.Not;
    case 'comparison':
    case 'quantified':
    case 'between':
    case 'like':
    case 'in':
    case 'inSubquery':
    case 'isNull':
    case 'isDistinct':
    case 'isEmpty':
    case 'memberOf':
    case 'exists':
      return Binding.Predicate;
    case 'arithmetic':
      return node.operator === '+' || node.operator === '-' ? Binding.Sum : Binding.Product;
    case 'unary':
      return Binding.Sign;
    default:
      return isNumber(node) && node.value.startsWith('-') ? Binding.Sign : Binding.Primary;
  }
}

function isNumber(node: ast.Expression): node is ast.TextLiteral {
  return node.kind === 'literal' && (node.type === 'double' || node.type in NUMBER_SUFFIXES);
}

function printBare(node: ast.Expression): string {
  switch (node.kind) {
    case 'path':
      if (node.base) return [print(node.base), ...node.segments.map(printWord)].join('.');
      return node.segments.map(node.segments.length === 1 ? printName : printWord).join('.');
    case 'treat':
      return `TREAT(${print(node.operand)} AS ${printWord(node.entity)})`;
    case 'literal':
      return printLiteral(node);
    case 'parameter':
      return printParameter(node);
    case 'value':
      throw new IllegalArgumentException('NOT_PRINTABLE', {
        problem: 'This tree refers to a value that is kept outside it.',
        cure: 'Give toJpql the criteria query itself.',
      });
    case 'entityType':
      return printName(node.entity);
    case 'now':
      if (!node.local) return `CURRENT_${node.type.toUpperCase()}`;
      return `LOCAL ${node.type === 'timestamp' ? 'DATETIME' : node.type.toUpperCase()}`;
    case 'unary':
      // A sign straight before a number would become part of it.
      return (
        node.operator + (isNumber(node.operand) ? `(${print(node.operand)})` : print(node.operand, Binding.Primary))
      );
    case 'arithmetic':
      return `${print(node.left, bindingOf(node))} ${node.operator} ${print(node.right, bindingOf(node) + 1)}`;
    case 'call':
      return printCall(node);
    case 'function': {
      const callee = clauses(quote(node.name.text, "'"), node.resultType && `AS ${printWord(node.resultType)}`);
      return `FUNCTION(${callee}${node.args.length > 0 ? `, ${printList(node.args)}` : ''})`;
    }
    case 'cast':
      return `CAST(${print(node.operand)} AS ${printWord(node.type)}${node.size ? `(${node.size.join(', ')})` : ''})`;
    case 'extract': {
      const field = /^[a-z]+ of [a-z]+$/i.test(node.field.text) ? node.field.text : printName(node.field);
      return `EXTRACT(${field} FROM ${print(node.operand)})`;
    }
    case 'trim': {
      const how = clauses(node.side !== 'both' && node.side.toUpperCase(), node.character && print(node.character));
      return `TRIM(${clauses(how && `${how} FROM`, print(node.operand))})`;
    }
    case 'case':
      return clauses(
        'CASE',
        node.operand && print(node.operand),
        node.branches.map(({ when, then }) => `WHEN ${print(when)} THEN ${print(then)}`).join(' '),
        node.otherwise && `ELSE ${print(node.otherwise)}`,
        'END',
      );
    case 'row':
      return `(${printList(node.items)})`;
    case 'subquery':
      return `(${printQuery(node.query)})`;
    case 'new':
      return `NEW ${printWord(node.name)}(${node.args.map(printSelectItem).join(', ')})`;
    default:
      return printPredicate(node);
  }
}

function printLiteral({ type, value }: ast.Literal): string {
  switch (type) {
    case 'null':
    case 'boolean':
      return String(value).toUpperCase();
    case 'string':
      return quote(value, "'");
    case 'bytes':
      return `X${quote(value, "'")}`;
    case 'date':
    case 'time':
    case 'timestamp':
      return `{${JDBC_ESCAPES[type]} ${quote(value, "'")}}`;
    case 'double':
      return /[.e]/i.test(value) ? value : `${value}D`;
    default:
      return value + NUMBER_SUFFIXES[type];
  }
}

function printCall({ name, args, star, distinct, withinGroup, filter, over }: ast.Call): string {
  const isIndexed = name.text === 'ELEMENT' && args.length === 2 && args[0].kind === 'path';
  if (isIndexed && !(distinct || withinGroup || filter || over)) return `${print(args[0])}[${print(args[1])}]`;
  return clauses(
    `${printFunctionName(name)}(${clauses(distinct && 'DISTINCT', star ? '*' : printList(args))})`,
    withinGroup && `WITHIN GROUP (${printOrderBy(withinGroup)})`,
    filter && `FILTER (WHERE ${print(filter)})`,
    over && `OVER (${printWindow(over)})`,
  );
}

function printWindow({ partitionBy, orderBy, frame }: ast.Window): string {
  return clauses(
    partitionBy.length > 0 && `PARTITION BY ${printList(partitionBy)}`,
    printOrderBy(orderBy),
    frame && `${frame.unit.toUpperCase()} BETWEEN ${printBound(frame.start)} AND ${printBound(frame.end)}`,
    frame?.exclude && `EXCLUDE ${EXCLUSIONS[frame.exclude]}`,
  );
}

function printBound(bound: ast.FrameBound): string {
  return 'offset' in bound ? `${print(bound.offset, Binding.Sum)} ${bound.kind.toUpperCase()}` : BOUNDS[bound.kind];
}
