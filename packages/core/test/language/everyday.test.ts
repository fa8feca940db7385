import { Decimal, JoinType, Nulls, staticMetamodel, Tuple, type EntityClass, type Predicate } from 'dormouse-orm';
import { City, Department, Employee, House, Summary, Task } from '../conformance/corpus/model';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { useCompany } from './support';

describeOnEveryDatabase('everyday queries, as JPQL and as Criteria', (db) => {
  const company = useCompany(db);
  const { both, rows } = company;
  const names = (found: { name: string }[]) => found.map(({ name }) => name);

  function over<T>(type: EntityClass<T>) {
    const query = company.cb.createQuery();
    return { cb: company.cb, query, root: query.from(type) };
  }

  test('a root is selected implicitly or explicitly, and named by class or by entity type', async () => {
    const { query, root } = over(City);
    query.orderBy(root.get('id').asc());
    expect(names(await both('FROM City ORDER BY id', query))).toEqual(['Washington', 'Aleppo']);
    await both('SELECT c FROM City c ORDER BY c.id', query.select(root));

    const type = company.em.getMetamodel().entity(City);
    const typed = company.cb.createQuery(City);
    const c = typed.from<City>(type);
    expect(c.getModel()).toBe(type);
    typed.where(
      c.get(type.getSingularAttribute('name') as 'name').equalTo('Aleppo'),
      c.get(staticMetamodel(City).id).gt(0),
    );
    expect(await both("FROM City c WHERE c.name = 'Aleppo' AND c.id > 0", typed)).toHaveLength(1);
  });

  test('several roots', async () => {
    const { cb, query, root } = over(City);
    const h = query.from(House);
    query.multiselect(root, h).where(cb.equal(h.get('city'), root));
    expect((await both('SELECT c, h FROM City c, House h WHERE h.city = c', query)).map(names)).toEqual([
      ['Washington', 'Pentagon'],
    ]);
  });

  test('one function counts any entity', async () => {
    const count = <T>(type: EntityClass<T>) => {
      const { cb, query, root } = over(type);
      return both(`SELECT COUNT(x) FROM ${type.name} x`, query.select(cb.count(root)));
    };
    expect([await count(City), await count(Department)]).toEqual([[2], [8]]);
  });

  test('a search form passes none, one or several predicates', async () => {
    const search = (form: { name?: string; minimum?: number }) => {
      const { cb, query, root } = over(City);
      const predicates: Predicate[] = [];
      if (form.name) predicates.push(cb.like(cb.upper(root.get('name')), form.name.toUpperCase()));
      if (form.minimum) predicates.push(cb.ge(root.get('id'), form.minimum));
      return rows(query.where(...predicates).orderBy(root.get('id').asc())).then(names);
    };
    expect(await search({})).toEqual(['Washington', 'Aleppo']);
    expect(await search({ name: 'wash%' })).toEqual(['Washington']);
    expect(await search({ name: '%a%', minimum: 2 })).toEqual(['Aleppo']);
  });

  test('parameters are named, positional or objects, and may be entities or lists', async () => {
    const { cb, query, root } = over(House);
    const washington = await company.em.find(City, 1);
    query.where(cb.equal(root.get('city'), cb.parameter(City, 'city')));
    expect(names(await both('FROM House h WHERE h.city = :city', query, { city: washington }))).toEqual(['Pentagon']);

    query.where(cb.equal(root.get('id'), cb.parameter(Number, 1)));
    for (const form of [query, 'FROM House h WHERE h.id = ?1']) {
      expect(names(await company.em.createQuery(form).setParameter(1, 3).getResultList())).toEqual(['Kremlin']);
    }

    const [ids, name, clash] = [cb.parameter(Array), cb.parameter(String), cb.parameter(String, 'param1')];
    query.where(root.get('id').in(ids), root.get('name').notEqualTo(name), root.get('name').notEqualTo(clash));
    expect(query.getParameters()).toEqual(new Set([ids, name, clash]));
    const typed = company.em
      .createQuery(query)
      .setParameter(ids, [3, 4])
      .setParameter(name, 'Kremlin')
      .setParameter(clash, '');
    expect(names(await typed.getResultList())).toEqual(['Pentagon']);
  });

  test('an entity or a reference is a value to compare with', async () => {
    const { cb, query, root } = over(House);
    const sql = company.em.createQuery('FROM House h WHERE h.city = :city').toSql();
    for (const city of [company.em.getReference(City, 1), await company.em.find(City, 1)]) {
      const typed = company.em.createQuery(query.where(cb.equal(root.get('city'), city)));
      expect(typed.toSql()).toEqual(sql);
      expect(names(await typed.getResultList())).toEqual(['Pentagon']);
    }
  });

  test('paths cross to-one associations, and may end at a collection', async () => {
    const house = over(House);
    house.query.select(house.root.get('city').get('name'));
    expect(await both('SELECT h.city.name FROM House h', house.query)).toEqual(['Washington']);
    const city = over(City);
    expect(names(await both('SELECT c.houses FROM City c', city.query.select(city.root.get('houses'))))).toEqual([
      'Pentagon',
    ]);
  });

  test('joins chain, and take conditions', async () => {
    const { query, root } = over(Department);
    const e = root.join('employees');
    const p = e.join('projects', JoinType.LEFT);
    p.on(p.get('name').equalTo('Atlas'));
    query.multiselect(e.get('id'), p.get('name')).where(e.get('id').in(1, 4)).orderBy(e.get('id').asc());
    const jpql = `SELECT e.id, p.name FROM Department d JOIN d.employees e LEFT JOIN e.projects p ON p.name = 'Atlas' WHERE e.id IN (1, 4) ORDER BY e.id`;
    expect(await both(jpql, query)).toEqual([
      [1, 'Atlas'],
      [4, null],
    ]);
    expect([p.getParent(), p.getJoinType(), p.getAttribute()?.getName()]).toEqual([e, JoinType.LEFT, 'projects']);
    expect(root.getJoins()).toEqual(new Set([e]));
  });

  test.each([
    [JoinType.INNER, ['Washington Pentagon']],
    [JoinType.LEFT, ['Aleppo null', 'Washington Pentagon']],
    [JoinType.RIGHT, ['Washington Pentagon', 'null Kremlin']],
    [JoinType.FULL, ['Aleppo null', 'Washington Pentagon', 'null Kremlin']],
  ])('%s JOIN', async (type, expected) => {
    const { query, root } = over(City);
    query.multiselect(root.get('name'), root.join('houses', type).get('name'));
    const found = await both(`SELECT c.name, h.name FROM City c ${type} JOIN c.houses h`, query);
    expect(found.map(([city, house]) => `${city} ${house}`).sort()).toEqual(expected);
  });

  test.each([
    [JoinType.INNER, [['Pentagon']]],
    [JoinType.LEFT, [['Pentagon'], []]],
  ])('%s JOIN FETCH loads in one statement', async (type, expected) => {
    const { query, root } = over(City);
    root.fetch('houses', type);
    query.orderBy(root.get('id').asc());
    const statements = await db.statementsOf(async () => {
      const cities: City[] = await rows(query);
      expect(await Promise.all(cities.map(async (city) => names([...(await city.houses.load())])))).toEqual(expected);
    });
    expect(statements).toHaveLength(1);
    await both(`SELECT c FROM City c ${type} JOIN FETCH c.houses ORDER BY c.id`, query);
  });

  test('groups select the joined entity, and are restricted, ordered and paged', async () => {
    const { cb, query, root } = over(Employee);
    const d = root.join('department');
    const [count, age] = [cb.count(root), root.get('age')];
    query.multiselect(d, count, cb.sum(root.get('salary')), cb.avg(age), cb.min(age), cb.max(age));
    query.groupBy(d.get('id')).having(cb.gt(count, 1)).orderBy(cb.asc(count).reverse(), d.get('id').asc());
    const found = await both(
      `SELECT d, COUNT(e), SUM(e.salary), AVG(e.age), MIN(e.age), MAX(e.age) FROM Employee e JOIN e.department d
       GROUP BY d.id HAVING COUNT(e) > 1 ORDER BY COUNT(e) DESC, d.id`,
      query,
    );
    expect(found[0][0]).toBeInstanceOf(Department);
    expect(Decimal.isDecimal(found[0][2])).toBe(true);
    const page = await company.em.createQuery(query).setFirstResult(1).setMaxResults(2).getResultList();
    expect(page.map(([each]: [Department]) => each.id)).toEqual([found[1][0].id, found[2][0].id]);
  });

  test('an order can be inspected and reversed', () => {
    const { cb, root } = over(City);
    const name = root.get('name');
    const order = cb.asc(name, Nulls.FIRST);
    const reversed = order.reverse();
    expect([order.isAscending(), reversed.isAscending(), reversed.getNullPrecedence()]).toEqual([
      true,
      false,
      Nulls.FIRST,
    ]);
    expect(reversed.getExpression()).toBe(name);
  });

  test('a subquery has its own join, grouping and having', async () => {
    const { cb, query, root } = over(Employee);
    const busy = query.subquery(Number);
    const t = busy.from(Task);
    const id = t.join('assignee').get('id');
    query
      .where(
        root.get('id').in(
          busy
            .select(id)
            .groupBy(id)
            .having(cb.gt(cb.count(t), 1)),
        ),
      )
      .orderBy(root.get('id').asc());
    const found = await both(
      'FROM Employee e WHERE e.id IN (SELECT a.id FROM Task t JOIN t.assignee a GROUP BY a.id HAVING COUNT(t) > 1) ORDER BY e.id',
      query,
    );
    const expected = await db.sql(
      'select assignee_id from task where assignee_id > 0 group by 1 having count(*) > 1 order by 1',
    );
    expect(found.map((each) => each.id)).toEqual(expected.map((row) => row.assignee_id));
  });

  describe('result shapes', () => {
    class Place {
      constructor(
        readonly id: number,
        readonly name: string,
      ) {}
    }

    function aleppo(resultClass: any, ...attributes: ('id' | 'name')[]) {
      const query = company.cb.createQuery<any>(resultClass);
      const c = query.from(City);
      query.multiselect(attributes.map((name) => c.get(name))).where(c.get('id').equalTo(2));
      return company.em.createQuery(query).getSingleResult();
    }

    test('multiselect is read as the result class says', async () => {
      expect(await aleppo(Object, 'name')).toBe('Aleppo');
      expect(await aleppo(String, 'name')).toBe('Aleppo');
      expect(await aleppo(Object, 'id', 'name')).toEqual([2, 'Aleppo']);
      expect(await aleppo(Array, 'name')).toEqual(['Aleppo']);
      expect((await aleppo(Tuple, 'id', 'name')).toArray()).toEqual([2, 'Aleppo']);
      expect(await aleppo(Place, 'id', 'name')).toStrictEqual(new Place(2, 'Aleppo'));
    });

    test('a class whose constructor cannot take the values is an error', async () => {
      class Blank {
        name = '';
      }
      for (const type of [Blank, City])
        expect((await failureOf(() => aleppo(type, 'id', 'name'))).message).toContain(type.name);
      const { cb, query, root } = over(City);
      expect((await failureOf(() => rows(query.select(cb.construct(Blank as any, root.get('id')))))).message).toContain(
        'Blank',
      );
    });

    test('a tuple is read by index, alias or element', async () => {
      const { cb, query, root } = over(City);
      const [name, length] = [root.get('name').alias('town'), root.get('name').length()];
      const [row] = await rows(query.select(cb.tuple(root, name, length)).where(root.get('id').equalTo(2)));
      expect([
        row.get(0).id,
        row.get(root).id,
        row.get('town'),
        row.get(name),
        row.get(root.get('name')),
        row.get(length),
      ]).toEqual([2, 2, 'Aleppo', 'Aleppo', 'Aleppo', 6]);
      expect(() => row.get('twon')).toThrow('Did you mean "town"?');
      expect(() => row.get(root.get('id'))).toThrow('no such element');
    });

    test('construct is SELECT NEW, and needs no registered class', async () => {
      const { cb, query, root } = over(City);
      query.where(root.get('id').equalTo(2)).select(cb.construct(Summary, root.get('name')));
      expect(await both('SELECT NEW Summary(c.name) FROM City c WHERE c.id = 2', query)).toStrictEqual([
        new Summary('Aleppo'),
      ]);
      query.multiselect(cb.construct(Place, root.get('id'), root.get('name')), cb.array(root.get('id')));
      expect(await rows(query)).toEqual([[new Place(2, 'Aleppo'), [2]]]);
    });
  });

  test('clauses come in any order, return the query, replace earlier ones, and read nothing', async () => {
    const statements = await db.statementsOf(() => {
      const { query, root } = over(City);
      const [id, name] = [root.get('id'), root.get('name')];
      const calls = [
        query.orderBy(id.desc()),
        query.having(id.gt(9)),
        query.where(id.gt(9)),
        query.groupBy(id),
        query.distinct(true),
        query.select(id),
      ];
      for (const returned of calls) expect(returned).toBe(query);
      query.select(name).distinct(false).groupBy().having().where(id.gt(0)).orderBy([name.asc()]);
      expect(company.em.createQuery(query).toSql()).toEqual(
        company.em.createQuery('SELECT c.name FROM City c WHERE c.id > 0 ORDER BY c.name').toSql(),
      );
    });
    expect(statements).toEqual([]);
  });

  test('changing criteria does not change a query made from them', async () => {
    const { query, root } = over(City);
    const ids = [1];
    const inList = company.cb.in(root.get('id'), ids);
    const before = company.em.createQuery(query.where(inList));
    ids.push(2);
    inList.value(2);
    query.select(root.get('name'));
    expect(names(await before.getResultList())).toEqual(['Washington']);
    expect((await rows(query)).sort()).toEqual(['Aleppo', 'Washington']);
  });

  test('results come as a list, singly or as a stream', async () => {
    const { query, root } = over(City);
    const all = await rows(query.orderBy(root.get('id').asc()));
    const streamed = [];
    for await (const city of company.em.createQuery(query).getResultStream()) streamed.push(city);
    expect(streamed.map((city) => all.indexOf(city))).toEqual([0, 1]);
    expect((await failureOf(company.em.createQuery(query).getSingleResult())).name).toBe('NonUniqueResultException');
    expect(await company.em.createQuery(query.where(root.get('id').equalTo(2))).getSingleResult()).toBe(all[1]);
  });

  test('a query of either form can be given a name', async () => {
    const { cb, query, root } = over(City);
    const { em, emf } = company;
    query.select(root.get('name')).where(root.get('id').gt(0), root.get('id').equalTo(cb.parameter(Number, 'id')));
    emf.addNamedQuery('built', em.createQuery(query));
    emf.addNamedQuery('written', em.createQuery('SELECT c.name FROM City c WHERE c.id > 0 AND c.id = :id'));
    for (const name of ['built', 'written']) {
      expect(await em.createNamedQuery(name).setParameter('id', 2).getSingleResult()).toBe('Aleppo');
    }
  });

  test('a bulk update sets several attributes, one to an entity; a bulk delete removes rows', () =>
    company.tentatively(async () => {
      const { cb, em } = company;
      const update = cb.createCriteriaUpdate(House);
      const h = update.from(House);
      update
        .set('name', 'replaced')
        .set(h.get('name'), 'Citadel')
        .set('city', await em.find(City, 2))
        .where(h.get('id').equalTo(3));
      expect(await em.createQuery(update).executeUpdate()).toBe(1);
      expect(await rows('SELECT h.name, h.city.name FROM House h WHERE h.id = 3')).toEqual([['Citadel', 'Aleppo']]);

      const deletion = cb.createCriteriaDelete(House);
      deletion.where(deletion.from(House).get('city').get('name').equalTo('Aleppo'));
      expect(await em.createQuery(deletion).executeUpdate()).toBe(1);
      expect(await rows('SELECT h.name FROM House h')).toEqual(['Pentagon']);
    }));
});
