import { targetKeyOf, targetOf, valueOf, type Entry } from '../context';
import type { Layouts, Referral } from '../flush';
import type { AssociationAttribute, Cascade } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { keyOf } from '../values';

const cascading = new WeakMap<EntityModel, Map<Cascade | undefined, readonly AssociationAttribute[]>>();

/** An entity's associations; with `cascade`, only those that have it. */
export function associationsOf(entity: EntityModel, cascade?: Cascade): readonly AssociationAttribute[] {
  let byCascade = cascading.get(entity);
  if (!byCascade) cascading.set(entity, (byCascade = new Map()));
  let found = byCascade.get(cascade);
  if (found) return found;
  const all = [...entity.toOnes, ...entity.plurals.filter((attribute) => attribute.kind === 'toMany')];
  found = all.filter(({ cascades }) => cascade === undefined || cascades.has(cascade));
  byCascade.set(cascade, found);
  return found;
}

/** The entities that an association holds in memory. Nothing is loaded. */
export function targetsOf(layouts: Layouts, instance: object, attribute: AssociationAttribute): readonly object[] {
  if (attribute.kind === 'toMany') return layouts.pluralField(attribute).contents(instance).elements as object[];
  const target = targetOf(valueOf(instance, attribute));
  return target ? [target] : [];
}

/** The entities that an instance refers to from inside its element collections, and by the keys of its maps. */
export function referralsOf(layouts: Layouts, entity: EntityModel, instance: object): Referral[] {
  return layouts.of(entity).referring.flatMap((field) => field.referrals(field.contents(instance)));
}

/** Whether the other side of a two-way association shows that `element` now belongs to someone other than `owner`. */
export function hasOtherOwner(element: object, { opposite }: AssociationAttribute, owner: Entry): boolean {
  if (opposite?.kind !== 'toOne') return false;
  const held = valueOf(element, opposite);
  const other = targetOf(held);
  if (other === null || other === owner.instance) return false;
  const key = targetKeyOf(held, opposite.target);
  return key ? keyOf(key) !== keyOf(owner.key) : other !== undefined;
}
