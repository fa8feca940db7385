import { Decimal, ref } from 'dormouse-orm';
import { expectTypeOf } from 'expect-type';
import { Status, Summary, type Department, type Employee, type Task } from '../conformance/corpus/model';
import { em, parameters, some } from './company';

const search = em.createQuery(`
  SELECT e FROM Employee e
  WHERE e.salary>=:min AND :age < e.age AND e.status IN :states AND e.department = :department
    AND e.lastName NOT LIKE :pattern AND e.lastLogin BETWEEN :since AND :until AND :skill MEMBER OF e.skills
    AND e.nickname <> ':quoted' AND e.id IN (:ids) AND e.rating * 2 > :loose
    AND EXISTS (SELECT t FROM Task t WHERE t.assignee = e AND t.hours > :hours)`);

search
  .setParameter('min', 5)
  .setParameter('min', '5.25')
  .setParameter('min', new Decimal(5))
  .setParameter('age', null)
  .setParameter('states', [Status.ACTIVE])
  .setParameter('department', some<Department>())
  .setParameter('department', ref(some<Department>()))
  .setParameter('ids', [1, 2])
  .setParameter('ids', 1)
  .setParameter('loose', 'checked when it runs')
  .setParameters({ pattern: 'a%', since: new Date(), until: new Date(), skill: 'SQL', hours: 3 });

// @ts-expect-error no such parameter
search.setParameter('mni', 5);
// @ts-expect-error inside a string literal
search.setParameter('quoted', 5);
// @ts-expect-error no such parameter
search.setParameters({ age: 1, mni: 5 });
// @ts-expect-error not a number
search.setParameter('age', '30');
// @ts-expect-error undefined is never a value
search.setParameter('age', undefined);
// @ts-expect-error not constants of the enum
search.setParameter('states', [1]);
// @ts-expect-error another entity
search.setParameter('department', some<Task>());
// @ts-expect-error a timestamp is a Date
search.setParameter('until', '2024-01-01');
// @ts-expect-error the elements are strings
search.setParameter('skill', 1);
// @ts-expect-error typed inside a subquery too
search.setParameter('hours', 'many');

const positional = em.createQuery('UPDATE Employee e SET e.nickname = ?1 WHERE e = ?2');
positional.setParameter(1, 'Dot').setParameter(2, some<Employee>());
// @ts-expect-error no such position
positional.setParameter(3, 'Dot');
// @ts-expect-error not a string
positional.setParameter(1, 2);

expectTypeOf(parameters(em.createQuery('FROM Task WHERE hours > :h ORDER BY id LIMIT :n'))).toEqualTypeOf<{
  h: number | null;
  n: number;
}>();

expectTypeOf(
  parameters(
    em.createQuery(`
      SELECT p FROM Project p WHERE TREAT(p AS SmallProject).weeks <= :weeks AND p.id NOT BETWEEN :low AND :high
        AND 2 * p.id = :left AND p.id = :right * 2 AND :name != p.name AND :call = LENGTH(p.name)`),
  ),
).toEqualTypeOf<{
  weeks: number | null;
  low: number | null;
  high: number | null;
  name: string | null;
  left: unknown;
  right: unknown;
  call: unknown;
}>();

// @ts-expect-error a result class does not switch the check off
em.createQuery('SELECT t.id FROM Task t WHERE t.id = :id', Summary).setParameter('di', 1);

em.createQuery(some<string>()).setParameter('anything', {}).setParameter(7, 1).setParameters({ more: 1 });

em.createQuery('UPDATE VERSIONED Employee e SET e.age = :age').setParameter('age', 1);
