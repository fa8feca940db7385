import { Decimal } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { openCorpus, rolledBack } from './cases';
import { entities, Priority, Status, Summary } from './corpus/model';

const d = (digits: string) => new Decimal(digits);

/** An entity as `Employee 7`, so that expectations stay short. */
function brief(value: any): unknown {
  if (Array.isArray(value)) return value.map(brief);
  if (value instanceof Map) return Object.fromEntries(value);
  const name = typeof value === 'object' ? value?.constructor.name : undefined;
  return name in entities ? `${name} ${typeof value.id === 'object' ? Object.values(value.id) : value.id}` : value;
}

const topics: Record<string, [string, unknown[], object?][]> = {
  'optional parameters, as search forms have them': [
    ['SELECT COUNT(e) FROM Employee e WHERE (:ids IS NULL OR e.id IN :ids)', [30], { ids: null }],
    [
      'SELECT COUNT(e) FROM Employee e WHERE (COALESCE(:ids, NULL) IS NULL OR e.id IN (:ids))',
      [2],
      { ids: new Set([1, 2]) },
    ],
    ['SELECT COUNT(e) FROM Employee e WHERE e.id IN :ids', [1], { ids: 3 }],
    [
      'SELECT COUNT(e) FROM Employee e WHERE CAST(:since AS Date) IS NULL OR e.lastLogin > :since',
      [1],
      { since: new Date('2024-11-01') },
    ],
    ['SELECT COUNT(e) FROM Employee e WHERE e.lastName = COALESCE(:name, e.lastName)', [30], { name: null }],
    [
      "SELECT COUNT(e) FROM Employee e WHERE :text = '' OR LOWER(e.firstName) LIKE LOWER(CONCAT('%', :text, '%'))",
      [1],
      { text: 'ÉMI' },
    ],
    [
      'SELECT COUNT(e) FROM Employee e WHERE :all = TRUE OR :least > 0 AND e.rating > :least',
      [2],
      { all: false, least: 4.75 },
    ],
    [
      "SELECT d.id FROM Department d WHERE d.id < 4 ORDER BY CASE WHEN :by = 'name' THEN d.name END DESC, d.id",
      [3, 2, 1],
      { by: 'name' },
    ],
    ['SELECT COUNT(d) FROM Department d WHERE :a > :b', [8], { a: 10, b: 9 }],
    ['SELECT COUNT(e) FROM Employee e WHERE e.salary > :base * 2', [2], { base: d('4050.25') }],
    [
      'SELECT e.age * CAST(:factor AS Double), :tag FROM Employee e WHERE e.id = 1',
      [[87, 'x']],
      { factor: 1.5, tag: 'x' },
    ],
    [
      'SELECT SUM(CASE WHEN e.active THEN :yes ELSE :no END) FROM Employee e WHERE e.id IN (1, 7)',
      [11],
      { yes: 10, no: 1 },
    ],
    [
      'SELECT e.department.id FROM Employee e GROUP BY e.department.id HAVING AVG(e.salary) > :pay',
      [4],
      { pay: d('6500') },
    ],
    [
      'SELECT CASE WHEN c.id = 1 THEN :a ELSE :b END, :c, COALESCE(:d, :e), NULL FROM City c ORDER BY c.id',
      [
        [1, true, d('0.1'), null],
        [new Date(5), true, d('0.1'), null],
      ],
      { a: 1, b: new Date(5), c: true, d: null, e: d('0.1') },
    ],
    [
      "SELECT FUNCTION('concat', c.name, '!'), CAST('12345678901234567890123' AS Long) FROM City c WHERE c.name = 'Aleppo'",
      [['Aleppo!', null]],
    ],
    ['SELECT COUNT(e) FROM Employee e WHERE e.id = :id', [0], { id: 3_000_000_000 }],
  ],
  'grouping and order': [
    [
      'SELECT d FROM Department d JOIN d.employees e GROUP BY d HAVING COUNT(e) > 4 ORDER BY COUNT(e) DESC, d.name',
      ['Department 3', 'Department 1', 'Department 2'],
    ],
    [
      'SELECT p, COUNT(m) FROM Payment p LEFT JOIN p.payee m GROUP BY p.id ORDER BY p.id LIMIT 1',
      [['CardPayment 1', 1]],
    ],
    [
      'SELECT YEAR(e.hiredOn) y, COUNT(*) FROM Employee e GROUP BY y HAVING y > 2023 ORDER BY y',
      [
        [2024, 2],
        [2025, 1],
      ],
    ],
    [
      "SELECT CASE WHEN e.age > 40 THEN 'old' ELSE 'Old' END, COUNT(e) FROM Employee e GROUP BY CASE WHEN e.age > 40 THEN 'old' ELSE 'Old' END ORDER BY 1",
      [
        ['Old', 20],
        ['old', 10],
      ],
    ],
    [
      'SELECT SIZE(d.employees), COUNT(d) FROM Department d GROUP BY SIZE(d.employees) ORDER BY 1',
      [
        [0, 2],
        [3, 3],
        [5, 2],
        [6, 1],
      ],
    ],
    ['SELECT d.name FROM Employee e JOIN e.department d GROUP BY e.department HAVING COUNT(*) = 6', ['Sales']],
    [
      'SELECT d.id FROM Department d JOIN d.employees e GROUP BY d HAVING COUNT(*) NOT IN (SELECT h.id FROM House h) ORDER BY 1',
      [1, 2, 3],
    ],
    [
      'SELECT d.id FROM Department d JOIN d.employees e GROUP BY d HAVING COUNT(*) >= ALL (SELECT COUNT(x) FROM Employee x GROUP BY x.department)',
      [3],
    ],
    [
      'SELECT COUNT(DISTINCT e.address), COUNT(e.address), EVERY(e.active), MAX(e.status) FROM Employee e',
      [[21, 26, false, Status.RETIRED]],
    ],
    [
      'SELECT DISTINCT e.department FROM Employee e ORDER BY e.department.name LIMIT 2',
      ['Department 5', 'Department 1'],
    ],
    ['SELECT DISTINCT UPPER(e.lastName) FROM Employee e ORDER BY UPPER(e.lastName) DESC LIMIT 2', ['ZARNOK', 'VOSKEL']],
    ['SELECT d.budget FROM Department d WHERE d.id IN (3, 4) ORDER BY d.budget', [d('80000'), null]],
    ['SELECT d.budget FROM Department d WHERE d.id IN (3, 4) ORDER BY d.budget DESC', [null, d('80000')]],
    ['SELECT t FROM Timesheet t ORDER BY t DESC LIMIT 1', ['Timesheet 99,1']],
    ['SELECT DISTINCT 1 FROM Employee e OFFSET 1', []],
    [
      'SELECT COALESCE(e.manager, e), COUNT(e) FROM Employee e GROUP BY COALESCE(e.manager, e) ORDER BY 2 DESC LIMIT 1',
      [['Employee 1', 6]],
    ],
    [
      'SELECT c.id FROM City c WHERE c.id IN (SELECT d.id FROM Department d WHERE d.id = c.id INTERSECT SELECT 1 UNION SELECT 7)',
      [1],
    ],
    ['SELECT d.id FROM Department d WHERE EXISTS (SELECT 1 FROM d.employees e HAVING COUNT(e) > 5)', [3]],
    ['SELECT d.id FROM Department d WHERE EXISTS (SELECT 1 WHERE d.id = 2)', [2]],
    [
      'SELECT e.lastName, SUM(COUNT(e)) OVER () FROM Employee e GROUP BY e.lastName ORDER BY COUNT(e) DESC LIMIT 1',
      [['Quill', 30]],
    ],
    [
      'SELECT DENSE_RANK() OVER (ORDER BY d.name), COUNT(*) OVER (), MAX(d.id) OVER (PARTITION BY d.parent) FROM Department d ORDER BY d.id LIMIT 3',
      [
        [3, 8, 6],
        [4, 8, 4],
        [6, 8, 6],
      ],
    ],
    [
      "SELECT NTILE(2) OVER (ORDER BY d.id), LAG(d.name, 1, '-') OVER (ORDER BY d.id) FROM Department d WHERE d.id < 3 ORDER BY d.id",
      [
        [1, '-'],
        [2, 'Engineering'],
      ],
    ],
    [
      "SELECT d.id, FUNCTION('max' AS Integer, e.age) FROM Department d JOIN d.employees e WHERE d.id = 1 GROUP BY d.id",
      [[1, 58]],
    ],
  ],
  values: [
    [
      "SELECT e.id FROM Employee e WHERE e.status = 'RETIRED' AND e.age > 65 OR e.status = ON_LEAVE AND e.age > 40 ORDER BY 1",
      [3, 21],
    ],
    [
      "SELECT e.id FROM Employee e WHERE e.hiredOn > '2024-12-30' OR e.lastLogin < {d '2020-01-01'} ORDER BY 1",
      [7, 30],
    ],
    [
      'SELECT CASE WHEN e.age > 60 THEN Status.RETIRED ELSE e.status END, Priority.HIGH FROM Employee e WHERE e.id = 1',
      [[Status.ACTIVE, Priority.HIGH]],
    ],
    [
      'SELECT COALESCE(e.manager, e), e.age > 50 FROM Employee e WHERE e.id < 3 ORDER BY e.id',
      [
        ['Employee 1', true],
        ['Employee 1', false],
      ],
    ],
    [
      'SELECT 7 / 2, -7 / 2, 7 / 0, MOD(7, 0), SQRT(-1), LN(0), POWER(-8, 0.5), ROUND(1250, -2), ROUND(2.675BD, 2), ROUND(2.5, 0)',
      [[3, -3, null, null, null, null, null, 1300, d('2.68'), 3]],
    ],
    [
      'SELECT e.salary - 4999.89BD, e.age * e.age * 100000000 FROM Employee e WHERE e.id = 22 AND 0.1BD * 3 = 0.3BD',
      [[d('0.1'), 90_000_000_000]],
    ],
    [
      "SELECT SUBSTRING('abc', 0, 2), SUBSTRING('abc', -1), LEFT('abc', -1), LOCATE('b', 'abc', 0), LPAD('7', 3, '0'), 'a' = 'A', 'a' = 'a '",
      [['a', 'abc', '', 2, '007', false, false]],
    ],
    [
      "SELECT CAST('x1' AS Integer), CAST(2.5 AS Integer), CAST('true' AS Boolean), CAST('abcdef' AS String(3)), CAST(SQRT(3) AS String)",
      [[null, 3, true, 'abc', '1.7320508075688772']],
    ],
    [
      "SELECT e.salary || ' ' || e.active || ' ' || e.hiredOn || ' ' || e.lastLogin FROM Employee e WHERE e.id = 2",
      ['7200.50 true 2012-12-31 2024-02-29 23:59:59.999'],
    ],
    [
      'SELECT UPPER(e.firstName), LOWER(e.address.city) FROM Employee e WHERE e.firstName ILIKE :start',
      [['ÉMILE', 'ålvik']],
      { start: 'émi%' },
    ],
    ['SELECT UPPER(MAX(e.firstName)) FROM Employee e', ['ÉMILE']],
    [
      'SELECT NEW map(d.id AS id, d.name), NEW list(d.id, d.parent) FROM Department d WHERE d.id = 2',
      [[{ id: 2, 1: 'Platform' }, [2, 'Department 1']]],
    ],
  ],
  'paths and joins': [
    ['SELECT COUNT(e) FROM Employee e WHERE e.department.id IS NULL', [5]],
    ['SELECT COUNT(b) FROM Badge b WHERE EXISTS (SELECT h FROM House h WHERE b.employee IS NULL)', [1]],
    [
      "SELECT d.id FROM Department d FULL JOIN City c ON c.name = 'x' WHERE d.id < 3 AND NOT EXISTS (FROM d.parent p) UNION ALL SELECT c.id FROM House h RIGHT JOIN h.city c ORDER BY 1",
      [1, 1, 2],
    ],
    ['SELECT COUNT(e) FROM Employee e WHERE e.department.employees IS EMPTY', [0]],
    [
      "SELECT d.id, e.id FROM Department d LEFT JOIN d.employees e ON e.manager.lastName = 'Quill' WHERE d.id IN (2, 3) ORDER BY 1, 2",
      [
        [2, null],
        [3, 7],
        [3, 8],
        [3, 19],
      ],
    ],
    ['SELECT COUNT(DISTINCT p) FROM Department d JOIN d.employees.projects p WHERE d.id = 6', [0]],
    ["SELECT VALUE(e.phones) FROM Employee e WHERE e.id = 1 AND KEY(e.phones) = 'home'", ['555-0101']],
    ['SELECT project FROM Project project WHERE TYPE(project) = Project ORDER BY id', ['Project 1', 'Project 8']],
    [
      "SELECT p.id FROM Project p WHERE TREAT(p AS LargeProject).sponsor.lastName LIKE '%' OR p.id = 1 ORDER BY 1",
      [1, 2, 3, 9],
    ],
    ['SELECT TREAT(p AS LargeProject).name FROM Project p WHERE p.id < 5 ORDER BY p.id', ['Atlas', 'Borealis']],
    [
      'SELECT TREAT(p AS LargeProject).name, TREAT(p AS SmallProject) FROM Project p WHERE p.id IN (1, 2, 4) ORDER BY p.id',
      [
        ['Atlas', null],
        [null, 'SmallProject 4'],
      ],
    ],
    ['SELECT l.id FROM Project p JOIN TREAT(p AS LargeProject) l WHERE p.id < 3', [2]],
    [
      'SELECT e.id, p.id FROM Employee e FULL JOIN e.projects p ON p.id = 1 WHERE e.id < 3 OR p.id = 2 ORDER BY 1',
      [
        [1, 1],
        [2, null],
        [null, 2],
      ],
    ],
    [
      'SELECT c.name, h.name, d.id FROM City c FULL JOIN c.houses h FULL JOIN Department d ON d.id = h.id WHERE d.id IN (1, 4) OR d.id IS NULL ORDER BY 1',
      [
        ['Aleppo', null, null],
        ['Washington', 'Pentagon', 4],
        [null, null, 1],
      ],
    ],
    [
      'SELECT c.id, h.id, d.id FROM Department d, City c RIGHT JOIN c.houses h WHERE d.id = 1 ORDER BY 2',
      [
        [null, 3, 1],
        [1, 4, 1],
      ],
    ],
  ],
  'subqueries, set operations and common tables': [
    ['SELECT (SELECT r.timesheet FROM Remark r WHERE r.id = d.id) FROM Department d WHERE d.id = 3', ['Timesheet 1,2']],
    ['SELECT r FROM Remark r WHERE r.timesheet = (SELECT t FROM Timesheet t WHERE t.hours = 45)', ['Remark 4']],
    [
      'SELECT COUNT(e) FROM Employee e WHERE (SELECT MAX(x.age) FROM Employee x) NOT IN (SELECT b.id FROM e.badge b)',
      [30],
    ],
    [
      'SELECT e.id FROM Employee e WHERE e IN (SELECT x FROM Employee x ORDER BY x.salary DESC LIMIT 2) ORDER BY 1',
      [1, 26],
    ],
    ['SELECT (SELECT DISTINCT e.age FROM d.employees e ORDER BY e.age LIMIT 1) FROM Department d WHERE d.id = 1', [28]],
    [
      'SELECT x.e.firstName, x.a.city, p.name FROM (SELECT e AS e, e.address AS a FROM Employee e WHERE e.id = 1) x JOIN x.e.projects p ORDER BY 3 LIMIT 1',
      [['Maren', 'Tarnby', 'Atlas']],
    ],
    [
      'SELECT l FROM LargeProject l UNION SELECT s FROM SmallProject s ORDER BY 1 DESC LIMIT 2',
      ['SmallProject 10', 'LargeProject 9'],
    ],
    [
      'SELECT e FROM Employee e WHERE e.id < 3 UNION SELECT e FROM Employee e WHERE e.id = 30 ORDER BY e.lastName',
      ['Employee 2', 'Employee 30', 'Employee 1'],
    ],
    [
      'SELECT NEW Summary(e.firstName) FROM Employee e WHERE e.id = 1 UNION SELECT NEW Summary(d.name) FROM Department d WHERE d.id = 1 ORDER BY firstName',
      [new Summary('Engineering'), new Summary('Maren')],
    ],
    [
      'SELECT NULL, 1 FROM City c UNION SELECT e.hiredOn, e.salary FROM Employee e WHERE e.id = 1 ORDER BY 2',
      [
        [null, d('1')],
        ['2010-01-03', d('9500')],
      ],
    ],
    [
      '(SELECT e.id FROM Employee e ORDER BY e.id DESC LIMIT 2) UNION (SELECT d.id FROM Department d ORDER BY d.id LIMIT 1) ORDER BY 1',
      [1, 29, 30],
    ],
    [
      "WITH t AS (SELECT d.id AS id, 'top' AS path, 0 AS total FROM Department d WHERE d.id = 1 UNION ALL SELECT c.id, t.path || '/' || c.name, t.total + c.budget FROM t JOIN Department c ON c.parent.id = t.id) SELECT t.path, t.total FROM t WHERE t.id = 7",
      [['top/Platform/Storage', d('240001')]],
    ],
    [
      "WITH t(n, s) AS (SELECT 1, 'a' UNION ALL SELECT n + 1, s || 'b' FROM t WHERE n < 900) SELECT COUNT(*), MAX(LENGTH(s)) FROM t",
      [[900, 900]],
    ],
    [
      'SELECT ROW_NUMBER() OVER (ORDER BY e.id) - 2, RANK() OVER (ORDER BY e.id) - 2, DENSE_RANK() OVER (ORDER BY e.id) - 2, NTILE(2) OVER (ORDER BY e.id) - 2 FROM Employee e WHERE e.id = 1',
      [[-1, -1, -1, -1]],
    ],
    ['SELECT e.id - e.id FROM Employee e INTERSECT ALL SELECT NULLIF(e.id, e.id) FROM Employee e', []],
    ['SELECT e.id FROM Employee e WHERE e.id = 2 EXCEPT SELECT NULLIF(e.id, e.id) FROM Employee e', [2]],
    [
      'SELECT b.id FROM Employee b WHERE b.id < 4 AND EXISTS (SELECT c.id FROM Employee c WHERE c.id = b.id EXCEPT SELECT d.id FROM Employee d WHERE d.id = 2) ORDER BY 1',
      [1, 3],
    ],
    [
      'SELECT b.id FROM Employee b WHERE b.id < 4 AND b.id IN (SELECT d.id FROM Employee d WHERE d.id = 2 INTERSECT SELECT c.id FROM Employee c WHERE c.id = b.id)',
      [2],
    ],
    ['SELECT c.id FROM City c WHERE NOT (NOT (-2.5BD > ALL (SELECT 4.5BD FROM Task t)))', []],
    ["SELECT LOCATE(c.name, 'aleppo Aleppo') FROM City c WHERE c.name = 'Aleppo'", [8]],
    [
      "SELECT NULLIF({ts '2016-01-01 00:00:00'}, {ts '2024-03-10 02:30:00'}) = {ts '2016-01-01 00:00:00.000'}, " +
        "EXTRACT(DATE FROM NULLIF({ts '2021-01-03 23:59:59.999'}, e.lastLogin)) FROM Employee e WHERE e.id = 1",
      [[true, '2021-01-03']],
    ],
    ["SELECT EXTRACT(YEAR FROM {d '2020-01-01'}) - 2021 FROM Employee e WHERE e.id = 1", [-1]],
    ["SELECT {t '12:00:00'}, CAST('09:10:11' AS LocalTime) FROM Employee e WHERE e.id = 1", [['12:00:00', '09:10:11']]],
    [
      'WITH up AS (SELECT e AS e FROM Employee e WHERE e.id = 25 UNION SELECT m FROM up JOIN up.e.manager m) SELECT up.e FROM up ORDER BY 1',
      ['Employee 1', 'Employee 2', 'Employee 17', 'Employee 25'],
    ],
  ],
  'fetch joins': [
    [
      'SELECT d FROM Department d JOIN FETCH d.employees e ORDER BY e.salary DESC, d.id LIMIT 3',
      ['Department 1', 'Department 4', 'Department 5'],
    ],
    [
      'SELECT e FROM Employee e JOIN e.projects p LEFT JOIN FETCH e.skills ORDER BY p.name, e.id LIMIT 4',
      ['Employee 1', 'Employee 2', 'Employee 3', 'Employee 5'],
    ],
    [
      'SELECT d, COUNT(x) FROM Department d JOIN d.employees x LEFT JOIN FETCH d.employees WHERE d.id = 3 GROUP BY d',
      [['Department 3', 6]],
    ],
    [
      'SELECT e FROM Employee e JOIN FETCH e.department.parent WHERE e.id < 6 ORDER BY e.id',
      ['Employee 3', 'Employee 5'],
    ],
    [
      'SELECT d FROM Department d LEFT JOIN FETCH d.employees LEFT JOIN FETCH d.employees.projects WHERE d.id < 3 ORDER BY d.id',
      ['Department 1', 'Department 2'],
    ],
  ],
};

