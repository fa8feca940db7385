import type * as ast from '../ast';
import { TemporalUnit } from '../api/enums';
import { choice, countArgument, nameArgument, wrongArgument } from './arguments';
import type { OrderNode } from './order';
import { Custom, operand, Operation } from './terms';
import type { WindowNode } from './window';
import { Term, type Writer } from './writer';

const TRIM_SIDES = { LEADING: 'leading', TRAILING: 'trailing', BOTH: 'both' } as const;

/** By name, so that this package need not load decimal.js. */
const TYPE_NAMES: Readonly<Record<string, string>> = {
  String: 'String',
  Number: 'Double',
  Boolean: 'Boolean',
  BigInt: 'BigInteger',
  Date: 'LocalDateTime',
  Buffer: 'Binary',
};

/** `name(arguments)`, which as an aggregate may have a filter and a window. */
export class Call extends Term {
  constructor(
    readonly name: string,
    readonly args: readonly Term[],
    readonly extras: {
      distinct?: boolean;
      star?: boolean;
      withinGroup?: readonly OrderNode[];
      filter?: Term;
      over?: WindowNode;
    } = {},
  ) {
    super();
  }

  write(writer: Writer): ast.Call {
    const { distinct, star, withinGroup, filter, over } = this.extras;
    writer.mark(distinct ? 'callDistinct' : star ? 'callStar' : 'call');
    return {
      kind: 'call',
      name: writer.name(this.name),
      args: writer.writeAll(this.args),
      distinct,
      star,
      ...(withinGroup && { withinGroup: withinGroup.map((order) => order.write(writer)) }),
      filter: writer.writeOptional(filter),
      over: over?.write(writer),
    };
  }
}

export function call(name: string, args: readonly unknown[]): Call {
  return new Call(name, args.map(operand));
}

export function arithmetic(operator: ast.Arithmetic['operator'], x: unknown, y: unknown): Term {
  return new Operation(operator, [operand(x), operand(y)], ([left, right]) => ({
    kind: 'arithmetic',
    operator,
    left,
    right,
  }));
}

export function negative(x: Term): Term {
  return new Operation('negative', [x], ([node]) => ({ kind: 'unary', operator: '-', operand: node }));
}

/** `how` is a side, a character, both or neither. */
export function trim(x: Term, how: readonly unknown[]): Term {
  const hasSide = how.length > 1 || (typeof how[0] === 'string' && Object.hasOwn(TRIM_SIDES, how[0]));
  const side = hasSide ? choice(TRIM_SIDES, how[0], 'a Trimspec') : 'both';
  const characters = how.slice(hasSide ? 1 : 0).map(operand);
  return new Operation(`trim${side}`, [x, ...characters], ([node, character]) => ({
    kind: 'trim',
    side,
    character,
    operand: node,
  }));
}

export function extract(field: unknown, x: Term): Term {
  const text = nameArgument(field, 'a field such as LocalDateField.YEAR');
  return new Custom((writer) => {
    writer.mark('extract');
    return { kind: 'extract', field: writer.name(text), operand: writer.write(x) };
  });
}

/** A unit decides the SQL, so it is a literal and not a value to bind. */
export function temporalUnit(given: unknown): Term {
  const value = choice(TemporalUnit, given, 'a TemporalUnit');
  return new Operation(`unit${value}`, [], () => ({ kind: 'literal', type: 'string', value }));
}

/** `x.as(String)`, which is `x` itself except where only text will do. */
export class AsText extends Term {
  constructor(readonly operand: Term) {
    super();
  }

  write(writer: Writer): ast.Expression {
    return this.operand.write(writer);
  }
}

export function cast(x: Term, type: unknown, sizes: readonly unknown[] = []): Term {
  const text = typeName(type);
  const size = sizes.length > 0 ? sizes.map((each) => countArgument(each, 'a length, precision or scale')) : undefined;
  return new Custom((writer) => {
    writer.mark(`cast${size ?? ''}`);
    return { kind: 'cast', type: writer.name(text), size, operand: writer.write(x) };
  });
}

export function nativeFunction(name: unknown, type: unknown, args: readonly unknown[]): Term {
  const callee = nameArgument(name, "a function's name");
  const result = type === Object ? undefined : typeName(type);
  const operands = args.map(operand);
  return new Custom((writer) => {
    writer.mark('function');
    return {
      kind: 'function',
      name: writer.name(callee),
      resultType: result === undefined ? undefined : writer.name(result),
      args: writer.writeAll(operands),
    };
  });
}

/** The name that CAST has for the values of a class. */
function findTypeName(type: unknown): string | undefined {
  if (typeof type !== 'function') return undefined;
  if (type.prototype?.[Symbol.toStringTag] === 'Decimal') return 'BigDecimal';
  return Object.hasOwn(TYPE_NAMES, type.name) ? TYPE_NAMES[type.name] : undefined;
}

function typeName(type: unknown): string {
  const name = typeof type === 'string' ? type : findTypeName(type);
  if (name) return name;
  throw wrongArgument(
    'a basic type',
    type,
    "Give String, Number, BigInt, Decimal, Boolean, Date or a name: 'Integer'.",
  );
}

export function row(items: readonly unknown[]): Term {
  if (items.length < 2) throw wrongArgument('a row of two or more items', items);
  return new Operation('row', items.map(operand), (nodes) => ({ kind: 'row', items: nodes }));
}

export function isRow(term: Term): boolean {
  return term instanceof Operation && term.tag === 'row';
}
