import type { ast } from '@dormouse/criteria';
import { type BasicType, enumMembers, parseDecimal, parseTimestamp, type Stored, ValueError } from '../values';
import { constant, entityConstant, enumValue, isNullConstant } from './inputs';
import { entityNamed } from './paths';
import type { Scope } from './scope';
import type { Constant, Expression, Input, Operation } from './tree';
import { decimalOfScale, familyOf, isMapped, nameOf, plain, promote, rankOf, scaleOf, type Type } from './types';

/** Operations whose result is one of their arguments. */
const choices: readonly string[] = ['coalesce', 'nullif', 'greatest', 'least'];
const arithmetic: readonly string[] = ['add', 'subtract', 'multiply', 'divide', 'negate'];

/** Whether it is made of inputs alone, so that its context can still tell it its type. */
export function isFlexible(expression: Expression): boolean {
  switch (expression.kind) {
    case 'input':
    case 'unresolved':
      return true;
    case 'case':
      return expression.results.every(isFlexible);
    case 'operation':
      return [...choices, ...arithmetic].includes(expression.name) && expression.args.every(isFlexible);
    default:
      return false;
  }
}

export const isParameter = (expression: Expression): boolean =>
  expression.kind === 'input' && expression.source.kind === 'parameter';

export function arithmeticType(name: Operation['name'], args: readonly Expression[]): Type {
  const type = promote(args.map((each) => each.type));
  if (nameOf(type) !== 'decimal') return type;
  // The scale of a bound value is not known when the SQL is written.
  if (name === 'divide' || args.some((each) => each.kind === 'input' && nameOf(each.type) === 'decimal')) {
    return plain.decimal;
  }
  const [left, right] = args.map((each) => scaleOf(each.type));
  return name === 'multiply' && left !== undefined && right !== undefined ? decimalOfScale(left + right) : type;
}

/** Gives an expression the type that its context expects, as far as it can take it. The caller checks the outcome. */
export function conform(scope: Scope, expression: Expression, target: Type): Expression {
  if (target.kind === 'unknown') return expression;
  switch (expression.kind) {
    case 'input':
      return conformInput(scope, expression, target);
    case 'unresolved': {
      const member = (expression.node as ast.Path).segments.at(-1)!;
      if (target.kind === 'class') return entityConstant(expression.node, entityNamed(scope, member));
      const enumeration = target.kind === 'basic' ? target.basic.enumeration : undefined;
      if (target.kind !== 'basic' || !enumeration) return expression;
      return constant(
        expression.node,
        target,
        target.basic.toStored(enumValue(enumeration, target.basic.label, member)),
      );
    }
    case 'path': {
      // In `FROM Project project WHERE TYPE(project) = Project`, the last name also fits the variable.
      const [name, ...more] = (expression.node as Partial<ast.Path>).segments ?? [];
      const entity = target.kind === 'class' && more.length === 0 && scope.model.entities.get(name?.text);
      return entity ? entityConstant(expression.node, entity) : expression;
    }
    case 'case': {
      if (!isFlexible(expression)) return expression;
      const results = expression.results.map((each) => conform(scope, each, target));
      return results.every((each) => each.type === target) ? { ...expression, results, type: target } : expression;
    }
    case 'operation':
      return isFlexible(expression) ? conformOperation(scope, expression, target) : expression;
    case 'native':
      return expression.type.kind === 'unknown' && target.kind === 'basic' && !isMapped(target)
        ? { ...expression, type: familyOf(target) === 'number' ? expression.type : plain[nameOf(target)!] }
        : expression;
    default:
      return expression;
  }
}

function conformOperation(scope: Scope, operation: Operation, target: Type): Expression {
  if (choices.includes(operation.name)) {
    const args = operation.args.map((each) => conform(scope, each, target));
    return args.every((each) => each.type === target) ? { ...operation, args, type: target } : operation;
  }
  if (familyOf(target) !== 'number') return operation;
  // Literals keep their types, or `e.rating > 7 / 2` would stop dividing whole numbers.
  const args = operation.args.map((each) =>
    each.kind === 'input' && !isParameter(each) ? each : conform(scope, each, plain[nameOf(target)!]),
  );
  return { ...operation, args, type: arithmeticType(operation.name, args) };
}

function conformInput(scope: Scope, input: Input, target: Type): Input {
  const { source } = input;
  if (source.kind === 'parameter') {
    scope.analysis.parameterTypes.set(input.node as ast.Parameter, target);
    return { ...input, type: target };
  }
  if (input.natural.kind === 'unknown' || isNullConstant(input)) return { ...input, type: target };
  if (target.kind !== 'basic') return input;
  if (source.kind === 'slot')
    return isMapped(target) || canBecome(input.natural, target) ? { ...input, type: target } : input;
  if (input.natural.kind !== 'basic') return input;
  const stored = storedAs(source, input.natural, target);
  return stored === undefined ? input : { ...input, type: target, source: { ...source, stored } };
}

/** Whether a value of one type can be bound as another without losing anything. */
function canBecome(natural: Type, target: Type): boolean {
  const [from, to] = [nameOf(natural), nameOf(target)];
  if (to === 'json') return true;
  if (familyOf(natural) === 'number') {
    return (from === 'double' && to === 'decimal') || from === to || (from === 'integer' && rankOf(target) >= 0);
  }
  if (from === 'string') return ['date', 'time', 'uuid', 'decimal'].includes(to!) || familyOf(target) === 'string';
  return from === to;
}

/** A literal in the stored form of another type, or `undefined` if it is no value of that type. */
function storedAs(source: Constant, natural: Type, target: Type & { basic: BasicType }): Stored | undefined {
  const type = target.basic;
  const { value } = source;
  if (source.enumeration && !type.converter && source.enumeration !== type.enumeration) return undefined;
  if (type.enumeration) {
    const named = enumMembers(type.enumeration).find(([name]) => name === value);
    return attempt(() => type.toStored(value)) ?? (named && type.toStored(named[1]));
  }
  if (type.converter) {
    // A converter takes whatever it is given, so only the way back shows that the literal is an attribute value.
    const stored = attempt(() => type.toStored(value));
    const back = stored === undefined ? undefined : attempt(() => type.fromStored(stored));
    if (stored !== undefined && typeof back === typeof value) return stored;
    return storedAs(source, natural, plain[type.storage.name]);
  }
  if (type.storage.name === 'timestamp') {
    if (nameOf(natural) === 'timestamp') return source.stored;
    if (typeof value !== 'string' || nameOf(natural) === 'time') return undefined;
    return parseTimestamp(value.length === 10 ? `${value} 00:00:00` : value);
  }
  if (type.storage.name === 'decimal' && source.digits) return parseDecimal(source.digits);
  return canBecome(natural, target) ? attempt(() => type.toStored(value)) : undefined;
}

function attempt<T>(convert: () => T): T | undefined {
  try {
    return convert();
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}
