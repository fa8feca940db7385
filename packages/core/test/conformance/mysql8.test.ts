// These pin the SQL where MySQL asks for other SQL than MariaDB takes, for runs that have no MySQL server.
import { parseJpql } from 'dormouse-orm';
import { buildModel } from '../../src/mapping';
import { type PlanOptions, QueryCompiler } from '../../src/plan';
import { codecsOf, mysqlWriters } from '../../src/transport/codecs';
import cases from './corpus/cases.json';
import { entities, enums, resultClasses } from './corpus/model';

const compiler = new QueryCompiler({
  model: buildModel({ entities, enums, resultClasses }),
  database: 'mysql',
  codecs: codecsOf(mysqlWriters),
  generateIds: async () => [],
});

function sqlOf(jpql: string, options: Partial<PlanOptions> = {}) {
  return compiler
    .compile(parseJpql(jpql))
    .plan({ filters: [], ...options })
    .sql.replaceAll('`', '');
}

test('no query of the corpus gets syntax that only other databases have', () => {
  const foreign =
    /full join|nulls (first|last)|filter \(|\|\||ilike|distinct from|::|set statement|nopad|in share mode/;
  const offenders = (cases as any[]).filter((each) => !each.error && foreign.test(sqlOf(each.jpql)));
  expect(offenders).toEqual([]);
});

test('a subquery on the table being changed is read into a derived table first', () => {
  expect(sqlOf('DELETE FROM Task t WHERE t.id > 1 AND t.hours < (SELECT MAX(x.hours) FROM Task x)')).toBe(
    'delete t0 from task as t0 where t0.id > ? and t0.id in (select q.c0 as c0 from ' +
      '(select distinct t0.id as c0 from task t0 where t0.hours < (select max(t1.hours) as c0 from task t1)) q)',
  );
});

test('assignments are ordered so that each reads the old row', () => {
  expect(sqlOf("UPDATE Order o SET o.type = 'x', o.group = o.type")).toBe(
    'update order as t0 set group = t0.type, type = ?',
  );
});

test('locks name their table', () => {
  const lock = { strength: 'read', wait: 'skipLocked' } as const;
  expect(sqlOf('SELECT c FROM City c', { lock })).toMatch(/ for share of t0 skip locked$/);
});

test('ONLY_FULL_GROUP_BY and DISTINCT are never asked to match two placeholders', () => {
  expect(sqlOf('SELECT t.hours + :n FROM Task t GROUP BY t.hours + :n')).toBe(
    'select min(t0.hours + cast(? as signed)) as c0 from task t0 group by t0.hours + cast(? as signed)',
  );
  expect(sqlOf('SELECT DISTINCT t.hours + :n FROM Task t ORDER BY t.hours + :n')).toMatch(/ order by 2, 1$/);
});

test('a placeholder does not take the type of the integer beside it', () => {
  expect(sqlOf('SELECT t.hours * 1.5 FROM Task t')).toContain('t0.hours * cast(? as double)');
});

test('derived tables may refer to the queries around and beside them', () => {
  expect(sqlOf('SELECT x.n FROM City c JOIN (SELECT COUNT(h) AS n FROM c.houses h) x')).toContain(' lateral (');
  expect(sqlOf('SELECT c FROM City c WHERE c.id IN (SELECT h.id FROM c.houses h ORDER BY h.id LIMIT 1)')).toMatch(
    /in \(select q\.c0 as c0 from \(.* limit \?\) q\)$/,
  );
});

test('LAG takes its default, and text without a column compares exactly', () => {
  expect(sqlOf('SELECT LAG(c.id, 2, 0) OVER (ORDER BY c.id) FROM City c')).toMatch(
    /lag\(t0\.id, \d, cast\(\? as signed\)\) over/,
  );
  expect(sqlOf("SELECT c FROM City c WHERE 'a' = 'A'")).toContain('collate utf8mb4_0900_bin');
});
