import { type ast, nearestName } from '@dormouse/criteria';
import { unreachable } from '../errors';
import { analyseCall, analyseNativeFunction } from './calls';
import { analyseCast, analyseExtract } from './conversions';
import { arithmeticType, conform, isParameter } from './conform';
import { describe, describePlace, fault } from './faults';
import { analyseLiteral, analyseParameter, analyseValue, constant, entityConstant, enumConstant } from './inputs';
import { entityNamed, joinCollection, type PathNode, tryPath, unknownName } from './paths';
import { analysePredicate, comparison, condition } from './predicates';
import { analyseSubquery } from './query';
import type { Scope } from './scope';
import type { Expression, OperationName, Place } from './tree';
import { familyOf, nameOf, plain, type Type, UNKNOWN } from './types';
import { alternatives, expect, resolved } from './unify';

/** Types an expression that has a value of its own. */
export function analyseExpression(scope: Scope, node: ast.Expression): Expression {
  const expression = resolved(analyseOperand(scope, node));
  if (expression.type.kind === 'row') {
    const problem = `${node.kind === 'row' ? 'A row value' : 'A subquery with several select items'} can only be compared.`;
    throw fault('MISPLACED_ROW_VALUE', node, problem, 'Use a single value here.');
  }
  return expression;
}

/** Types an expression that is going to meet others, so it may still be a row value or an unqualified enum constant. */
export function analyseOperand(scope: Scope, node: ast.Expression): Expression {
  switch (node.kind) {
    case 'path':
    case 'treat':
      return analysePath(scope, node);
    case 'literal':
      return analyseLiteral(node);
    case 'parameter':
      return analyseParameter(scope, node);
    case 'value':
      return analyseValue(scope, node);
    case 'entityType':
      return entityConstant(node, entityNamed(scope, node.entity));
    case 'now':
      return operation(node, 'now', plain[node.type], []);
    case 'unary': {
      const operand = numericOperand(scope, analyseExpression(scope, node.operand), undefined, `"${node.operator}"`);
      return node.operator === '+'
        ? operand
        : operation(node, 'negate', arithmeticType('negate', [operand]), [operand]);
    }
    case 'arithmetic':
      return arithmetic(scope, node, operators[node.operator], [node.left, node.right], `"${node.operator}"`);
    case 'call':
      return analyseCall(scope, node);
    case 'function':
      return analyseNativeFunction(scope, node);
    case 'cast':
      return analyseCast(scope, node);
    case 'extract':
      return analyseExtract(scope, node, node.field, node.operand);
    case 'trim':
      return analyseTrim(scope, node);
    case 'case':
      return analyseCase(scope, node);
    case 'row': {
      const items = node.items.map((item) => analyseOperand(scope, item));
      return { kind: 'row', node, items, type: { kind: 'row', items: items.map((item) => item.type) } };
    }
    case 'subquery':
      return analyseSubquery(scope, node, node.query);
    case 'new':
      throw fault('MISPLACED_NEW', node, `NEW ${node.name.text} can only be a select item of the outermost query.`);
    case 'and':
    case 'or':
    case 'not':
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
      return analysePredicate(scope, node);
    default:
      return unreachable(node);
  }
}

export function operation(node: ast.Located, name: OperationName, type: Type, args: readonly Expression[]): Expression {
  return { kind: 'operation', node, name, type, args };
}

export const pathTo = (node: ast.Located, place: Place): Expression => ({
  kind: 'path',
  node,
  type: place.type,
  place,
});

export function analysePath(scope: Scope, node: PathNode): Expression {
  const name = node.kind === 'path' && !node.base ? node : undefined;
  // Variables ignore letter case, so `Status.ACTIVE` would otherwise start at a variable `status`.
  const enumerated = name && !scope.spells(name.segments[0].text) ? enumConstant(scope, name) : undefined;
  if (enumerated) return enumerated;
  const found = tryPath(scope, node);
  if (!found) return otherName(scope, name!);
  // In the select list, a collection stands for its elements.
  const place = found.kind === 'collection' ? joinCollection(scope, found, node, scope.clause === 'SELECT') : found;
  if (place.type.kind === 'table') {
    const problem = `${describePlace(place)} is a derived table, which has no value of its own.`;
    throw fault('TABLE_AS_VALUE', node, problem, 'Name one of its columns.');
  }
  return pathTo(node, place);
}

