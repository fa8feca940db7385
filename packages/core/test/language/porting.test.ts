import { Decimal, toJpql, Tuple } from 'dormouse-orm';
import { Employee } from '../conformance/corpus/model';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { useCompany } from './support';

describeOnEveryDatabase('code from Hibernate and Spring Data projects', (db) => {
  const company = useCompany(db);
  const { rows } = company;

  test.each([
    [
      'SELECT p.id, p.tasks[1].title FROM Project p WHERE p.tasks[1].hours > 0 OR p.id < 0',
      'SELECT p.id, t.title FROM Project p JOIN p.tasks t WHERE INDEX(t) = 1 AND t.hours > 0',
    ],
    [
      'SELECT p.id, p.tasks[MAXINDEX(p.tasks)].id FROM Project p',
      'SELECT p.id, t.id FROM Project p JOIN p.tasks t WHERE INDEX(t) = SIZE(p.tasks) - 1',
    ],
    [
      'SELECT p.id FROM Project p WHERE EXISTS (FROM Task t WHERE t = p.tasks[1])',
      'SELECT p.id FROM Project p WHERE SIZE(p.tasks) > 1',
    ],
    [
      "SELECT e.id, e.phones['work'] FROM Employee e",
      "SELECT e.id, p FROM Employee e JOIN e.phones p ON KEY(p) = 'work'",
    ],
    [
      "SELECT e.id FROM Employee e WHERE 'work' IN INDICES(e.phones)",
      "SELECT e.id FROM Employee e JOIN e.phones p ON KEY(p) = 'work'",
    ],
    [
      "SELECT e.id FROM Employee e WHERE 'sql' = SOME ELEMENTS(e.skills)",
      "SELECT e.id FROM Employee e WHERE 'sql' MEMBER OF e.skills",
    ],
    [
      'SELECT e.id, MAX(ELEMENTS(e.skills)) FROM Employee e',
      'SELECT e.id, MAX(s) FROM Employee e LEFT JOIN e.skills s GROUP BY e.id',
    ],
  ])('%s', async (short, long) => {
    const expected = await rows(`${long} ORDER BY 1`);
    expect(expected).not.toEqual([]);
    const criteria = company.cb.createQuery(`${short} ORDER BY 1`);
    for (const form of [`${short} ORDER BY 1`, criteria, toJpql(criteria)]) expect(await rows(form)).toEqual(expected);
  });

  test('wildcards may stand beside a parameter', async () => {
    const names = 'SELECT DISTINCT e.lastName FROM Employee e WHERE e.lastName';
    expect(await rows(`${names} LIKE %:part%`, { part: 'uil' })).toEqual(['Quill']);
    expect(await rows(`${names} LIKE :part%`, { part: 'uil' })).toEqual([]);
  });

  test('TRUNC cuts toward zero', async () => {
    const [row] = await rows('SELECT TRUNC(-2.79, 1), TRUNC(4.35, 2), TRUNC(1999, -2), TRUNC(7), TRUNC(1.999BD, 2)');
    expect(row.map(String)).toEqual(['-2.7', '4.35', '1900', '7', '1.99']);
  });

  describe('LISTAGG', () => {
    const words = ["'b,c'", "'É'", "''", 'NULL', "'a'", "'b,c'", "'A'"];
    const table = `(${words.map((word, n) => `SELECT ${n} AS n, CAST(${word} AS String) AS word`).join(' UNION ALL ')}) w`;

    test.each([
      ['LISTAGG(w.word, :glue) WITHIN GROUP (ORDER BY w.n DESC)', "A'\\b,c'\\a'\\'\\É'\\b,c"],
      ["LISTAGG(w.word, '|')", '|A|a|b,c|b,c|É'],
      ["LISTAGG(DISTINCT w.word, '|') WITHIN GROUP (ORDER BY w.word DESC)", 'É|b,c|a|A|'],
      ["LISTAGG(w.n, '') WITHIN GROUP (ORDER BY w.word NULLS FIRST)", '3264051'],
      ["LISTAGG(w.word, '|') FILTER (WHERE w.n = 2)", ''],
      ["LISTAGG(DISTINCT w.word || '!', '|') FILTER (WHERE w.n IN (0, 4, 5))", 'a!|b,c!'],
      ["LISTAGG(w.word, '|') FILTER (WHERE w.n = 3)", null],
    ])('%s', async (call, expected) => {
      expect(await rows(`SELECT ${call} FROM ${table}`, call.includes(':glue') ? { glue: "'\\" } : {})).toEqual([
        expected,
      ]);
    });

    test('never cuts a long list short', async () => {
      const outcome = await rows(`SELECT LENGTH(LISTAGG(REPEAT('x', 200000 + w.n), '')) FROM ${table}`).catch(
        () => 'refused',
      );
      expect(outcome).toEqual(db.driver === 'mysql2' ? 'refused' : [1_400_021]);
    });
  });

  test('a versioned update advances the versions of the rows that it matches', async () => {
    const versions = () => rows('SELECT e.version FROM Employee e ORDER BY e.id');
    const [first, ...others] = await versions();
    const text = 'UPDATE VERSIONED Employee e SET e.age = 1 WHERE e.id = 1';
    const built = company.cb.createCriteriaUpdate(Employee).versioned().set('age', 1);
    built.where(built.getRoot().get('id').equalTo(1));
    expect(toJpql(built)).toBe(text);
    await company.tentatively(async () => {
      for (const form of [text, built, company.cb.createCriteriaUpdate(text)])
        await company.em.createQuery(form).executeUpdate();
      expect(await versions()).toEqual([first + 3, ...others]);
    });
  });

  test('as(String) converts only where text is needed', async () => {
    const { cb, idsWhere } = company;
    expect(await idsWhere((e) => cb.like(cb.lower(e.get('id').as(String)), '%2'))).toEqual([2, 12, 22]);
    expect(await idsWhere((e) => e.get('hiredOn').as(String).contains('-'))).toEqual(await idsWhere(() => cb.and()));
    const query = cb.createQuery();
    const e = query.from(Employee);
    query.select(e.get('id').as(String)).where(e.get('lastName').as(String).like('Q%'));
    await company.both("SELECT e.id FROM Employee e WHERE e.lastName LIKE 'Q%'", query);
  });

  test('a query tells its parameters', async () => {
    const query = company.em.createQuery('SELECT e.id FROM Employee e WHERE e.id = :id');
    const [parameter] = query.getParameters();
    expect([parameter.getName(), parameter.getPosition(), query.isBound(parameter)]).toEqual(['id', null, false]);
    expect(await failureOf(() => query.getParameterValue('id'))).toMatchObject({ code: 'PARAMETER_NOT_SET' });
    expect(await query.setParameter(query.getParameter('id'), 2).getSingleResult()).toBe(2);
    expect([query.isBound('id'), query.getParameterValue(parameter)]).toEqual([true, 2]);
  });

  test("the standard hints stand for the query's setters", async () => {
    const query = company.em.createQuery('FROM Employee WHERE id = 1');
    query.setHint('javax.persistence.query.timeout', 9000).setHint('jakarta.persistence.loadgraph', ['skills']);
    expect([query.getTimeout(), query.getHints()['javax.persistence.query.timeout']]).toEqual([9000, 9000]);
    expect((await query.getSingleResult()).skills.isLoaded()).toBe(true);
    expect(await failureOf(() => query.setHint('org.hibernate.cacheable', true))).toMatchObject({
      code: 'UNKNOWN_HINT',
    });
  });

  test('the elements of a tuple tell their classes', async () => {
    const { cb, em } = company;
    const query = cb.createTupleQuery();
    const e = query.from(Employee);
    query
      .multiselect(e, cb.count(), cb.max(e.get('salary')), e.get('lastName').upper(), e.get('age').isNull())
      .groupBy(e);
    for (const each of [em.createQuery(query), em.createQuery(toJpql(query), Tuple)]) {
      const [row]: Tuple[] = await each.getResultList();
      expect(row.getElements().map((element) => element.getJavaType())).toEqual([
        Employee,
        Number,
        Decimal,
        String,
        Boolean,
      ]);
    }
  });

  test('a misspelt entity beside TYPE gets the nearest name', async () => {
    const error = await failureOf(() => company.em.createQuery('FROM Project p WHERE TYPE(p) IN (LargProject)'));
    expect(error.cure).toContain('LargeProject');
  });

  test('adding to the operands of a predicate names the cure', async () => {
    const operands = company.cb.conjunction().getExpressions() as unknown[];
    expect(await failureOf(() => operands.push(company.cb.or()))).toMatchObject({ code: 'PREDICATE_IS_FIXED' });
  });

  test.each([
    ['SELECT e.projects[0] FROM Employee e', 'NOT_A_COLLECTION'],
    ["SELECT p.tasks['first'] FROM Project p", 'TYPE_MISMATCH'],
    ['SELECT p.tasks[COUNT(*)] FROM Project p', 'MISPLACED_AGGREGATE'],
    ['FROM Project p JOIN Task t ON t = p.tasks[0]', 'INVALID_JOIN'],
    ["SELECT LISTAGG(DISTINCT e.nickname, ',') WITHIN GROUP (ORDER BY e.id) FROM Employee e", 'MISPLACED_DISTINCT'],
    ["SELECT LISTAGG(e.nickname, ',') OVER () FROM Employee e", 'MISPLACED_WINDOW'],
    ['SELECT MAX(e.id) WITHIN GROUP (ORDER BY e.id) FROM Employee e', 'MISPLACED_WITHIN_GROUP'],
    ['UPDATE VERSIONED Task SET hours = 1', 'NO_VERSION'],
    ['UPDATE VERSIONED Employee SET version = 1', 'NOT_ASSIGNABLE'],
  ])('%s is refused', async (jpql, code) => {
    expect(await failureOf(() => company.em.createQuery(jpql))).toMatchObject({ code });
  });
});
