import type * as ast from '../ast';
import type { AnyClass, RefLike } from '../metamodel/shapes';
import { wrongArgument } from './arguments';
import { isEntityType } from './catalog';
import { Term, type Writer } from './writer';

/** Marks the parts of a query that have no value, so that none is taken for a JavaScript value to bind. */
export abstract class Clause {}

/** An operator or function, with its operands. `tag` must tell apart all that `build` can make of them. */
export class Operation extends Term {
  constructor(
    readonly tag: string,
    readonly operands: readonly Term[],
    readonly build: (nodes: ast.Expression[]) => ast.Expression,
  ) {
    super();
  }

  write(writer: Writer): ast.Expression {
    writer.mark(this.tag);
    return this.build(this.operands.map((operand) => writer.write(operand)));
  }
}

/** A JavaScript value. It is bound, and leaves only its kind in the tree. */
export class Constant extends Term {
  constructor(
    readonly value: unknown,
    readonly valueKind = kindOf(value),
  ) {
    super();
  }

  write(writer: Writer): ast.Value {
    const { value, valueKind } = this;
    const type: AnyClass | undefined = valueKind === 'object' ? classOf(value as object) : undefined;
    writer.mark(valueKind);
    writer.markClass(type);
    return { kind: 'value', slot: writer.slot(value), valueKind, class: type };
  }
}

/** A part of a parsed JPQL text. */
export class Fragment extends Term {
  constructor(readonly node: ast.Expression) {
    super();
  }

  write(writer: Writer): ast.Expression {
    return writer.fragment(this.node, this.node.span as ast.Span);
  }
}

/** A term that its creator writes, for those whose parts are not a plain list of operands. */
export class Custom extends Term {
  constructor(readonly write: (writer: Writer) => ast.Expression) {
    super();
  }
}

/** An expression as it is, an entity class as its type, and any other value as a constant. */
export function operand(given: unknown): Term {
  if (given instanceof Term) return given;
  if (given === undefined || typeof given === 'symbol' || given instanceof Clause) {
    throw wrongArgument('an expression or a value', given);
  }
  if (!isTypeLiteral(given)) return new Constant(given instanceof Date ? new Date(given) : given);
  return new Custom((writer) => ({ kind: 'entityType', entity: writer.name(writer.catalog.entity(given).getName()) }));
}

export function isTypeLiteral(given: unknown): boolean {
  return typeof given === 'function' || isEntityType(given);
}

/** A number that is part of the query's structure, as a position in ORDER BY is. */
export function integerLiteral(value: number): Term {
  return new Operation(`${value}`, [], () => ({ kind: 'literal', type: 'integer', value: String(value) }));
}

export function isRef(value: unknown): value is RefLike<unknown> & { id: unknown; isLoaded(): boolean } {
  const ref = value as RefLike<unknown> | null;
  return ref?.holds === 'one' && typeof ref.get === 'function';
}

/** Read from the prototype, since the keys of an object from a request may include `constructor`. */
export function classOf(value: object): AnyClass {
  const type: unknown = Object.getPrototypeOf(value)?.constructor;
  return typeof type === 'function' ? (type as AnyClass) : Object;
}

export function kindOf(value: unknown): ast.ValueKind {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'fraction';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'bigint') return 'bigint';
  if (value === null) return 'null';
  if (isRef(value)) return 'ref';
  // By tag, because an application's decimal.js may be another copy, and its Date that of another realm.
  switch (Object.prototype.toString.call(value)) {
    case '[object Date]':
      return 'timestamp';
    case '[object Uint8Array]':
      return 'bytes';
    case '[object Decimal]':
      return 'decimal';
    default:
      return 'object';
  }
}
