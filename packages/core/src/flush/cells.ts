import type { Column } from '../metamodel/tables';
import { keyOf, type Key } from '../values';
import type { Stored } from '../values/types';
import type { RowChange } from './row-change';

/**
 * A value that the database has yet to give, such as an identity. Rows that refer to a new row share its `Pending`,
 * so a whole flush can be planned before any of it runs.
 */
export class Pending {
  value: Stored | undefined = undefined;
  /** The write that brings the value. */
  source: RowChange | undefined = undefined;
}

export type Cell = Stored | Pending;

/** Only once the write that brings the value has run. */
export function resolved(cell: Cell): Stored {
  return cell instanceof Pending ? (cell.value as Stored) : cell;
}

/** Replaces each `Pending` by its value, in place. */
export function settle(cells: Cell[]): Stored[] {
  for (let i = 0; i < cells.length; i++) cells[i] = resolved(cells[i]);
  return cells as Stored[];
}

export function positionsOf(columns: readonly Column[]): Map<Column, number> {
  return new Map(columns.map((column, position) => [column, position]));
}

/** Gives `Map` keys for tuples of cells. A `Pending` equals only itself. */
export class CellKeys {
  readonly #numbers = new Map<Pending, number>();

  of(cells: readonly Cell[]): Key | Pending {
    if (cells.length === 1 && cells[0] instanceof Pending) return cells[0];
    if (!cells.some((cell) => cell instanceof Pending)) return keyOf(cells as Stored[]);
    return cells.map((cell) => (cell instanceof Pending ? `#${this.#number(cell)}` : keyOf([cell, null]))).join('');
  }

  #number(pending: Pending): number {
    if (!this.#numbers.has(pending)) this.#numbers.set(pending, this.#numbers.size);
    return this.#numbers.get(pending)!;
  }
}
