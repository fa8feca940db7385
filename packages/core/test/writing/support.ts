import { FetchType, type EntityManager, type EntityManagerFactory } from 'dormouse-orm';
import { failureOf, type TestDatabase } from '../support/databases';

export const lazy = { fetch: FetchType.LAZY } as const;
export const eager = { fetch: FetchType.EAGER } as const;

export function make<T extends object>(Class: new () => T, fields: Partial<T> = {}): T {
  return Object.assign(new Class(), fields);
}

export function times<T>(count: number, each: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => each(index));
}

/** A factory for the tests of one `describe` block, with short ways to use it. */
export function unitOf(db: TestDatabase, entities: object, options: object = {}) {
  const written: { sql: string; rowCount: number }[] = [];
  const unit = {
    emf: undefined as unknown as EntityManagerFactory,
    run: <T>(work: (em: EntityManager) => T | Promise<T>): Promise<T> =>
      unit.emf.runInTransaction(async (em) => work(em)),

    /** Persists the entities in one transaction, and gives the first. */
    async store<T extends object>(first: T, ...others: object[]): Promise<T> {
      await unit.run((em) => [first, ...others].forEach((each) => em.persist(each)));
      return first;
    },

    /** The entity as a new manager finds it, with these paths loaded. */
    read: <T extends object>(Class: abstract new () => T, id: unknown, ...graph: string[]): Promise<T> =>
      (unit.emf.createEntityManager() as any).find(Class, id, graph.length > 0 ? { graph } : {}),

    /** Each write that a transaction sends, as its verb and the number of rows. */
    async writesOf(work: (em: EntityManager) => unknown): Promise<string[]> {
      written.length = 0;
      await unit.run(work);
      return written
        .filter(({ sql }) => !sql.startsWith('select'))
        .map(({ sql, rowCount }) => `${sql.split(' ')[0]} ${rowCount}`);
    },

    failureIn: (work: (em: EntityManager) => unknown) => failureOf(unit.run(work)),

    /** The first column of a plain query. */
    column: async (sql: string, ...bindings: unknown[]) =>
      (await db.sql(sql, bindings)).map((row) => Object.values(row)[0]),
  };
  beforeAll(async () => {
    unit.emf = await db.open({ entities, onStatement: (event: any) => written.push(event), ...options });
  });
  return unit;
}
