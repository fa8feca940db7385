import fc from 'fast-check';
import { parseJpql, QuerySemanticException, QuerySyntaxException, toJpql } from 'dormouse-orm';
import cases from '../conformance/corpus/cases.json';
import { describeOnEveryDatabase } from '../support/databases';
import { useCompany } from './support';

const tokensOf = (text: string) => text.match(/'[^']*'|[:?]?[\w$]+(?:\.\w+)*|<>|<=|>=|\|\||\S/g) ?? [];
const queries = cases.map(({ jpql }) => tokensOf(jpql));
const vocabulary = [...new Set(queries.flat())];
const kindOf = (token: string) =>
  token.includes('.') ? 'path' : /^[\d':?]/.test(token) ? 'value' : /^\w/.test(token) ? 'word' : 'symbol';
const ODD = [
  '__proto__',
  'constructor',
  'this',
  'NULL',
  '`',
  '"',
  "'",
  '\\',
  '/*',
  '--',
  '\0',
  '\uD800',
  '‘',
  '{',
  '1e400',
  '()',
  '.',
  '*',
];

type Mutation = (tokens: string[], at: number, pick: number) => void;
const choose = <T>(items: T[], pick: number) => items[pick % items.length];
const alike = new Map(
  ['path', 'value', 'word', 'symbol'].map((kind) => [kind, vocabulary.filter((token) => kindOf(token) === kind)]),
);

const mutations: Mutation[] = [
  (tokens, at) => tokens.splice(at, 1),
  (tokens, at) => tokens.splice(at),
  (tokens, at, pick) => tokens.splice(at, 0, choose(vocabulary, pick)),
  (tokens, at, pick) => tokens.splice(at, pick % 2, choose(ODD, pick >> 1)),
  (tokens, at, pick) =>
    tokens.splice(at, pick % 4, ...choose(queries, pick >> 2).slice(pick % 9, (pick % 9) + (pick % 7))),
  (tokens, at, pick) => tokens.splice(at, 1, '(', ...choose(queries, pick), ')'),
  // These mostly leave the syntax intact, and so reach the analyser.
  (tokens, at, pick) => tokens.splice(at, 1, choose(alike.get(kindOf(tokens[at] ?? ''))!, pick)),
  (tokens, at, pick) =>
    tokens.splice(
      at,
      1,
      choose(
        tokens.filter((each) => kindOf(each) === kindOf(tokens[at])),
        pick,
      ),
    ),
  (tokens, at, pick) =>
    tokens.splice(
      at,
      1,
      choose(['ABS', 'COUNT', 'KEY', 'TYPE', 'ID', 'SIZE', 'COALESCE', 'MAX', ''], pick),
      '(',
      tokens[at],
      ')',
    ),
];

const position = fc.noBias(fc.nat(1 << 30));
const mutated = fc
  .tuple(
    position,
    fc.array(fc.tuple(fc.constantFrom(...mutations), position, position), { minLength: 1, maxLength: 2 }),
  )
  .map(([which, changes]) => {
    const tokens = [...choose(queries, which)];
    for (const [mutate, at, pick] of changes) if (tokens.length > 0) mutate(tokens, at % tokens.length, pick);
    return tokens.join(' ');
  });

describeOnEveryDatabase('mutated JPQL', (db) => {
  const company = useCompany(db);

  test('is either a query in all three forms, or raises one of the two query exceptions', () => {
    const outcomes = { accepted: 0, QuerySyntaxException: 0, QuerySemanticException: 0 };
    const behaves = (text: string) => {
      let sql;
      try {
        sql = company.em.createQuery(text).toSql();
      } catch (error) {
        if (!(error instanceof QuerySyntaxException || error instanceof QuerySemanticException)) throw error;
        outcomes[error.name as keyof typeof outcomes]++;
        return;
      }
      outcomes.accepted++;
      const tree = parseJpql(text);
      expect(parseJpql(toJpql(tree))).toStrictEqual(tree);
      const { cb } = company;
      const convert: any = {
        update: cb.createCriteriaUpdate,
        delete: cb.createCriteriaDelete,
        insert: cb.createCriteriaInsert,
      }[tree.kind as string];
      const criteria = (convert ?? cb.createQuery)(text);
      for (const form of [criteria, toJpql(criteria)]) expect(company.em.createQuery(form).toSql()).toEqual(sql);
    };
    const runs = process.env.DORMOUSE_FUZZ_RUNS;
    fc.assert(fc.property(mutated, behaves), { seed: 10, numRuns: Number(runs ?? 1500) });
    if (runs) console.info(db.driver, outcomes);
    expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(50);
  });
});
