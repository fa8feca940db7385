import type * as ast from '../ast';
import type { AnyClass } from '../metamodel/shapes';
import { isList, listOf, wrongArgument } from './arguments';
import { AsText, call, isRow, row } from './functions';
import { Constant, isTypeLiteral, operand, Operation, Clause } from './terms';
import { Term, type Writer } from './writer';

/** An expression that applications hold, which only stands for a term. */
export abstract class Wrapper extends Term {
  /** What it stands for: itself, unless it was made by an operator or function. */
  get term(): Term {
    return this;
  }

  abstract getJavaType(): AnyClass;

  /** Whether it is a path to a collection. */
  get isPlural(): boolean {
    return false;
  }
}

export function unwrap(term: Term): Term {
  return term instanceof Wrapper ? term.term : term;
}

/** The operand of LIKE or of a string function. */
export function textOperand(x: Term): Term {
  const term = unwrap(x);
  return term instanceof AsText ? call('STR', [term.operand]) : x;
}

/** An operation that is true or false. */
export class Test extends Operation {}

/** AND or OR. */
export class Junction extends Term {
  constructor(
    readonly kind: 'and' | 'or',
    readonly operands: readonly Term[],
  ) {
    super();
  }

  write(writer: Writer): ast.Expression {
    // `p = cb.or(p, next)` in a loop nests as deeply as the loop is long, so it is flattened without recursion.
    const flat: Term[] = [];
    const pending = this.operands.toReversed();
    for (let next = pending.pop(); next; next = pending.pop()) {
      writer.count();
      const term = unwrap(next);
      if (term instanceof Junction && term.kind === this.kind) {
        for (let i = term.operands.length - 1; i >= 0; i--) pending.push(term.operands[i]);
      } else {
        flat.push(term);
      }
    }
    writer.mark(this.kind);
    const nodes = writer.writeAll(flat);
    if (nodes.length === 1) return nodes[0];
    const { kind } = this;
    return nodes.some((node) => node.kind === kind)
      ? { kind, operands: nodes.flatMap((node) => (node.kind === kind ? node.operands : node)) }
      : { kind, operands: nodes };
  }
}

export class Negation extends Term {
  constructor(readonly operand: Term) {
    super();
  }

  write(writer: Writer): ast.Expression {
    writer.mark('not');
    const node = writer.write(this.operand);
    // JPA has no other way to say NOT IN and NOT BETWEEN.
    const hasOwnForm = node.kind === 'in' || node.kind === 'inSubquery' || node.kind === 'between';
    return hasOwnForm && !node.negated ? { ...node, negated: true } : { kind: 'not', operand: node };
  }
}

/** ALL or ANY of a subquery. It can only be one side of a comparison. */
export class Quantifier extends Term {
  constructor(
    readonly quantifier: 'all' | 'any',
    readonly subquery: Term,
  ) {
    super();
  }

  write(): never {
    throw wrongArgument('an expression', this, 'all(), any() and some() can only be one side of a comparison.');
  }
}

/** IN, whose items may still grow. */
export class Membership extends Term {
  readonly #items: unknown[] = [];
  #onlyValues = true;

  constructor(readonly operand: Term) {
    super();
  }

  add(given: unknown): this {
    const term = given instanceof Term ? unwrap(given) : undefined;
    const content = term instanceof Constant ? term.value : given;
    const ofRows = isRow(unwrap(this.operand));
    for (const each of isList(content) ? content : [content]) {
      const item = ofRows && Array.isArray(each) ? row(each) : each;
      if (item === undefined || item instanceof Clause) throw wrongArgument('an item of IN', item);
      if (item instanceof Term || isTypeLiteral(item)) this.#onlyValues = false;
      this.#items.push(item);
    }
    return this;
  }

  write(writer: Writer): ast.Expression {
    const [first] = this.#items;
    if (this.#items.length === 1 && first instanceof Wrapper && first.isPlural) {
      return memberOf(this.operand, first, false).write(writer);
    }
    writer.mark('in');
    const subject = writer.write(this.operand);
    // One slot for all the values, so that lists of every length share one plan.
    const items = writer.writeAll(
      this.#onlyValues ? [new Constant([...this.#items], 'list')] : this.#items.map(operand),
    );
    return items.length === 1 && items[0].kind === 'subquery'
      ? { kind: 'inSubquery', operand: subject, negated: false, query: items[0].query }
      : { kind: 'in', operand: subject, negated: false, items };
  }
}

