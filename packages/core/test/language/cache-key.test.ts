import fc from 'fast-check';
import { prepareCriteria } from '@dormouse/criteria';
import {
  createEntityManagerFactory,
  FrameExclusion,
  JoinType,
  Nulls,
  type CriteriaBuilder,
  type CriteriaQuery,
  type Root,
} from 'dormouse-orm';
import { Employee, entities, enums, LargeProject, SmallProject, Summary, Task } from '../conformance/corpus/model';
import { aggregates, conditions, values } from './builder-cases';
import { queries } from './query-cases';

let emf: any;
let cb: CriteriaBuilder;
beforeAll(async () => {
  emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities, enums });
  cb = emf.getCriteriaBuilder();
});
afterAll(() => emf.close());

type Step = (e: Root<Employee>, query: CriteriaQuery) => unknown;

function prepare(...steps: Step[]) {
  const query = cb.createQuery();
  const e = query.from(Employee);
  for (const step of steps) step(e, query);
  return prepareCriteria(query);
}

test('queries that differ only in their values, or in the length of a list, share a key', () => {
  const search = (name: string, ids: number[], limit: number) =>
    prepare((e, query) => query.where(e.get('lastName').contains(name), e.get('id').in(ids)).limit(limit));
  const [first, second] = [search('Quill', [], 5), search('100%', [1, 1, 2], 7)];
  expect(first.key).toBe(second.key);
  expect(second.values).toEqual(['%100!%%', [1, 1, 2], 7]);
  expect(JSON.stringify([first.key, first.statement()])).not.toContain('Quill');
});

// A shared key means a shared plan, so two different queries that had one would give wrong answers.
test('queries that share a key have the same tree', () => {
  const window = (e: Root<Employee>) => cb.createWindow().orderBy(e.get('id').asc());
  const steps: Step[] = [
    ...conditions(cb).flatMap(([, ...builds]) =>
      builds.map(
        (build): Step =>
          (e, q) =>
            q.andWhere(build(e, q)),
      ),
    ),
    ...[...values(cb), ...aggregates(cb)].flatMap(([, ...builds]) =>
      builds.map(
        (build): Step =>
          (e, q) =>
            q.select(build(e, q)),
      ),
    ),
    ...queries(cb).map(
      ([, build]): Step =>
        (_, q) =>
          q.andWhere(cb.exists(build(cb.createQuery()))),
    ),
    ...Object.values(JoinType).flatMap((type): Step[] => [
      (e) => e.join('manager', type),
      (e) => e.fetch('manager', type),
      (e) => e.join(Task, type),
    ]),
    ...Object.values(Nulls).flatMap((nulls): Step[] => [
      (e, q) => q.orderBy(e.asc(nulls)),
      (e, q) => q.orderBy(e.desc(nulls)),
    ]),
    ...Object.values(FrameExclusion).map(
      (exclusion): Step =>
        (e, q) =>
          q.select(e.count().over(window(e).frameExclude(exclusion))),
    ),
    ...['a', 'e', '")('].flatMap((name): Step[] => [
      (e) => e.alias(name),
      (e, q) => q.multiselect(e, e.get('id').alias(name)),
      (_, q) => q.select(cb.parameter(String, name)),
      (_, q) => q.with(name, cb.createQuery('FROM City')),
    ]),
    ...[1, 2].map(
      (n): Step =>
        (_, q) =>
          q.groupBy(cb.literal(n), cb.literal('x'), cb.literal(n === 1 ? 'x' : 'y')),
    ),
    ...['1', 1].map(
      (name): Step =>
        (_, q) =>
          q.select(cb.parameter(String, name)),
    ),
    ...[String, Number].map(
      (type): Step =>
        (_, q) =>
          q.select(cb.parameter(type)),
    ),
    ...[Summary, class Summary {}].map(
      (type): Step =>
        (e, q) =>
          q.select(cb.construct<any[], unknown>(type, e)),
    ),
    ...[LargeProject, SmallProject].flatMap((type): Step[] => [
      (e) => e.join('projects').treat<any>(type),
      (_, q) => q.select(cb.literal(new type())),
    ]),
    (e, q) => q.select(e.count().over(window(e).frameGroups(cb.frameCurrentRow()))),
    (e, q) => q.select(e.count().over(window(e).frameRows(cb.frameCurrentRow()))),
    (e, q) => q.having(e.isNull()),
    (e, q) => q.where(e.isNull()),
    (_, q) => q.distinct(true),
    (_, q) => q.limit(2),
    (_, q) => q.offset(2),
  ];
  const trees = new Map<string, unknown>();
  const check = (chosen: Step[]) => {
    const { key, statement } = prepare(...chosen);
    if (trees.has(key)) expect(statement()).toEqual(trees.get(key));
    else trees.set(key, statement());
  };
  steps.forEach((step) => check([step]));
  fc.assert(fc.property(fc.array(fc.constantFrom(...steps), { minLength: 2, maxLength: 3 }), check), {
    seed: 7,
    numRuns: 5000,
  });
  expect(trees.size).toBeGreaterThan(1000);
});
