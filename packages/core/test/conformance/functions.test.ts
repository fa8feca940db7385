import { createEntityManagerFactory } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { openCorpus } from './cases';
import { entities } from './corpus/model';

const functions = {
  difference: { parameters: ['integer', 'integer'], returns: 'integer', sql: '?2 - ?1' },
  asked: {
    parameters: ['string'],
    returns: 'string',
    sql: { mysql: "concat(?1, '?1', ?1)", default: "?1 || '?1' || ?1" },
  },
  isLong: { parameters: ['string'], returns: 'boolean', sql: 'length(?1) > 6' },
  largest: { parameters: ['decimal'], returns: 'decimal', aggregate: true, sql: 'max(?1)' },
  nowhere: { parameters: [], returns: 'integer', sql: {} },
};

describeOnEveryDatabase('registered functions', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await openCorpus(db, { functions });
  });
  const query = (jpql: string) => emf.createEntityManager().createQuery(jpql);

  test('keep their precedence, and leave a question mark in quotes alone', async () => {
    const jpql =
      "SELECT 2 * DIFFERENCE(c.id - 1, :n), asked(:text), isLong(c.name) FROM City c WHERE c.id = 2 AND FUNCTION('difference', 1, 3) = 2";
    expect(await query(jpql).setParameters({ n: 10, text: 'é' }).getSingleResult()).toEqual([18, 'é?1é', false]);
  });

  test('an aggregate groups, and takes FILTER and OVER', async () => {
    const grouped =
      'SELECT largest(e.salary) FILTER (WHERE e.age < 50) FROM Employee e WHERE e.department.id = 1 GROUP BY e.department';
    expect(String(await query(grouped).getSingleResult())).toBe('7900');
    expect(String(await query('SELECT largest(e.salary) OVER () FROM Employee e LIMIT 1').getSingleResult())).toBe(
      '9500',
    );
  });

  test.each([
    ['SELECT difference(c.name, 1) FROM City c', 'TYPE_MISMATCH'],
    ['SELECT difference(1) FROM City c', 'WRONG_ARGUMENT_COUNT'],
    ['SELECT asked(c.name) + 1 FROM City c', 'TYPE_MISMATCH'],
    ['SELECT c.name, largest(c.id) FROM City c', 'NOT_GROUPED'],
    ['SELECT nowhere() FROM City c', 'UNSUPPORTED_FEATURE'],
  ])('%s is refused', async (jpql, code) => {
    expect((await failureOf(() => query(jpql).getResultList())).code).toBe(code);
  });
});

test.each([
  [{ 'a b': functions.isLong }, 'a b'],
  [{ f: { ...functions.isLong, returns: 'bool' } }, 'boolean'],
  [{ f: { ...functions.isLong, sql: 'f(?2)' } }, '?2'],
  [{ f: { ...functions.isLong, sql: { postgres: 'f(?1)' } } }, 'postgresql'],
  [{ f: { ...functions.isLong, agregate: true } }, 'aggregate'],
  [{ f: functions.isLong, F: functions.isLong }, 'letter case'],
  [[], 'must be an object'],
])('a wrong definition is refused at start-up: %j', async (given, mention) => {
  const error = await failureOf(
    createEntityManagerFactory({ url: 'sqlite::memory:', entities, functions: given as any }),
  );
  expect([error.code, error.message]).toEqual(['INVALID_FUNCTION', expect.stringContaining(mention)]);
});
