import { parseJpql, parseJpqlCondition, parseJpqlOrderBy, toJpql } from '@dormouse/jpql';

/** The printed form, which must itself read as the same tree. */
function normal(text: string) {
  const tree = parseJpql(text);
  const printed = toJpql(tree);
  expect(parseJpql(printed)).toStrictEqual(tree);
  return printed;
}

describe('statements', () => {
  test.each([
    'SELECT DISTINCT e.a AS x, NEW Summary(e.b, NEW Inner(e.c AS c)) FROM E e, F f WHERE e.a = f.a GROUP BY e.a HAVING COUNT(*) > 1 ORDER BY x DESC NULLS LAST, 2 LIMIT :n OFFSET 5',
    'FROM Employee WHERE age > 30',
    'SELECT 1 AS n',
    'SELECT e FROM E e LEFT JOIN FETCH e.a a RIGHT JOIN F f ON f.id = a.id FULL JOIN TREAT(e.b AS G) g CROSS JOIN H h',
    'SELECT x.a FROM (SELECT e.a AS a FROM E e) x JOIN TREAT(x.a AS B).c c',
    'WITH t (n) AS (SELECT 1 UNION ALL SELECT t.n + 1 FROM t t), u AS (FROM E e) SELECT t.n FROM t t',
    '(FROM A a UNION FROM B b) INTERSECT ALL (FROM C c ORDER BY c.x LIMIT 1) EXCEPT (FROM D d EXCEPT FROM E e) ORDER BY 1',
    'SELECT SUM(e.a) FILTER (WHERE e.b) OVER (PARTITION BY e.c ORDER BY e.d ROWS BETWEEN 2 PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE TIES) FROM E e',
    "UPDATE E e SET e.a = e.a + 1, e.b.c = NULL WHERE e.d LIKE 'x!%' ESCAPE '!'",
    'UPDATE VERSIONED E e SET e.a = 1',
    'DELETE FROM E WHERE a IS NOT EMPTY',
    'INSERT INTO E (a, b.c) SELECT f.a, f.c FROM F f',
    'SELECT o.type, o.value, o.group, o.select FROM Order o ORDER BY o.order',
    'SELECT order FROM Order order ORDER BY order.id',
    'SELECT member FROM Member member WHERE member MEMBER OF member.group.members GROUP BY member',
    'SELECT value, key, count, date, end FROM Group WHERE group = 1',
    'SELECT e.a AS `first name`, e.b AS `from`, e.`a``b` FROM E e',
  ])('prints as it was written: %s', (text) => expect(normal(text)).toBe(text));

  test.each([
    ['\uFEFF select e\r\nfrom E as e ;', 'SELECT e FROM E e'],
    ['SELECT /* all */ e -- of them\nFROM E e // here\n--WHERE e.a', 'SELECT e FROM E e'],
    ['FROM E e WHERE e.a SELECT e.b ORDER BY e.c ASC', 'SELECT e.b FROM E e WHERE e.a ORDER BY e.c'],
    ['SELECT NEW com.example.in.Summary(e.a) s FROM E e', 'SELECT NEW Summary(e.a) AS s FROM E e'],
    ['FROM D d, IN(d.staff) AS e', 'FROM D d JOIN d.staff e'],
    ['FROM D d LEFT OUTER JOIN d.a a WITH a.b INNER JOIN d.c', 'FROM D d LEFT JOIN d.a a ON a.b JOIN d.c'],
    ['FROM D d JOIN LATERAL (FROM d.a a) x', 'FROM D d JOIN (FROM d.a a) x'],
    ['FROM E OFFSET 2 ROWS FETCH FIRST 3 ROWS ONLY', 'FROM E LIMIT 3 OFFSET 2'],
    ['WITH RECURSIVE t AS MATERIALIZED (FROM E) FROM t', 'WITH t AS (FROM E) FROM t'],
    ['((FROM A)) UNION DISTINCT (FROM B INTERSECT FROM C)', 'FROM A UNION FROM B INTERSECT FROM C'],
    ['DELETE E e', 'DELETE FROM E e'],
    ['SELECT c FROM Case c JOIN Set s', 'SELECT c FROM `Case` c JOIN `Set` s'],
    ['SELECT left, m member, e.a AS from FROM E limit', 'SELECT `left`, m AS member, e.a AS `from` FROM E `limit`'],
    ["INSERT INTO E (a, b) VALUES (1, 'x'), (2, 'y')", "INSERT INTO E (a, b) SELECT 1, 'x' UNION ALL SELECT 2, 'y'"],
  ])('reads %j', (text, printed) => expect(normal(text)).toBe(printed));
});