const MIRRORED = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

export function comparison(operator: ast.ComparisonOperator, x: Term, y: unknown): Term {
  const [left, right] = [unwrap(x), unwrap(operand(y))];
  if (left instanceof Quantifier && !(right instanceof Quantifier)) return comparison(MIRRORED[operator], right, left);
  if (!(right instanceof Quantifier)) {
    return new Test(operator, [left, right], ([a, b]) => ({ kind: 'comparison', operator, left: a, right: b }));
  }
  const { quantifier, subquery } = right;
  return new Test(operator + quantifier, [left, subquery], ([a, b]) => ({
    kind: 'quantified',
    operator,
    left: a,
    quantifier,
    query: (b as ast.Subquery).query,
  }));
}

export function exists(subquery: Term): Term {
  return new Test('exists', [subquery], ([node]) => ({ kind: 'exists', query: (node as ast.Subquery).query }));
}

export function between(x: Term, from: unknown, to: unknown): Term {
  return new Test('between', [x, operand(from), operand(to)], ([node, low, high]) => ({
    kind: 'between',
    operand: node,
    negated: false,
    low,
    high,
  }));
}

export function test(kind: 'isNull' | 'isEmpty', x: Term, negated: boolean): Term {
  return new Test(negated ? `!${kind}` : kind, [x], ([node]) => ({ kind, operand: node, negated }));
}

export function isDistinct(x: Term, y: unknown, negated: boolean): Term {
  return new Test(negated ? '!distinct' : 'distinct', [x, operand(y)], ([node, other]) => ({
    kind: 'isDistinct',
    operand: node,
    negated,
    other,
  }));
}

export function isTruth(x: Term, value: boolean): Term {
  return new Test(`is${value}`, [x], ([left]) => ({
    kind: 'comparison',
    operator: '=',
    left,
    right: { kind: 'literal', type: 'boolean', value },
  }));
}

export function memberOf(element: unknown, given: unknown, negated: boolean): Term {
  const collection = unwrap(operand(given));
  if (collection instanceof Constant) {
    const membership = new Membership(operand(element)).add(collection);
    return negated ? new Negation(membership) : membership;
  }
  return new Test(negated ? '!member' : 'member', [operand(element), collection], ([node, many]) => ({
    kind: 'memberOf',
    operand: node,
    negated,
    collection: many,
  }));
}

export function like(x: Term, pattern: unknown, escape: readonly unknown[], negated = false, ignoreCase = false): Term {
  const tag = `${negated ? '!' : ''}${ignoreCase ? 'ilike' : 'like'}`;
  return new Test(tag, [textOperand(x), operand(pattern), ...escape.map(operand)], (nodes) => ({
    kind: 'like',
    operand: nodes[0],
    negated,
    pattern: nodes[1],
    escape: nodes[2],
    ignoreCase,
  }));
}

const text = (value: string): ast.Literal => ({ kind: 'literal', type: 'string', value });
const callOf = (name: string, ...args: ast.Expression[]): ast.Call => ({ kind: 'call', name: { text: name }, args });
const ESCAPE = new Operation('escape', [], () => text('!'));

/** LIKE, in which every character of `part` matches itself. */
export function containsText(x: Term, before: '%' | '', part: unknown, after: '%' | '', negated: boolean): Term {
  if (typeof part === 'string') return like(x, before + part.replace(/[!%_]/g, '!$&') + after, [ESCAPE], negated);
  if (!(part instanceof Term)) throw wrongArgument('a string or an expression', part);
  const pattern = new Operation(`pattern${before},${after}`, [part], ([node]) => {
    const escaped = ['!', '%', '_'].reduce(
      (inner, char) => callOf('REPLACE', inner, text(char), text(`!${char}`)),
      node,
    );
    return callOf('CONCAT', ...(before ? [text(before)] : []), escaped, ...(after ? [text(after)] : []));
  });
  return like(x, pattern, [ESCAPE], negated);
}

/** Refuses plain values, so that `where(flag && predicate)` cannot drop a condition. */
export function condition(given: unknown): Term {
  if (given instanceof Term) return given;
  throw wrongArgument('a predicate', given);
}

export function junction(kind: 'and' | 'or', args: readonly unknown[]): Junction {
  return new Junction(kind, listOf(args).map(condition));
}
