import { expectTypeOf } from 'expect-type';
import { Decimal, JoinType, LocalDateTimeField, staticMetamodel, toJpql, Tuple } from 'dormouse-orm';
import type {
  CriteriaBuilder,
  CriteriaQuery,
  CriteriaSelect,
  EntityClass,
  EntityManager,
  Expression,
  From,
  Join,
  Metamodel,
  Path,
  Predicate,
  Ref,
  Root,
  Selection,
  Subquery,
} from 'dormouse-orm';
import {
  Address,
  Department,
  Employee,
  LargeProject,
  Priority,
  Project,
  Status,
  Task,
} from '../conformance/corpus/model';

declare const cb: CriteriaBuilder;
declare const metamodel: Metamodel;
declare const fromRequest: string;
declare function typeOf<T>(selection: Selection<T>): T;
declare function rowOf<T>(query: CriteriaSelect<T>): T;

const query = cb.createQuery();
const e = query.from(Employee);
const task = query.from(metamodel.entity(Task));
const Employee_ = staticMetamodel(Employee);

// Paths carry the types of their attributes.
expectTypeOf(e).toEqualTypeOf<Root<Employee>>();
expectTypeOf(e.get('lastName')).toEqualTypeOf<Path<string>>();
expectTypeOf(typeOf(e.get('age'))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(e.get('active'))).toEqualTypeOf<boolean>();
expectTypeOf(typeOf(e.get(Employee_.salary))).toEqualTypeOf<Decimal>();
expectTypeOf(typeOf(e.get(metamodel.entity(Employee).getSingularAttribute('status')))).toEqualTypeOf<Status>();
expectTypeOf(typeOf(e.get('department'))).toEqualTypeOf<Department | null>();
expectTypeOf(typeOf(e.get('department').get('name'))).toEqualTypeOf<string>();
expectTypeOf(typeOf(e.get('address'))).toEqualTypeOf<Address | null>();
expectTypeOf(typeOf(task.get('assignee').get('address').get('city'))).toEqualTypeOf<string | null>();
// @ts-expect-error -- no such attribute
e.get('lastname');
// @ts-expect-error -- another entity's attribute
task.get(Employee_.id);
// @ts-expect-error -- a path cannot go through a collection
e.get('projects').get('name');
// @ts-expect-error -- nor through a basic value
e.get('lastName').get('length');
// @ts-expect-error -- a name from outside needs getByName
e.get(fromRequest);
query.where(e.getByName(fromRequest).like('x')).orderBy(cb.sort(e.getByName(fromRequest), fromRequest));

// Joins range over the target, and an outer one adds null.
expectTypeOf(typeOf(e.join('department'))).toEqualTypeOf<Department>();
expectTypeOf(typeOf(e.join('department', JoinType.LEFT).get('name'))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(e.join('projects').join('tasks').get('hours'))).toEqualTypeOf<number>();
expectTypeOf(typeOf(e.join('skills'))).toEqualTypeOf<string>();
expectTypeOf(typeOf(e.joinMap('phones').entry())).toEqualTypeOf<{ key: string; value: string }>();
expectTypeOf(typeOf(e.join(Task, JoinType.LEFT).on(cb.conjunction()))).toEqualTypeOf<Task | null>();
expectTypeOf(typeOf(cb.treat(e.join('projects'), LargeProject).get('budget'))).toEqualTypeOf<Decimal | null>();
expectTypeOf(typeOf(query.from(Project).treat(LargeProject).join('sponsor'))).toEqualTypeOf<Employee>();
e.fetch('department', JoinType.LEFT).fetch('employees');
e.joinList('projects').index();
e.join('projects', JoinType.LEFT) satisfies Join<Employee, Project>;
e satisfies From<Employee, Employee>;
// @ts-expect-error -- a basic attribute cannot be joined
e.join('salary');
// @ts-expect-error -- nor fetched
e.fetch('lastName');
// @ts-expect-error -- not a map
e.joinMap('skills');
// @ts-expect-error -- only a map has keys
e.join('department').key();
expectTypeOf(query.subquery().correlate(e)).toEqualTypeOf<Root<Employee>>();
// @ts-expect-error -- not a subclass
cb.treat(e, LargeProject);

