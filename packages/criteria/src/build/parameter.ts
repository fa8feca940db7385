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

  write(writer: Writer): ast.Parameter {
    const { name, declaredClass } = this;
    let index = writer.parameters.findIndex(([parameter]) => parameter === this);
    if (index < 0) {
      const node = { kind: 'parameter', name: name ?? '', declaredClass };
      index = writer.parameters.push([this, node]) - 1;
      writer.name(`${typeof name} ${name}`);
      writer.markClass(declaredClass);
    }
    writer.mark(`:${index}`);
    return writer.parameters[index][1] as ast.Parameter;
  }
}

/** Names the parameters that have no name, with names that no other has. */
export function nameParameters({ parameters, texts }: Writer): void {
  if (parameters.every(([parameter]) => parameter.name !== undefined)) return;
  const taken = new Set(parameters.map(([parameter]) => parameter.name));
  let count = 0;
  for (const [parameter, node] of parameters) {
    if (parameter.name !== undefined) continue;
    do node.name = `param${++count}`;
    while (taken.has(node.name) || texts.some((text) => text.includes(`:${node.name}`)));
  }
}
