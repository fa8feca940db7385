import type * as ast from '../ast';
import type { AnyClass } from '../metamodel/shapes';
import { Tuple } from '../tuple';
import { listOf, nameArgument, wrongArgument } from './arguments';
import { ExpressionNode } from './expression';
import { Clause } from './terms';
import type { Writer } from './writer';

export type SelectionNode = ExpressionNode | CompoundNode;

/** Several selections that make one result: a `Tuple`, an `Array`, or an instance of any other class. */
export class CompoundNode extends Clause {
  #alias: string | null = null;

  /** A name in place of a class is that of a `SELECT NEW`, which the analyser looks up. */
  constructor(
    readonly type: AnyClass | ast.Name,
    readonly items: readonly SelectionNode[],
  ) {
    super();
  }

  alias(name: unknown): this {
    this.#alias = nameArgument(name, 'an alias');
    return this;
  }

  getAlias(): string | null {
    return this.#alias;
  }

  getJavaType(): AnyClass {
    return typeof this.type === 'function' ? this.type : Object;
  }

  isCompoundSelection(): boolean {
    return true;
  }

  getCompoundSelectionItems(): SelectionNode[] {
    return [...this.items];
  }

  write(writer: Writer): ast.New {
    const { type } = this;
    writer.enter();
    writer.mark('new');
    const name = writer.name(typeof type === 'function' ? writer.catalog.resultClassName(type) : type.text);
    const resultClass = typeof type === 'function' ? type : undefined;
    writer.markClass(resultClass);
    const args = this.items.map((item) => writeSelectItem(writer, item));
    writer.leave();
    return { kind: 'new', name, class: resultClass, args };
  }
}

export function writeSelectItem(
  writer: Writer,
  selection: SelectionNode,
  alias = selection.getAlias(),
): ast.SelectItem {
  const expression = selection instanceof CompoundNode ? selection.write(writer) : writer.write(selection);
  if (alias !== null) writer.resultAliases.push(alias);
  return { expression, alias: alias === null ? undefined : writer.name(alias) };
}

export function selectionArgument(given: unknown): SelectionNode {
  if (given instanceof ExpressionNode || given instanceof CompoundNode) return given;
  throw wrongArgument('a selection', given, 'Use root.get(name) for an attribute, or cb.literal(value) for a value.');
}

/** The items of a compound selection. */
export function selectionList(args: readonly unknown[]): SelectionNode[] {
  const items = listOf(args).map(selectionArgument);
  if (items.length === 0) throw wrongArgument('at least one selection', items);
  const tuple = items.find((item) => item instanceof CompoundNode && item.type === Tuple);
  if (tuple) throw wrongArgument('an item of a selection', tuple, 'A tuple can only be the whole result.');
  return items;
}
