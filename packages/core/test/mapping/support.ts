import { Collection, CollectionMap, Ref } from 'dormouse-orm';

export function make<T extends object>(Class: new () => T, fields: Partial<T> = {}): T {
  return Object.assign(new Class(), fields);
}

/** What a field holds, loaded if it is lazy. */
export async function contentsOf(held: any): Promise<any> {
  return held instanceof Ref || held instanceof Collection || held instanceof CollectionMap ? held.load() : held;
}

/** Persists the entities in one transaction. */
export function store(emf: any, ...entities: object[]): Promise<void> {
  return emf.runInTransaction(async (em: any) => entities.forEach((entity) => em.persist(entity)));
}

/** The results of a query in a fresh entity manager. */
export function rows(emf: any, jpql: string, parameters: object = {}): Promise<any[]> {
  return emf.createEntityManager().createQuery(jpql).setParameters(parameters).getResultList();
}

/** Finds an entity in a fresh entity manager. */
export function find(emf: any, Class: unknown, id: unknown): Promise<any> {
  return emf.createEntityManager().find(Class, id);
}

/** Changes an entity in a transaction of its own. */
export function edit(emf: any, Class: unknown, id: unknown, change: (entity: any, em: any) => unknown): Promise<void> {
  return emf.runInTransaction(async (em: any) => void (await change(await em.find(Class, id), em)));
}
