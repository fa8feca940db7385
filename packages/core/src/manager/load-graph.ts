import { Entry, Standing } from '../context';
import { fetchTreeOf } from '../loader';
import type { EntityModel } from '../metamodel/model';
import { pathsOf } from '../query';
import { entryIn } from '../support';
import { keyFor } from './find';
import type { ManagerSession } from './session';

/** Loads a graph beneath entities that are at hand. For an agent, they are `detached` and join its context meanwhile. */
export async function loadGraph(
  session: ManagerSession,
  entities: unknown,
  graph: unknown,
  detached = false,
): Promise<void> {
  const { runtime, context, loader } = session;
  const byRoot = new Map<EntityModel, object[]>();
  const guests: Entry[] = [];
  for (const instance of (Array.isArray(entities) ? entities : [entities]) as (object | null)[]) {
    if (instance === null) continue;
    const entity = runtime.entityOfInstance(instance);
    entryIn(byRoot, entity.root, () => []).push(instance);
    if (detached) guests.push(guestEntry(entity, instance));
  }
  for (const guest of guests) context.add(guest);
  loader.adopt(guests);

  for (const [root, group] of byRoot) await loader.loadTree(group, fetchTreeOf(root, pathsOf(graph, root)));
}

/** The entry under which a detached entity joins an agent's context. It knows only the id, and refuses one without. */
export function guestEntry(entity: EntityModel, instance: object): Entry {
  return new Entry(Standing.of(entity, 'managed'), instance, [...(entity.id.of(instance) ?? keyFor(entity, null))]);
}
