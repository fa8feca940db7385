import { createEntityManagerFactory, fromPlain } from 'dormouse-orm';
import type {
  EntityClass,
  IdArgument,
  Collection,
  EntityManager,
  EntityManagerFactory,
  EntityManagerOf,
  Ref,
  TypedQuery,
} from 'dormouse-orm';
import { expectTypeOf } from 'expect-type';
import { Department, Employee, entities, Payment, Summary, Timesheet } from '../conformance/corpus/model';
import { em, row, some } from './company';

const options = { url: 'sqlite::memory:', entities, resultClasses: { Summary } };
export const opening = createEntityManagerFactory(options);
const emf = some<Awaited<typeof opening>>();

// The factory's entities reach every manager.
const names = 'SELECT d.name FROM Department d';
expectTypeOf(emf.runInTransaction((each) => each.createQuery(names).getResultList())).resolves.toEqualTypeOf<
  string[]
>();
expectTypeOf(row(emf.getSharedEntityManager().createQuery(names))).toEqualTypeOf<string>();
expectTypeOf(row(emf.createEntityAgent().createQuery(names))).toEqualTypeOf<string>();
expectTypeOf(row(some<EntityManagerOf<typeof emf>>().createQuery(names))).toEqualTypeOf<string>();
expectTypeOf(row(some<EntityManager<typeof options>>().createQuery(names))).toEqualTypeOf<string>();
expectTypeOf(row(emf.createEntityManager().createQuery('SELECT NEW Summary(1) FROM Task t'))).toEqualTypeOf<Summary>();

// Typed things go where plain ones are wanted, and a plain manager takes any query.
export const plain: EntityManager = em;
export const named: EntityManager<typeof options> = emf.createEntityManager();
export const plainFactory: EntityManagerFactory = emf;
export const plainQuery: TypedQuery<Employee> = em.createQuery('SELECT e FROM Employee e WHERE e.id = :id');
expectTypeOf(row(plain.createQuery('SELECT x FROM Anything x').setParameter('y', 1))).toBeUnknown();

// Ids
expectTypeOf(em.find(Employee, 7)).resolves.toEqualTypeOf<Employee | null>();
expectTypeOf(em.find(Payment, 7)).resolves.toEqualTypeOf<Payment | null>();
expectTypeOf(some<Ref<Employee>>().id).toEqualTypeOf<number>();
em.find(Timesheet, { employeeNo: 1, weekNo: 2 });
// @ts-expect-error the id is a number
em.find(Employee, '7');
// @ts-expect-error the id is a number
em.getReference(Employee, { id: 7 });
// @ts-expect-error undefined is no id
em.find(Employee, undefined);
// @ts-expect-error a part is missing
em.find(Timesheet, { employeeNo: 1 });

export const byId = <T extends { id: unknown }>(type: EntityClass<T>, id: T['id']) => em.find(type, id);
export const byAnyId = <T extends object>(type: EntityClass<T>, id: IdArgument<T>) => em.find(type, id);
export const all = <T extends object>(type: EntityClass<T>) =>
  em.createQuery(`FROM ${type.name}`, type).getResultList();
expectTypeOf(all(Employee)).resolves.toEqualTypeOf<Employee[]>();

// A list of entities tells the compiler no names.
expectTypeOf(row(some<EntityManager<{ entities: (typeof Employee)[] }>>().createQuery('FROM Employee'))).toBeUnknown();

declare class Country {
  code: string;
  name: string;
}
declare class Line {
  order: Ref<Employee>;
  id: number;
  country: Country | null;
  tags: string[];
  extra: any;
  private secret: string;
  protected guarded: Collection<Country>;
  total(): number;
}
em.find(Country, 'no');
em.find(Line, { order: 1, id: 2 });
// @ts-expect-error no field is a number
em.find(Country, 5);

// Fields that the compiler sees only in part
const other = some<EntityManager<{ entities: { Country: typeof Country; Line: typeof Line } }>>();
expectTypeOf(
  row(other.createQuery('SELECT l.secret, l.extra, l.tags, g.name FROM Line l JOIN l.guarded g')),
).toEqualTypeOf<[unknown, unknown, unknown, unknown]>();
expectTypeOf(row(other.createQuery('SELECT l.country.code FROM Line l'))).toEqualTypeOf<string | null>();
// @ts-expect-error private fields do not hide a misspelling
other.createQuery('SELECT l.secert FROM Line l');
// @ts-expect-error a method
other.createQuery('SELECT l.total FROM Line l');

// Graph paths
em.find(Employee, 7, { graph: ['department', 'projects.tasks.assignee.manager.manager.reports', 'phones'] });
em.find(Employee, 7, { graph: some<string[]>() });
em.createQuery('SELECT d FROM Department d').setEntityGraph(['employees.badge']);
em.createQuery(some<string>()).setEntityGraph(['anything']);
em.load([some<Department>()], ['parent.parent']);
fromPlain(Employee, {}, { attributes: ['nickname', 'address.city'] });
// @ts-expect-error no such attribute
em.find(Employee, 7, { graph: ['department', 'projects.taks'] });
// @ts-expect-error a string has no attributes
em.find(Department, 7, { graph: ['name.length'] });
// @ts-expect-error no such attribute
em.createQuery('SELECT d FROM Department d').setEntityGraph(['staff']);
// @ts-expect-error no such attribute
em.load([some<Department>()], ['parnet']);
// @ts-expect-error no such attribute
fromPlain(Employee, {}, { attributes: ['address.town'] });
