import { JoinType, Nulls } from 'dormouse-orm';
import type { CriteriaBuilder, CriteriaQuery, CriteriaSelect, Expression } from 'dormouse-orm';
import {
  City,
  Department,
  Employee,
  House,
  LargeProject,
  Priority,
  Project,
  SmallProject,
} from '../conformance/corpus/model';

const idsOf = (cb: CriteriaBuilder, type: typeof Department | typeof House) => {
  const query = cb.createQuery(Number);
  return query.select(query.from<Department | House>(type).get('id'));
};

/** Whole queries, each built from an empty one. */
export const queries = (cb: CriteriaBuilder): [jpql: string, build: (query: CriteriaQuery) => CriteriaSelect][] => [
  ...(['union', 'unionAll', 'intersect', 'intersectAll', 'except', 'exceptAll'] as const).map(
    (name): ReturnType<typeof queries>[0] => [
      `SELECT d.id FROM Department d ${name.replace('All', ' ALL')} SELECT h.id FROM House h ORDER BY 1 DESC LIMIT 5 OFFSET 1`,
      () => {
        const first = idsOf(cb, Department);
        return (cb[name] as typeof cb.union)(first, idsOf(cb, House))
          .orderBy(cb.desc(first.getSelection() as Expression))
          .limit(5)
          .offset(1);
      },
    ],
  ),
  [
    'SELECT e FROM Employee e ORDER BY e.age NULLS FIRST, e.rating DESC NULLS LAST, e.id DESC',
    (q) => {
      const e = q.from(Employee);
      return q.orderBy(
        cb.asc(e.get('age'), Nulls.FIRST),
        cb.desc(e.get('rating'), Nulls.LAST),
        cb.sort(e.get('id'), 'DESC'),
      );
    },
  ],
  [
    'SELECT DISTINCT LEFT(e.lastName, 1), COUNT(e) FROM Employee e GROUP BY LEFT(e.lastName, 1) ORDER BY 2, LEFT(e.lastName, 1)',
    (q) => {
      const e = q.from(Employee);
      const initial = () => e.get('lastName').left(1);
      return q
        .multiselect(initial(), e.count())
        .distinct(true)
        .groupBy(initial())
        .orderBy(cb.asc(cb.literal(2)), initial().asc());
    },
  ],
  [
    "SELECT KEY(p), VALUE(p), ENTRY(p) FROM Employee e JOIN e.phones p WHERE KEY(p) <> 'work' ORDER BY e.id, KEY(p)",
    (q) => {
      const e = q.from(Employee);
      const p = e.joinMap('phones');
      return q
        .multiselect(p.key(), p.value(), p.entry())
        .where(p.key().notEqualTo('work'))
        .orderBy(e.get('id').asc(), p.key().asc());
    },
  ],
  [
    'SELECT INDEX(t), t FROM Project p JOIN p.tasks t WHERE t.priority = Priority.HIGH ORDER BY t.id',
    (q) => {
      const t = q.from(Project).joinList('tasks');
      return q.multiselect(t.index(), t).where(t.get('priority').equalTo(Priority.HIGH)).orderBy(t.get('id').asc());
    },
  ],
  [
    'SELECT p, TYPE(p) FROM Project p WHERE TREAT(p AS LargeProject).budget > 100000 OR TYPE(p) IN (SmallProject, Project) ORDER BY p.id',
    (q) => {
      const p = q.from(Project);
      const large = cb.treat(p, LargeProject).get('budget').gt(100000);
      return q
        .multiselect(p, p.type())
        .where(large.or(p.type().in(SmallProject, Project)))
        .orderBy(p.get('id').asc());
    },
  ],
  [
    'SELECT e.id, p.budget FROM Employee e LEFT JOIN TREAT(e.projects AS LargeProject) p ORDER BY e.id, p.id',
    (q) => {
      const e = q.from(Employee);
      const p = cb.treat(e.joinSet('projects', JoinType.LEFT), LargeProject);
      return q.multiselect(e.get('id'), p.get('budget')).orderBy(e.get('id').asc(), p.get('id').asc());
    },
  ],
  [
    'SELECT e.id, p.id FROM Employee e JOIN e.projects p WHERE TREAT(p AS SmallProject).weeks > 1 OR p.id = 1 ORDER BY e.id, p.id',
    (q) => {
      const e = q.from(Employee);
      const p = e.joinCollection('projects');
      q.where(cb.or(p.treat(SmallProject).get('weeks').gt(1), p.get('id').equalTo(1)));
      return q.multiselect(e.get('id'), p.get('id')).orderBy(e.get('id').asc(), p.get('id').asc());
    },
  ],
  [
    'SELECT c.name, h.name FROM City c CROSS JOIN House h ORDER BY 1, 2',
    (q) => {
      const c = q.from(City);
      return q
        .multiselect(c.get('name'), c.crossJoin(House).get('name'))
        .orderBy(cb.literal(1).asc(), cb.literal(2).asc());
    },
  ],
  [
    'SELECT d.id, (SELECT e.firstName FROM d.employees e ORDER BY e.hiredOn, e.id LIMIT 1) FROM Department d ORDER BY d.id',
    (q) => {
      const d = q.from(Department);
      const first = q.subquery(String);
      const e = first.correlate(d).join('employees');
      first.select(e.get('firstName')).orderBy(e.get('hiredOn').asc(), e.get('id').asc()).limit(1);
      return q.multiselect(d.get('id'), first).orderBy(d.get('id').asc());
    },
  ],
  [
    'SELECT d FROM Department d WHERE EXISTS (SELECT 1 FROM Department own LEFT JOIN own.employees e WHERE own = d AND e.id IS NULL) ORDER BY d.id',
    (q) => {
      const d = q.from(Department);
      const empty = q.subquery();
      empty.where(empty.correlate(d).join('employees', JoinType.LEFT).get('id').isNull());
      return q.where(empty.exists()).orderBy(d.get('id').asc());
    },
  ],
  [
    'SELECT d.name, x.heads FROM Department d LEFT JOIN (SELECT e.department.id AS owner, COUNT(*) AS heads FROM Employee e GROUP BY e.department.id) x ON x.owner = d.id ORDER BY d.id',
    (q) => {
      const d = q.from(Department);
      const counts = q.subquery();
      const owner = counts.from(Employee).get('department').get('id');
      const x = d.join(
        counts.multiselect(owner.alias('owner'), cb.count().alias('heads')).groupBy(owner),
        JoinType.LEFT,
      );
      x.on(cb.equal(x.get('owner'), d.get('id')));
      return q.multiselect(d.get('name'), x.get('heads')).orderBy(d.get('id').asc());
    },
  ],
  [
    'WITH rich AS (SELECT e AS person FROM Employee e WHERE e.salary > 7000) SELECT r.person.lastName FROM rich r ORDER BY r.person.id',
    (q) => {
      const rich = cb.createQuery();
      const e = rich.from(Employee);
      const person = q
        .from(q.with('rich', rich.select(e.alias('person')).where(e.get('salary').gt(7000))))
        .get('person');
      return q.select(person.get('lastName')).orderBy(person.get('id').asc());
    },
  ],
  ...(['All', 'Distinct'] as const).map((kind): ReturnType<typeof queries>[0] => [
    `WITH chain AS (SELECT 2 AS id UNION ${kind} SELECT r.id FROM chain c JOIN Employee r ON r.manager.id = c.id) SELECT c.id FROM chain c ORDER BY c.id`,
    (q) => {
      const chain = q[`withRecursiveUnion${kind}`](cb.createQuery().select(cb.literal(2).alias('id')), (self) => {
        const step = cb.createQuery();
        const c = step.from(self);
        const r = c.join(Employee);
        r.on(cb.equal(r.get('manager').get('id'), c.get('id')));
        return step.select(r.get('id'));
      });
      const id = q.from(chain).get('id');
      return q.select(id).orderBy(id.asc());
    },
  ]),
];
