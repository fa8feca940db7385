import type * as ast from '../ast';
import { choice, listOf, wrongArgument } from './arguments';
import { orderList, type OrderNode } from './order';
import { Clause } from './terms';
import { Term, type Writer } from './writer';

const EXCLUSIONS = { NO_OTHERS: undefined, CURRENT_ROW: 'currentRow', GROUP: 'group', TIES: 'ties' } as const;

export class BoundNode extends Clause {
  constructor(
    readonly kind: ast.FrameBound['kind'],
    readonly offset?: Term,
  ) {
    super();
  }

  write(writer: Writer): ast.FrameBound {
    writer.mark(`${this.kind},`);
    return (
      this.offset ? { kind: this.kind, offset: writer.write(this.offset) } : { kind: this.kind }
    ) as ast.FrameBound;
  }
}

/** What SQL assumes where a window names no frame. */
const DEFAULT_FRAME = {
  unit: 'range',
  start: new BoundNode('unboundedPreceding'),
  end: new BoundNode('currentRow'),
} as const;

export class WindowNode extends Clause {
  #partition: Term[] = [];
  #order: OrderNode[] = [];
  #frame: { unit: ast.Frame['unit']; start: BoundNode; end: BoundNode } | undefined;
  #exclude: ast.Frame['exclude'];

  partitionBy(...expressions: unknown[]): this {
    this.#partition = listOf(expressions).map((each) => {
      if (each instanceof Term) return each;
      throw wrongArgument('an expression', each);
    });
    return this;
  }

  orderBy(...orders: unknown[]): this {
    this.#order = orderList(orders);
    return this;
  }

  frameRows(start: unknown, end: unknown): this {
    return this.#setFrame('rows', start, end);
  }

  frameRange(start: unknown, end: unknown): this {
    return this.#setFrame('range', start, end);
  }

  frameGroups(start: unknown, end: unknown): this {
    return this.#setFrame('groups', start, end);
  }

  frameExclude(exclusion: unknown): this {
    this.#exclude = choice(EXCLUSIONS, exclusion, 'a FrameExclusion');
    return this;
  }

  write(writer: Writer): ast.Window {
    const exclude = this.#exclude;
    const frame = this.#frame ?? (exclude && DEFAULT_FRAME);
    writer.mark(`over${frame?.unit},${exclude}`);
    return {
      partitionBy: writer.writeAll(this.#partition),
      orderBy: this.#order.map((order) => order.write(writer)),
      frame: frame && { unit: frame.unit, start: frame.start.write(writer), end: frame.end.write(writer), exclude },
    };
  }

  #setFrame(unit: ast.Frame['unit'], start: unknown, end: unknown = DEFAULT_FRAME.end): this {
    this.#frame = { unit, start: boundArgument(start), end: boundArgument(end) };
    return this;
  }
}

function boundArgument(given: unknown): BoundNode {
  if (given instanceof BoundNode) return given;
  throw wrongArgument(
    'the bound of a frame',
    given,
    'Use cb.frameCurrentRow(), cb.frameBetweenPreceding(n) or their kin.',
  );
}

export function windowArgument(given: unknown): WindowNode {
  if (given instanceof WindowNode) return given;
  throw wrongArgument('a window', given, 'Make one with cb.createWindow().');
}
