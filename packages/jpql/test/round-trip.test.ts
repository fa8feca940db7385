import fc from 'fast-check';
import { parseJpql, toJpql } from '@dormouse/jpql';

type Text = fc.Arbitrary<string>;

/** A template whose holes are filled from other generators. */
const t = (parts: TemplateStringsArray, ...holes: Text[]): Text =>
  fc.tuple(...holes).map((filled) => String.raw(parts, ...filled));
const maybe = (text: Text): Text => fc.oneof(fc.constant(''), text);
const oneOf = (words: string): Text => fc.constantFrom(...words.split('|'));
const quoted = (mark: string): Text =>
  fc.string({ unit: 'binary', maxLength: 5 }).map((text) => mark + text.replaceAll(mark, mark + mark) + mark);

const keyword = oneOf('select|left|limit|order|group|member|not|all|new|date|local|current_date|end|cast|of|filter|x');
const name = fc.oneof(
  oneOf('e|order|member|value|é'),
  keyword.map((word) => `\`${word}\``),
  quoted('`'),
);

// Every operand is in parentheses, so the printer has to find out by itself which of them are needed.
const { statement } = fc.letrec<Record<string, string>>((tie) => {
  const [x, query] = [t`(${tie('expression')})`, tie('query')];
  const nested = (leaf: Text, ...rest: Text[]) =>
    fc.oneof({ maxDepth: 4, depthIdentifier: 'all', depthSize: 'medium' }, leaf, ...rest);
  const ordering = t`${maybe(t`ORDER BY ${x} ${oneOf('|DESC|NULLS FIRST')}`)} ${maybe(t`LIMIT ${x}`)} ${maybe(t`OFFSET ${x}`)}`;
  const join = t`${oneOf('|LEFT|FULL')} JOIN ${oneOf('|FETCH')} ${name}.${keyword} ${maybe(t`AS ${name}`)} ${maybe(t`ON ${x}`)}`;
  return {
    expression: nested(
      fc.oneof(
        name,
        t`${keyword}.${keyword}`,
        quoted("'"),
        oneOf("1|-1|2L|-1.5|3D|1e3BD|NULL|TRUE|:p|?1|LOCAL TIME|{d '2024-02-29'}"),
      ),
      t`${x} ${oneOf('+|-|*|/|%|AND|OR|=|<|LIKE|NOT ILIKE|IS DISTINCT FROM|MEMBER OF')} ${x}`,
      t`${oneOf('-|+|NOT')} ${x}`,
      t`${x} ${oneOf('IS NULL|IS NOT EMPTY|IS TRUE')}`,
      t`${x} NOT BETWEEN ${x} AND ${x}`,
      t`${x} LIKE ${x} ESCAPE ${x}`,
      t`${x} IN (${x}${maybe(t`, ${x}`)})`,
      t`${x}, ${x}`,
      t`CASE ${maybe(x)} WHEN ${x} THEN ${x} ${maybe(t`ELSE ${x}`)} END`,
      t`${name}(${oneOf('|DISTINCT')} ${x}) ${maybe(t`OVER (ORDER BY ${x} ROWS ${x} PRECEDING)`)}`,
      t`TRIM(${oneOf('|LEADING')} ${maybe(x)} FROM ${x})`,
      t`CAST(${x} AS ${name})`,
      t`EXTRACT(${name} FROM ${x})`,
      t`${maybe(fc.oneof(fc.constant('EXISTS'), t`${x} > ALL`, t`${x} IN`))} (${query})`,
    ),
    query: nested(
      t`FROM ${name}`,
      t`SELECT ${x} ${maybe(t`AS ${name}`)} FROM ${name} ${maybe(t`AS ${name}`)} ${maybe(join)} ${maybe(t`WHERE ${x}`)} ${ordering}`,
      t`(${query}) ${oneOf('UNION|EXCEPT ALL|INTERSECT')} (${query}) ${ordering}`,
      t`WITH ${name} AS (${query}) (${query})`,
    ),
    statement: fc.oneof(
      query,
      t`SELECT ${x}`,
      t`UPDATE ${name} SET ${name} = ${x} WHERE ${x}`,
      t`DELETE FROM ${name} AS ${name} WHERE ${x}`,
    ),
  };
});

test('printing then parsing changes nothing, whatever the nesting and the names', () => {
  const unchanged = (text: string) => {
    const tree = parseJpql(text);
    expect(parseJpql(toJpql(tree))).toStrictEqual(tree);
  };
  fc.assert(fc.property(statement, unchanged), { seed: 4, numRuns: Number(process.env.DORMOUSE_FUZZ_RUNS ?? 1500) });
});
