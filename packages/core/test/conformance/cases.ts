import { Decimal, type Ref } from 'dormouse-orm';
import type { TestDatabase } from '../support/databases';
import data from './corpus/data.json';
import { entities, enums, resultClasses, Summary, TimesheetId } from './corpus/model';
import { load } from './corpus/schema.mjs';

/** A factory on the corpus's tables and rows. */
export async function openCorpus(db: TestDatabase, options: object = {}, rows: object = data) {
  await load(db.knex, rows);
  return db.open({ entities, enums, resultClasses, schema: 'none', ...options });
}

/** Turns a tagged value of the corpus into what an application would pass. */
export async function argumentOf(em: any, value: any): Promise<unknown> {
  if (Array.isArray(value)) return Promise.all(value.map((each) => argumentOf(em, each)));
  if (typeof value !== 'object' || value === null) return value;
  if ('decimal' in value) return new Decimal(value.decimal);
  if ('timestamp' in value) return new Date(value.timestamp);
  if ('enum' in value) return enumValue(value.enum);
  if ('type' in value) return (entities as any)[value.type];
  if ('entity' in value) return em.find((entities as any)[value.entity], value.id);
  return value.date ?? value.time;
}

function enumValue(name: string) {
  const [type, constant] = name.split('.');
  return (enums as any)[type][constant];
}

/** A tagged value of the corpus, in the form that `observed` gives. */
export function recorded(value: any): unknown {
  if (Array.isArray(value)) return value.map(recorded);
  if (typeof value !== 'object' || value === null) return value;
  if ('decimal' in value) return { decimal: new Decimal(value.decimal).toFixed() };
  if ('enum' in value) return enumValue(value.enum);
  if ('new' in value) return { new: recorded(value.args) };
  return value.date ?? value.time ?? value;
}

/** A result as plain data that keeps its type. */
export function observed(value: any): unknown {
  if (Array.isArray(value)) return value.map(observed);
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (typeof value === 'function') return { type: value.name };
  if (typeof value !== 'object' || value === null) return value;
  if (Decimal.isDecimal(value)) return { decimal: value.toFixed() };
  if (Object.prototype.toString.call(value) === '[object Date]') return { timestamp: value.toISOString() };
  if (value instanceof Summary) return { new: observed(value.values) };
  if (value.constructor.name in entities) {
    return { entity: value.constructor.name, id: value.id instanceof TimesheetId ? { ...value.id } : value.id };
  }
  return value.constructor.name === 'Object' ? { entry: [value.key, value.value] } : { embeddable: { ...value } };
}

/** Makes rows comparable by `toEqual`: doubles to nine digits, and the rows sorted unless their order counts. */
export function comparable(rows: readonly unknown[], ordered: boolean | undefined): unknown[] {
  const round = (_: string, value: unknown) =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(9)) : value;
  const texts = rows.map((row) => JSON.stringify(row, round));
  return (ordered ? texts : texts.sort()).map((text) => JSON.parse(text));
}

export const isLoaded = (holder: Ref<unknown> | null) => holder === null || holder.isLoaded();

/** Runs work in a transaction, and rolls it back. */
export async function rolledBack<T>(emf: any, work: (em: any) => Promise<T>): Promise<T> {
  const em = emf.createEntityManager();
  await em.getTransaction().begin();
  try {
    return await work(em);
  } finally {
    await em.getTransaction().rollback();
    await em.close();
  }
}
