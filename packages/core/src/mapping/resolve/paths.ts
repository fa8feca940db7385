import { suggestName } from '@dormouse/criteria';
import type { Attribute } from '../../metamodel/attributes';
import { fault } from '../fault';

/** An entity or an embeddable. */
interface Holder {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, Attribute>;
}

const embeddableOf = (attribute: Attribute): Holder | undefined =>
  attribute.kind === 'embedded' ? attribute.embeddable : undefined;

/** The attribute at the end of a dotted path, which by default may lead through embeddables only. */
export function attributeAtPath(start: Holder, path: string, place: string, next = embeddableOf): Attribute {
  let attribute: Attribute | undefined;
  for (const name of path.split('.')) {
    const holder: Holder | undefined = attribute ? next(attribute) : start;
    if (!holder) {
      const problem = `${place} names "${path}", but a path cannot continue through ${attribute!.label} here.`;
      throw fault('UNKNOWN_ATTRIBUTE', problem, `End it at "${attribute!.name}".`);
    }
    attribute = holder.attributes.get(name);
    if (!attribute) {
      const problem = `${place} names "${name}", which is no attribute of ${holder.name}.`;
      throw fault('UNKNOWN_ATTRIBUTE', problem, suggestName(name, holder.attributes.keys()));
    }
  }
  return attribute!;
}

/** The attributes with every embedded one replaced by those inside it. */
export function leavesOf(attributes: Iterable<Attribute>): Attribute[] {
  return [...attributes].flatMap((each) =>
    each.kind === 'embedded' ? leavesOf(each.embeddable.attributes.values()) : each,
  );
}
