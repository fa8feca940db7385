import { join } from 'node:path';
import { Decimal } from 'dormouse-orm';
import { openCorpus } from '../conformance/cases';
import { QueryGenerator } from '../conformance/generator';
import { Random, randomRows } from '../conformance/random';
import { describeOnEveryDatabase, drivers } from '../support/databases';
import { typeErrors } from '../support/type-check';

// For a longer search: DORMOUSE_SEED=7 DORMOUSE_RUNS=1000 npx jest typing/real-rows
const seed = Number(process.env.DORMOUSE_SEED ?? 1);
const runs = Number(process.env.DORMOUSE_RUNS ?? 60);

const unusual = [
  'FROM Department d, Task t',
  'FROM Employee e RIGHT JOIN e.department d',
  'SELECT Employee FROM Employee Employee',
  'SELECT group, value FROM Order WHERE type IS NOT NULL OR group = type',
  'SELECT lastName, budget FROM Employee e LEFT JOIN department d',
  'SELECT e.id AS n FROM Employee e GROUP BY e.id HAVING e.id > 0 AND MAX(e.age) > 0 ORDER BY n',
  'SELECT m.department.name, m.department.id, m.department, m.address.city FROM Employee e LEFT JOIN e.manager m',
  'SELECT a, a.city FROM Employee e JOIN e.address a',
  'SELECT x.id FROM Employee e, IN(e.manager) x',
  'SELECT d FROM Department d LEFT JOIN FETCH d.employees e',
  'SELECT d.employees FROM Employee e LEFT JOIN e.department d',
  'SELECT SIZE(m.reports), ID(m), VERSION(m), TYPE(m) FROM Employee e LEFT JOIN e.manager m',
  'SELECT ID(e.manager), TYPE(e.manager) FROM Employee e',
  'SELECT x.boss.lastName, x.boss.id, x.boss FROM (SELECT e.manager AS boss FROM Employee e) x',
  'SELECT x.total / 2, x.n * 1.5BD FROM (SELECT SUM(e.salary) AS total, COUNT(e) AS n FROM Employee e) x',
  'SELECT d.id, x.n FROM Department d LEFT JOIN (SELECT COUNT(e) AS n FROM Employee e) x ON x.n > 1',
  'SELECT e.salary FROM Employee e UNION SELECT 1 FROM Task t UNION SELECT NULL FROM Task t',
  'SELECT e.salary FROM Employee e UNION SELECT 1.5 FROM Task t',
  'SELECT COALESCE(d.budget, 0.5), NULLIF(d.budget, 0.5), NULLIF(1, d.budget), -d.budget % 2 FROM Department d',
  "SELECT COALESCE(e.lastLogin, e.hiredOn), CASE WHEN e.id > 3 THEN e.status ELSE 'RETIRED' END FROM Employee e",
  "SELECT e.id || e.lastName, 'n' || e.id + 1, TRIM(e.nickname FROM e.lastName) FROM Employee e WHERE e.nickname IS NULL",
  'SELECT SUBSTRING(e.lastName FROM 2 FOR e.age), CAST(e.age String), 1e3, 1e-3, 1e-3BD, 0x1F FROM Employee e',
  'SELECT MAX(t.priority), MIN(t.title), SUM(2BI), AVG(2BI), MAX(t.id) + 99999999999999999999 FROM Task t',
  'SELECT SUM(COUNT(t)) OVER (), MAX(t.id) FROM Task t WHERE t.id < 0',
  'SELECT CAST(e.lastName AS INTEGER), e.id / (e.id - e.id), SQRT(-e.id) FROM Employee e',
  'SELECT e . lastName FROM Employee e',
  'SELECT e .lastName FROM Employee e',
  'SELECT NOT e.active, e.age > 3, EXISTS (FROM Task) FROM Employee e',
];

/** The TypeScript type of a result. */
function typeOf(value: any): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return `[${value.map(typeOf)}]`;
  if (typeof value === 'function') return `typeof model.${value.name}`;
  // An enum's constant fits `string` too.
  if (['ACTIVE', 'ON_LEAVE', 'RETIRED'].includes(value)) return `model.Status.${value}`;
  if (typeof value !== 'object') return typeof value;
  if (Decimal.isDecimal(value)) return 'Decimal';
  if (value.constructor.name === 'Object') return `{ key: ${typeOf(value.key)}; value: ${typeOf(value.value)} }`;
  return value.constructor.name === 'Date' ? 'Date' : `model.${value.constructor.name}`;
}

describeOnEveryDatabase(
  'inferred row types',
  (db) => {
    test('generated and unusual queries compile, and the rows that they give fit', async () => {
      const emf = await openCorpus(db, {}, randomRows(new Random(seed)));
      const generated = Array.from({ length: runs }, (_, run) =>
        new QueryGenerator(new Random(seed * 1e6 + run)).query(),
      );
      const queries = [...unusual, ...generated.map(({ jpql }) => jpql)];
      const statements = [];
      for (const [index, jpql] of queries.entries()) {
        const types = new Set((await emf.createEntityManager().createQuery(jpql).getResultList()).map(typeOf));
        const inferred = `const row${index} = row(em.createQuery(${JSON.stringify(jpql)}))`;
        statements.push(`${inferred}, real${index}: (typeof row${index})[] = some<[${[...types]}]>();`);
      }
      const imports = `import type { Decimal } from 'dormouse-orm'; import { em, row, some } from './company';
        import type * as model from '../conformance/corpus/model';`;
      const errors = typeErrors({ [join(__dirname, 'generated.ts')]: [...statements, imports].join('\n') });
      expect(errors.map((error) => [queries[Number(error.split(':')[1]) - 1], error])).toEqual([]);
    }, 600_000);
  },
  drivers.slice(0, 1),
);
