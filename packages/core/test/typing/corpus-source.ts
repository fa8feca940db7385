import { readFileSync } from 'node:fs';
import { join } from 'node:path';

interface Case {
  id: string;
  jpql: string;
  params?: Record<string, unknown>;
  rows?: unknown[][];
  error?: unknown;
}

const cases: Case[] = JSON.parse(readFileSync(join(__dirname, '../conformance/corpus/cases.json'), 'utf8'));

export const validCases = cases.filter(({ error }) => !error);

/** The TypeScript type of a recorded value. */
function typeOf(value: any): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return `[${value.map(typeOf)}]`;
  if (typeof value !== 'object') return typeof value;
  if ('decimal' in value) return 'Decimal';
  if ('timestamp' in value) return 'Date';
  if ('date' in value || 'time' in value) return 'string';
  if ('entry' in value) return `{ key: ${typeOf(value.entry[0])}; value: ${typeOf(value.entry[1])} }`;
  if ('type' in value) return `typeof model.${value.type}`;
  if ('embeddable' in value) return 'weekNo' in value.embeddable ? 'model.TimesheetId' : 'model.Address';
  return `model.${value.entity ?? value.enum ?? value.new}`;
}

/** A statement that compiles if the query and its parameters do, and its recorded rows fit its row type. */
export function statementFor({ jpql, params = {}, rows = [] }: Case, index: number) {
  const setters = Object.entries(params).map(
    ([name, value]) => `.setParameter(${/^\d/.test(name) ? name : `'${name}'`}, some<${typeOf(value)}>())`,
  );
  const recorded = new Set(rows.map((values) => typeOf(values.length === 1 ? values[0] : values)));
  const query = `em.createQuery(${JSON.stringify(jpql)})${setters.join('')}`;
  return `const row${index} = row(${query}), recorded${index}: (typeof row${index})[] = some<[${[...recorded]}]>();`;
}
