import type { Decimal, EntityClass, QueryRow, Tuple } from 'dormouse-orm';
import { expectTypeOf } from 'expect-type';
import { Summary } from '../conformance/corpus/model';
import type {
  Address,
  Department,
  Employee,
  LargeProject,
  Priority,
  Project,
  Status,
} from '../conformance/corpus/model';
import { em, row, some, type Company } from './company';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles if the query's row is exactly `Row`. */
declare function gives<Row>(): <Text extends string>(
  text: Text,
  ...mismatch: Same<QueryRow<Company, Text>, Row> extends true ? [] : [actual: QueryRow<Company, Text>]
) => void;

// @ts-expect-error the helper notices a missing null
gives<string>()('SELECT e.nickname FROM Employee e');

expectTypeOf(em.createQuery('SELECT e FROM Employee e').getResultList()).resolves.toEqualTypeOf<Employee[]>();
expectTypeOf(em.createQuery('SELECT e.age FROM Employee e').getSingleResult()).resolves.toEqualTypeOf<number | null>();

// Spelling
gives<Employee>()('select distinct E from Employee as e');
gives<Employee>()('FROM Employee WHERE age > 3');
gives<[string, number]>()('SELECT lastName, this.id FROM com.example.Employee');
gives<[string, number]>()(`\uFEFF
  SELECT d.name AS label, -- who's there?
         COUNT(e) heads   /* FROM Task t, "quoted */
  FROM   Department d\r
\t       LEFT JOIN d.employees e
  GROUP  BY d.name;`);
gives<[string, number]>()(`SELECT 'it''s, FROM (:x', e.id FROM Employee e WHERE e.nickname = "o'clock"`);
gives<string | null>()('SELECT order.group FROM Order order JOIN order.buyer left WHERE left.id = 1 ORDER BY order.id');

// Null
gives<string>()('SELECT e.manager.department.name FROM Employee e');
gives<string>()('SELECT t.assignee.lastName FROM Task t');
gives<number | null>()('SELECT e.department.id FROM Employee e');
gives<number | null>()('SELECT r.timesheet.id.weekNo FROM Remark r');
gives<[Department | null, Address | null]>()('SELECT e.department, e.address FROM Employee e');
gives<Employee | null>()('SELECT b.employee FROM Badge b');
gives<[string, Department | null, string | null]>()(
  'SELECT e.lastName, d, d.name FROM Employee e LEFT OUTER JOIN e.department d',
);
gives<[string | null, string]>()('SELECT h.name, c.name FROM House h RIGHT JOIN h.city c');
gives<[string | null, string | null]>()('SELECT h.name, c.name FROM House h FULL JOIN h.city c');
gives<[number, number]>()("SELECT e.id, t.id FROM Employee e JOIN e.reports r ON LEFT(r.lastName, 1) = 'a', Task t");

// Aggregates
gives<[number, Decimal | null, number | null, string | null]>()(
  'SELECT COUNT(*), SUM(e.salary), AVG(e.salary), MAX(e.hiredOn) FROM Employee e',
);
gives<[Status, Decimal, number | null, Decimal | null]>()(
  'SELECT e.status, SUM(e.salary), MAX(e.age), SUM(e.salary) FILTER (WHERE e.active) FROM Employee e GROUP BY e.status',
);
gives<[number, number, number | null, number | null]>()(
  `SELECT RANK() OVER (ORDER BY t.id), SUM(t.hours) OVER (), LAG(t.id) OVER (ORDER BY t.id),
     SUM(t.hours) OVER (ORDER BY t.id ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING) FROM Task t`,
);

