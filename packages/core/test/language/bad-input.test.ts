import fc from 'fast-check';
import {
  PersistenceException,
  QuerySemanticException,
  QuerySyntaxException,
  staticMetamodel,
  toJpql,
} from 'dormouse-orm';
import { City, Department, Employee, House, Project, Summary } from '../conformance/corpus/model';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { useCompany } from './support';

describeOnEveryDatabase('conditions and untrusted input', (db) => {
  const company = useCompany(db);
  const { rows, idsWhere } = company;
  const missing: any = undefined;

  /** The error, which must be ours and come before any SQL. */
  async function refusalOf(work: () => unknown) {
    let error: any;
    expect(await db.statementsOf(async () => (error = await failureOf(work)))).toEqual([]);
    expect(error).toBeInstanceOf(PersistenceException);
    return error;
  }

  function employees() {
    const query = company.cb.createQuery();
    return { cb: company.cb, query, e: query.from(Employee) };
  }

  test('undefined as an id or a parameter is an error before any SQL', async () => {
    await refusalOf(() => company.em.find(Employee, undefined));
    await refusalOf(() => rows('FROM Employee WHERE id = :id', { id: undefined }));
    await refusalOf(() => rows('FROM Employee WHERE id IN :ids', { ids: [1, undefined] }));
    for (const text of ["UPDATE House SET name = 'x' WHERE id = :id", 'DELETE FROM House WHERE id = :id']) {
      await refusalOf(() => company.em.createQuery(text).setParameter('id', undefined).executeUpdate());
      await refusalOf(() => company.em.createQuery(text).executeUpdate());
    }
  });

  test('undefined as an operand or a predicate is an error at once', () => {
    const { cb, query, e } = employees();
    const name = e.get('lastName');
    const attempts = [
      () => query.where(missing),
      () => query.where(name.isNull(), missing),
      () => query.andWhere([missing]),
      () => query.having(missing),
      () => query.select(missing),
      () => query.orderBy(missing),
      () => query.limit(missing),
      () => e.join('department').on(missing),
      () => cb.createCriteriaDelete(House).where(missing),
      () => cb.createCriteriaUpdate(House).set('name', missing),
      () => cb.or(missing),
      () => cb.not(missing),
      () => cb.equal(name, missing),
      () => cb.equal(missing, 1),
      () => cb.literal(missing),
      () => name.in(missing),
      () => name.in(['a', missing]),
      () => name.between('a', missing),
      () => name.contains(missing),
      () => name.like('a', missing),
      () => cb.sum(e.get('age'), missing),
      () => cb.count(missing),
      () => cb.selectCase().when(name.isNull(), missing),
    ];
    for (const attempt of attempts) expect(attempt).toThrow(expect.objectContaining({ code: 'UNDEFINED_OPERAND' }));
  });

  test('a condition is never dropped', async () => {
    const { cb, query, e } = employees();
    for (const given of [null, false, true, 'e.id = 1', {}] as any[])
      expect(() => query.where(given)).toThrow('Expected a predicate');
    expect(() => (cb.conjunction().getExpressions() as any).push(e.isNull())).toThrow();
    expect(await idsWhere((each) => cb.equal(each.get('nickname'), null))).toEqual([]);
    expect(await rows('FROM Employee WHERE nickname = :name', { name: null })).toEqual([]);
  });

  test('an empty IN or OR is false, an empty AND is true, and NOT inverts them', async () => {
    const { cb } = company;
    const all = await idsWhere(() => []);
    expect(all.length).toBeGreaterThan(20);
    for (const never of [
      (e: any) => e.get('age').in([]),
      (e: any) => cb.in(e.get('age')),
      () => cb.or(),
      () => cb.or([]),
      () => cb.and().not(),
    ]) {
      expect(await idsWhere(never)).toEqual([]);
      expect(await idsWhere((e) => cb.not(never(e)))).toEqual(all);
    }
    const ids = (condition: string) => rows(`SELECT id FROM Employee WHERE ${condition} ORDER BY id`, { ages: [] });
    expect([await ids('age IN :ages'), await ids('NOT (age NOT IN :ages)')]).toEqual([[], []]);
    expect([await ids('age NOT IN :ages'), await ids('NOT (age IN (:ages))')]).toEqual([all, all]);
  });

  test.each([[{ a: 1 }], [[0]], [0], [true], [{ constructor: 'x' }], [Object.create(null)]])(
    '%j is refused where a string belongs',
    async (body: any) => {
      await refusalOf(() => rows('FROM Employee e WHERE e.lastName = :p', { p: body }));
      await refusalOf(() => idsWhere((e) => e.get('lastName').equalTo(body)));
      await refusalOf(() => idsWhere((e) => e.get('lastName').in('Quill', [body])));
      await refusalOf(() => idsWhere((e) => e.get('lastName').startsWith(body)));
    },
  );

  test('a sort attribute, direction or limit from a request is checked', async () => {
    const { cb, query, e } = employees();
    for (const key of [
      'id; DROP TABLE house',
      '(SELECT 1)',
      '__proto__',
      'constructor',
      'projects.name',
      'id.id',
      '',
      '.',
      1,
      ['id'],
    ]) {
      await refusalOf(() => rows(query.orderBy(e.getByName(key as string).asc())));
    }
    await refusalOf(() => rows(query.orderBy(e.getByName('projects').asc())));
    for (const direction of ['desc, 1', 'constructor', '', null])
      await refusalOf(() => cb.sort(e.get('id'), direction as string));
    for (const limit of ['1', -1, 1.5, NaN] as number[]) {
      await refusalOf(() => query.limit(limit));
      await refusalOf(() => company.em.createQuery('FROM City').setMaxResults(limit).getResultList());
      await refusalOf(() => rows('FROM City LIMIT :n', { n: limit }));
    }
    expect((await refusalOf(() => e.getByName('department.nmae'))).message).toContain('Did you mean "name"?');
  });

  test('text that looks like a placeholder stays text', async () => {
    const { cb } = company;
    const text = "? :x $1 ?1 \\? ?? '";
    const literal = `'${text.replaceAll("'", "''")}'`;
    expect(
      await rows(`SELECT ${literal} AS \`a?b\`, c.name, :x FROM City c WHERE c.name <> '?' AND c.id = :id`, {
        id: 2,
        x: text,
      }),
    ).toEqual([[text, 'Aleppo', text]]);
    const query = cb.createQuery();
    const c = query.from(City).alias('$1 ?');
    query.multiselect(cb.literal(text).alias(':x ?'), c.get('name')).where(c.get('id').equalTo(2));
    expect([await rows(query), await rows(toJpql(query))]).toEqual([[[text, 'Aleppo']], [[text, 'Aleppo']]]);
  });

  test('contains, startsWith and endsWith take text and not a pattern', async () => {
    const { cb } = company;
    const text = fc.string({ unit: fc.constantFrom('a', 'b', '%', '_', '!', '\\', '[', '*', '?'), maxLength: 3 });
    const agreesWithJavaScript = async (whole: string, part: string) => {
      const subject = cb.literal(whole);
      const answers = [part, cb.literal(part)].flatMap((each) => [
        subject.contains(each),
        subject.startsWith(each),
        subject.endsWith(each),
      ]);
      const [row] = await rows(cb.createQuery().multiselect(answers));
      const expected = [whole.includes(part), whole.startsWith(part), whole.endsWith(part)];
      expect(row).toEqual([...expected, ...expected]);
    };
    const examples: [string, string][] = [
      ['1000', '100%'],
      ['100%', '100%'],
      ['axb', 'a_b'],
      ['a_b', 'a_b'],
    ];
    await fc.assert(fc.asyncProperty(text, text, agreesWithJavaScript), { seed: 6, numRuns: 150, examples });
  });

  test('a wrong criteria query names the cause', async () => {
    const { cb, query, e } = employees();
    const loose: any = e;
    const other = cb.createQuery();
    other.from(City);
    const attempts: [() => unknown, string, string][] = [
      [() => loose.get('fristName'), 'UNKNOWN_ATTRIBUTE', 'Did you mean "firstName"?'],
      [() => loose.get(staticMetamodel(City).id), 'UNKNOWN_ATTRIBUTE', 'City.id'],
      [() => loose.get('projects').get('name'), 'COLLECTION_IN_PATH', "join('projects')"],
      [() => loose.joinMap('skills'), 'NOT_A_COLLECTION', 'not a map'],
      [() => loose.join('projects', 'left outer'), 'INVALID_CRITERIA_ARGUMENT', 'LEFT'],
      [() => loose.treat(Project), 'NOT_A_SUBTYPE', 'Project'],
      [() => query.from(Summary), 'UNKNOWN_ENTITY', 'Summary'],
      [() => cb.createCriteriaUpdate(House).from(City as any), 'TYPE_MISMATCH', 'House'],
      [() => cb.equal('lastName' as any, 'Quill'), 'INVALID_CRITERIA_ARGUMENT', 'root.get'],
      [() => rows(other.where(e.get('id').gt(1))), 'FOREIGN_ROOT', 'another query'],
      [() => (cb.count as any)(e, e.isNull()), 'INVALID_CRITERIA_ARGUMENT', 'filter()'],
      [() => rows(cb.createQuery()), 'INCOMPLETE_CRITERIA', 'no root'],
      [() => rows(query.where(loose.get('age').like('1%'))), 'TYPE_MISMATCH', 'age'],
      [() => rows(query.where().multiselect(e.get('lastName'), cb.count(e))), 'NOT_GROUPED', 'lastName'],
    ];
    for (const [attempt, code, words] of attempts) {
      expect(await refusalOf(attempt)).toMatchObject({ code, message: expect.stringContaining(words) });
    }
    expect(() => loose.get('fristName')).toThrow(QuerySemanticException);
  });

  describe('large queries', () => {
    const range = (length: number) => Array.from({ length }, (_, index) => index + 2);

    test('3,000 OR terms work, also when chained one by one', async () => {
      const { cb } = company;
      const expected = await idsWhere((e) => e.get('id').ge(2));
      expect(
        await idsWhere((e) => range(3000).reduce((p, id) => cb.or(p, e.get('id').equalTo(id)), cb.disjunction())),
      ).toEqual(expected);
      const terms = range(3000).map((id) => `e.id = ${id}`);
      expect(await rows(`SELECT e.id FROM Employee e WHERE ${terms.join(' OR ')} ORDER BY e.id`)).toEqual(expected);
    });

    test('70,000 values in IN work as a list, a parameter and text', async () => {
      const ids = range(70_000);
      const expected = await idsWhere((e) => e.get('id').ge(2));
      expect(await idsWhere((e) => e.get('id').in(ids))).toEqual(expected);
      expect(await rows('SELECT id FROM Employee WHERE id IN :ids ORDER BY id', { ids })).toEqual(expected);
      expect(await rows(`SELECT id FROM Employee WHERE id IN (${ids}) ORDER BY id`)).toEqual(expected);
    });

    test('a huge name does not make a huge message', async () => {
      expect((await refusalOf(() => rows(`FROM ${'x'.repeat(100_000)}`))).message.length).toBeLessThan(2000);
    });

    test('nesting just below the limit works', async () => {
      expect(
        await rows(`SELECT c.id${' + 1'.repeat(190)} FROM City c WHERE c.id = ${'('.repeat(190)}1${')'.repeat(190)}`),
      ).toEqual([191]);
    });

    test('past the limits comes a refusal, not a stack overflow', async () => {
      const { cb, query, e } = employees();
      const refused = async (work: () => unknown) => {
        const error = await refusalOf(work);
        expect(error).toBeInstanceOf(QuerySyntaxException);
        return error.code;
      };
      const times = <T>(count: number, first: T, next: (last: T) => T) => range(count).reduce(next, first);
      const one = e.get('id').equalTo(1);
      const cyclic = query.subquery();
      cyclic.where(cyclic.exists()).from(Department);
      expect(await refused(() => rows(`FROM City WHERE ${'('.repeat(100_000)}`))).toBe('QUERY_TOO_DEEP');
      expect(await refused(() => rows(query.where(times<any>(100_000, e.get('id'), (sum) => sum.plus(1)).gt(0))))).toBe(
        'QUERY_TOO_DEEP',
      );
      expect(await refused(() => rows(query.where(times(50_000, one, (p) => p.and(one).or(one)))))).toBe(
        'QUERY_TOO_DEEP',
      );
      expect(await refused(() => rows(query.where(cyclic.exists())))).toBe('QUERY_TOO_DEEP');
      expect(await refused(() => rows(query.where(times(60, one, (p) => p.and(p)))))).toBe('QUERY_TOO_LONG');
      expect(
        await refused(() => rows(times<any>(50_000, cb.createQuery('FROM City'), (all) => cb.union(all, all)))),
      ).toBe('QUERY_TOO_DEEP');
      expect(await refused(() => e.getByName('manager.'.repeat(100_000)))).toBe('PATH_TOO_LONG');
      times<any>(300, e, (last) => last.join('manager'));
      expect(await refused(() => rows(query.where()))).toBe('TOO_MANY_JOINS');
    });
  });
});