// Operators take only operands that fit.
declare const department: Department;
declare const reference: Ref<Department>;
const predicates: Predicate[] = [
  cb.ge(e.get('salary'), 50000),
  cb.ge(e.get('salary'), '50000.25'),
  cb.lt(e.get('age'), e.get('salary')),
  cb.equal(e.get('department'), department),
  cb.equal(e.get('department'), reference),
  cb.equal(e.get('manager'), e),
  cb.equal(query.from(LargeProject), e.join('projects')),
  cb.equal(e.get('status'), Status.ACTIVE),
  cb.equal(task.get('priority'), Priority.LOW),
  cb.equal(e.get('active'), true),
  cb.equal(e.join('projects').type(), LargeProject),
  cb.greaterThan(e.get('lastLogin'), new Date()),
  cb.between(e.get('hiredOn'), '2020-01-01', cb.currentDate()),
  cb.like(e.get('nickname'), cb.parameter(String)),
  cb.isMember('sql', e.get('skills')),
  e.isMember(e.get('department').get('employees')),
  e.get('skills').contains('sql'),
  e.get('id').in(1, 2),
  e.get('id').in([1, 2]),
  e.get('id').in(cb.parameter(Array)),
  e.get('status').in(new Set([Status.ACTIVE])),
  e.get('age').in(query.subquery(Number).select(e.get('age'))),
  e.get('active').and(e.get('age').isNull()).not(),
  cb.row(e.get('id'), e.get('lastName')).in(cb.row(1, 'x')),
  cb.row(e.get('id'), e.get('lastName')).in([[1, 'x']]),
];
query
  .where(predicates)
  .where(...predicates)
  .where(e.get('active'))
  .where();
// @ts-expect-error -- like on a number
cb.like(e.get('age'), '1%');
// @ts-expect-error -- like on a number
e.get('age').like('1%');
// @ts-expect-error -- a number against a string
cb.equal(e.get('lastName'), 1);
// @ts-expect-error -- a string against a number
cb.gt(e.get('age'), e.get('lastName'));
// @ts-expect-error -- no number
cb.gt(e.get('salary'), 'high');
// @ts-expect-error -- another entity
cb.equal(e.get('department'), task);
// @ts-expect-error -- another enum
cb.equal(e.get('status'), Priority.LOW);
// @ts-expect-error -- undefined is no operand
cb.equal(e.get('age'), undefined);
// @ts-expect-error -- nor a predicate
query.where(undefined);
// @ts-expect-error -- not a condition
query.where(e.get('age'));
// @ts-expect-error -- entities have no order
cb.greaterThan(e, e);
// @ts-expect-error -- strings in a list of numbers
e.get('id').in(['1']);
// @ts-expect-error -- the elements are strings
cb.isMember(1, e.get('skills'));
// @ts-expect-error -- not a collection
cb.isEmpty(e.get('lastName'));
// @ts-expect-error -- no number
cb.sum(e.get('lastName'));
// @ts-expect-error -- an expression is no order
query.orderBy(e.get('id'));

// Functions give their types, with null where it can arise.
expectTypeOf(typeOf(cb.count(e))).toEqualTypeOf<number>();
expectTypeOf(typeOf(cb.sum(e.get('salary')))).toEqualTypeOf<Decimal | null>();
expectTypeOf(typeOf(cb.avg(e.get('salary')))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(cb.max(e.get('hiredOn')))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(e.get('id').plus(1))).toEqualTypeOf<number>();
expectTypeOf(typeOf(cb.prod(e.get('age'), e.get('salary')))).toEqualTypeOf<Decimal | null>();
expectTypeOf(typeOf(cb.upper(e.get('lastName')))).toEqualTypeOf<string>();
expectTypeOf(typeOf(cb.concat(e.get('lastName'), ' ', e.get('nickname')))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(cb.coalesce(e.get('nickname'), '-'))).toEqualTypeOf<string>();
expectTypeOf(typeOf(e.get('age').coalesce(e.get('rating')))).toEqualTypeOf<number | null>();
expectTypeOf(typeOf(e.get('id').cast(String))).toEqualTypeOf<string>();
expectTypeOf(typeOf(e.get('id').cast(Decimal))).toEqualTypeOf<Decimal>();
expectTypeOf(typeOf(cb.extract(LocalDateTimeField.DATE, e.get('lastLogin')))).toEqualTypeOf<string | null>();
expectTypeOf(typeOf(cb.literal(Status.ACTIVE))).toExtend<Status>();
expectTypeOf(typeOf(cb.selectCase().when(e.get('active'), 'yes').otherwise('no'))).toEqualTypeOf<string>();
expectTypeOf(typeOf(cb.selectCase(e.get('status')).when(Status.ACTIVE, 1).when(Status.RETIRED, 2))).toEqualTypeOf<
  number | null
