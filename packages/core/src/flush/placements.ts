import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { positionsOf, type Cell } from './cells';
import type { ChangeSet } from './change-set';
import type { PluralField } from './plural-field';
import { RowChange } from './row-change';

interface Move {
  before?: readonly Cell[];
  after?: readonly Cell[];
}

/**
 * The columns that one collection attribute writes in the rows of its elements: the owner's key if it owns the
 * association, then the index. It gathers all owners first, so that an element which moves is written once.
 */
export class Placements {
  readonly #keyColumns: readonly Column[];
  readonly #columns: readonly Column[];
  readonly #moves = new Map<object, Move>();

  constructor(
    private readonly field: PluralField,
    private readonly changeSet: ChangeSet,
  ) {
    this.#keyColumns = field.owning ? field.attribute.link.columns : [];
    this.#columns = [...this.#keyColumns, ...field.indexColumns];
  }

  leave(element: object, cells: readonly Cell[]): void {
    const deleted = this.changeSet.deletedRowOf(element);
    if (deleted) this.#put(element, deleted, cells);
    else this.#move(element).before = cells;
  }

  enter(element: object, cells: readonly Cell[]): void {
    const fresh = this.changeSet.newRowOf(element);
    if (fresh) this.#put(element, fresh, cells);
    else if (!this.changeSet.deletedRowOf(element)) this.#move(element).after = cells;
  }

  /** Unlinks all elements of an owner, without knowing them. */
  clear(owner: readonly Cell[]): void {
    const { changes, layouts } = this.changeSet;
    const { target, label } = this.field.association!;
    const where = this.#keyColumns;
    const setNull = this.#columns.filter((column) => column.nullable);
    const tables = new Set(target.family.flatMap((entity) => entity.tables.map(({ table }) => table)));
    for (const table of tables) {
      if (!table.columns.includes(where[0])) continue;
      const form = layouts.forms.make({
        kind: 'update',
        stage: 'first',
        table,
        setNull,
        where,
        positions: positionsOf(where),
        label,
      });
      changes.push(new RowChange(form, owner, undefined));
    }
  }

  finish(): void {
    const { changeSet, field } = this;
    for (const [instance, { before, after }] of this.#moves) {
      if (changeSet.newRowOf(instance)) continue;
      const entity = this.#entityOf(instance);
      const { forms } = changeSet.layouts.of(entity);
      const id = changeSet.cellsOf(instance, entity, entity.id.columns, field.attribute.label)!;
      const row = (cells: readonly Cell[] = []): Cell[] => this.#put(instance, [...id], cells);
      // An index that cannot be null stays; a key that cannot is for the database to refuse.
      const setNull = this.#columns.filter((column) => column.nullable || this.#keyColumns.includes(column));
      if (!after && setNull.length === 0) continue;
      // An element may have gone to another owner since, and then it is no longer this one's to unlink.
      const form = forms.placement(
        after ? { set: this.#columns, mustMatch: field.owning } : { setNull, where: this.#keyColumns },
      );
      changeSet.changes.push(new RowChange(form, row(before), row(after), instance));
    }
  }

  #move(element: object): Move {
    let move = this.#moves.get(element);
    if (!move) this.#moves.set(element, (move = {}));
    return move;
  }

  #entityOf(element: object): EntityModel {
    return this.changeSet.layouts.model.byClass.get(element.constructor) ?? this.field.association!.target;
  }

  #put(element: object, row: Cell[], cells: readonly Cell[]): Cell[] {
    const { positions } = this.changeSet.layouts.of(this.#entityOf(element));
    cells.forEach((cell, i) => (row[positions.get(this.#columns[i])!] = cell));
    return row;
  }
}
