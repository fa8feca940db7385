import { targetOf, type Entry } from '../context';
import { LazyInitializationException } from '../errors';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { Executor } from '../transport/types';
import { sameStored } from '../values';
import type { Stored } from '../values/types';
import { Pending, settle, type Cell } from './cells';
import type { TableForm } from './entity-forms';
import { idChanged, idMissing, placed, staleEntity, transientReference } from './errors';
import { BasicField, givenValue, keyOfHeld, requireTarget, type References } from './fields';
import type { Journal } from './journal';
import type { Layout, Layouts } from './layout';
import { inOrder } from './order';
import { RowChange } from './row-change';
import { nextVersion } from './versions';

/** An entity and the row that becomes its snapshot. */
class Written {
  constructor(
    readonly entry: Entry,
    readonly layout: Layout,
    readonly row: Cell[],
    /** The statements of a new row. Absent for an update. */
    readonly inserts: readonly TableForm[] | undefined,
  ) {}
}

/** Whether a generated id has yet to be given. Fields often start as 0, which no generator gives. */
export function lacksId(value: unknown): boolean {
  return value == null || value === 0 || value === 0n;
}

/** Turns entities into row changes, runs them in order, and brings the entities up to date. Insertions come first. */
export class ChangeSet implements References {
  readonly changes: RowChange[] = [];
  /** Cells outside snapshots that may be `Pending`. */
  readonly unsettled: Cell[][] = [];
  readonly #written: Written[] = [];
  /** The rows of new entities that others may refer to. */
  readonly #newRows = new Map<object, Cell[]>();
  /** The rows of deleted entities that have cells which collections own. */
  readonly #deletedRows = new Map<object, Cell[]>();
  /** The highest id that was given by hand, for each identity column. */
  readonly #preset = new Map<EntityModel, Stored>();

  constructor(
    readonly layouts: Layouts,
    private readonly journal: Journal,
  ) {}

  newRowOf(instance: object): Cell[] | undefined {
    return this.#newRows.get(instance);
  }

  deletedRowOf(instance: object): Cell[] | undefined {
    return this.#deletedRows.get(instance);
  }

  /** Ids that are known before the INSERT must have been assigned. With `overwritten`, the rows are upserted. */
  insert(entries: readonly Entry[], overwritten?: (entry: Entry) => readonly number[]): void {
    const first = this.#written.length;
    let deepest = 0;
    let layout: Layout | undefined;
    for (const entry of entries) {
      if (layout?.entity !== entry.entity) layout = this.layouts.of(entry.entity);
      const row = this.#newRow(layout, entry.instance);
      const inserts = overwritten ? layout.forms.upsert(row, overwritten(entry)) : layout.forms.insert(row);
      if (layout.referenced || layout.plurals.length + layout.links.length > 0) this.#newRows.set(entry.instance, row);
      this.#written.push(new Written(entry, layout, row, inserts));
      deepest = Math.max(deepest, layout.derivation);
    }
    const written = first === 0 ? this.#written : this.#written.slice(first);
    for (let depth = 1; depth <= deepest; depth++) {
      for (const { entry, layout, row } of written) {
        if (layout.derivation !== depth) continue;
        for (const field of layout.allToOnes) if (field.identifying) field.write(entry.instance, row, this);
      }
    }
    for (const { entry, layout, row, inserts } of written) {
      const { instance } = entry;
      for (const field of layout.allToOnes) {
        const { insertable, updatable } = field.attribute;
        if ((insertable || updatable) && !field.identifying) field.write(instance, row, this);
      }
      this.#checkId(entry, layout, row);
      for (const table of inserts!) {
        if (!table.optional?.every((position) => row[position] === null)) this.#add(table, undefined, row, instance);
      }
    }
  }