>();
// @ts-expect-error -- the branches differ
cb.selectCase().when(e.get('active'), 'yes').otherwise(0);

// The selection and the result class give the row type.
class Pay {
  constructor(
    readonly name: string,
    readonly salary: Decimal,
  ) {}
}
const [name, salary] = [e.get('lastName'), e.get('salary')];
expectTypeOf(cb.createQuery(Employee)).toEqualTypeOf<CriteriaQuery<Employee>>();
expectTypeOf(rowOf(cb.createQuery(Employee).select(e).where().distinct(true))).toEqualTypeOf<Employee>();
expectTypeOf(rowOf(cb.createQuery(Number).select(cb.count(e)))).toEqualTypeOf<number>();
expectTypeOf(rowOf(cb.createQuery(String).select(e.get('nickname')))).toEqualTypeOf<string | null>();
expectTypeOf(rowOf(query.select(name).select(salary))).toEqualTypeOf<Decimal>();
expectTypeOf(rowOf(query.multiselect(name, salary))).toEqualTypeOf<[string, Decimal]>();
expectTypeOf(rowOf(query.multiselect([name, e]))).toEqualTypeOf<[string, Employee]>();
expectTypeOf(rowOf(query.multiselect(name))).toEqualTypeOf<string>();
expectTypeOf(rowOf(cb.createQuery(Array).multiselect(name))).toEqualTypeOf<[string]>();
expectTypeOf(rowOf(query.select(cb.array(name, salary)))).toEqualTypeOf<[string, Decimal]>();
expectTypeOf(rowOf(cb.createTupleQuery().multiselect(name, salary))).toEqualTypeOf<Tuple>();
expectTypeOf(rowOf(cb.createQuery(Tuple).select(name))).toEqualTypeOf<Tuple>();
expectTypeOf(rowOf(cb.createQuery(Pay).multiselect(name, salary))).toEqualTypeOf<Pay>();
expectTypeOf(rowOf(query.select(cb.construct(Pay, name, salary)))).toEqualTypeOf<Pay>();
expectTypeOf(rowOf(cb.union(query.select(name), query.select(e.get('nickname'))))).toEqualTypeOf<string | null>();
expectTypeOf(rowOf(cb.createQuery('FROM Employee', Employee))).toEqualTypeOf<Employee>();
expectTypeOf(rowOf(cb.createQuery(String, 'SELECT name FROM City'))).toEqualTypeOf<string>();
expectTypeOf(rowOf(cb.createTupleQuery()).get(salary)).toEqualTypeOf<Decimal>();
query.select(name) satisfies CriteriaQuery<string>;
query.subquery(Number) satisfies Subquery<number>;
// @ts-expect-error -- not the result class
cb.createQuery(Employee).select(name);
// @ts-expect-error -- the arguments are swapped
cb.construct(Pay, salary, name);
// @ts-expect-error -- one is missing
cb.construct(Pay, name);
// @ts-expect-error -- a name may not be null
cb.construct(Pay, e.get('nickname'), salary);

// A root from text is unchecked until it is given its class.
const converted = cb.createQuery('SELECT e FROM Employee e');
expectTypeOf(converted).toEqualTypeOf<CriteriaQuery<unknown>>();
converted.andWhere(
  converted.getRoot('e').join('department').get('name').like('S%'),
  cb.gt(converted.getRoot('e').get('age'), 1),
);
expectTypeOf(converted.getRoot('e', Employee)).toEqualTypeOf<Root<Employee>>();

