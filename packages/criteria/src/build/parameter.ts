import type * as ast from '../ast';
import type { AnyClass } from '../metamodel/shapes';
import { ExpressionNode } from './expression';
import type { Writer } from './writer';

export class ParameterNode extends ExpressionNode {
  constructor(
    readonly declaredClass: AnyClass | undefined,
    readonly name: string | number | undefined,
  ) {
    super();
  }

  getName(): string | null {
    return typeof this.name === 'string' ? this.name : null;
  }

  getPosition(): number | null {
    return typeof this.name === 'number' ? this.name : null;
  }

  getParameterType(): AnyClass {
    return this.declaredClass ?? Object;
  }

  getJavaType(): AnyClass {
    return this.getParameterType();
  }

  write(writer: Writer): ast.Parameter {
    const { name, declaredClass } = this;
    let written = writer.parameters.get(this);
    if (!written) {
      written = { index: writer.parameters.size, node: { kind: 'parameter', name: name ?? '', declaredClass } };
      writer.parameters.set(this, written);
      writer.name(`${typeof name} ${name}`);
      writer.markClass(declaredClass);
    }
    writer.mark(`:${written.index}`);
    return written.node;
  }
}

/** Names the parameters that have no name, with names that no other has. */
export function nameParameters({ parameters, texts }: Writer): void {
  let taken: Set<unknown> | undefined;
  let count = 0;
  for (const [parameter, { node }] of parameters) {
    if (parameter.name !== undefined) continue;
    taken ??= new Set([...parameters.keys()].map(({ name }) => name));
    do node.name = `param${++count}`;
    while (taken.has(node.name) || texts.some((text) => text.includes(`:${node.name}`)));
  }
}
