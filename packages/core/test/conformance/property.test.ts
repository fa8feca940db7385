import fc from 'fast-check';
import { parseJpql, toJpql } from 'dormouse-orm';
import { drivers, TestDatabase } from '../support/databases';
import { comparable, observed, openCorpus, rolledBack } from './cases';
import { QueryGenerator } from './generator';
import { Random, randomRows } from './random';

// For a longer search: DORMOUSE_SEED=7 DORMOUSE_RUNS=5000 npx jest conformance/property
const seed = Number(process.env.DORMOUSE_SEED ?? 1);
const numRuns = Number(process.env.DORMOUSE_RUNS ?? 400);

const generators = fc.noShrink(fc.noBias(fc.integer())).map((state) => new QueryGenerator(new Random(state)));
const queries = generators.map((generator) => generator.query());
const changes = generators.map((generator) => generator.change());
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

function expectAlike(answers: unknown[]) {
  answers.forEach((answer, at) => expect({ [drivers[at]]: answer }).toEqual({ [drivers[at]]: answers[0] }));
}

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
    expectAlike(answers);
  });
  await fc.assert(agree, { seed, numRuns });
}, 600_000);

test('a bulk statement changes the same rows in the same way on all databases', async () => {
  const agree = fc.asyncProperty(changes, async ({ jpql, check }) => {
    const outcomeIn = async (em: any) => [
      await em.createQuery(jpql).executeUpdate(),
      comparable(observed(await em.createQuery(check).getResultList()) as unknown[], false),
    ];
    expectAlike(await Promise.all(factories.map((emf) => rolledBack(emf, outcomeIn))));
  });
  await fc.assert(agree, { seed, numRuns: numRuns / 4 });
}, 600_000);