// Updates check what they assign.
const update = cb.createCriteriaUpdate(Employee);
const target = update.from(Employee);
update
  .set('nickname', null)
  .set(Employee_.age, target.get('age').plus(1))
  .set('department', department)
  .set(target.get('address').get('city'), 'Tarnby');
// @ts-expect-error -- not a number
update.set('age', 'old');
// @ts-expect-error -- no such attribute
update.set('wage', 1);

// The entity manager carries the types on.
declare const em: EntityManager;
const minimum = cb.parameter(Number);
expectTypeOf(em.createQuery(cb.createQuery(Employee)).getResultList()).resolves.toEqualTypeOf<Employee[]>();
expectTypeOf(
  em.createQuery(query.multiselect(name, salary)).setParameter(minimum, 1).getSingleResult(),
).resolves.toEqualTypeOf<[string, Decimal]>();
em.createQuery(update).setParameter('name', 1).executeUpdate();
em.createQuery(cb.createCriteriaDelete('DELETE FROM City')).executeUpdate();
[
  toJpql(update),
  toJpql(query),
  toJpql(cb.createCriteriaDelete(Task)),
  toJpql(cb.createCriteriaInsert(Task)),
] satisfies string[];
// @ts-expect-error -- not a number
em.createQuery(query).setParameter(minimum, 'one');

// Declarations in the manner of Java compile.
let restriction: Predicate = cb.conjunction();
restriction = cb.and(restriction, cb.isTrue(e.get('active')));
const total: Expression<number> = cb.count(e);
const label: Expression<string> = cb.selectCase<string>().when(restriction, name).otherwise('none');
const counted: CriteriaQuery<number> = cb.createQuery(Number);
counted
  .select(total)
  .groupBy(label)
  .orderBy([cb.asc(label)]);
const selections: Selection[] = [name, total];
cb.createTupleQuery()
  .multiselect(selections)
  .multiselect(...selections)
  .select(cb.tuple(selections));
const ids: Subquery<number> = counted.subquery(Number);
ids.select(ids.from(Task).get('id'));
cb.in(e.get('id')).value(1).value(ids);
cb.equal(e.get('lastName'), e.get('nickname'));
cb.equal(e.get('lastName'), cb.parameter(String));
cb.equal(e.get('status'), cb.parameter(String));
cb.equal(e.get('department'), cb.parameter(Department));
cb.ge(e.get('salary'), cb.parameter(Decimal));
cb.ge(e.get('salary'), query.subquery(Number).select(cb.avg(salary)));
cb.ge(e.get('salary'), cb.all(query.subquery(Decimal).select(salary)));
cb.equal(task.get('assignee'), e.join('manager', JoinType.LEFT));
cb.like(cb.lower(e.get('nickname')), cb.lower(cb.literal('%A%')));
cb.concat(name, e.get('nickname')).like(e.get('nickname'));
e.get('department').in([department]);
e.join('projects').type().in(LargeProject, Project);

// Generic code works.
export function countOf<T>(type: EntityClass<T>): CriteriaQuery<number> {
  const counting = cb.createQuery(Number);
  return counting.select(cb.count(counting.from(type)));
}
export function allOf<T>(type: EntityClass<T>): CriteriaQuery<T> {
  const all = cb.createQuery(type);
  return all.select(all.from(type));
}
export function matches<T>(x: Expression<T>, value: T): Predicate {
  return cb.equal(x, value);
}
export function byId<T extends { id: number }>(root: Root<T>, id: number): Predicate {
  const identified: Root<{ id: number }> = root;
  return cb.equal(identified.get('id'), id);
}

// A selected collection stands for its elements.
cb.createQuery(Project).select(e.get('projects')) satisfies CriteriaQuery<Project>;
cb.createQuery().select(e.get('skills')) satisfies CriteriaQuery<string, unknown>;
cb.createQuery().subquery(Project).select(e.get('projects')) satisfies Subquery<Project>;
cb.createQuery().select(e.getByName('age')) satisfies CriteriaQuery<number, unknown>;
// @ts-expect-error -- its elements are no tasks
cb.createQuery(Task).select(e.get('projects'));