// Functions and operators
gives<[string, string | null, number, Decimal]>()(
  "SELECT UPPER(e.lastName) || '!', LOWER(e.nickname), LENGTH(e.lastName) + 1, ABS(-e.salary * 2) FROM Employee e",
);
gives<[number, number | null, number]>()('SELECT t.hours / 2, t.hours / t.id, MOD(t.hours, 7) FROM Task t');
gives<[string, string, number | null]>()(
  'SELECT SUBSTRING(t.title, 2), CAST(t.id AS STRING), CAST(t.title AS INTEGER) FROM Task t',
);
gives<[number, Decimal, bigint, number]>()('SELECT e.salary * 1.5, e.salary * 1.5BD, 2BI * 3, 3L FROM Employee e');
gives<[string, Decimal, number | null]>()(
  'SELECT COALESCE(e.nickname, e.lastName), COALESCE(d.budget, 0), NULLIF(e.id, 1) FROM Employee e, Department d',
);
gives<[string, number | null, Priority]>()(
  `SELECT CASE WHEN t.id > 1 THEN 'a' ELSE 'b' END, CASE t.id WHEN 1 THEN 2 END,
     CASE WHEN t.id > 1 THEN Priority.LOW ELSE t.priority END FROM Task t`,
);
gives<[Date, string, Date, boolean]>()(
  "SELECT LOCAL DATETIME, CURRENT_DATE, {ts '2024-01-01 00:00:00'}, TRUE FROM Task",
);

// Collections, inheritance and constructors
gives<[string, string | null, string | null]>()(
  'SELECT s, KEY(p), VALUE(p) FROM Employee e, IN(e.skills) s LEFT JOIN e.phones p',
);
gives<{ key: string; value: string }>()('SELECT ENTRY(p) FROM Employee e JOIN e.phones p');
gives<[LargeProject, Decimal | null]>()('SELECT l, l.budget FROM Employee e JOIN TREAT(e.projects AS LargeProject) l');
gives<[EntityClass<Project>, string | null]>()('SELECT TYPE(p), TREAT(p AS LargeProject).name FROM Project p');
gives<[number, Summary]>()('SELECT e.id, NEW com.example.Summary(e.id, UPPER(e.lastName)) FROM Employee e');

// Subqueries
gives<[Department, number, number | null]>()(
  'SELECT d, (SELECT COUNT(d) FROM d.employees d), (SELECT MAX(e.id) FROM d.employees e) FROM Department d',
);
gives<string | null>()('SELECT e.lastName FROM Employee e UNION ALL SELECT e.nickname FROM Employee e');
gives<[string, number | null]>()(
  'SELECT d.name, x.n FROM Department d LEFT JOIN (SELECT COUNT(*) AS n FROM Task t) x ON x.n > d.id',
);
gives<Decimal>()('WITH rich AS (SELECT e.salary AS pay FROM Employee e) SELECT r.pay FROM rich r');

// What cannot be followed
gives<[number, unknown]>()("SELECT e.id, FUNCTION('md5', e.lastName) FROM Employee e");
gives<[unknown, unknown]>()('SELECT e.salary * e.age, e.age IS DISTINCT FROM 3 FROM Employee e');
gives<unknown>()('FROM Employee e SELECT e.lastName');
gives<unknown>()('SELECT e.`lastName` FROM Employee e');
gives<unknown>()('SELECT e.age--1.5BD, e.id FROM Employee e');
expectTypeOf(row(em.createQuery(some<string>()))).toBeUnknown();
expectTypeOf(row(em.createQuery(some<any>() as string))).toBeUnknown();
expectTypeOf(row(em.createQuery(`SELECT e.${some<string>()} FROM Employee e`))).toBeUnknown();
expectTypeOf(row(em.createQuery(some<'SELECT t.id FROM Task t' | 'SELECT t.title FROM Task t'>()))).toEqualTypeOf<
  number | string
>();

// A result class
expectTypeOf(row(em.createQuery(some<string>(), Summary))).toEqualTypeOf<Summary>();
expectTypeOf(row(em.createQuery("SELECT FUNCTION('md5', e.lastName) FROM Employee e", String))).toEqualTypeOf<string>();
expectTypeOf(row(em.createQuery('SELECT e.id, e.age FROM Employee e', some<typeof Tuple>()))).toExtend<Tuple>();

// Names that start like a variable
expectTypeOf(
  row(em.createQuery('SELECT NEW org.example.Summary(org.id) FROM Department org')),
).toEqualTypeOf<Summary>();
expectTypeOf(row(em.createQuery('FROM Employee status WHERE status.status = Status.ACTIVE'))).toEqualTypeOf<Employee>();

// Attributes without a variable
gives<number>()('SELECT id FROM Employee LEFT JOIN FETCH department');
gives<Employee>()('SELECT this FROM Employee, Task');
expectTypeOf(
  row(em.createQuery("FROM Employee WHERE EXISTS (FROM Task WHERE age > hours AND address.city = 'Oslo')")),
).toEqualTypeOf<Employee>();
