import type * as ast from '../ast';
import { BooleanOperator } from '../api/enums';
import type { AnyClass } from '../metamodel/shapes';
import { IllegalStateException } from '../persistence-exception';
import { nameArgument, wrongArgument } from './arguments';
import { CaseTerm } from './case';
import { Call } from './functions';
import { javaTypeOf } from './java-type';
import { operators, type Operator } from './operators';
import { OrderNode } from './order';
import { condition, junction, Junction, Negation, unwrap, Wrapper } from './predicates';
import { windowArgument } from './window';
import type { Term, Writer } from './writer';

/**
 * What every expression can do. One class has the methods for all types: the interfaces in `api` offer those that
 * fit, and the analyser refuses the rest as it does in JPQL.
 */
export abstract class ExpressionNode extends Wrapper {
  #alias: string | null = null;

  static {
    for (const [name, operator] of Object.entries<Operator>(operators)) {
      const method = function (this: ExpressionNode, ...args: unknown[]): ExpressionNode {
        return new Computed(operator(this, ...args));
      };
      Object.defineProperty(this.prototype, name, { value: method, writable: true, configurable: true });
    }
  }

  alias(name: unknown): this {
    this.#alias = nameArgument(name, 'an alias');
    return this;
  }

  getAlias(): string | null {
    return this.#alias;
  }

  isCompoundSelection(): boolean {
    return false;
  }

  getCompoundSelectionItems(): never {
    throw new IllegalStateException('NOT_COMPOUND', {
      problem: 'This selection is a single expression.',
      cure: 'Ask isCompoundSelection() first.',
    });
  }

  asc(nulls?: unknown): OrderNode {
    return new OrderNode(this, false, nulls);
  }

  desc(nulls?: unknown): OrderNode {
    return new OrderNode(this, true, nulls);
  }

  selectCase(): CaseNode {
    return new CaseNode(new CaseTerm(this));
  }
}

/** The result of an operator or function. It has the methods of a predicate and of an aggregate, in case it is one. */
export class Computed<T extends Term = Term> extends ExpressionNode {
  constructor(protected readonly inner: T) {
    super();
  }

  override get term(): Term {
    return unwrap(this.inner);
  }

  write(writer: Writer): ast.Expression {
    return this.term.write(writer);
  }

  getJavaType(): AnyClass {
    return javaTypeOf(this.term);
  }

  isNegated(): boolean {
    return this.term instanceof Negation;
  }

  getOperator(): BooleanOperator {
    return this.#junction()?.kind === 'or' ? BooleanOperator.OR : BooleanOperator.AND;
  }

  /** Frozen, so that adding to it fails rather than leaving a condition out. */
  getExpressions(): readonly Term[] {
    const operands = [...(this.#junction()?.operands ?? [])];
    return Object.freeze(Object.defineProperty(operands, 'push', { value: refuseAddition }));
  }

  filter(...predicates: unknown[]): Computed {
    return this.#extendCall({ filter: junction('and', predicates) });
  }

  over(window: unknown): Computed {
    return this.#extendCall({ over: windowArgument(window) });
  }

  distinct(): Computed {
    return this.#extendCall({ distinct: true });
  }

  #junction(): Junction | undefined {
    const term = this.term instanceof Negation ? unwrap(this.term.operand) : this.term;
    return term instanceof Junction ? term : undefined;
  }

  #extendCall(extras: Call['extras']): Computed {
    const { term } = this;
    if (!(term instanceof Call)) throw wrongArgument('an aggregate', this, 'Call this on count(), sum() or their kin.');
    return new Computed(new Call(term.name, term.args, { ...term.extras, ...extras }));
  }
}

function refuseAddition(): never {
  throw new IllegalStateException('PREDICATE_IS_FIXED', {
    problem: 'A predicate cannot be changed through getExpressions().',
    cure: 'Make a new one: predicate = cb.and(predicate, next).',
  });
}

export class CaseNode extends Computed<CaseTerm> {
  getExpression(): Term | null {
    return this.inner.subject ?? null;
  }

  when(when: unknown, then: unknown): this {
    this.inner.addBranch(when, then);
    return this;
  }

  otherwise(result: unknown): this {
    this.inner.setOtherwise(result);
    return this;
  }
}

/** Refuses plain values where JPA does, so that an attribute's name is never taken for a constant string. */
export function expressionArgument(given: unknown): ExpressionNode {
  if (given instanceof ExpressionNode) return given;
  throw wrongArgument('an expression', given, 'Use root.get(name) for an attribute, or cb.literal(value) for a value.');
}

/** The conjunction of a clause's predicates, or undefined if there are none. */
export function restrictionOf(predicates: readonly unknown[]): Computed | undefined {
  const all = junction('and', predicates);
  if (all.operands.length === 0) return undefined;
  const only = all.operands.length === 1 ? condition(all.operands[0]) : undefined;
  return only instanceof Computed ? only : new Computed(all);
}
