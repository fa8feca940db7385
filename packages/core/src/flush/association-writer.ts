import { targetOf, valueOf, StoredCollection, type Entry } from '../context';
import type { LinkTable, PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { Stored } from '../values/types';
import { CellKeys, type Cell } from './cells';
import type { ChangeSet } from './change-set';
import { LinkRows } from './link-rows';
import { Placements } from './placements';
import type { CollectionChange, Contents, PluralField } from './plural-field';
import type { RowChange } from './row-change';
import type { ValueLayout } from './value-layout';

/** By attribute. An attribute belongs to one factory, and so to one database. */
const linkRows = new WeakMap<PluralAttribute | ToOneAttribute, LinkRows>();

/** Writes what lies outside an entity's own rows: join tables, collection tables, and keys in the elements' rows. */
export class AssociationWriter {
  readonly #placements = new Map<PluralField, Placements>();

  constructor(private readonly changeSet: ChangeSet) {}

  /** Writes a change and takes it as stored. Says whether it counts as a change to the owner. */
  collection(entry: Entry, change: CollectionChange): boolean {
    const { field, contents, stored } = change;
    const { attribute } = field;
    const now = this.#stored(field, contents, stored);
    let wrote = false;
    if (attribute.link.kind === 'table') wrote = this.#link(entry, change, attribute.link, now);
    else if (field.owning || field.indexColumns.length > 0) wrote = this.#place(entry, change, now);
    const holder = field.unloaded(entry.instance);
    if (holder) holder.clearPending();
    else entry.setStoredCollection(attribute, now);
    return wrote && field.owning;
  }

  /** Writes a to-one that has its key in another table. Says whether that is this side's to write. */
  toOne(entry: Entry, attribute: ToOneAttribute): boolean {
    const held = valueOf(entry.instance, attribute) as object | null | undefined;
    const { link, target, label } = attribute;
    const stored = entry.storedLink(attribute);
    entry.setStoredLink(attribute, held ?? null);
    const isNew = entry.status === 'new';
    if (link.kind !== 'table' || !attribute.owning || !(isNew ? attribute.insertable : attribute.updatable))
      return false;
    const rows = this.#rowsOf(attribute, link);
    const owner = this.changeSet.ownerCells(entry, link.ownerColumns);
    const cells = this.changeSet.cellsOf(held, target, link.targetColumns, label);
    if (!isNew && (stored === undefined || targetOf(stored) !== null || target.filters.length > 0)) {
      this.#add([rows.clear(owner)]);
    }
    if (cells) this.#add([rows.insert([...owner, ...cells])]);
    return true;
  }

  /** Lets go of everything that an entity owns, as its row is to be deleted. The deletions must have been added. */
  release(entry: Entry): void {
    const { links, plurals } = this.changeSet.layouts.of(entry.entity);
    for (const attribute of links) {
      const { link, owning } = attribute;
      if (link.kind !== 'table' || !owning) continue;
      this.#add([this.#rowsOf(attribute, link).clear(this.changeSet.ownerCells(entry, link.ownerColumns))]);
    }
    for (const field of plurals) if (field.owning) this.clear(entry, field);
  }

  /** Empties an owned collection in the database, whether or not its elements are known. */
  clear(entry: Entry, field: PluralField): void {
    const { attribute, association } = field;
    const { link } = attribute;
    const owner = this.changeSet.ownerCells(entry, link.ownerColumns);
    const stored = entry.storedCollection(attribute);
    // A filter may have hidden some elements.
    const complete = association?.target.family.some(({ filters }) => filters.length > 0) ? undefined : stored;
    if (link.kind === 'table') {
      if (complete?.elements.length !== 0) this.#add([this.#rowsOf(attribute, link, field).clear(owner)]);
      return;
    }
    const placements = this.#placementsOf(field);
    const nullable = link.columns.some((column) => column.nullable);
    let survivors = !complete;
    (stored?.elements as object[] | undefined)?.forEach((element, i) => {
      if (nullable && !this.changeSet.deletedRowOf(element)) survivors = true;
      else placements.leave(element, [...owner, ...indexAt(field, stored!, i)]);
    });
    if (survivors && nullable) placements.clear(owner);
  }

  finish(): void {
    for (const placements of this.#placements.values()) placements.finish();
  }

  /** What the database will hold. Cells of unchanged values are kept, as a converter need not give the same twice. */
  #stored(field: PluralField, { elements, keys }: Contents, before: StoredCollection | undefined): StoredCollection {
    const cellsOf = (layout: ValueLayout, values: readonly unknown[], old: readonly unknown[] = []): Cell[][] => {
      const shift = old.length - values.length;
      return values.map((value, i) => {
        const kept = ([old[i], old[i + shift]] as Stored[][]).find((cells) => cells && layout.unchanged(value, cells));
        const cells = kept ?? layout.cellsOf(value, this.changeSet);
        if (!kept && layout.referrals) this.changeSet.unsettled.push(cells);
        return cells;
      });
    };
    const { element, key, indexColumns } = field;
    return new StoredCollection(
      element ? cellsOf(element, elements, before?.elements) : elements.slice(),
      key ? cellsOf(key, keys ?? [], before?.keys) : indexColumns.length > 0 ? elements.map((_, i) => i) : undefined,
    );
  }

  #link(entry: Entry, change: CollectionChange, link: LinkTable, now: StoredCollection): boolean {
    const { field, stored, added, removed } = change;
    const { attribute, association, owning } = field;
    const indexed = field.indexColumns.length > 0;
    if (!owning && !indexed) return false;
    const { changeSet } = this;
    const rows = this.#rowsOf(attribute, link, field);
    const owner = changeSet.ownerCells(entry, link.ownerColumns);
    const cellsOf = (element: unknown): readonly Cell[] =>
      association
        ? (changeSet.cellsOf(element, association.target, link.targetColumns, attribute.label) ?? [null])
        : (element as Cell[]);
    const rowsIn = (collection: StoredCollection | undefined): Cell[][] =>
      collection?.elements.map((element, i) => [...owner, ...indexAt(field, collection, i), ...cellsOf(element)]) ?? [];
    const before = changeSet.changes.length;

    if (!owning) {
      const keys = new CellKeys();
      const unmoved = new Set(rowsIn(stored).map((row) => keys.of(row)));
      this.#add(rowsIn(now).flatMap((row) => (unmoved.has(keys.of(row)) ? [] : [rows.reindex(row)])));
    } else if (indexed || !association) {
      this.#add(rows.difference(rowsIn(stored), rowsIn(now)));
    } else {
      // Something that was never stored has no row to delete.
      const known = removed.filter((each) => !changeSet.newRowOf(each) && association.target.id.of(each));
      this.#add(known.map((element) => rows.delete([...owner, ...cellsOf(element)])));
      for (const element of new Set(added)) {
        const row = [...owner, ...cellsOf(element)];
        this.#add(stored || changeSet.newRowOf(element) ? [rows.insert(row)] : rows.ensure(row));
      }
    }
    return changeSet.changes.length > before;
  }

  #place(entry: Entry, { field, stored, added, removed }: CollectionChange, now: StoredCollection): boolean {
    const placements = this.#placementsOf(field);
    const owner = field.owning ? this.changeSet.ownerCells(entry, field.attribute.link.ownerColumns) : [];
    const { target } = field.association!;
    if (field.indexColumns.length === 0) {
      for (const element of removed) if (target.id.of(element)) placements.leave(element, owner);
      for (const element of added) placements.enter(element, owner);
      return added.length + removed.length > 0;
    }
    const keys = new CellKeys();
    const indexes = (collection: StoredCollection | undefined): Map<object, readonly Cell[]> =>
      new Map(collection?.elements.map((element, i) => [element as object, indexAt(field, collection, i)]));
    const [before, after] = [indexes(stored), indexes(now)];
    const moved = (element: object): boolean =>
      !before.has(element) || !after.has(element) || keys.of(before.get(element)!) !== keys.of(after.get(element)!);
    const [leaving, entering] = [[...before.keys()].filter(moved), [...after.keys()].filter(moved)];
    for (const element of leaving) placements.leave(element, [...owner, ...before.get(element)!]);
    for (const element of entering) placements.enter(element, [...owner, ...after.get(element)!]);
    return leaving.length + entering.length > 0;
  }

  #add(changes: readonly RowChange[]): void {
    for (const change of changes) this.changeSet.changes.push(change);
  }

  #placementsOf(field: PluralField): Placements {
    let placements = this.#placements.get(field);
    if (!placements) this.#placements.set(field, (placements = new Placements(field, this.changeSet)));
    return placements;
  }

  #rowsOf(attribute: PluralAttribute | ToOneAttribute, link: LinkTable, field?: PluralField): LinkRows {
    let rows = linkRows.get(attribute);
    if (rows) return rows;
    const elementColumns = field?.element?.columns ?? link.inverseColumns;
    rows = new LinkRows(link, field?.indexColumns ?? [], elementColumns, attribute.label, this.changeSet.layouts.forms);
    linkRows.set(attribute, rows);
    return rows;
  }
}

function indexAt(field: PluralField, { keys }: StoredCollection, index: number): readonly Cell[] {
  if (field.indexColumns.length === 0) return [];
  return field.key ? (keys![index] as Cell[]) : [keys![index] as Stored];
}
