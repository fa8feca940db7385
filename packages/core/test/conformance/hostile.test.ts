import fc from 'fast-check';
import { PersistenceException, QueryException } from 'dormouse-orm';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { openCorpus, rolledBack } from './cases';
import { Department } from './corpus/model';

const awkward = [
  "'",
  '"',
  '`',
  '\\',
  '?',
  '??',
  '$1',
  ':a',
  '%',
  '_',
  '!',
  '*',
  '[',
  ']',
  '^',
  '-',
  '--',
  '/*',
  ';',
  ' ',
  'a',
  'A',
  'é',
  '🐭',
  '\n',
  'null',
];
const texts = fc.array(fc.constantFrom(...awkward), { maxLength: 5 }).map((parts) => parts.join(''));
const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;
const runs = { seed: 4, numRuns: 60 };
const range = (length: number) => Array.from({ length }, (_, index) => index);

/** What LIKE means, said in JavaScript. */
function likes(text: string, pattern: string, escape?: string): boolean {
  const literal = (character: string) => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  const characters = [...pattern];
  let source = '';
  for (let at = 0; at < characters.length; at++) {
    const character = characters[at];
    if (character === escape) source += literal(characters[++at] ?? escape);
    else source += character === '%' ? '.*' : character === '_' ? '.' : literal(character);
  }
  return new RegExp(`^${source}$`, 'su').test(text);
}

