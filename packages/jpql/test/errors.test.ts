import { queryLimits, QuerySyntaxException } from '@dormouse/criteria';
import { parseJpql, toJpql } from '@dormouse/jpql';

function refusalOf(text: string): QuerySyntaxException {
  try {
    parseJpql(text);
  } catch (error) {
    expect(error).toBeInstanceOf(QuerySyntaxException);
    return error as QuerySyntaxException;
  }
  throw new Error('The text was accepted.');
}

test('an error has the line, the column, a caret and the nearest keyword', () => {
  const error = refusalOf('SELECT e\r\nFROM Employee e\r\n  WHER e.age > 1');
  expect(error).toMatchObject({ code: 'UNEXPECTED_TOKEN', line: 3, column: 3 });
  expect(error.message).toBe(
    '"WHER" is not a keyword. (line 3, column 3)\n    WHER e.age > 1\n    ^^^^\nDid you mean WHERE?',
  );
});

test.each([
  ['', 1, 'the end of the query'],
  ['SELEKT e FROM E e', 1, 'Did you mean SELECT?'],
  ['SELECT e FORM E e', 10, 'Did you mean FROM?'],
  ['FROM E WHRE a = 1', 8, 'Did you mean WHERE?'],
  ['FROM E e WHERE e.a LIKEE 1', 20, 'Did you mean LIKE?'],
  ['FROM E e WHERE e.a > ORDER BY e.a', 22, 'found "ORDER"'],
  ['FROM E e ORDER e.a', 16, 'Expected BY'],
  ['FROM E e WHERE (e.a = 1', 24, 'Expected ")"'],
  ['FROM E e WHERE e.a NOT NULL', 24, 'BETWEEN, LIKE'],
  ['FROM E e WHERE e.a == 1', 21, 'a single "="'],
  ['FROM E e WHERE e.a && e.b', 20, 'Write AND'],
  ['FROM E e WHERE e.a LIKE %e.b%', 25, 'CONCAT'],
  ['FROM E e WHERE e.a > 1 DAY', 24, 'start + 1 DAY'],
  ['SELECT (a) BY DAY', 12, '(end - start)'],
  ["SELECT FORMAT(a AS 'yyyy')", 17, 'TRUNC'],
  ['FROM E e WHERE e.a FOR UPDATE', 20, 'setLockMode'],
  ['INSERT INTO E (a) VALUES (1) ON CONFLICT DO NOTHING', 30, 'upsert'],
  ['FROM E e WHERE e.a = ‘x’', 22, 'curly quote'],
  ["FROM E e WHERE e.a = 'x’", 22, 'curly quote'],
  ['FROM E e /* WHERE', 10, 'never closed'],
  ['FROM E e WHERE e.a = ?', 22, '?1'],
  ['FROM E e WHERE e.a = ?0', 22, 'from 1'],
  ['FROM WHERE a', 6, 'an entity name'],
  ['SELECT * FROM E', 8, 'name their variable'],
  ['SELECT e, FROM E e', 11, 'an expression'],
  ['SELECT 12abc', 8, 'not a number'],
  ['SELECT 1e999', 8, 'out of range'],
  ['SELECT 1e999999999BD', 8, 'out of range'],
  ["SELECT {d '2023-02-29'}", 11, 'not a valid date'],
  ['SELECT "\\d"', 9, 'Double the backslash'],
  ['FROM A ORDER BY a UNION FROM B', 19, 'in parentheses'],
  ['(FROM A LIMIT 1) LIMIT 2', 18, 'limited again'],
  ['DELETE FROM A; DELETE FROM B', 16, 'one statement at a time'],
  ['DELETE a FROM A a', 8, 'DELETE FROM'],
])('%j is refused at column %d', (text, column, words) => {
  const error = refusalOf(text);
  expect(error.message).toContain(words);
  expect(error.column).toBe(column);
});

test('control characters in a query do not reach the message', () => {
  expect(refusalOf('SELECT \u001b[2J').message).not.toContain('\u001b');
});

test.each([undefined, null, 7, {}])('%p is neither a text nor a tree', (given: any) => {
  expect(() => parseJpql(given)).toThrow(expect.objectContaining({ code: 'NOT_A_QUERY' }));
  expect(() => toJpql(given)).toThrow(expect.objectContaining({ code: 'NOT_A_QUERY' }));
});

describe('limits', () => {
  const n = 100_000;
  test.each([
    ['parentheses', `SELECT ${'('.repeat(n)}1${')'.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['parenthesised queries', `${'('.repeat(n)}FROM E${')'.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['subqueries', `${'SELECT ('.repeat(n)}1`, 'QUERY_TOO_DEEP'],
    ['calls', `SELECT ${'ABS('.repeat(n)}1`, 'QUERY_TOO_DEEP'],
    ['cases', `SELECT ${'CASE '.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['negations', `SELECT ${'NOT '.repeat(n)}a`, 'QUERY_TOO_DEEP'],
    ['signs', `SELECT ${'- '.repeat(n)}a`, 'QUERY_TOO_DEEP'],
    ['additions', `SELECT 1${' + 1'.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['chains of chains', `SELECT ${'('.repeat(150)}1${`${'+1'.repeat(150)})`.repeat(150)}`, 'QUERY_TOO_DEEP'],
    ['indexes', `SELECT a${'[0].a'.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['indexes of indexes', `SELECT ${'a['.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['unions', `FROM E${' UNION FROM E'.repeat(n)}`, 'QUERY_TOO_DEEP'],
    ['attributes', `SELECT e${'.a'.repeat(n)}`, 'PATH_TOO_LONG'],
    ['joins', `FROM E e${' JOIN e.a'.repeat(n)}`, 'TOO_MANY_JOINS'],
    ['characters', ' '.repeat(queryLimits.length + 1), 'QUERY_TOO_LONG'],
  ])('too many %s are refused in a short message', (_, text, code) => {
    const error = refusalOf(text);
    expect(error.code).toBe(code);
    expect(error.message.length).toBeLessThan(600);
  });

  test.each([
    ['3,000 OR terms', `FROM E WHERE a = 0${' OR a = 1'.repeat(3000)}`],
    ['70,000 IN items', `FROM E WHERE a IN (0${', 1'.repeat(70_000)})`],
    ['190 additions', `SELECT 1${' + 1'.repeat(190)}`],
    ['190 nested calls', `SELECT ${'ABS('.repeat(190)}1${')'.repeat(190)}`],
    ['a string of three million characters', `SELECT '${"a''".repeat(1_000_000)}'`],
  ])('%s can be read and printed', (_, text) => {
    expect(toJpql(parseJpql(text)) === text).toBe(true);
  });

  test('an insert may have thousands of rows', () => {
    const tree = parseJpql(`INSERT INTO E (a) VALUES (0)${', (1)'.repeat(5000)}`);
    expect(toJpql(tree).match(/SELECT/g)).toHaveLength(5001);
  });
});