describeOnEveryDatabase('queries beyond the corpus', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await openCorpus(db);
  });
  const query = (jpql: string) => emf.createEntityManager().createQuery(jpql);

  describe.each(Object.entries(topics))('%s', (_, cases) => {
    test.each(cases.map(([jpql, rows, parameters = {}]) => [jpql, rows, parameters] as const))(
      '%s',
      async (jpql, rows, parameters) => {
        const prepared = query(jpql).setParameters(parameters);
        expect(brief(await prepared.getResultList())).toEqual(rows);
        expect(await prepared.getResultCount()).toBe(rows.length);
      },
    );
  });

  test('a recursion of over 1,000 steps is whole, or on MySQL an error', async () => {
    const jpql =
      "WITH t(n, s) AS (SELECT 1, 'a' UNION ALL SELECT n + 1, s || 'b' FROM t WHERE n < 1500) SELECT COUNT(*), MAX(LENGTH(s)) FROM t";
    const outcome = await query(jpql)
      .getSingleResult()
      .catch((error: Error) => error.message);
    expect(outcome).toEqual(db.isMySql ? expect.stringContaining('cte_max_recursion_depth') : [1500, 1500]);
  });

  test('a bulk statement runs a correlated EXCEPT anew for each row', async () => {
    const others = 'SELECT c.id FROM Employee c WHERE c.id = t.id EXCEPT SELECT d.id FROM Employee d WHERE d.id = 2';
    for (const change of ['DELETE FROM Task t', 'UPDATE Task t SET t.hours = 77']) {
      const run = (em: any) => em.createQuery(`${change} WHERE t.id < 4 AND EXISTS (${others})`).executeUpdate();
      expect([await rolledBack(emf, run), await rolledBack(emf, run)]).toEqual([2, 2]);
    }
  });

  test('a page is cut from what LIMIT and OFFSET have left', async () => {
    const page = (first: number) =>
      query('SELECT e.id FROM Employee e ORDER BY e.id LIMIT 5 OFFSET 10')
        .setFirstResult(first)
        .setMaxResults(3)
        .getResultList();
    expect([await page(0), await page(3), await page(6)]).toEqual([[11, 12, 13], [14, 15], []]);
  });

  test('TRIM takes one character, also from a parameter', async () => {
    const trim = (c: string) =>
      query("SELECT TRIM(:c FROM 'hello'), TRIM(LEADING c.name FROM 'AAl') FROM City c WHERE c.name = 'Aleppo'")
        .setParameters({ c })
        .getSingleResult();
    expect(await trim('o')).toEqual(['hell', 'l']);
    expect((await failureOf(trim('oh'))).code).toBe('NOT_ONE_CHARACTER');
  });

  test('MariaDB, which can loop for ever on a chain of them, is never sent INTERSECT ALL or EXCEPT ALL', async () => {
    const chained = query('SELECT t.hours FROM Task t INTERSECT ALL SELECT 8 FROM Department d EXCEPT ALL SELECT 8');
    expect(/(intersect|except) all/.test(chained.toSql())).toBe(db.driver === 'pg' || db.isMySql);
    expect(await chained.getResultList()).toEqual([8]);
  });

  test('a subquery that stands for one value fails if it has several rows', async () => {
    const error = await failureOf(query('SELECT (SELECT e.id FROM Employee e) FROM City c').getResultList());
    expect(error.message).toMatch(/more than (one|1) row|one value gave 30 rows/);
  });

  test.each([
    [
      'SELECT x.n FROM Department d JOIN (SELECT COUNT(e) AS n FROM d.employees e) x WHERE d.id = 3',
      [6],
      ['pg', 'MySQL'],
      'LATERAL',
    ],
    [
      'SELECT SUM(c.id) OVER (ORDER BY c.id GROUPS 1 PRECEDING) FROM City c ORDER BY 1',
      [1, 3],
      ['pg', 'sqlite3', 'better-sqlite3'],
      'GROUPS',
    ],
    [
      'SELECT e.id FROM Employee e WHERE e.id < 3 AND e IN (SELECT x FROM e.department.employees x ORDER BY x.id LIMIT 1)',
      [1],
      ['pg', 'sqlite3', 'better-sqlite3', 'MySQL'],
      'LIMIT',
    ],
  ])('runs, or names the feature and the database: %s', async (jpql, rows, able, feature) => {
    const outcome = await (async () => query(jpql).getResultList())().catch((error) => [error.code, error.problem]);
    const refusal = ['UNSUPPORTED_FEATURE', expect.stringMatching(new RegExp(`^(SQLite|MariaDB|MySQL) .*${feature}`))];
    expect(outcome).toEqual(able.includes(db.isMySql ? 'MySQL' : db.driver) ? rows : refusal);
  });
});