/** A name that starts at no variable: a result alias, an entity, or an enum constant that its context will explain. */
function otherName(scope: Scope, node: ast.Path): Expression {
  const { segments } = node;
  const last = segments.at(-1)!;
  const aliased = segments.length === 1 ? scope.resultAliases.get(last.text.toLowerCase()) : undefined;
  if (aliased && ['HAVING', 'ORDER BY'].includes(scope.clause)) return aliased;
  const entity = scope.model.entities.get(last.text);
  if (entity) return entityConstant(node, entity);
  // As in Java, a capital tells an enum's name, or its constant, from a misspelt variable.
  const { text } = segments.at(-2) ?? last;
  if (!/^\p{Lu}/u.test(text)) throw unknownName(scope, segments[0]);
  const problem = `There is no variable or enum named "${text}".`;
  const near = nearestName(text, [
    ...scope.model.enums.keys(),
    ...scope.chain().flatMap((each) => each.declarations().map(({ spelling }) => spelling)),
  ]);
  const cure = near ? `Did you mean "${near}"?` : `If it is an enum, add it to the factory's "enums".`;
  const error =
    segments.length > 1 ? fault('UNKNOWN_VARIABLE', segments.at(-2)!, problem, cure) : unknownName(scope, last);
  return { kind: 'unresolved', node, type: UNKNOWN, name: last.text, error };
}

const operators = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide' } as const;

export function arithmetic(
  scope: Scope,
  node: ast.Located,
  name: OperationName,
  nodes: readonly ast.Expression[],
  user: string,
): Expression {
  const [left, right] = nodes.map((each) => analyseExpression(scope, each));
  const isText = (each: Expression): boolean => !isParameter(each) && familyOf(each.type) === 'string';
  const text =
    name === 'add' && [left, right].every((each) => nameOf(each.type) !== 'decimal') && [left, right].find(isText);
  if (text) {
    const problem = `${user} needs a number, but is given ${describe(text)}.`;
    throw fault('TYPE_MISMATCH', text.node, problem, 'Join strings with || or CONCAT.');
  }
  const time = [left, right].find((each) => familyOf(each.type) === 'instant');
  if (time && (name === 'add' || name === 'subtract')) {
    const problem = `${user} needs a number, but is given ${describe(time)}.`;
    throw fault('TYPE_MISMATCH', time.node, problem, 'Name the unit: start + 30 DAY, or (end - start) BY DAY.');
  }
  const args = [numericOperand(scope, left, right, user), numericOperand(scope, right, left, user)];
  return operation(node, name, arithmeticType(name, args), args);
}

/** A parameter takes the type of the other operand. Literals and criteria values keep their own. */
function numericOperand(scope: Scope, operand: Expression, other: Expression | undefined, user: string): Expression {
  const digits =
    operand.kind === 'input' && familyOf(operand.type) === 'string' && other && nameOf(other.type) === 'decimal';
  const open = digits || isParameter(operand) || (operand.type.kind === 'unknown' && operand.kind !== 'native');
  const leader = [other, operand].find((each) => each && familyOf(each.type) === 'number');
  const type = leader ? plain[nameOf(leader.type)!] : plain.decimal;
  const typed = open ? conform(scope, operand, type) : operand;
  return typed.type.kind === 'unknown' ? typed : expect(scope, typed, 'number', user);
}

function analyseTrim(scope: Scope, node: ast.Trim): Expression {
  const operand = expect(scope, analyseExpression(scope, node.operand), 'string', 'TRIM');
  const character = node.character ? singleCharacter(scope, node.character, 'TRIM') : constant(node, plain.string, ' ');
  const name = ({ both: 'trim', leading: 'trimLeading', trailing: 'trimTrailing' } as const)[node.side];
  return operation(node, name, plain.string, [operand, character]);
}

export function singleCharacter(scope: Scope, node: ast.Expression, user: string): Expression {
  if (node.kind === 'literal' && node.type === 'string' && [...node.value].length !== 1) {
    throw fault('NOT_ONE_CHARACTER', node, `${user} takes exactly one character.`);
  }
  return expect(scope, analyseExpression(scope, node), 'string', user);
}

function analyseCase(scope: Scope, node: ast.Case): Expression {
  const subject = node.operand && analyseOperand(scope, node.operand);
  const conditions = node.branches.map(({ when }) =>
    subject ? comparison(scope, when, '=', subject, analyseOperand(scope, when)) : condition(scope, when, 'WHEN'),
  );
  const nodes = [...node.branches.map(({ then }) => then), ...(node.otherwise ? [node.otherwise] : [])];
  const { operands: results, type } = alternatives(
    scope,
    nodes.map((each) => analyseAlternative(scope, each)),
  );
  return { kind: 'case', node, type, conditions, results };
}

/** A result of CASE or COALESCE. */
export function analyseAlternative(scope: Scope, node: ast.Expression): Expression {
  return node.kind === 'path' ? analyseOperand(scope, node) : analyseExpression(scope, node);
}
