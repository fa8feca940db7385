import type { ast } from '@dormouse/criteria';
import { conform } from './conform';
import { analyseExpression, analyseOperand, pathTo, singleCharacter } from './expressions';
import { describePlace, fault } from './faults';
import { constant } from './inputs';
import { resolvePath, variablePlace } from './paths';
import { analyseSubquery, selectOf } from './query';
import type { Scope } from './scope';
import type { Expression, Place, Subquery } from './tree';
import { familyOf, isMapped, layoutOf, memberType, plain } from './types';
import { checkOrdered, comparable, expect, resolved, subqueryOf } from './unify';

const type = plain.boolean;

/** Types an expression that has to be true or false. */
export function condition(scope: Scope, node: ast.Expression, user: string): Expression {
  const expression = analyseExpression(scope, node);
  if (expression.type.kind === 'basic' && expression.type.basic.converter && expression.kind !== 'input') {
    // A boolean attribute may be stored as 'Y' and 'N'.
    const truth = conform(scope, constant(node, type, true), expression.type);
    if (isMapped(truth.type)) return comparison(scope, node, '=', expression, truth);
  }
  return expect(scope, expression, 'boolean', user);
}

export function hasValue(node: ast.Located, place: Place): Expression {
  return { kind: 'isNull', node, type, operand: pathTo(node, place), negated: true };
}

export function analysePredicate(scope: Scope, node: ast.Predicate): Expression {
  const operandOf = (each: ast.Expression): Expression => analyseOperand(scope, each);
  switch (node.kind) {
    case 'and':
    case 'or': {
      const operands = node.operands.map((each) => condition(scope, each, node.kind.toUpperCase()));
      return { kind: node.kind, node, type, operands };
    }
    case 'not':
      return { kind: 'not', node, type, operand: condition(scope, node.operand, 'NOT') };
    case 'comparison':
      return comparison(scope, node, node.operator, operandOf(node.left), operandOf(node.right));
    case 'quantified':
      return quantified(scope, node);
    case 'between': {
      const [operand, low, high] = comparable(scope, [node.operand, node.low, node.high].map(operandOf)).operands;
      checkOrdered(operand, 'BETWEEN');
      return { kind: 'between', node, type, operand, low, high, negated: node.negated };
    }
    case 'like': {
      const user = node.ignoreCase ? 'ILIKE' : 'LIKE';
      const [operand, pattern] = [node.operand, node.pattern].map((each) =>
        expect(scope, analyseExpression(scope, each), 'string', user),
      );
      const escape = node.escape && singleCharacter(scope, node.escape, 'ESCAPE');
      return { kind: 'like', node, type, operand, pattern, escape, negated: node.negated, ignoreCase: node.ignoreCase };
    }
    case 'in': {
      const [operand, ...items] = comparable(scope, [node.operand, ...node.items].map(operandOf)).operands;
      const [only] = items;
      if (node.items.length === 1 && node.items[0].kind === 'parameter' && only.kind === 'input') {
        items[0] = { ...only, list: true };
      }
      return { kind: 'in', node, type, operand, items, negated: node.negated };
    }
    case 'inSubquery':
      return inSubquery(
        scope,
        node,
        operandOf(node.operand),
        analyseSubquery(scope, node.query, node.query),
        node.negated,
      );
    case 'isNull':
      return { kind: 'isNull', node, type, operand: resolved(operandOf(node.operand)), negated: node.negated };
    case 'isDistinct': {
      const [operand, other] = comparable(scope, [node.operand, node.other].map(operandOf)).operands;
      return { kind: 'isDistinct', node, type, operand, other, negated: node.negated };
    }
    case 'isEmpty':
      return { kind: 'exists', node, type, subquery: members(scope, node.operand, 'IS EMPTY'), negated: !node.negated };
    case 'memberOf':
      return inSubquery(
        scope,
        node,
        operandOf(node.operand),
        members(scope, node.collection, 'MEMBER OF'),
        node.negated,
      );
    case 'exists':
      return { kind: 'exists', node, type, subquery: analyseSubquery(scope, node, node.query), negated: false };
  }
}

export function comparison(
  scope: Scope,
  node: ast.Located,
  operator: ast.ComparisonOperator,
  first: Expression,
  second: Expression,
): Expression {
  const [left, right] = comparable(scope, [first, second]).operands;
  if (operator !== '=' && operator !== '<>') checkOrdered(left, `"${operator}"`);
  return { kind: 'comparison', node, type, operator, left, right };
}

function inSubquery(scope: Scope, node: ast.Located, left: Expression, right: Subquery, negated: boolean): Expression {
  const [operand, subquery] = comparable(scope, [left, right]).operands;
  return { kind: 'inSubquery', node, type, operand, subquery: subquery as Subquery, negated };
}

function quantified(scope: Scope, node: ast.Quantified): Expression {
  const { operator, quantifier } = node;
  const left = analyseOperand(scope, node.left);
  const right = analyseSubquery(scope, node.query, node.query);
  if (operator === (quantifier === 'any' ? '=' : '<>'))
    return inSubquery(scope, node, left, right, quantifier === 'all');
  const { operands, type: common } = comparable(scope, [left, right]);
  const user = `${operator} ${quantifier.toUpperCase()}`;
  if (layoutOf(common).length > 1) {
    const problem = `"${user}" compares single values, not rows or composite keys.`;
    throw fault('MISPLACED_ROW_VALUE', node, problem, 'Say the same with EXISTS.');
  }
  if ((operator !== '=' && operator !== '<>') || familyOf(common) === 'json') checkOrdered(operands[0], `"${user}"`);
  return {
    kind: 'quantified',
    node,
    type,
    operator,
    quantifier,
    operand: operands[0],
    subquery: operands[1] as Subquery,
  };
}

/** The subquery that SIZE, IS EMPTY and MEMBER OF are short for: the elements of a collection, or their number. */
export function members(scope: Scope, node: ast.Expression, user: string, counted = false): Subquery {
  const path = node.kind === 'path' ? resolvePath(scope, node) : undefined;
  if (path?.kind !== 'collection') {
    const problem = `${user} needs a collection, but ${path ? describePlace(path) : 'its operand'} is not one.`;
    throw fault('NOT_A_COLLECTION', node, problem, user === 'SIZE' ? 'LENGTH measures a string.' : undefined);
  }
  const { owner, attribute } = path;
  const source = { kind: 'attribute', owner, attribute, keysOnly: true } as const;
  const variable = scope.analysis.variable(
    `${describePlace(owner)}.${attribute.name}`,
    memberType(attribute),
    source,
    'root',
  );
  const column: Expression = counted
    ? { kind: 'aggregate', node, type: plain.integer, function: 'count', args: [], distinct: false }
    : pathTo(node, variablePlace(variable));
  return subqueryOf({ node, owner }, { ...selectOf([column], [variable]), grouped: counted, correlated: true });
}
