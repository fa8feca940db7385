import { type ast, suggestName } from '@dormouse/criteria';
import type { EntityModel, Model } from '../metamodel/model';
import {
  type BasicType,
  Decimal,
  enumMembers,
  isDecimal,
  parseTimestamp,
  type Stored,
  ValueError,
  type ValueType,
} from '../values';
import { describe, fault } from './faults';
import type { Scope } from './scope';
import type { Constant, Expression, Input } from './tree';
import { basic, entityType, plain, type Type, UNKNOWN } from './types';

const LONG_LIMIT = 2n ** 63n;

export function constant(node: ast.Located, type: Type, stored: Stored, rest: Partial<Constant> = {}): Input {
  const value = type.kind === 'basic' ? type.basic.fromStored(stored) : stored;
  return { kind: 'input', node, type, natural: type, source: { kind: 'constant', stored, value, ...rest } };
}

export function analyseLiteral(node: ast.Literal): Input {
  switch (node.type) {
    case 'null':
      return constant(node, UNKNOWN, null);
    case 'boolean':
      return constant(node, plain.boolean, node.value);
    case 'integer':
    case 'long':
    case 'bigint': {
      const whole = BigInt(node.value);
      const digits = { digits: node.value };
      const small = Number.isSafeInteger(Number(whole));
      if (small && node.type !== 'bigint') return constant(node, plain.integer, Number(whole), digits);
      const fits = whole >= -LONG_LIMIT && whole < LONG_LIMIT;
      return fits ? constant(node, plain.bigint, whole, digits) : checked(node, plain.decimal, node.value, digits);
    }
    case 'double':
      return constant(node, plain.double, Number(node.value), { digits: node.value });
    case 'decimal':
      return checked(node, plain.decimal, node.value, { digits: node.value });
    case 'timestamp':
      return timestampLiteral(node);
    case 'bytes':
      return constant(node, plain.bytes, Buffer.from(node.value, 'hex'));
    default:
      return checked(node, plain[node.type], node.value);
  }
}

function checked(
  node: ast.Located,
  type: Type & { basic: BasicType },
  value: unknown,
  rest?: Partial<Constant>,
): Input {
  try {
    return constant(node, type, type.basic.toStored(value), rest);
  } catch (error) {
    throw error instanceof ValueError ? fault('INVALID_LITERAL', node, `The literal ${error.complaint}.`) : error;
  }
}

export function analyseParameter(scope: Scope, node: ast.Parameter): Input {
  const { analysis } = scope;
  analysis.addParameter(node);
  const type = analysis.hints.get(node.name) ?? typeOfClass(scope.model, node.declaredClass);
  analysis.parameterTypes.set(node, type);
  const source = { kind: 'parameter', name: node.name, filter: analysis.filter } as const;
  return { kind: 'input', node, type, natural: type, source };
}

const typesOfValues: Partial<Record<ast.ValueKind, ValueType>> = {
  boolean: 'boolean',
  integer: 'integer',
  fraction: 'double',
  bigint: 'bigint',
  decimal: 'decimal',
  string: 'string',
  timestamp: 'timestamp',
  bytes: 'bytes',
};

export function analyseValue(scope: Scope, node: ast.Value): Input {
  const name = typesOfValues[node.valueKind];
  const type = name ? plain[name] : typeOfClass(scope.model, node.class);
  const source = { kind: 'slot', slot: node.slot, valueKind: node.valueKind } as const;
  return { kind: 'input', node, type, natural: type, source, list: node.valueKind === 'list' };
}

const typesOfClasses = new Map<unknown, ValueType>([
  [String, 'string'],
  [Number, 'double'],
  [Boolean, 'boolean'],
  [BigInt, 'bigint'],
  [Date, 'timestamp'],
  [Buffer, 'bytes'],
  [Decimal, 'decimal'],
]);

function typeOfClass(model: Model, Class: unknown): Type {
  const entity = model.byClass.get(Class);
  const name = typesOfClasses.get(Class);
  return entity ? entityType(entity) : name ? plain[name] : UNKNOWN;
}

/** The type that a value shows by itself, for a parameter that nothing in the query tells about. */
export function typeOfValue(value: unknown): Type & { basic: BasicType } {
  if (Number.isSafeInteger(value)) return plain.integer;
  if (isDecimal(value)) return plain.decimal;
  if (value instanceof Uint8Array) return plain.bytes;
  if (Object.prototype.toString.call(value) === '[object Date]') return plain.timestamp;
  const names: Record<string, ValueType> = { number: 'double', boolean: 'boolean', bigint: 'bigint' };
  return plain[names[typeof value] ?? 'string'];
}

export function entityConstant(node: ast.Located, entity: EntityModel): Input {
  return constant(node, { kind: 'class', root: entity.root }, entity.discriminatorValue);
}

/** `Status.ACTIVE`, with any package prefix, if `Status` is a registered enum. */
export function enumConstant(scope: Scope, node: ast.Path): Input | undefined {
  const [owner, member] = node.segments.slice(-2);
  const enumeration = member && scope.model.enums.get(owner.text);
  if (!enumeration) return undefined;
  const value = enumValue(enumeration, owner.text, member);
  const mapped = [...scope.model.entities.values()].flatMap((entity) => entity.basics);
  const type = mapped.find((attribute) => attribute.type.enumeration === enumeration)?.type;
  if (type) return constant(node, basic(type), type.toStored(value), { enumeration });
  return constant(node, typeOfValue(value), value, { enumeration });
}

export function enumValue(enumeration: object, label: string, member: ast.Name): string | number {
  const members = new Map(enumMembers(enumeration));
  const value = members.get(member.text);
  if (value !== undefined) return value;
  const problem = `The enum ${label} has no constant "${member.text}".`;
  throw fault('UNKNOWN_ENUM_CONSTANT', member, problem, suggestName(member.text, members.keys()));
}

export function isNullConstant(expression: Expression): boolean {
  if (expression.kind !== 'input') return false;
  const { source } = expression;
  return source.kind === 'slot' ? source.valueKind === 'null' : source.kind === 'constant' && source.stored === null;
}

/** A count of rows, as in LIMIT and in a window's frame, which databases want to know before they start. */
export function rowCount(scope: Scope, node: ast.Expression, clause: string, type: Type = plain.integer): Input {
  const input =
    node.kind === 'literal'
      ? analyseLiteral(node)
      : node.kind === 'parameter'
        ? analyseParameter(scope, node)
        : node.kind === 'value'
          ? analyseValue(scope, node)
          : undefined;
  const wanted = `${clause} takes a ${type === plain.integer ? 'whole ' : ''}number of 0 or more, as a literal or a parameter`;
  if (!input) throw fault('INVALID_ROW_COUNT', node, `${wanted}.`);
  const { source } = input;
  if (node.kind === 'parameter') scope.analysis.parameterTypes.set(node, type);
  else if (input.type !== plain.integer && input.type !== type) {
    throw fault('INVALID_ROW_COUNT', node, `${wanted}, not ${describe(input)}.`);
  } else if (source.kind === 'constant' && (source.stored as number) < 0) {
    throw fault('INVALID_ROW_COUNT', node, `${wanted}.`);
  }
  return { ...input, type };
}

function timestampLiteral(node: ast.TextLiteral): Input {
  const stored = parseTimestamp(node.value);
  if (stored === undefined) throw fault('INVALID_LITERAL', node, 'The literal is not a valid timestamp.');
  return constant(node, plain.timestamp, stored);
}
