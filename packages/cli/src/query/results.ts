import { Decimal, toPlain, type ast, type Tooling } from '@dormouse/core';
import Table from 'cli-table3';
import { printable } from '../terminal';

/** A longer table is slow to lay out, and its heading is long out of sight. */
const ROWS_PER_TABLE = 500;
const WIDEST_CELL = 120;

/** One element to a line. Each bigint and decimal is a string, so that no reader rounds it. */
export function asJson(results: readonly unknown[]): string {
  if (results.length === 0) return '[]';
  return `[\n${results.map((result) => `  ${JSON.stringify(toPlain(result) ?? null)}`).join(',\n')}\n]`;
}

/** The select items as they were written. */
export function headingsOf(query: ast.Query): string[] {
  let select = query;
  while (select.kind === 'setOperation') select = select.left;
  return select.items.map(({ alias, expression: { span } }, at) => {
    return alias?.text ?? span?.source.slice(span.start, span.end).replace(/\s+/g, ' ') ?? `${at + 1}`;
  });
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;
const isNumeric = (value: unknown): boolean =>
  typeof value === 'number' || typeof value === 'bigint' || Decimal.isDecimal(value);

/** Lays results out as text. A list of entities gets a column for each attribute that is in their own rows. */
export class ResultTable {
  readonly #entities: ReadonlyMap<unknown, Tooling.Entity>;

  constructor(model: Tooling.Model) {
    this.#entities = new Map(model.entities.map((entity) => [entity.Class, entity]));
  }

  render(results: readonly unknown[], headings: readonly string[]): string[] {
    const { head, rows } = this.grid(results, headings);
    const colAligns = head.map((_, at) => (rows.some((row) => isNumeric(row[at])) ? 'right' : 'left'));
    const tables: string[] = [];
    for (let start = 0; start < rows.length; start += ROWS_PER_TABLE) {
      const table = new Table({ head: head.map(fitted), colAligns, style: { head: [], border: [], compact: true } });
      table.push(
        ...rows.slice(start, start + ROWS_PER_TABLE).map((row) => row.map((value) => fitted(this.cell(value)))),
      );
      tables.push(table.toString());
    }
    return tables;
  }

  private grid(results: readonly unknown[], headings: readonly string[]): { head: string[]; rows: unknown[][] } {
    if (headings.length > 1) return { head: [...headings], rows: results as unknown[][] };
    const kinds = new Set(results.flatMap((result) => this.entityOf(result) ?? []));
    if (kinds.size === 0) return { head: [headings[0] ?? 'result'], rows: results.map((result) => [result]) };
    const paths = [...new Set([...kinds].flatMap(({ attributes }) => pathsOf(attributes)))];
    const rows = results.map((result) => paths.map((path) => valueAt(result, path)));
    if (kinds.size === 1) return { head: paths, rows };
    return { head: ['(entity)', ...paths], rows: rows.map((row, at) => [this.entityOf(results[at])?.name, ...row]) };
  }

  private entityOf(value: unknown): Tooling.Entity | undefined {
    return isObject(value) ? this.#entities.get(value.constructor) : undefined;
  }

  private cell(value: unknown): string {
    if (value === undefined) return '';
    if (value === null) return 'NULL';
    if (typeof value === 'function') return this.#entities.get(value)?.name ?? value.name;
    if (Buffer.isBuffer(value)) return `0x${value.subarray(0, WIDEST_CELL).toString('hex')}`;
    const entity = this.entityOf(value);
    if (entity) {
      const ids = entity.attributes.filter(({ id }) => id).map(({ name }) => this.cell(valueAt(value, name)));
      return `${entity.name}#${ids.join(',')}`;
    }
    if (isRef(value)) return value.isLoaded() ? this.cell(value.get()) : `#${this.cell(toPlain(value))}`;
    const plain = toPlain(value);
    return isObject(plain) ? JSON.stringify(plain) : String(plain);
  }
}

const isRef = (value: unknown): value is { isLoaded(): boolean; get(): unknown } =>
  isObject(value) && typeof value.isLoaded === 'function';

const pathsOf = (attributes: readonly Tooling.Attribute[]): string[] =>
  attributes.flatMap(({ name, kind, inverse, attributes: inner }) => {
    if (kind === 'embedded') return pathsOf(inner).map((path) => `${name}.${path}`);
    return kind === 'basic' || (kind.endsWith('ToOne') && !inverse) ? name : [];
  });

const valueAt = (root: unknown, path: string): unknown =>
  path.split('.').reduce((value, name) => (isObject(value) ? value[name] : value), root);

function fitted(text: string): string {
  const characters = [...printable(text.slice(0, 2 * WIDEST_CELL + 1))];
  return characters.length > WIDEST_CELL ? `${characters.slice(0, WIDEST_CELL - 1).join('')}…` : characters.join('');
}