describe('expressions', () => {
  const normalExpression = (text: string) => normal(`SELECT ${text}`).slice('SELECT '.length);

  test.each([
    'a OR b AND NOT c',
    '(a OR b) AND NOT (c = 1)',
    'a - (b - c) * -d / (e * f)',
    '-(1) - -1 + -(-a)',
    '(a > b) = (c IS NULL)',
    'a NOT BETWEEN 1 AND 2 AND b',
    'a >= ALL (FROM E) OR NOT EXISTS (FROM F)',
    '(a, b) NOT IN ((1, 2), (3, 4))',
    'a IN ((SELECT 1) + 1, 2)',
    'a IN ((FROM A LIMIT 1) UNION FROM B)',
    'a IN ()',
    'CASE a WHEN 1 THEN 2 END + CASE WHEN a THEN 1 ELSE 0 END',
    "TRIM(LEADING 'x' FROM a)",
    'CAST(a AS BigDecimal(10, 2))',
    'EXTRACT(DAY OF WEEK FROM a)',
    "FUNCTION('it''s' AS String, a)",
    'KEY(m).name',
    "a.b[i + 1].c['k']",
    "LISTAGG(DISTINCT a, ', ') WITHIN GROUP (ORDER BY a DESC) FILTER (WHERE b)",
    'TREAT(TREAT(a AS B).c AS D).e',
    'LEFT(a, 1)',
    'COUNT(DISTINCT a + 1)',
    "X'cafe'",
    '12345678901234567890.123456789012345678901BD',
  ])('prints as it was written: %s', (text) => expect(normalExpression(text)).toBe(text));

  test.each([
    ['NEW com.example.Reports$Summary(a)', 'NEW Summary(a)'],
    ["FUNC('f', a)", "FUNCTION('f', a)"],
    ['a IN (ELEMENTS(b.c))', 'a MEMBER OF b.c'],
    ['a > EVERY (FROM E)', 'a > ALL (FROM E)'],
    [
      'a LIKE %:x% OR a LIKE ?1% AND b LIKE %?2',
      "a LIKE CONCAT('%', :x, '%') OR a LIKE CONCAT(?1, '%') AND b LIKE CONCAT('%', ?2)",
    ],
    ['a + 2 * n day - :h hour', "TIMESTAMPADD('HOUR', -:h, TIMESTAMPADD('DAY', 2 * n, a))"],
    ['(a - b) by week + 1', "TIMESTAMPDIFF('WEEK', b, a) + 1"],
    ['trunc(day, month)', "trunc(day, 'MONTH')"],
    ['a < ALL ELEMENTS(b.c)', 'a < ALL (SELECT element FROM b.c element)'],
    ['1 IN INDICES(b.c)', '1 IN (SELECT INDEX(element) FROM b.c element)'],
    ['maxindex(b.c)', '(SELECT MAX(INDEX(element)) FROM b.c element)'],
    ['sum(elements(b.c))', '(SELECT SUM(element) FROM b.c element)'],
    ['{2024-02-29}', "{d '2024-02-29'}"],
    ['a != 1', 'a <> 1'],
    ['a IN (:list)', 'a IN :list'],
    ['a IN ((FROM E))', 'a IN (FROM E)'],
    ['a = SOME (FROM E)', 'a = ANY (FROM E)'],
    ['a IS NOT TRUE', 'a IS DISTINCT FROM TRUE'],
    ['a NOT MEMBER b.c', 'a NOT MEMBER OF b.c'],
    ['a IN ELEMENTS(b.c)', 'a MEMBER OF b.c'],
    ['EXISTS ELEMENTS(b.c)', 'b.c IS NOT EMPTY'],
    ['(a OR b) OR (c OR d)', 'a OR b OR c OR d'],
    ['a || b + 1 || c', 'CONCAT(a, b + 1, c)'],
    ['a * b % c', 'MOD(a * b, c)'],
    ['a--1', 'a - -1'],
    ['a --1', 'a - -1'],
    ['SUBSTRING(a FROM 1 FOR 2)', 'SUBSTRING(a, 1, 2)'],
    ['POSITION(a IN b)', 'LOCATE(a, b)'],
    ['TRIM(BOTH FROM a)', 'TRIM(a)'],
    ['CAST(a AS java.lang.String)', 'CAST(a AS String)'],
    ['COALESCE(SELECT 1)', 'COALESCE((SELECT 1))'],
    ['SUM(a) OVER (ROWS 1 PRECEDING)', 'SUM(a) OVER (ROWS BETWEEN 1 PRECEDING AND CURRENT ROW)'],
    ['current_date()', 'CURRENT_DATE'],
    ['local_datetime', 'LOCAL DATETIME'],
    [String.raw`"it's \"\u0041\"\t\\"`, `'it''s "A"\t\\'`],
    [String.raw`'a\n -- /* ? :x'`, String.raw`'a\n -- /* ? :x'`],
    ['+007', '7'],
    ['1_000l', '1000L'],
    ['0xFF', '255'],
    ['3000000000', '3000000000L'],
    ['99999999999999999999', '99999999999999999999BI'],
    ['.5f', '0.5'],
    ['2d', '2D'],
    ['1.E+3', '1.0e+3'],
    ["DATE '2024-2-9'", "{d '2024-02-09'}"],
    ['date 2024-02-29', "{d '2024-02-29'}"],
    ["{t '9:05'}", "{t '09:05:00'}"],
    ["TIMESTAMP '2024-01-01T00:30:00.123456+01:00'", "{ts '2023-12-31 23:30:00.123456'}"],
  ])('reads %s as %s', (text, printed) => expect(normalExpression(text)).toBe(printed));
});

test('a condition and an ordering can be read on their own', () => {
  const whole: any = parseJpql('FROM E WHERE tenant = :t ORDER BY name DESC, id');
  expect(parseJpqlCondition('tenant = :t')).toStrictEqual(whole.where);
  expect(parseJpqlOrderBy('name DESC, id')).toStrictEqual(whole.orderBy);
  expect(() => parseJpqlCondition('a = 1 ORDER BY a')).toThrow('Expected the end of the query');
});

test('each node knows its place in the text', () => {
  const source = 'SELECT e FROM E e WHERE e.a + 1 > 2';
  const { where }: any = parseJpql(source);
  const written = ({ span }: any) => source.slice(span.start, span.end);
  expect([where, where.left, where.left.left.segments[1]].map(written)).toEqual(['e.a + 1 > 2', 'e.a + 1', 'a']);
});
