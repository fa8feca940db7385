import { Decimal, QueryException, toJpql } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf, type TestDatabase } from '../support/databases';
import { argumentOf, comparable, isLoaded, observed, openCorpus, recorded, rolledBack } from './cases';
import cases from './corpus/cases.json';

function criteriaOf(em: any, jpql: string) {
  const cb = em.getCriteriaBuilder();
  if (/^update/i.test(jpql)) return cb.createCriteriaUpdate(jpql);
  return /^delete/i.test(jpql) ? cb.createCriteriaDelete(jpql) : cb.createQuery(jpql);
}

const forms = {
  text: (_: unknown, jpql: string) => jpql,
  criteria: criteriaOf,
  'text printed from criteria': (em: any, jpql: string) => toJpql(criteriaOf(em, jpql)),
};

async function prepare(em: any, query: unknown, { params = {}, first, max }: any) {
  const prepared = em.createQuery(query);
  for (const [name, value] of Object.entries(params)) {
    prepared.setParameter(/^\d+$/.test(name) ? Number(name) : name, await argumentOf(em, value));
  }
  if (first !== undefined) prepared.setFirstResult(first);
  if (max !== undefined) prepared.setMaxResults(max);
  return prepared;
}

async function checkSelect(em: any, query: any, { rows, ordered, loaded = [], first, max }: any) {
  const results = await query.getResultList();
  const actual = results.map((result: unknown) => (Array.isArray(result) ? result : [result]));
  expect(comparable(observed(actual) as unknown[], ordered)).toEqual(comparable(recorded(rows) as unknown[], ordered));
  for (const [entity] of actual) for (const name of loaded) expect(isLoaded(entity[name])).toBe(true);
  if (first === undefined && max === undefined) expect(await query.getResultCount()).toBe(rows.length);
  await em.close();
}

async function checkBulk(db: TestDatabase, em: any, query: any, { count, then }: any) {
  expect(await query.executeUpdate()).toBe(count);
  const sql = db.driver === 'mysql2' ? then.sql.replaceAll('"', '`') : then.sql;
  const result = await em.callWithConnection((knex: any) => knex.raw(sql));
  const rows = db.driver === 'pg' ? result.rows : db.driver === 'mysql2' ? result[0] : result;
  // Drivers give counts and decimals as numbers or as text, as they please.
  const loosely = (cell: any) => (cell === null ? null : String(cell.decimal ? new Decimal(cell.decimal) : cell));
  const actual = rows.map((row: object) => Object.values(row).map(loosely));
  expect(comparable(actual, false)).toEqual(
    comparable(
      then.rows.map((row: any[]) => row.map(loosely)),
      false,
    ),
  );
}

describeOnEveryDatabase('the conformance corpus', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await openCorpus(db);
  });

  describe.each(Object.entries(forms))('as %s', (_, form) => {
    test.each((cases as any[]).map((each) => [each.id, each]))('%s', async (_id, each) => {
      if (each.error) {
        const em = emf.createEntityManager();
        const error = await failureOf(() => em.createQuery(form(em, each.jpql)));
        expect(error).toBeInstanceOf(QueryException);
        expect(`${error.problem} ${error.cure}`).toContain(each.error.mentions);
      } else if (each.rows) {
        const em = emf.createEntityManager();
        await checkSelect(em, await prepare(em, form(em, each.jpql), each), each);
      } else {
        await rolledBack(emf, async (em) => checkBulk(db, em, await prepare(em, form(em, each.jpql), each), each));
      }
    });
  });
});
