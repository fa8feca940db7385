import type { ast } from '@dormouse/criteria';
import { attributesBelow } from '../loader';
import type { Attribute } from '../metamodel/attributes';
import type { EntityModel, Model } from '../metamodel/model';

/** What a path leads to, as far as a rewrite of an analysed query needs to know. */
export interface Reached {
  readonly entity?: EntityModel | undefined;
  readonly attribute?: Attribute | undefined;
}

export interface Variable extends Reached {
  readonly alias: string | undefined;
  readonly fetch: boolean;
  /** Whether it can give several rows for one row of the variables before it. */
  readonly multiplies: boolean;
}

/** The identification variables of one select, in the order declared. */
export class Variables {
  readonly all: Variable[] = [];

  constructor(
    { from }: ast.Select,
    private readonly model: Model,
  ) {
    for (const root of from) {
      this.all.push({
        ...this.#source(root.source),
        alias: root.alias?.text ?? 'this',
        fetch: false,
        multiplies: true,
      });
      for (const { source, alias, fetch, type } of root.joins) {
        const reached = this.#source(source);
        const isSingle = reached.attribute?.kind === 'toOne' || reached.attribute?.kind === 'embedded';
        const multiplies = !isSingle || type === 'right' || type === 'full';
        this.all.push({ ...reached, alias: alias?.text, fetch, multiplies });
      }
    }
  }

  named(alias: string): Variable | undefined {
    return this.all.find((variable) => variable.alias?.toLowerCase() === alias.toLowerCase());
  }

  /** Undefined for anything but a path. */
  resolve(node: ast.Expression): Reached | undefined {
    if (node.kind === 'treat')
      return { ...this.resolve(node.operand), entity: this.model.entities.get(node.entity.text) };
    if (node.kind === 'call' && node.name.text.toLowerCase() === 'object') return this.resolve(node.args[0]);
    if (node.kind !== 'path') return undefined;
    const names = node.segments.map((segment) => segment.text);
    const variable = node.base ? undefined : this.named(names[0]);
    let reached: Reached | undefined = node.base ? this.resolve(node.base) : (variable ?? this.all[0]);
    for (const name of names.slice(variable ? 1 : 0)) {
      const choices = reached?.entity ? reached.entity.family.flatMap((each) => [...each.attributes.values()]) : [];
      const attribute: Attribute | undefined = [
        ...choices,
        ...(reached?.attribute ? attributesBelow(reached.attribute) : []),
      ].find((each) => each.name === name);
      reached = attribute && { attribute, entity: 'target' in attribute ? attribute.target : undefined };
    }
    return reached;
  }

  #source(source: ast.Source): Reached {
    const isEntityName =
      source.kind === 'path' && !source.base && !(source.segments.length > 1 && this.named(source.segments[0].text));
    const entity = isEntityName ? this.model.entities.get(source.segments.at(-1)!.text) : undefined;
    return entity ? { entity } : (this.resolve(source) ?? {});
  }
}

/** The select items, also where the query leaves them out. */
export function selectedBy(select: ast.Select): readonly ast.SelectItem[] {
  if (select.items.length > 0) return select.items;
  return select.from.map(({ alias }) => ({ expression: { kind: 'path', segments: [alias ?? { text: 'this' }] } }));
}
