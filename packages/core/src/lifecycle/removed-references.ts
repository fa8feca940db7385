import { valueOf, type Entry, type PersistenceContext } from '../context';
import { keyOfHeld, type Layouts } from '../flush';
import type { AssociationAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { associationsOf, referralsOf, targetsOf } from './associations';
import { removedReference } from './errors';

/**
 * Looks for managed entities that still refer to removed ones. Gives those that a PERSIST cascade reaches, which the
 * specification makes managed again. If there are none, a reference that would outlive its row is an error.
 */
export function stillWanted(context: PersistenceContext, layouts: Layouts, removed: ReadonlySet<Entry>): object[] {
  const byInstance = new Map([...removed].map((entry) => [entry.instance, entry]));
  const roots = new Set([...removed].map(({ entity }) => entity.root));
  const wanted: object[] = [];
  let failure: Error | undefined;

  const meet = (target: Entry | undefined, label: string, attribute?: AssociationAttribute): void => {
    if (target?.status !== 'removed') return;
    // If another instance has taken its id, it cannot come back.
    const replaced = context.find(target.entity, target.snapshot) !== target;
    if (attribute?.cascades.has('persist') && !replaced) wanted.push(target.instance);
    else if (!target.entity.softDelete && (!attribute || dangles(attribute)))
      failure ??= removedReference(label, target.entity);
  };
  const concerned = new Map<EntityModel, AssociationAttribute[]>();
  const visit = ({ entity, instance, status, readOnly }: Entry): void => {
    if (status === 'removed' || readOnly) return;
    let attributes = concerned.get(entity);
    if (!attributes)
      concerned.set(entity, (attributes = associationsOf(entity).filter(({ target }) => roots.has(target.root))));
    for (const attribute of attributes) {
      const { label, target } = attribute;
      const targets = targetsOf(layouts, instance, attribute);
      for (const each of targets) meet(byInstance.get(each), label, attribute);
      const key =
        targets.length === 0 && attribute.kind === 'toOne' && keyOfHeld(valueOf(instance, attribute), target, label);
      if (key) meet(context.find(target, key), label, attribute);
    }
    if (entity.plurals.length === 0) return;
    for (const { held, target, label, attribute } of referralsOf(layouts, entity, instance)) {
      const key = roots.has(target.root) && keyOfHeld(held, target, label);
      if (key) meet(context.find(target, key), label, attribute);
    }
  };
  for (const entries of context.hierarchies.values()) for (const entry of entries) visit(entry);
  for (const entry of context.withoutId) visit(entry);
  if (wanted.length === 0 && failure) throw failure;
  return wanted;
}

/** Whether the association is stored in a key that the deletion of its target would leave behind. */
function dangles({ owning, link, owner }: AssociationAttribute): boolean {
  if (!owning || link.kind === 'targetColumns') return false;
  const tables =
    link.kind === 'table' ? [link.table] : owner.family.flatMap((each) => each.tables.map(({ table }) => table));
  const columns = link.kind === 'table' ? link.inverseColumns : link.columns;
  return !tables.some(({ foreignKeys }) =>
    foreignKeys.some(
      (key) => key.onDelete && key.onDelete !== 'restrict' && columns.every((each) => key.columns.includes(each)),
    ),
  );
}
