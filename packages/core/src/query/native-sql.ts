import { spellings, type DatabaseName } from '../dialect/database';
import { IllegalArgumentException } from '../errors';
import { targetKeyOf } from '../context';
import { Ref } from '../lazy';
import type { Model } from '../metamodel/model';
import type { BoundStatement } from '../plan/types';
import type { Binding, Transport } from '../transport/types';
import { basicType, isDecimal } from '../values';
import { ValueError, type ValueType } from '../values/types';

/** The application's own SQL, cut at its parameters: `:name`, `?1`, or `?` counted from 1. */
export class NativeSql {
  readonly parameters: ReadonlySet<string | number>;
  readonly #texts: string[] = [];
  readonly #names: (string | number)[] = [];

  constructor(sql: string, database: DatabaseName) {
    const text = sql
      .replace(/^\uFEFF/, '')
      .trimEnd()
      .replace(/;$/, '');
    const tokens = new RegExp(
      `${spellings[database].opaque}|::+|\\?\\?|\\?(?<position>\\d*)|(?<![\\w\\])]):(?<name>[\\p{L}_][\\p{L}\\d_]*)`,
      'gu',
    );
    let [start, unnumbered, pending] = [0, 0, ''];
    for (const { 0: token, index, groups } of text.matchAll(tokens)) {
      const name =
        groups!.name ?? (groups!.position === undefined ? undefined : Number(groups!.position || ++unnumbered));
      if (name === undefined && token !== '??') continue;
      // A doubled question mark stands for one that is an operator.
      pending += text.slice(start, index) + (name === undefined ? '?' : '');
      start = index + token.length;
      if (name === undefined) continue;
      this.#texts.push(pending);
      this.#names.push(name);
      pending = '';
    }
    this.#texts.push(pending + text.slice(start));
    this.parameters = new Set(this.#names);
  }

  /** `placeholdersOf` gives what stands for one use of a parameter. */
  render(placeholdersOf: (name: string | number) => string): string {
    return this.#texts
      .map((text, index) => (index === 0 ? '' : placeholdersOf(this.#names[index - 1])) + text)
      .join('');
  }

  bind(values: ReadonlyMap<string | number, unknown>, transport: Transport, model: Model): BoundStatement {
    const bindings: Binding[] = [];
    const { placeholder } = spellings[transport.database];
    const sql = this.render((name) => {
      const value = values.get(name);
      const label = typeof name === 'number' ? `?${name}` : `:${name}`;
      const items = Array.isArray(value) || value instanceof Set ? [...value] : [value];
      // No SQL for an empty list is right under both IN and NOT IN on every database.
      if (items.length === 0)
        throw invalid(label, 'is an empty list', 'Test for that before running the query, or use JPQL.');
      return items.map((item) => placeholder(bindings.push(bindingOf(item, label, transport, model)))).join(', ');
    });
    return { statement: { sql, reusable: false }, bindings };
  }
}

function bindingOf(value: unknown, label: string, { codecs }: Transport, model: Model): Binding {
  if (value === null) return null;
  if (value === undefined) throw invalid(label, 'has no value', 'Call setParameter for it; SQL NULL is null.');
  try {
    const instance = value instanceof Ref && value.isLoaded() ? value.get() : value;
    const entity =
      instance instanceof Ref ? instance.source?.target : model.byClass.get((instance as object).constructor);
    const key = entity && targetKeyOf(instance, entity);
    if (key?.length === 1) return codecs.writer(entity!.id.columns[0].type)(key[0]!);
    const name = typeOf(value);
    if (!name)
      throw new ValueError('is an object with no plain SQL value', 'Pass its id, its parts, or JSON.stringify of it.');
    return codecs.writer({ name })(basicType({ name }).toStored(value)!);
  } catch (error) {
    throw error instanceof ValueError ? invalid(label, error.complaint, error.cure) : error;
  }
}

function typeOf(value: unknown): ValueType | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'double';
  if (typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean')
    return typeof value as ValueType;
  if (isDecimal(value)) return 'decimal';
  return ArrayBuffer.isView(value)
    ? 'bytes'
    : Object.prototype.toString.call(value) === '[object Date]'
      ? 'timestamp'
      : undefined;
}

function invalid(label: string, complaint: string, cure?: string): IllegalArgumentException {
  return new IllegalArgumentException('INVALID_PARAMETER', { problem: `The parameter ${label} ${complaint}.`, cure });
}
