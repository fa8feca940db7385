import { valueOf, type Entry, type LockRequest, type Session } from '../context';
import type { Layouts } from '../flush';
import { PluralHolder, Ref } from '../lazy';
import type { AssociationAttribute } from '../metamodel/attributes';
import { groupBy } from '../support';
import { associationsOf, targetsOf } from './associations';
import { missingRow } from './locks';

/** Reads an entity again, and those that its REFRESH cascades lead to, before the refresh or after it. */
export async function refresh(session: Session, layouts: Layouts, root: Entry, lock?: LockRequest): Promise<void> {
  const { context, loader } = session;
  const seen = new Set([root]);
  /** The entries not met before that these lead to in memory, at any depth. */
  const beyond = (entries: readonly Entry[]): Entry[] => {
    const queue = [...entries];
    for (const { entity, instance } of queue) {
      for (const target of associationsOf(entity, 'refresh').flatMap((each) => targetsOf(layouts, instance, each))) {
        const found = context.entryOf(target);
        if (found?.status !== 'managed' || seen.has(found)) continue;
        seen.add(found);
        queue.push(found);
      }
    }
    return queue.slice(entries.length);
  };

  let wave = beyond([root]);
  if ((await loader.reload([root], lock)).length > 0) throw missingRow(root, lock, 'refresh');
  for (let fresh = [root]; fresh.length > 0; fresh = wave, wave = []) {
    await loadCascades(session, fresh);
    wave = [...wave, ...beyond(fresh)];
    for (const gone of await loader.reload(wave)) context.detach(gone, 'its row has been deleted');
    wave = wave.filter(({ status }) => status === 'managed');
  }
}

/** Only what is managed already can be out of date, so an association is loaded only if it may hold such entities. */
async function loadCascades({ context, loader }: Session, entries: readonly Entry[]): Promise<void> {
  const mayHide = ({ instance }: Entry, attribute: AssociationAttribute): boolean => {
    const held = valueOf(instance, attribute);
    const unloaded = (held instanceof Ref || held instanceof PluralHolder) && !held.isLoaded();
    return unloaded && attribute.link.kind !== 'ownColumns' && context.hierarchy(attribute.target).size > 0;
  };
  const pairs = entries.flatMap((entry) =>
    associationsOf(entry.entity, 'refresh').flatMap((attribute) =>
      mayHide(entry, attribute) ? [{ entry, attribute }] : [],
    ),
  );
  for (const [attribute, group] of groupBy(pairs, (pair) => pair.attribute)) {
    await loader.loadAssociation(
      group.map(({ entry }) => entry),
      attribute,
    );
  }
}
