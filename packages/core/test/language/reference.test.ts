import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalDateField, TemporalUnit, Trimspec } from 'dormouse-orm';
import { Employee } from '../conformance/corpus/model';
import { describeOnEveryDatabase } from '../support/databases';
import { useCompany } from './support';

const page = readFileSync(join(__dirname, '../../../../docs/queries.md'), 'utf8');

/** The JPQL and the Criteria code of each row in a section's table. */
function rowsOf(heading: string) {
  const section = page.split(`\n## ${heading}\n`)[1].split('\n##')[0];
  return [...section.matchAll(/^\| `(.+?)` +\| `(.+?)` +\|/gm)].map(([, jpql, code]) => [jpql, code]);
}

describeOnEveryDatabase('the tables of docs/queries.md', (db) => {
  const company = useCompany(db);

  function build(code: string) {
    const query = company.cb.createQuery();
    const scope = { cb: company.cb, e: query.from(Employee), LocalDateField, TemporalUnit, Trimspec };
    return { query, built: new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope)) };
  }

  test.each(rowsOf('Conditions'))('%s', async (jpql, code) => {
    const { query, built } = build(code);
    await company.both(`SELECT e FROM Employee e WHERE ${jpql}`, query.where(built));
  });

  test.each(rowsOf('Expressions'))('%s', async (jpql, code) => {
    const { query, built } = build(code);
    await company.both(`SELECT ${jpql} FROM Employee e`, query.select(built));
  });
});
