import type { AnyClass, InstanceOf } from './metamodel/shapes';
import { suggestName } from './nearest-name';
import { IllegalArgumentException } from './persistence-exception';

/** One column of a `Tuple`. Whatever a Criteria query selects is one. */
export interface TupleElement<T = unknown> {
  /** Its alias, or null if it was given none. */
  getAlias(): string | null;
  /** The class of its values, or `Object` where that is not known, as for arithmetic built with Criteria. */
  getJavaType(): AnyClass;
  /** For the type checker alone. */
  readonly '~type'?: T;
}

/** Two calls of `root.get(name)` give two objects for one column. */
type Column = TupleElement & { isSameAs?(other: unknown): boolean };

/** The columns that all tuples of one result share. It fixes the aliases, so later changes to a query do not show. */
export class TupleLayout {
  readonly aliases: readonly (string | null)[];

  constructor(readonly elements: readonly TupleElement[]) {
    this.aliases = elements.map((element) => element.getAlias());
  }

  /** The layout of a query written as text, whose columns are known by their aliases and classes alone. */
  static ofAliases(aliases: readonly (string | null | undefined)[], types: readonly AnyClass[] = []): TupleLayout {
    return new TupleLayout(
      aliases.map((alias, index) => ({ getAlias: () => alias ?? null, getJavaType: () => types[index] ?? Object })),
    );
  }

  indexOf(column: number | string | TupleElement): number {
    const index = this.#find(column);
    if (index >= 0) return index;
    const aliases = this.aliases.filter((alias) => alias !== null);
    throw new IllegalArgumentException(
      'UNKNOWN_TUPLE_ELEMENT',
      typeof column === 'string'
        ? {
            problem: `The tuple has no element with the alias ${JSON.stringify(column)}.`,
            cure: suggestName(column, aliases),
          }
        : {
            problem: `The tuple has no ${typeof column === 'number' ? `element ${column}` : 'such element'}.`,
            cure: `Give an index from 0 to ${this.elements.length - 1}, an alias, or an expression that the query selects.`,
          },
    );
  }

  #find(column: number | string | TupleElement): number {
    if (typeof column === 'number') return column in this.elements ? column : -1;
    if (typeof column !== 'string') {
      const index = this.elements.indexOf(column);
      return index >= 0 ? index : this.elements.findIndex((element: Column) => element.isSameAs?.(column));
    }
    const exact = this.aliases.indexOf(column);
    // JPQL's result aliases ignore letter case.
    return exact >= 0 ? exact : this.aliases.findIndex((alias) => alias?.toLowerCase() === column.toLowerCase());
  }
}

/**
 * A result row whose values are read by position, by alias or by the expression that selected them.
 *
 * @example
 * const rows = await em.createQuery('SELECT e.lastName AS name, e.age FROM Employee e', Tuple).getResultList();
 * rows[0].get('name');
 */
export class Tuple implements Iterable<unknown> {
  readonly #layout: TupleLayout;

  /** Queries make tuples; applications only read them. */
  constructor(
    layout: TupleLayout,
    private readonly values: readonly unknown[],
  ) {
    this.#layout = layout;
  }

  /**
   * The value of one column: given by its position from 0, its alias, or the Criteria expression that was selected.
   *
   * @throws {IllegalArgumentException} if there is no such column, or its value is not of the given class.
   */
  get<T>(element: TupleElement<T>): T;
  get<C extends AnyClass>(column: number | string, type: C): InstanceOf<C>;
  get<T = unknown>(column: number | string): T;
  get(column: number | string | TupleElement, type?: AnyClass): unknown {
    const index = this.#layout.indexOf(column);
    const value = this.values[index];
    if (type && value !== null && !(Object(value) instanceof type)) {
      throw new IllegalArgumentException('TUPLE_TYPE_MISMATCH', {
        problem: `Element ${index} of the tuple is a ${Object(value).constructor?.name}, not a ${type.name}.`,
      });
    }
    return value;
  }

  /** The columns, in the order selected. */
  getElements(): TupleElement[] {
    return [...this.#layout.elements];
  }

  /** The values, in the order selected. */
  toArray(): unknown[] {
    return [...this.values];
  }

  /** Gives the values in order, so that a tuple can be destructured. */
  [Symbol.iterator](): Iterator<unknown> {
    return this.values[Symbol.iterator]();
  }
}
