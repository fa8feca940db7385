import { Decimal, JoinType, QuerySemanticException, QuerySyntaxException, toJpql, Tuple } from 'dormouse-orm';
import {
  Address,
  City,
  Department,
  Employee,
  House,
  Project,
  Remark,
  Task,
  Timesheet,
} from '../conformance/corpus/model';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { useCompany } from './support';

describeOnEveryDatabase('converting between JPQL and Criteria', (db) => {
  const company = useCompany(db);
  const { both, rows } = company;

  test('a text gains predicates and an order from a search form, runs, and is counted', async () => {
    const query = company.cb.createQuery(
      'SELECT e FROM Employee e JOIN e.department d WHERE e.age > :age OR e.age IS NULL',
      Employee,
    );
    const [e, d] = [query.getRoot('E', Employee), query.getJoin('d', Department)];
    query.where(query.getRestriction()!, d.get('name').like('%e%')).andWhere(e.get('active'));
    query.orderBy(company.cb.sort(e.getByName('address.city'), 'desc'), e.get('id').asc());
    const found = await both(
      `SELECT e FROM Employee e JOIN e.department d WHERE (e.age > :age OR e.age IS NULL) AND d.name LIKE '%e%' AND e.active
       ORDER BY e.address.city DESC, e.id`,
      query,
      { age: 30 },
    );
    expect(found.length).toBeGreaterThan(1);
    expect(await company.em.createQuery(query).setParameter('age', 30).getResultCount()).toBe(found.length);
  });

  test('each conversion of a text is a query of its own', async () => {
    const text = 'SELECT c.name FROM City c ORDER BY c.id';
    const first = company.cb.createQuery(text);
    first.where(first.getRoot('c').get('id').equalTo(2));
    expect([await rows(first), await rows(company.cb.createQuery(text))]).toEqual([
      ['Aleppo'],
      ['Washington', 'Aleppo'],
    ]);
  });

  test('its clauses can be read', () => {
    const query = company.cb.createQuery(
      Tuple,
      'SELECT DISTINCT d, COUNT(e) AS n FROM Department d LEFT JOIN d.employees e WHERE d.id = ?1 OR d.id = ?2 GROUP BY d ORDER BY n DESC',
    );
    const [d, n] = query.getSelection()!.getCompoundSelectionItems();
    expect(d).toBe(query.getRoot('d'));
    expect([
      n.getAlias(),
      query.isDistinct(),
      query.getGroupList().length,
      query.getOrderList()[0].isAscending(),
    ]).toEqual(['n', true, 1, false]);
    expect([query.getRestriction()!.getOperator(), query.getRestriction()!.getExpressions().length]).toEqual(['OR', 2]);
    expect([...query.getParameters()].map((each) => each.getPosition())).toEqual([1, 2]);
    expect(
      query
        .getRoot('d')
        .getJoinList()
        .map((join) => [join.getAlias(), join.getJoinType(), join.getJavaType()]),
    ).toEqual([['e', JoinType.LEFT, Employee]]);
  });

  test('new joins and subqueries take names that the text does not use', async () => {
    const query = company.cb.createQuery('SELECT d.name AS e FROM Department d WHERE EXISTS (FROM Task e2) ORDER BY e');
    query.andWhere(query.getRoot('d', Department).join('employees').get('id').equalTo(1));
    expect(toJpql(query)).toContain('JOIN d.employees e3');
    expect(await rows(query)).toEqual(await rows('SELECT e.department.name FROM Employee e WHERE e.id = 1'));
  });

  test('a root without an alias is "this"', async () => {
    const query = company.cb.createQuery('FROM City WHERE id > 0');
    query.getRoot('this').fetch('houses');
    query.andWhere(query.getRoot().get('name').like('W%'));
    expect(await both("FROM City JOIN FETCH houses WHERE id > 0 AND name LIKE 'W%'", query)).toHaveLength(1);
  });

  test('a set operation is changed through its operands', async () => {
    const union = company.cb.createQuery(
      'SELECT c.name AS name FROM City c UNION SELECT h.name FROM House h ORDER BY name',
    );
    expect(() => union.where()).toThrow('getOperands()');
    for (const operand of union.getOperands()) operand.where(operand.getRoot().get('name').like('%n'));
    expect(await rows(union.limit(2))).toEqual(['Kremlin', 'Pentagon']);
  });

  test('updates and deletes convert too', () =>
    company.tentatively(async () => {
      const { cb, em } = company;
      const update = cb.createCriteriaUpdate<Task>("UPDATE Task t SET t.hours = 0, title = 'old' WHERE t.id < 4");
      update.set('title', 'new').andWhere(update.getRoot('t').get('id').gt(1));
      expect(toJpql(update)).toBe("UPDATE Task t SET t.hours = 0, t.title = 'new' WHERE t.id < 4 AND t.id > 1");
      expect(await em.createQuery(update).executeUpdate()).toBe(2);

      const deletion = cb.createCriteriaDelete(Task, 'DELETE FROM Task WHERE hours = 0');
      deletion.andWhere(deletion.getRoot().get('title').equalTo('new'));
      expect(await em.createQuery(deletion).executeUpdate()).toBe(2);
    }));

  test('a wrong text, alias or class is refused at once', async () => {
    const { cb } = company;
    expect(() => cb.createQuery('SELEKT c')).toThrow(QuerySyntaxException);
    expect(await failureOf(() => cb.createQuery('SELECT c.nmae FROM City c'))).toMatchObject({ line: 1, column: 10 });
    expect(() => cb.createQuery('DELETE FROM City')).toThrow('Use createCriteriaDelete');
    expect(() => cb.createCriteriaDelete('FROM City')).toThrow('Use createQuery');
    expect(() => cb.createCriteriaDelete(House, 'DELETE FROM City')).toThrow(QuerySemanticException);
    expect(() => cb.createQuery('FROM City city').getRoot('cty')).toThrow('Did you mean "city"?');
    expect(() => cb.createQuery('FROM City c').getRoot('c', House)).toThrow('ranges over City');
  });

  describe('toJpql', () => {
    async function printed(query: any) {
      const text = toJpql(query);
      const expected = await rows(query);
      expect(expected).not.toEqual([]);
      expect(await rows(text)).toEqual(expected);
      return text;
    }

    test('prints as one would write', async () => {
      const query = company.cb.createQuery(Employee);
      const e = query.from(Employee);
      e.fetch('department', JoinType.LEFT);
      e.join('manager').alias('boss');
      query
        .where(e.get('salary').ge(new Decimal('0.1')), e.get('lastName').notEqualTo("O'Dorran"))
        .orderBy(e.get('id').desc());
      expect(await printed(query)).toBe(
        "SELECT e FROM Employee e LEFT JOIN FETCH e.department JOIN e.manager boss WHERE e.salary >= 0.1BD AND e.lastName <> 'O''Dorran' ORDER BY e.id DESC",
      );
    });

    test('names an entity by its id', async () => {
      const { cb, em } = company;
      const query = cb.createQuery();
      const e = query.from(Employee);
      query.select(e.get('id')).orderBy(e.get('id').asc());
      expect(await printed(query.where(cb.equal(e.get('department'), em.getReference(Department, 1))))).toContain(
        'ID(e.department) = 1',
      );
      expect(await printed(query.where(e.in(await em.find(Employee, 1), em.getReference(Employee, 2))))).toContain(
        'ID(e) IN (1, 2)',
      );
      await printed(query.where(cb.isMember(await em.find(Project, 2), e.get('projects'))));

      const remarks = cb.createQuery();
      const r = remarks.from(Remark);
      const sheet = await em.find(Timesheet, { employeeNo: 1, weekNo: 1 });
      await printed(
        remarks
          .select(r.get('id'))
          .where(cb.equal(r.get('timesheet'), sheet))
          .orderBy(r.get('id').asc()),
      );

      const update = cb.createCriteriaUpdate(House).set('city', em.getReference(City, 2));
      await company.tentatively(async () => {
        await em.createQuery(toJpql(update)).executeUpdate();
        expect(await rows('SELECT DISTINCT h.city.name FROM House h')).toEqual(['Aleppo']);
      });
    });

    test('keeps empty lists and junctions, and the types of values', async () => {
      const { cb } = company;
      const query = cb.createQuery();
      const c = query.from(City);
      const constants = [
        2 ** 40,
        2n ** 62n,
        1e21,
        -0.5,
        true,
        new Date('2024-02-29T12:00:00.5Z'),
        Buffer.from('hi'),
        new Decimal('1e-9'),
      ];
      query
        .multiselect(constants.map((value) => cb.literal(value)))
        .where(cb.and(), cb.or().not(), c.get('id').in([]).not());
      await printed(query);
    });

    test('refuses a value that has no literal', () => {
      const query = company.cb.createQuery();
      const e = query.from(Employee);
      for (const predicate of [
        e.get('address').equalTo(new Address()),
        e.get('rating').lt(NaN),
        e.equalTo(new Employee()),
        e.get('lastLogin').lt(new Date(NaN)),
      ]) {
        expect(() => toJpql(query.where(predicate))).toThrow(expect.objectContaining({ code: 'NOT_PRINTABLE' }));
      }
    });
  });
});
