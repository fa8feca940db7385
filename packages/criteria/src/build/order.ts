import type * as ast from '../ast';
import { Nulls } from '../api/enums';
import { choice, listOf, wrongArgument } from './arguments';
import { unwrap } from './predicates';
import { Clause, Constant, integerLiteral } from './terms';
import type { Term, Writer } from './writer';

const PLACES = { NONE: undefined, FIRST: 'first', LAST: 'last' } as const;

export class OrderNode extends Clause {
  readonly #nulls: ast.OrderItem['nulls'];

  constructor(
    readonly expression: Term,
    readonly descending: boolean,
    nulls: unknown = Nulls.NONE,
  ) {
    super();
    this.#nulls = choice(PLACES, nulls, 'a constant of Nulls');
  }

  reverse(): OrderNode {
    return new OrderNode(this.expression, !this.descending, this.getNullPrecedence());
  }

  isAscending(): boolean {
    return !this.descending;
  }

  getNullPrecedence(): Nulls {
    return this.#nulls === 'first' ? Nulls.FIRST : this.#nulls === 'last' ? Nulls.LAST : Nulls.NONE;
  }

  getExpression(): Term {
    return this.expression;
  }

  write(writer: Writer, expression = this.expression): ast.OrderItem {
    writer.mark(`${this.descending ? 'desc' : 'asc'}${this.#nulls ?? ''}`);
    return { expression: writer.write(expression), descending: this.descending, nulls: this.#nulls };
  }
}

/** As in JPQL, a bare integer in ORDER BY or GROUP BY is the position of a select item. */
export function asPosition(expression: Term): Term {
  const term = unwrap(expression);
  return term instanceof Constant && term.valueKind === 'integer' ? integerLiteral(term.value as number) : expression;
}

export function orderList(args: readonly unknown[]): OrderNode[] {
  return listOf(args).map((order) => {
    if (order instanceof OrderNode) return order;
    throw wrongArgument('an Order', order, 'Call asc() or desc() on an expression.');
  });
}
