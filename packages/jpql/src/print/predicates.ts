import { IllegalArgumentException, type ast } from '@dormouse/criteria';
import { Binding, print, printList } from './expressions';
import { clauses, printQuery } from './statements';

export function printPredicate(node: ast.Predicate): string {
  const not = 'negated' in node && node.negated ? 'NOT ' : '';
  switch (node.kind) {
    case 'and':
      return node.operands.map((each) => print(each, Binding.Not)).join(' AND ') || '1 = 1';
    case 'or':
      return node.operands.map((each) => print(each, Binding.And)).join(' OR ') || '1 = 0';
    case 'not':
      return `NOT ${print(node.operand, node.operand.kind === 'exists' ? Binding.Predicate : Binding.Sum)}`;
    case 'comparison':
      return `${side(node.left)} ${node.operator} ${side(node.right)}`;
    case 'quantified':
      return `${side(node.left)} ${node.operator} ${node.quantifier.toUpperCase()} (${printQuery(node.query)})`;
    case 'between':
      return `${side(node.operand)} ${not}BETWEEN ${side(node.low)} AND ${side(node.high)}`;
    case 'like':
      return clauses(
        `${side(node.operand)} ${not}${node.ignoreCase ? 'ILIKE' : 'LIKE'} ${side(node.pattern)}`,
        node.escape && `ESCAPE ${print(node.escape, Binding.Primary)}`,
      );
    case 'in': {
      const bare = node.items.length === 1 && node.items[0].kind === 'parameter';
      return `${side(node.operand)} ${not}IN ${bare ? printList(node.items) : `(${printList(node.items)})`}`;
    }
    case 'inSubquery':
      return `${side(node.operand)} ${not}IN (${printQuery(node.query)})`;
    case 'isNull':
      return `${side(node.operand)} IS ${not}NULL`;
    case 'isDistinct':
      return `${side(node.operand)} IS ${not}DISTINCT FROM ${side(node.other)}`;
    case 'isEmpty':
      return `${side(node.operand)} IS ${not}EMPTY`;
    case 'memberOf':
      return `${side(node.operand)} ${not}MEMBER OF ${print(node.collection, Binding.Primary)}`;
    case 'exists':
      return `EXISTS (${printQuery(node.query)})`;
    default:
      node satisfies never;
      throw new IllegalArgumentException('NOT_A_QUERY', {
        problem: 'toJpql takes a criteria query or a tree from parseJpql.',
      });
  }
}

function side(operand: ast.Expression): string {
  return print(operand, Binding.Sum);
}
