import { parseJpql, toJpql } from '@dormouse/jpql';
import cases from '../../core/test/conformance/corpus/cases.json';

test('printing then parsing changes no query of the conformance corpus', () => {
  const valid = cases.filter((each) => !('error' in each));
  expect(valid.length).toBeGreaterThan(300);
  for (const { jpql } of valid) {
    const tree = parseJpql(jpql);
    expect(parseJpql(toJpql(tree))).toStrictEqual(tree);
  }
});