  /** Writes the changed columns. `touched` raises the version even if there are none. Says whether it writes. */
  update(entry: Entry, touched: boolean): boolean {
    const { instance, snapshot } = entry;
    const layout = this.layouts.of(entry.entity);
    const row: Cell[] = snapshot.slice();
    for (const field of layout.basics) {
      if (field.unchanged(instance, snapshot)) continue;
      if (field.position < layout.idWidth) throw idChanged(field.attribute.label);
      // A version that came with a request asks for the row that the client saw.
      if (field === layout.version) throw staleEntity(entry.entity.name, instance);
      field.write(instance, row);
    }
    for (const field of layout.toOnes) {
      if (field.unchanged(instance, snapshot, 0, entry)) continue;
      if (field.identifying) throw idChanged(field.attribute.label);
      field.write(instance, row, this);
    }
    const changed: number[] = [];
    for (let i = layout.idWidth; i < row.length; i++) {
      if (row[i] instanceof Pending || !sameStored(row[i] as Stored, snapshot[i])) changed.push(i);
    }
    if (changed.length === 0 && !touched) return false;
    this.write(entry, row, changed);
    return true;
  }

  /** Updates the cells at `changed` from the entry's snapshot to `row`, and raises the version. */
  write(entry: Entry, row: Cell[], changed: number[], early = false): void {
    const { snapshot, instance } = entry;
    const layout = this.layouts.of(entry.entity);
    const { version } = layout;
    if (version && !version.attribute.column.generated) {
      row[version.position] = nextVersion(version.attribute.column, snapshot[version.position]);
      changed.push(version.position);
    }
    for (const table of layout.forms.update(snapshot, changed, early)) {
      for (const position of table.readBack) row[position] = new Pending();
      this.#add(table, snapshot, row, instance);
    }
    this.#written.push(new Written(entry, layout, row, undefined));
  }

  /** Deletes the row, or marks it as deleted if the entity is `@SoftDelete`. */
  delete(entry: Entry): void {
    const { entity, instance, snapshot } = entry;
    const layout = this.layouts.of(entity);
    const { softDelete } = entity;
    if (softDelete) {
      const position = layout.positions.get(softDelete.column)!;
      const mark = softDelete.column.type.name === 'timestamp' ? new Date() : true;
      this.journal.assign(entity, instance, softDelete, mark);
      // It runs early, as a partial unique index may let another row take the values of a deleted one.
      const marked: Cell[] = snapshot.slice();
      marked[position] = softDelete.type.toStored(mark);
      this.write(entry, marked, [position], true);
      return;
    }
    const row: Cell[] = this.layouts.placed.size > 0 ? snapshot.slice() : snapshot;
    if (row !== snapshot) this.#deletedRows.set(instance, row);
    for (const table of layout.forms.delete(row)) this.#add(table, row, undefined, instance);
  }

  idOf(held: unknown, target: EntityModel, label: string): readonly Cell[] | null {
    const instance = targetOf(held);
    if (instance === null) return null;
    if (!(instance instanceof target.Class)) requireTarget(held, target, label);
    const cells = (instance && this.#newRows.get(instance)) ?? keyOfHeld(held, target, label);
    if (cells) return cells;
    throw instance ? transientReference(label, instance) : notLoaded(label);
  }

  cellsOf(held: unknown, target: EntityModel, columns: readonly Column[], label: string): readonly Cell[] | null {
    const id = this.idOf(held, target, label);
    if (!id) return null;
    const { positions, idWidth } = this.layouts.of(target);
    const at = columns.map((column) => positions.get(column)!);
    if (at.every((position) => position < idWidth)) return at.map((position) => id[position]);
    const instance = targetOf(held);
    if (!instance) throw notLoaded(label);
    const row = this.#currentCells(instance, target, columns, this.#newRows.get(instance));
    return at.map((position) => row[position]);
  }

  /** The owner's values for these columns of its own. */
  ownerCells(entry: Entry, columns: readonly Column[]): readonly Cell[] {
    const { entity, instance, status } = entry;
    const { positions, idWidth } = this.layouts.of(entity);
    const byId = columns.every((column) => positions.get(column)! < idWidth);
    const row = this.#newRows.get(instance) ?? (byId || status === 'removed' ? entry.snapshot : undefined);
    return row
      ? columns.map((column) => row[positions.get(column)!])
      : this.cellsOf(instance, entity, columns, entity.name)!;
  }

  async run(executor: Executor): Promise<void> {
    const { forms } = this.layouts;
    for (const batch of inOrder(this.changes, forms)) await batch[0].form.writer.run(executor, batch);
    for (const [{ tables, id }, highest] of this.#preset) {
      const skip = forms.dialect.skipIdentity?.(tables[0].table, id.columns[0], String(highest));
      if (skip) await executor.query({ sql: skip.sql, reusable: true }, skip.bindings);
    }
    for (const cells of this.unsettled) settle(cells);
    for (const written of this.#written) this.#apply(written);
  }

  #newRow(layout: Layout, instance: object): Cell[] {
    const row: Cell[] = layout.emptyRow.slice();
    for (const field of layout.copied) field.write(instance, row);
    for (const field of layout.supplied) {
      const { column, insertable } = field.attribute;
      const value = givenValue(instance, field.attribute);
      if (field.position < layout.idWidth) {
        if (column.identity && lacksId(value)) row[field.position] = new Pending();
        else if (value != null) this.#presetId(layout, field, instance, row);
      } else if (column.generated || (!insertable && !this.#isInserted(layout, column))) {
        row[field.position] = new Pending();
      } else if (!insertable) {
        continue;
      } else if (field === layout.version && value == null) {
        row[field.position] = nextVersion(column, null);
      } else if (value === undefined && column.default) {
        row[field.position] = 'value' in column.default ? column.default.value : new Pending();
      } else {
        field.write(instance, row);
      }
    }
    return row;
  }

  #isInserted({ allBasics, allToOnes }: Layout, column: Column): boolean {
    return (
      allBasics.some(({ attribute }) => attribute.insertable && attribute.column === column) ||
      allToOnes.some(({ attribute, link }) => attribute.insertable && link.columns.includes(column))
    );
  }

  #presetId({ entity }: Layout, field: BasicField, instance: object, row: Cell[]): void {
    field.write(instance, row);
    const id = row[field.position] as number;
    const highest = this.#preset.get(entity) as number | undefined;
    if (field.attribute.column.identity && id > (highest ?? 0)) this.#preset.set(entity, id);
  }

