import { targetOf, valueOf, type Entry, type LockRequest, type Session } from '../context';
import type { Layouts } from '../flush';
import type { AssociationAttribute } from '../metamodel/attributes';
import { associationsOf, targetsOf } from './associations';
import { missingRow } from './locks';
import { groupBy } from './writer';

type Pair = { entry: Entry; attribute: AssociationAttribute };

/** Reads an entity again, and level by level those that its REFRESH cascades lead to. */
export async function refresh(session: Session, layouts: Layouts, root: Entry, lock?: LockRequest): Promise<void> {
  const { context, loader } = session;
  const seen = new Set([root]);
  for (let level = [root]; level.length > 0;) {
    const pairs = level.flatMap((entry) =>
      associationsOf(entry.entity, 'refresh').map((attribute) => ({ entry, attribute })),
    );
    // Only what is managed already can be out of date.
    const concerned = pairs.filter(({ attribute }) => context.hierarchy(attribute.target).size > 0);
    const next: Entry[] = [];
    const follow = ({ entry, attribute }: Pair): void => {
      for (const target of targetsOf(layouts, entry.instance, attribute)) {
        const found = context.entryOf(target);
        if (found?.status !== 'managed' || seen.has(found)) continue;
        seen.add(found);
        next.push(found);
      }
    };
    concerned.forEach(follow);

    const gone = await loader.reload(level, level[0] === root ? lock : undefined);
    if (gone.includes(root)) throw missingRow(root, lock, 'refresh');
    for (const entry of gone) context.detach(entry, 'its row has been deleted');

    const present = concerned.filter(({ entry }) => entry.status === 'managed');
    const unloaded = present.filter(
      ({ entry, attribute }) => !isLoaded(layouts, attribute, entry) && attribute.link.kind !== 'ownColumns',
    );
    for (const [attribute, group] of groupBy(unloaded, (pair) => pair.attribute)) {
      await loader.loadAssociation(
        group.map(({ entry }) => entry),
        attribute,
      );
    }
    present.forEach(follow);
    level = next;
  }
}

function isLoaded(layouts: Layouts, attribute: AssociationAttribute, { instance }: Entry): boolean {
  if (attribute.kind === 'toOne') return targetOf(valueOf(instance, attribute)) !== undefined;
  return !layouts.pluralField(attribute).unloaded(instance);
}
