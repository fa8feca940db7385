import { createEntityManagerFactory, QuerySemanticException } from 'dormouse-orm';
import { failureOf } from '../support/databases';
import { entities, enums, resultClasses } from './corpus/model';

let emf: any;
beforeAll(async () => {
  emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities, enums, resultClasses });
});
afterAll(() => emf.close());

const E = 'FROM Employee e';

/** By code: the query, and the text that the caret points at. */
const rejections: Record<string, [string, string][]> = {
  TYPE_MISMATCH: [
    [`${E} WHERE e.age = e.lastName`, 'e.lastName'],
    [`${E} WHERE e.department = e.manager`, 'e.manager'],
    [`${E} WHERE e.department = 2`, '2'],
    [`${E} WHERE e.department < e.department`, 'e.department'],
    [`${E} WHERE e.status = Priority.LOW`, 'Priority.LOW'],
    [`${E} WHERE e.status = 'FIRED'`, "'FIRED'"],
    [`${E} WHERE e.hiredOn = '2023-02-29'`, "'2023"],
    [`${E} WHERE e.hiredOn = {t '10:00:00'}`, '{t'],
    [`${E} WHERE e.active = 1`, '1'],
    [`${E} WHERE e.age LIKE '4%'`, 'e.age'],
    [`${E} WHERE e.age`, 'e.age'],
    [`${E} WHERE e.age IN (1, 'two')`, "'two'"],
    [`${E} WHERE e.age IN (SELECT d.name FROM Department d)`, 'SELECT d.name'],
    [`${E} WHERE e.id IN (SELECT d.id, d.name FROM Department d)`, 'SELECT d.id'],
    [`${E} WHERE (e.id, e.age) = (1, 2, 3)`, '(1'],
    [`${E} WHERE e MEMBER OF e.projects`, 'e.projects'],
    [`${E} WHERE TYPE(e) = Project`, 'Project'],
    [`SELECT e.firstName + e.lastName ${E}`, 'e.firstName'],
    [`SELECT e.hiredOn + 1 ${E}`, 'e.hiredOn'],
    [`SELECT SUBSTRING(e.lastName, 1.5) ${E}`, '1.5'],
    [`SELECT CASE WHEN e.active THEN 1 ELSE 'no' END ${E}`, "'no'"],
    [`SELECT EXTRACT(HOUR FROM e.hiredOn) ${E}`, 'e.hiredOn'],
    [`SELECT MAX(e.department) ${E}`, 'e.department'],
    [`SELECT e.id ${E} UNION SELECT d.name FROM Department d`, 'd.name'],
    ["UPDATE Employee e SET e.age = 'old'", "'old'"],
    ['UPDATE Employee e SET e.manager = e.department', 'e.department'],
  ],
  NOT_GROUPED: [
    [`SELECT e.firstName, COUNT(e) ${E}`, 'e.firstName'],
    [`SELECT e ${E} GROUP BY e.lastName`, 'e FROM'],
    [`SELECT e.age ${E} GROUP BY e.age + 1`, 'e.age'],
    [`SELECT e.age ${E} GROUP BY e.age HAVING e.salary > 0`, 'e.salary'],
    [`SELECT e.age ${E} GROUP BY e.age ORDER BY e.id`, 'e.id'],
    [`SELECT (SELECT COUNT(t) FROM Task t WHERE t.assignee = e) ${E} GROUP BY e.age`, 'e)'],
    ['SELECT t.hours FROM Timesheet t GROUP BY t.id.weekNo', 't.hours'],
  ],
  ORDER_NOT_SELECTED: [[`SELECT DISTINCT e.lastName ${E} ORDER BY e.age`, 'e.age']],
  CONSTANT_ORDER: [[`${E} ORDER BY :column`, ':column']],
  UNKNOWN_POSITION: [[`SELECT e.id ${E} ORDER BY 2`, '2']],
  MISPLACED_AGGREGATE: [
    [`SELECT MAX(COUNT(e)) ${E}`, 'COUNT'],
    [`SELECT COUNT(e) ${E} GROUP BY 1`, 'COUNT'],
    [`${E} JOIN e.projects p ON COUNT(p) > 1`, 'COUNT'],
    [`SELECT (SELECT MAX(e.age) FROM Task t) ${E}`, 'MAX'],
    ['UPDATE Employee e SET e.age = MAX(e.age)', 'MAX'],
  ],
  MISPLACED_WINDOW: [[`${E} WHERE RANK() OVER (ORDER BY e.age) = 1`, 'RANK']],
  MISSING_WINDOW: [[`SELECT RANK() ${E}`, 'RANK']],
  INVALID_FRAME: [[`SELECT SUM(e.age) OVER (ORDER BY e.lastName RANGE 1 PRECEDING) ${E}`, 'RANGE']],
  MISPLACED_ROW_VALUE: [[`SELECT (SELECT d.id, d.name FROM Department d) ${E}`, '(SELECT']],
  COLLECTION_AS_VALUE: [[`${E} WHERE e.projects IS NULL`, 'e.projects']],
  COLLECTION_IN_PATH: [[`SELECT e.projects.name ${E}`, 'name']],
  UNKNOWN_ATTRIBUTE: [
    ['SELECT p.budget FROM Project p', 'budget'],
    [`SELECT e.constructor ${E}`, 'constructor'],
  ],
  AMBIGUOUS_ATTRIBUTE: [['SELECT name FROM City c, House h', 'name']],
  UNKNOWN_VARIABLE: [[`SELECT Mood.HAPPY ${E}`, 'Mood']],
  UNKNOWN_FUNCTION: [
    [`SELECT UPER(e.lastName) ${E}`, 'UPER'],
    [`SELECT toString(e.id) ${E}`, 'toString'],
  ],
  UNKNOWN_TYPE: [[`SELECT CAST(e.id AS Strng) ${E}`, 'Strng']],
  INVALID_CAST: [[`SELECT CAST(e.hiredOn AS Integer) ${E}`, 'CAST']],
  INVALID_ROW_COUNT: [[`SELECT NTILE(e.age) OVER () ${E}`, 'e.age']],
  NOT_ONE_CHARACTER: [[`${E} WHERE e.lastName LIKE 'a' ESCAPE '!!'`, "'!!'"]],
  DUPLICATE_ALIAS: [[`SELECT e.id AS x, e.age AS X ${E}`, 'X']],
  WRONG_COLUMN_COUNT: [[`SELECT e.id, e.age ${E} UNION SELECT d.id FROM Department d`, 'SELECT d.id']],
  INVALID_RECURSION: [['WITH t(n) AS (SELECT 1 UNION ALL SELECT MAX(n) + 1 FROM t) SELECT n FROM t', 'SELECT MAX']],
  INVALID_JOIN: [['FROM City c, House h RIGHT JOIN Badge b ON b.id = c.id', 'c.id']],
  FETCH_WITHOUT_OWNER: [[`SELECT COUNT(e) ${E} JOIN FETCH e.department`, 'JOIN']],
  INVALID_FETCH: [
    [`${E} WHERE EXISTS (FROM Task t JOIN FETCH t.assignee)`, 'JOIN'],
    [`${E} JOIN FETCH e.age`, 'e.age'],
  ],
  PARTIAL_FETCH: [
    [`${E} JOIN FETCH e.projects p WHERE p.id = 1`, 'p.id'],
    [`${E} LEFT JOIN FETCH e.projects p ON p.id = 1`, 'p.id'],
    [`${E} JOIN FETCH e.projects p JOIN p.tasks t`, 'JOIN p'],
    [
      `${E} JOIN FETCH e.reports r LEFT JOIN FETCH r.badge b WHERE EXISTS (FROM Task t WHERE t.title = b.code)`,
      'b.code',
    ],
    [`${E} JOIN FETCH TREAT(e.projects AS LargeProject)`, 'TREAT'],
  ],
  NOT_ASSIGNABLE: [
    ["UPDATE Employee e SET e.department.name = 'x'", 'e.department'],
    ['UPDATE Employee e SET e.age = 1, age = 2', 'age = 2'],
    ['UPDATE Employee e SET e.skills = NULL', 'e.skills'],
    ['UPDATE Badge b SET b.employee = NULL', 'b.employee'],
  ],
  MISSING_ID: [["INSERT INTO City (name) VALUES ('x')", 'City']],
};

describe.each(Object.entries(rejections))('%s', (code, cases) => {
  test.each(cases)('%s', async (jpql, pointedAt) => {
    const error = await failureOf(() => emf.createEntityManager().createQuery(jpql));
    expect(error).toBeInstanceOf(QuerySemanticException);
    expect([error.code, jpql.slice(error.column - 1).slice(0, pointedAt.length)]).toEqual([code, pointedAt]);
  });
});

test('criteria are held to the same rules as text', async () => {
  const em = emf.createEntityManager();
  const cb = em.getCriteriaBuilder();
  const codeOf = async (change: (query: any, e: any) => unknown) => {
    const query = cb.createQuery();
    change(query, query.from(entities.Employee));
    return (await failureOf(() => em.createQuery(query))).code;
  };
  expect(await codeOf((query, e) => query.where(cb.equal(e.get('rating'), 'high')))).toBe('TYPE_MISMATCH');
  expect(await codeOf((query, e) => query.multiselect(e.get('age'), cb.count(e)))).toBe('NOT_GROUPED');
  expect(await codeOf((query, e) => query.where(cb.gt(cb.count(e), 1)))).toBe('MISPLACED_AGGREGATE');
});