  #checkId({ entity, snapshot }: Entry, layout: Layout, row: readonly Cell[]): void {
    for (let i = 0; i < layout.idWidth; i++) {
      if (row[i] === null) throw idMissing(entity.name);
      if (snapshot.length > 0 && layout.derivation === 0 && !sameStored(row[i] as Stored, snapshot[i])) {
        throw idChanged(entity.id.attributes[0].label);
      }
    }
  }

  /** For a foreign key that refers to something other than the id. */
  #currentCells(
    instance: object,
    target: EntityModel,
    columns: readonly Column[],
    newRow?: readonly Cell[] | null,
  ): Cell[] {
    const { allBasics, allToOnes } = this.layouts.of(target);
    const row = newRow?.slice() ?? [];
    for (const column of columns) {
      const field =
        allBasics.find(({ attribute }) => attribute.column === column) ??
        allToOnes.find(({ link }) => link.columns.includes(column))!;
      if (!(newRow && field instanceof BasicField)) field.write(instance, row, this);
    }
    return row;
  }

  #add({ form, readBack }: TableForm, before: Cell[] | undefined, after: Cell[] | undefined, instance: object): void {
    const change = new RowChange(form, before, after, instance);
    for (const position of readBack) (after![position] as Pending).source = change;
    this.changes.push(change);
  }

  /** Gives the instance what was generated, and the entry its new snapshot. */
  #apply({ entry, layout, row, inserts }: Written): void {
    const { entity, instance } = entry;
    if (row.length > entity.columns.length) row.length = entity.columns.length;
    const snapshot = settle(row);
    for (const field of layout.supplied) {
      const { attribute, position } = field;
      const ours = position < layout.idWidth || field === layout.version || attribute.column.generated;
      const filled = inserts
        ? ours || !attribute.insertable || givenValue(instance, attribute) === undefined
        : field === layout.version || attribute.column.generated === 'always';
      if (!filled || snapshot[position] === undefined) continue;
      if (field.get(instance) !== undefined && field.unchanged(instance, snapshot)) continue;
      try {
        this.journal.assign(entity, instance, attribute, field.type.fromStored(snapshot[position]));
      } catch (error) {
        throw placed(error, `The value that the database gave for ${attribute.label}`);
      }
    }
    entry.snapshot = snapshot;
  }
}

function notLoaded(label: string): LazyInitializationException {
  return new LazyInitializationException('NOT_LOADED', {
    problem: `${label} cannot be written, because the Ref in it is not loaded and does not hold the key.`,
    cure: 'Await its load() first.',
  });
}
