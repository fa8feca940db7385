import { join } from 'node:path';
import ts from 'typescript';
import { compile } from '../support/type-check';
import { statementFor, validCases } from './corpus-source';

const header = `import type { Decimal } from 'dormouse-orm';
import type * as model from '../conformance/corpus/model';
import { em, row, some } from './company';
`;

const rejected = [
  ['SELECT e FROM Employe e', "Unknown entity 'Employe'"],
  ['SELECT e FROM Employee e JOIN Tsak t ON t.id = e.id', "Unknown entity 'Tsak'"],
  ['SELECT p FROM Project p WHERE TREAT(p AS Huge).budget > 1', "Unknown entity 'Huge'"],
  ['DELETE FROM employee', "Unknown entity 'employee'"],
  ['SELECT UPPER(e.frstName) FROM Employee e', "Unknown attribute 'frstName' in 'e.frstName'"],
  ['SELECT e FROM Employee e ORDER BY e.department.nmae', "Unknown attribute 'nmae' in 'e.department.nmae'"],
  ['SELECT e FROM Employee e LEFT JOIN FETCH e.projcts', "Unknown attribute 'projcts' in 'e.projcts'"],
  ['FROM Employee e JOIN e.projects p ON p.title = 1', "Unknown attribute 'title' in 'p.title'"],
  ['FROM Task t WHERE t.id IN (SELECT t.hours FROM Employee t)', "Unknown attribute 'hours' in 't.hours'"],
  ['SELECT t.id FROM Task t UNION SELECT t.title FROM City t', "Unknown attribute 'title' in 't.title'"],
  ['SELECT TREAT(p AS SmallProject).budget FROM Project p', "Unknown attribute 'budget' in 'TREAT(...).budget'"],
  ['UPDATE Employee e SET e.wage = 1', "Unknown attribute 'wage' in 'e.wage'"],
  ['SELECT frstName FROM Employee', "Unknown variable or attribute 'frstName'"],
  ['FROM Employee WHERE agee > 3', "Unknown variable or attribute 'agee'"],
  ['SELECT x.id FROM Employee e', "Unknown variable or attribute 'x' in 'x.id'"],
  ['SELECT d.employees.age FROM Department d', "'d.employees' is a collection: join it to reach 'age'"],
  ['FROM Employee e WHERE e.status = Status.FIRED', "Unknown constant 'FIRED' of the enum Status"],
];

const times = (count: number, text: (index: number) => string, between = '') =>
  Array.from({ length: count }, (_, index) => text(index)).join(between);
const nested = (depth: number, open: string, core: string, close: string) =>
  open.repeat(depth) + core + close.repeat(depth);

// Around the sizes at which the compiler would stop with "excessively deep".
const large = [
  ...[210, 1500].map((n) => `SELECT e FROM Employee e WHERE ${times(n, (i) => `e.id = ${i}`, ' OR ')}`),
  `SELECT ${times(150, () => 'e.id', ',')} FROM Employee e`,
  `SELECT e FROM Employee e WHERE e.lastName IN (${times(1200, () => "'a'", ',')})`,
  `SELECT t0 FROM ${times(64, (i) => `Task t${i}`, ', ')}`,
  `SELECT e63 FROM Employee e0 ${times(63, (i) => `LEFT JOIN e${i}.manager e${i + 1}`, ' ')}`,
  `SELECT e${'.manager'.repeat(60)} FROM Employee e`,
  times(120, () => 'SELECT t.id FROM Task t', ' UNION '),
  `SELECT CASE ${times(110, (i) => `WHEN t.id = ${i} THEN ${i}`, ' ')} END FROM Task t`,
  `SELECT COALESCE(${times(200, () => 'e.age', ',')}) FROM Employee e`,
  `WITH c0 AS (SELECT t.id AS n FROM Task t), ${times(50, (i) => `c${i + 1} AS (SELECT c.n AS n FROM c${i} c)`, ',')} SELECT c.n FROM c50 c`,
  ...[11, 40].flatMap((depth) => [
    `SELECT ${nested(depth, 'ABS(1 + ', 'e.manager.age', ')')} FROM Employee e`,
    `SELECT ${nested(depth, 'CASE WHEN e.active THEN COALESCE(1, ', 'e.manager.age', ') END')} FROM Employee e`,
    `SELECT ${nested(depth, '(SELECT ', 'MAX(e.manager.age)', ' FROM Employee e)')} FROM Employee e`,
    nested(depth, 'SELECT x.n AS n FROM (', 'SELECT e.manager.age AS n FROM Employee e', ') x'),
    nested(depth, 'WITH c AS (', 'SELECT e.manager.age AS n FROM Employee e', ') SELECT c.n AS n FROM c c'),
    nested(depth, 'FROM Employee e WHERE EXISTS (', 'FROM Task t WHERE t.assignee.manager = :boss', ')'),
  ]),
];

const at = (name: string) => join(__dirname, name);
const onDisk = ['rows.types.ts', 'parameters.types.ts', 'manager.types.ts'];
const queries = (texts: string[]) => texts.map((text) => `row(em.createQuery(${JSON.stringify(text)}));`).join('\n');

let compiled: ReturnType<typeof compile>;

beforeAll(() => {
  compiled = compile({
    [at('on-disk.ts')]: onDisk.map((name) => `import './${name.replace(/\.ts$/, '')}';`).join('\n'),
    [at('corpus.ts')]: header + validCases.map(statementFor).join('\n'),
    [at('rejected.ts')]: header + queries(rejected.map(([text]) => text)),
    [at('large.ts')]: header + queries(large),
  });
}, 180_000);

test.each(onDisk)('%s compiles', (name) => expect(compiled.errorsIn(at(name))).toEqual([]), 180_000);

test('an unknown name is a compile error that says what is wrong', () => {
  const errors = compiled.errorsIn(at('rejected.ts'));
  expect(errors).toEqual(rejected.map(([, message]) => expect.stringContaining(message)));
});

test('long and deeply nested queries compile', () => {
  expect(compiled.errorsIn(at('large.ts'))).toEqual([]);
}, 180_000);

test('every valid query of the corpus compiles as a literal, and its recorded rows fit its row type', () => {
  expect(compiled.errorsIn(at('corpus.ts'))).toEqual([]);
}, 180_000);

test('at least 98% of the selects of the corpus have an exact row type', () => {
  const checker = compiled.program.getTypeChecker();
  const statements = compiled.program.getSourceFile(at('corpus.ts'))!.statements.filter(ts.isVariableStatement);
  const isOneType = (type: ts.Type) =>
    !(type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Never)) &&
    !checker.typeToString(checker.getNonNullableType(type)).includes('|');
  const selects = validCases.filter(({ rows }) => rows);
  const exact = validCases.filter(({ rows }, index) => {
    const type = checker.getTypeAtLocation(statements[index].declarationList.declarations[0].name);
    return (
      rows && (checker.isTupleType(type) ? checker.getTypeArguments(type as ts.TypeReference) : [type]).every(isOneType)
    );
  });
  expect(exact.length / selects.length).toBeGreaterThanOrEqual(0.98);
}, 180_000);
