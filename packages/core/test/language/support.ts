import { toJpql, type CriteriaBuilder, type CriteriaQuery, type CriteriaSelect, type Root } from 'dormouse-orm';
import data from '../conformance/corpus/data.json';
import { Employee, entities, enums, resultClasses } from '../conformance/corpus/model';
// @ts-expect-error -- plain JavaScript, without declarations
import { load } from '../conformance/corpus/schema.mjs';
import type { TestDatabase } from '../support/databases';

/** The company of the conformance corpus, with a new entity manager for each test. Its rows must not be changed. */
export function useCompany(db: TestDatabase, options: object = {}) {
  const company = {
    emf: undefined as any,
    em: undefined as any,
    cb: undefined as unknown as CriteriaBuilder,

    rows(query: string | CriteriaSelect, parameters: object = {}): Promise<any[]> {
      return company.em.createQuery(query).setParameters(parameters).getResultList();
    },

    /** The ids of the employees that a restriction keeps. */
    async idsWhere(restrict: (e: Root<Employee>, query: CriteriaQuery) => any): Promise<number[]> {
      const query = company.cb.createQuery();
      const e = query.from(Employee);
      return company.rows(query.select(e.get('id')).where(restrict(e, query)).orderBy(e.get('id').asc()));
    },

    /** Runs a text and its criteria, which must send the same SQL and give the same instances. So must `toJpql`. */
    async both(jpql: string, criteria: CriteriaSelect, parameters: object = {}): Promise<any[]> {
      const sqlOf = (query: unknown) => company.em.createQuery(query).toSql();
      expect(sqlOf(criteria)).toEqual(sqlOf(jpql));
      const expected = await company.rows(jpql, parameters);
      for (const form of [criteria, toJpql(criteria)]) expectSameRows(await company.rows(form, parameters), expected);
      return expected;
    },

    /** Runs some work in a transaction that is then rolled back. */
    async tentatively<T>(work: () => Promise<T>): Promise<T> {
      await company.em.getTransaction().begin();
      try {
        return await work();
      } finally {
        await company.em.getTransaction().rollback();
      }
    },
  };
  beforeAll(async () => {
    await load(db.knex, data);
    company.emf = await db.open({ entities, enums, resultClasses, schema: 'none', ...options });
    company.cb = company.emf.getCriteriaBuilder();
  });
  beforeEach(() => {
    company.em = company.emf.createEntityManager();
  });
  afterEach(() => company.em.close());
  return company;
}

function expectSameRows(actual: unknown[], expected: unknown[]) {
  const isEntity = (cell: any) => Object.values(entities).includes(cell?.constructor);
  const cells = (rows: unknown[]) => rows.flat().map((cell) => (isEntity(cell) ? expected.flat().indexOf(cell) : cell));
  expect(cells(actual)).toEqual(cells(expected));
}
