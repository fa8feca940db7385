import type * as ast from '../ast';
import { IllegalStateException } from '../persistence-exception';
import { condition } from './predicates';
import { operand } from './terms';
import { Term, type Writer } from './writer';

/** CASE, whose branches may still grow. With a subject, each `when` is a value to compare it with. */
export class CaseTerm extends Term {
  readonly #branches: [when: Term, then: Term][] = [];
  #otherwise: Term | undefined;

  constructor(readonly subject: Term | undefined) {
    super();
  }

  addBranch(when: unknown, then: unknown): void {
    this.#branches.push([this.subject ? operand(when) : condition(when), operand(then)]);
  }

  setOtherwise(result: unknown): void {
    this.#otherwise = operand(result);
  }

  write(writer: Writer): ast.Case {
    if (this.#branches.length === 0) {
      throw new IllegalStateException('INCOMPLETE_CRITERIA', {
        problem: 'A case expression has no branch.',
        cure: 'Call when() on it at least once.',
      });
    }
    writer.mark('case');
    return {
      kind: 'case',
      operand: writer.writeOptional(this.subject),
      branches: this.#branches.map(([when, then]) => ({ when: writer.write(when), then: writer.write(then) })),
      otherwise: writer.writeOptional(this.#otherwise),
    };
  }
}