describeOnEveryDatabase('odd and bad input', (db) => {
  let emf: any;
  beforeAll(async () => {
    emf = await openCorpus(db);
  });
  const query = (jpql: string, parameters = {}) =>
    emf.createEntityManager().createQuery(jpql).setParameters(parameters);
  const single = (jpql: string, parameters = {}) => query(jpql, parameters).getSingleResult();

  test('any text survives as a literal, a parameter and a list element, and moves no binding', () =>
    fc.assert(
      fc.asyncProperty(texts, async (text) => {
        const jpql = `SELECT :n + c.id, ${quoted(text)}, :text || '', ${quoted(text)} IN :list, :n * c.id FROM City c WHERE c.id = 2`;
        expect(await single(jpql, { n: 7, text, list: ['x', text] })).toEqual([9, text, text, true, 14]);
      }),
      runs,
    ));

  test('LIKE means the same whether its pattern is bound or computed', () =>
    fc.assert(
      fc.asyncProperty(
        texts,
        texts,
        fc.constantFrom('!', '\\', '*', 'a'),
        fc.boolean(),
        async (other, pattern, mark, alike) => {
          const text = alike ? pattern.replaceAll('%', 'xy') : other;
          const escaped = `${pattern}x`;
          const jpql = `SELECT :text LIKE :pattern, :text LIKE :pattern || '', :text || 'x' LIKE :escaped ESCAPE :mark, :text || 'x' LIKE :escaped || '' ESCAPE :mark`;
          const [plain, withEscape] = [likes(text, pattern), likes(`${text}x`, escaped, mark)];
          expect(await single(jpql, { text, pattern, escaped, mark })).toEqual([plain, plain, withEscape, withEscape]);
        },
      ),
      { ...runs, numRuns: 200 },
    ));

  test('a function name is an identifier, or is refused', () =>
    fc.assert(
      fc.asyncProperty(texts, async (text) => {
        fc.pre(!/^\w*$/.test(text));
        const error = await failureOf(() => query(`SELECT FUNCTION(${quoted(`lower${text}`)}, c.name) FROM City c`));
        expect(error.code).toBe('INVALID_FUNCTION_NAME');
      }),
      runs,
    ));

  test.each([
    ['e.lastName = :p', [{ a: 1 }, [0], 0, false, () => 1, Symbol('s'), '\ud800']],
    ['e.id = :p', ['1abc', '1', 1.5, NaN, true, 2 ** 53]],
    ['e.id IN :p', [[1, '2'], [[1]], [undefined], { length: 1 }, new Map([[1, 1]])]],
    ['e.salary = :p', ['1e', Infinity, {}]],
    ['e.status = :p', ['FIRED', 0]],
    ['e.hiredOn = :p', [new Date(0), '2023-02-29']],
    ['e.lastLogin = :p', [new Date(NaN), 0]],
    ['e.department = :p', [1, { id: 1 }, new Department()]],
    ['e.address = :p', [{ a: 1 }, 'Tarnby']],
    ['TYPE(e) = :p', [Department, 'Employee']],
    ['e.lastName LIKE :p', [1, ['%']]],
    ['e.id > 0 LIMIT :p', [-1, 1.5, '1', null]],
  ])('a value that does not fit %s is refused before any SQL', async (condition, values) => {
    const statements = await db.statementsOf(async () => {
      for (const p of values) {
        const error = await failureOf(() => query(`FROM Employee e WHERE ${condition}`, { p }).getResultList());
        expect([error.code, error.message]).toEqual(['INVALID_PARAMETER', expect.stringContaining(':p')]);
      }
    });
    expect(statements).toEqual([]);
  });

  test('a missing or undefined parameter never drops a condition', async () => {
    const statements = await db.statementsOf(async () => {
      for (const parameters of [{}, { p: undefined }]) {
        const select = await failureOf(() =>
          query('FROM City c WHERE :p IS NULL OR c.id = :p', parameters).getResultList(),
        );
        const remove = await failureOf(() =>
          query('DELETE FROM Employee e WHERE e.id = :p', parameters).executeUpdate(),
        );
        expect([select, remove]).toEqual([expect.any(PersistenceException), expect.any(PersistenceException)]);
      }
    });
    expect(statements).toEqual([]);
  });

  test('a decimal too large for the database is refused, not cut down', async () => {
    const outcome = await single('SELECT :large * 1BD', { large: '1e40' }).then(Number, (error: any) => error.code);
    expect(outcome).toBe(db.driver === 'mysql2' ? 'INVALID_PARAMETER' : 1e40);
  });

  test('an empty list is in nothing, also for null and under NOT', async () => {
    const jpql =
      'SELECT e.age IN :none, e.age NOT IN :none, NOT (e.age IN :none), e.address IN :nowhere FROM Employee e WHERE e.id = 7';
    expect(await single(jpql, { none: [], nowhere: [] })).toEqual([false, true, true, false]);
  });

  test.each([1500, 70_000])('IN takes %i values', async (length) => {
    const numbers = range(length);
    const names = [...numbers.map(String), 'Quill', "O'Dorran", 'voskel', '"\\🐭'];
    const keys = numbers.map((weekNo) => ({ employeeNo: 1, weekNo }));
    expect(
      await single('SELECT COUNT(e) FROM Employee e WHERE e.id IN :numbers AND e.lastName IN :names', {
        numbers,
        names,
      }),
    ).toBe(4);
    expect(await single('SELECT COUNT(c) FROM City c WHERE c.name NOT IN :names', { names: [...names, null] })).toBe(0);
    expect(await single('SELECT COUNT(t) FROM Timesheet t WHERE t.id IN :keys', { keys })).toBe(3);
    expect(await single(`SELECT COUNT(e) FROM Employee e WHERE e.age NOT IN (${numbers.slice(20)})`)).toBe(2);
    const update = 'UPDATE Task t SET t.hours = 0 WHERE t.id IN :numbers';
    expect(await rolledBack(emf, (em) => em.createQuery(update).setParameters({ numbers }).executeUpdate())).toBe(14);
  });

  test('lists of any length share a few statements', async () => {
    const statements = await db.statementsOf(async () => {
      for (const length of range(40))
        await single('SELECT COUNT(e) FROM Employee e WHERE e.id IN :ids', { ids: range(length) });
    });
    expect(new Set(statements).size).toBeLessThanOrEqual(db.driver === 'mysql2' ? 8 : 1);
  });

  test('3,000 terms of OR, of AND and of || work', async () => {
    const terms = (term: (index: number) => string, operator: string) => range(3000).map(term).join(operator);
    expect(await single(`SELECT COUNT(e) FROM Employee e WHERE ${terms((at) => `e.id = ${at * 2}`, ' OR ')}`)).toBe(15);
    expect(await single(`SELECT COUNT(e) FROM Employee e WHERE ${terms((at) => `e.id <> ${at * 3}`, ' AND ')}`)).toBe(
      20,
    );
    expect(await single(`SELECT LENGTH(${terms(() => 'c.name', ' || ')}) FROM City c WHERE c.name = 'Aleppo'`)).toBe(
      18_000,
    );
  });

  test.each([
    ['UPPER(', ')', 'c.name', 'ALEPPO'],
    ['SQRT(', ')', 'c.id / c.id', 1],
    ['(1 + ', ')', 'c.id - c.id', 50],
  ])('%s nests 50 deep', async (open, close, core, result) => {
    expect(
      await single(`SELECT ${open.repeat(50)}${core}${close.repeat(50)} FROM City c WHERE c.name = 'Aleppo'`),
    ).toBe(result);
  });

  test('a query that would become too large is refused', async () => {
    const doubling = `SELECT ${'RIGHT('.repeat(60)}c.name${', 3)'.repeat(60)} FROM City c`;
    const error = await failureOf(() => query(doubling).getResultList());
    expect([error.code, error]).toEqual(['QUERY_TOO_LARGE', expect.any(QueryException)]);
  });

  test('61 tables can be joined, and more than the database allows are refused', async () => {
    const joining = (tables: number) =>
      single(
        `SELECT COUNT(*) FROM Department d0 ${range(tables - 1)
          .map((at) => `LEFT JOIN d${at}.parent d${at + 1}`)
          .join(' ')}`,
      );
    expect(await joining(61)).toBe(8);
    const outcome = await (async () => joining(65))().catch((error) => error.code);
    expect(outcome).toBe(db.driver === 'pg' ? 8 : 'TOO_MANY_TABLES');
  });
});
