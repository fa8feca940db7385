import fc from 'fast-check';
import { parseJpql, toJpql } from 'dormouse-orm';
import { drivers, TestDatabase } from '../support/databases';
import { comparable, observed, openCorpus } from './cases';
import { QueryGenerator } from './generator';
import { Random, randomRows } from './random';

// For a longer search: DORMOUSE_SEED=7 DORMOUSE_RUNS=5000 npx jest conformance/property
const seed = Number(process.env.DORMOUSE_SEED ?? 1);
const numRuns = Number(process.env.DORMOUSE_RUNS ?? 400);

const queries = fc.noShrink(fc.noBias(fc.integer())).map((state) => new QueryGenerator(new Random(state)).query());
const databases = drivers.map((driver) => new TestDatabase(driver));
const factories: any[] = [];

beforeAll(async () => {
  const rows = randomRows(new Random(seed));
  for (const db of databases) {
    await db.create();
    factories.push(await openCorpus(db, {}, rows));
  }
});

afterAll(() => Promise.all(databases.map((db) => db.destroy())));

test('printing a well-typed query and parsing it again changes nothing', () => {
  const unchanged = fc.property(queries, ({ jpql }) => {
    const tree = parseJpql(jpql);
    expect(parseJpql(toJpql(tree))).toEqual(tree);
  });
  fc.assert(unchanged, { seed, numRuns });
});

test('all databases give the same rows for a well-typed query, and count them right', async () => {
  const agree = fc.asyncProperty(queries, async ({ jpql, ordered }) => {
    const answers = await Promise.all(
      factories.map(async (emf) => {
        const query = emf.createEntityManager().createQuery(jpql);
        const rows = await query.getResultList();
        expect(await query.getResultCount()).toBe(rows.length);
        return comparable(observed(rows) as unknown[], ordered);
      }),
    );
    answers.forEach((rows, at) => expect({ [drivers[at]]: rows }).toEqual({ [drivers[at]]: answers[0] }));
  });
  await fc.assert(agree, { seed, numRuns });
}, 600_000);
