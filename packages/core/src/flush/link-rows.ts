import type { LinkTable } from '../metamodel/attributes';
import type { Column } from '../metamodel/tables';
import { CellKeys, positionsOf, type Cell } from './cells';
import { uniqueKeysOf } from './key-rules';
import { BoundedCache, type FormOptions, type Forms, RowChange, type RowForm } from './row-change';

/** The rows of a join table or collection table. Each is laid out as owner, index, element. */
export class LinkRows {
  readonly #columns: readonly Column[];
  readonly #positions: ReadonlyMap<Column, number>;
  /** The columns that find a row. Without a primary key they find its duplicates too. */
  readonly #identity: readonly Column[];
  readonly #forms = new BoundedCache<string, RowForm>();
  /** Equality on a column is not to be had, so a row cannot be deleted alone. */
  readonly #opaque: boolean;
  /** Elements can move between rows without passing through a state that a unique key forbids. */
  readonly #updatable: boolean;

  constructor(
    private readonly link: LinkTable,
    private readonly indexColumns: readonly Column[],
    private readonly elementColumns: readonly Column[],
    private readonly label: string,
    private readonly forms: Forms,
  ) {
    const { table, columns } = link;
    this.#columns = [...columns, ...indexColumns, ...elementColumns];
    this.#positions = new Map([...positionsOf(this.#columns)].reverse());
    this.#identity = [...new Set([...columns, ...(indexColumns.length > 0 ? indexColumns : elementColumns)])];
    this.#opaque = this.#identity.some(
      ({ type }) => type.name === 'json' || (type.columnDefinition !== undefined && link.inverseColumns.length === 0),
    );
    const keys = [table.primaryKey, ...uniqueKeysOf(table)];
    this.#updatable = !keys.some((key) => key.some((column) => elementColumns.includes(column)));
  }

  insert(row: readonly Cell[]): RowChange {
    const form = this.#form('insert', () => ({ kind: 'insert', set: [...new Set(this.#columns)] }));
    return new RowChange(form, undefined, row);
  }

  /** Makes sure of a row that may exist already. */
  ensure(row: readonly Cell[]): RowChange[] {
    const { table } = this.link;
    if (table.primaryKey.length !== this.#identity.length || uniqueKeysOf(table).length > 0) {
      return [this.delete(row), this.insert(row)];
    }
    const form = this.#form('ensure', () => ({ kind: 'upsert', set: this.#identity }));
    return [new RowChange(form, undefined, row)];
  }

  delete(row: readonly Cell[]): RowChange {
    const [nulls, match] = this.#matching(row);
    const form = this.#form(`delete${nulls}`, () => ({ kind: 'delete', stage: 'first', ...match() }));
    return new RowChange(form, row, undefined);
  }

  /** Deletes all rows of an owner. */
  clear(owner: readonly Cell[]): RowChange {
    const form = this.#form('clear', () => ({ kind: 'delete', stage: 'first', where: this.link.columns }));
    return new RowChange(form, owner, undefined);
  }

  /** For the inverse side, which writes only the index of a row that the other side inserts. */
  reindex(row: readonly Cell[]): RowChange {
    const where = [...this.link.columns, ...this.elementColumns];
    const form = this.#form('reindex', () => ({ kind: 'update', stage: 'last', set: this.indexColumns, where }));
    return new RowChange(form, row, row);
  }

  /** The fewest changes that turn one owner's rows from `before` into `after`. */
  difference(before: readonly Cell[][], after: readonly Cell[][]): RowChange[] {
    if (before.length === 0) return after.map((row) => this.insert(row));
    const owner = before[0].slice(0, this.link.columns.length);
    if (after.length === 0 && this.link.inverseColumns.length === 0) return [this.clear(owner)];
    const keys = new CellKeys();
    const positions = this.#identity.map((column) => this.#positions.get(column)!);
    const byIdentity = (rows: readonly Cell[][]): Map<unknown, Cell[][]> => {
      const groups = new Map<unknown, Cell[][]>();
      for (const row of rows) {
        const key = keys.of(positions.map((position) => row[position]));
        if (!groups.get(key)?.push(row)) groups.set(key, [row]);
      }
      return groups;
    };
    const [old, wanted] = [byIdentity(before), byIdentity(after)];
    const gone: Cell[][][] = [...old].filter(([key]) => !wanted.has(key)).map(([, rows]) => rows);
    const fresh: Cell[][] = [];
    const updates: RowChange[] = [];
    for (const [key, rows] of wanted) {
      const was = old.get(key) ?? [];
      if (was.length <= rows.length && was.every((row, i) => keys.of(row) === keys.of(rows[i]))) {
        for (const row of rows.slice(was.length)) fresh.push(row);
      } else if (was.length === 1 && rows.length === 1 && this.#updatable) {
        updates.push(this.#update(was[0], rows[0], keys));
      } else {
        gone.push(was);
        for (const row of rows) fresh.push(row);
      }
    }
    if (this.#opaque && gone.length + updates.length > 0)
      return [this.clear(owner), ...after.map((row) => this.insert(row))];
    if (this.indexColumns.length === 0 && gone.length === 1 && gone[0].length === 1 && fresh.length === 1) {
      return [this.#update(gone[0][0], fresh[0], keys)];
    }
    return [...gone.map(([row]) => this.delete(row)), ...updates, ...fresh.map((row) => this.insert(row))];
  }

  #update(before: readonly Cell[], after: readonly Cell[], keys: CellKeys): RowChange {
    const changed = (position: number): boolean => keys.of([before[position]]) !== keys.of([after[position]]);
    const set = this.elementColumns.filter((column) => changed(this.#positions.get(column)!));
    const [nulls, match] = this.#matching(before);
    const key = `update${nulls}/${set.map((column) => this.#positions.get(column))}`;
    const form = this.#form(key, () => ({ kind: 'update', set, mustMatch: true, ...match() }));
    return new RowChange(form, before, after);
  }

  #matching(row: readonly Cell[]): [nulls: string, match: () => Partial<FormOptions>] {
    const whereNull = this.#identity.filter((column) => row[this.#positions.get(column)!] === null);
    const match = (): Partial<FormOptions> => ({
      whereNull,
      where: this.#identity.filter((each) => !whereNull.includes(each)),
    });
    return [whereNull.map((column) => this.#positions.get(column)).join(), match];
  }

  #form(key: string, options: () => Omit<FormOptions, 'table' | 'positions' | 'label'>): RowForm {
    const { link, label } = this;
    return (
      this.#forms.get(key) ??
      this.#forms.remember(key, this.forms.make({ ...options(), table: link.table, positions: this.#positions, label }))
    );
  }
}
