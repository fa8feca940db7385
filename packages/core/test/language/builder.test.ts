import { toJpql, Tuple, type CriteriaBuilder, type CriteriaQuery, type Root } from 'dormouse-orm';
import { City, Employee, House, Task } from '../conformance/corpus/model';
import { describeOnEveryDatabase } from '../support/databases';
import { aggregates, conditions, values } from './builder-cases';
import { queries } from './query-cases';
import { useCompany } from './support';

describeOnEveryDatabase('each method of the builder gives what its JPQL gives', (db) => {
  const company = useCompany(db);
  const used = new Set<string | symbol>();
  const cb = new Proxy({} as CriteriaBuilder, {
    get(_, name) {
      used.add(name);
      return company.cb[name as keyof CriteriaBuilder];
    },
  });

  async function check(
    jpql: string,
    builds: unknown[],
    finish: (part: any, e: Root<Employee>, query: CriteriaQuery) => void,
  ) {
    for (const build of builds as ((e: Root<Employee>, query: CriteriaQuery) => unknown)[]) {
      const query = cb.createQuery();
      const e = query.from(Employee);
      finish(build(e, query), e, query);
      expect(await company.both(jpql, query)).not.toEqual([]);
    }
  }

  for (const [jpql, ...builds] of conditions(cb)) {
    test(jpql, () =>
      check(`SELECT e.id FROM Employee e WHERE ${jpql} ORDER BY e.id`, builds, (condition, e, query) =>
        query.select(e.get('id')).where(condition).orderBy(e.get('id').asc()),
      ),
    );
  }

  for (const [jpql, ...builds] of values(cb)) {
    test(jpql, () =>
      check(`SELECT ${jpql} FROM Employee e ORDER BY e.id`, builds, (value, e, query) =>
        query.select(value).orderBy(e.get('id').asc()),
      ),
    );
  }

  for (const [jpql, ...builds] of aggregates(cb)) {
    test(jpql, () => check(`SELECT ${jpql} FROM Employee e`, builds, (value, _, query) => query.select(value)));
  }

  for (const [jpql, build] of queries(cb)) {
    test(jpql, async () => expect(await company.both(jpql, build(cb.createQuery()))).not.toEqual([]));
  }

  test('tuples', async () => {
    const query = cb.createTupleQuery();
    const c = query.from(City);
    query
      .select(cb.tuple(c.get('id').alias('no'), c.get('name')))
      .where(cb.equal(c.get('id'), cb.parameter(Number, 'id')));
    const text = company.em.createQuery('SELECT c.id AS no, c.name FROM City c WHERE c.id = :id', Tuple);
    const built = company.em.createQuery(query);
    expect(built.toSql()).toEqual(text.toSql());
    for (const each of [text, built]) {
      const row = await each.setParameter('id', 2).getSingleResult();
      expect([row.get('no'), row.get(1)]).toEqual([2, 'Aleppo']);
    }
  });

  const bulk: [string, number, () => any][] = [
    [
      'UPDATE Task t SET t.hours = t.hours + 1, t.assignee = NULL WHERE t.id < 4',
      3,
      () => {
        const update = cb.createCriteriaUpdate(Task);
        const t = update.from(Task);
        return update
          .set('hours', t.get('hours').plus(1))
          .set('assignee', cb.nullLiteral(Employee))
          .where(t.get('id').lt(4));
      },
    ],
    [
      'DELETE FROM House h WHERE h.city IS NULL',
      1,
      () => {
        const deletion = cb.createCriteriaDelete(House);
        return deletion.where(deletion.from(House).get('city').isNull());
      },
    ],
    [
      'INSERT INTO City (id, name) SELECT h.id, h.name FROM House h',
      2,
      () => {
        const houses = cb.createQuery();
        const h = houses.from(House);
        return cb
          .createCriteriaInsert(City)
          .setInsertionTargetPaths('id', 'name')
          .select(houses.multiselect(h.get('id'), h.get('name')));
      },
    ],
    [
      "INSERT INTO City (id, name) VALUES (7, 'Oslo'), (8, 'Lima'), (9, 'Pune')",
      3,
      () =>
        cb
          .createCriteriaInsert(City)
          .setInsertionTargetPaths('id', 'name')
          .values([7, 'Oslo'], [8, 'Lima'], [9, 'Pune']),
    ],
  ];

  test.each(bulk)('%s', async (jpql, count, build) => {
    const statement = build();
    expect(company.em.createQuery(statement).toSql()).toEqual(company.em.createQuery(jpql).toSql());
    for (const form of [statement, toJpql(statement)]) {
      expect(await company.tentatively(() => company.em.createQuery(form).executeUpdate())).toBe(count);
    }
  });

  test('the tests above leave no method out', () => {
    expect(Object.keys(company.cb).filter((name) => !used.has(name))).toEqual([]);
  });
});
