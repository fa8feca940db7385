import { forEachChild, type ast } from '@dormouse/criteria';
import { spellings, type DatabaseName } from '../dialect/database';
import { nodes } from '../loader';
import type { ValueShape } from '../plan/types';
import { noFilters, PreparedQuery, ResultReader, storedReader, type FilterSet, type PreparedSelect } from '../read';
import type { Row } from '../transport/types';
import type { BasicType, Stored } from '../values/types';
import { sortKeysOf, unsupported, type SortKey } from './sort-keys';
import { selectedBy, Variables } from './variables';

export interface KeyedSelect extends PreparedSelect {
  readKeys(row: Row): Stored[];
}

export const keyParameter = (index: number): string => `#${index}`;

/** A query rewritten for keyset paging: sorted so that no two results tie, and selecting its sort keys as well. */
export class Keyset {
  readonly types: readonly BasicType[];
  /** Tells this query's cursors from those of others. */
  readonly fingerprint: string;
  readonly #select: ast.Select;
  readonly #keys: readonly SortKey[];

  constructor(private readonly query: PreparedQuery) {
    const { statement, toolkit } = query;
    if (statement.kind !== 'select') throw unsupported('is a set operation');
    if (statement.limit || statement.offset) throw unsupported('has its own LIMIT or OFFSET');
    const { items, orderBy } = statement;
    if (hasAny([...items, ...orderBy], isWindow)) throw unsupported('selects or sorts by a window function');
    // The sort keys are selected, and there a TREAT would leave out the rows of other classes.
    if (hasAny(orderBy, isTreat) && !hasAny(items, isTreat)) throw unsupported('sorts by a TREAT');
    this.#select = { ...statement, items: selectedBy(statement) };
    this.#keys = sortKeysOf(this.#select, new Variables(statement, toolkit.model));
    const shapes = this.#after(undefined).select(noFilters).plan.items.slice(this.#select.items.length);
    this.types = shapes.map(({ shape }) => {
      const type = (shape as ValueShape).type;
      if (!type) throw unsupported('sorts by something that is not a typed value');
      return type;
    });
    this.fingerprint = JSON.stringify([statement.from.map(({ source }) => source), this.#keys]);
  }

  /** The page after these keys. Which of them are null decides its SQL; the others are parameters. */
  select(
    after: readonly Stored[] | undefined,
    filters: FilterSet,
    options: Parameters<PreparedQuery['select']>[1],
  ): KeyedSelect {
    const query = this.#after(after);
    const { plan } = query.select(filters, options);
    return query.variant(`keyed ${plan.sql}`, () => {
      const { codecs } = query.toolkit;
      const count = this.#select.items.length;
      const readers = plan.items.slice(count).map(({ shape }) => storedReader(shape, codecs));
      const reader = new ResultReader({ items: plan.items.slice(0, count) }, codecs);
      return { plan, reader, readKeys: (row: Row) => readers.flatMap((read) => read(row)) };
    });
  }

  #after(values: readonly Stored[] | undefined): PreparedQuery {
    const nulls = values?.map((value) => value === null);
    return this.query.variant(`after ${nulls?.map(Number).join('')}`, () => {
      const select = this.#select;
      const clause = select.groupBy.length > 0 ? 'having' : 'where';
      const conditions = [select[clause], nulls && followsCondition(this.#keys, nulls)].filter(
        (each) => each !== undefined,
      );
      const statement: ast.Select = {
        ...select,
        items: [...select.items, ...this.#keys.map(({ expression }) => ({ expression }))],
        [clause]: conditions.length > 0 ? nodes.junction('and', conditions) : undefined,
        orderBy: this.#keys.map(({ expression, descending, nullsFirst }) => ({
          expression,
          descending,
          nulls: nullsFirst ? 'first' : 'last',
        })),
      };
      return new PreparedQuery(statement, this.query.toolkit);
    });
  }
}

/** A database that sorts by the start of a text but compares all of it would skip or repeat rows after this key. */
export function requireSortable(keys: readonly Stored[], database: DatabaseName): void {
  const { sortedCharacters = Infinity } = spellings[database];
  if (keys.some((key) => (typeof key === 'string' || Buffer.isBuffer(key)) && [...key].length >= sortedCharacters)) {
    throw unsupported(
      `sorts by a value of ${sortedCharacters} characters or more, which this database sorts by its start only`,
    );
  }
}

/** `a > :a or a = :a and (b > :b or ...)`, which mixed directions and nulls need in place of a row comparison. */
function followsCondition(keys: readonly SortKey[], nulls: readonly boolean[]): ast.Expression {
  const isNull = (operand: ast.Expression, negated: boolean): ast.IsNull => ({ kind: 'isNull', operand, negated });
  let later: ast.Expression | undefined;
  for (let index = keys.length - 1; index >= 0; index--) {
    const { expression, descending, nullsFirst, nullable } = keys[index];
    const value = nodes.parameter(keyParameter(index));
    const beyond: ast.Expression[] = nulls[index] ? [] : [nodes.compare(expression, descending ? '<' : '>', value)];
    if (nulls[index] ? nullsFirst : nullable && !nullsFirst) beyond.push(isNull(expression, nulls[index]));
    const tie = nulls[index] ? isNull(expression, false) : nodes.compare(expression, '=', value);
    later = nodes.junction('or', later ? [...beyond, nodes.junction('and', [tie, later])] : beyond);
    // This says nothing new, but lets the database start from a place in an index.
    if (index === 0 && keys.length > 1 && !nulls[0] && beyond.length === 1) {
      later = nodes.junction('and', [nodes.compare(expression, descending ? '<=' : '>=', value), later]);
    }
  }
  return later!;
}

type Node = Parameters<typeof forEachChild>[0];

const isWindow = (node: Node): boolean => node.kind === 'call' && node.over !== undefined;
const isTreat = (node: Node): boolean => node.kind === 'treat';

/** It does not look into subqueries. */
function hasAny(items: readonly { readonly expression: Node }[], wanted: (node: Node) => boolean): boolean {
  const found = items.map(({ expression }) => expression);
  for (const node of found) if (node.kind !== 'subquery') forEachChild(node, (child) => void found.push(child));
  return found.some(wanted);
}
