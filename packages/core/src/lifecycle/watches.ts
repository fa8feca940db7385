import type { Entry, PersistenceContext } from '../context';
import { differs, uniqueKeysOf, type Layouts, type PluralField, type Watch } from '../flush';
import type { AssociationAttribute, BasicAttribute, PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import type { Dependencies } from '../plan/types';
import { memoized } from '../support';
import { associationsOf } from './associations';

/** What to compare for each entity; undefined if none of its changes matter. */
export type Watcher = (entity: EntityModel) => Watch | undefined;

/** Whether a change to the association matters through what it cascades to. */
type Leads = (attribute: AssociationAttribute) => boolean;

/** The stored entities that differ from their snapshots in what is watched. It stops after `most`. */
export function changedEntries(context: PersistenceContext, watcher: Watcher, most = Infinity): Entry[] {
  const changed: Entry[] = [];
  for (const [root, entries] of context.hierarchies) {
    if (entries.size === 0 || !root.family.some(watcher)) continue;
    let entity = root;
    let watch = watcher(root);
    const { slots } = entries;
    for (let i = 0; i < slots.length; i++) {
      const entry = slots[i];
      if (entry === undefined) continue;
      if (entry.entity !== entity) watch = watcher((entity = entry.entity));
      if (!watch || entry.status !== 'managed' || entry.readOnly || !differs(entry, watch)) continue;
      if (changed.push(entry) >= most) return changed;
    }
  }
  return changed;
}

function unlessEmpty(watch: Watch): Watch | undefined {
  return watch.basics.length + watch.toOnes.length + watch.links.length + watch.plurals.length > 0 ? watch : undefined;
}

function union(a: Watch | undefined, b: Watch | undefined): Watch | undefined {
  if (!a || !b) return a ?? b;
  const both = <T>(first: readonly T[], second: readonly T[]): T[] => [...new Set([...first, ...second])];
  return {
    basics: both(a.basics, b.basics),
    toOnes: both(a.toOnes, b.toOnes),
    links: both(a.links, b.links),
    plurals: both(a.plurals, b.plurals),
  };
}

function tablesOf({ family }: EntityModel): Table[] {
  return family.flatMap((entity) => entity.tables.map(({ table }) => table));
}

/** Which changes can affect which queries. An automatic flush compares nothing else. */
export class Watches {
  readonly #byQuery = new WeakMap<Dependencies, Watcher>();
  readonly #withRivals = new WeakMap<Watcher, (inserted: EntityModel) => Watcher>();

  constructor(private readonly layouts: Layouts) {}

  readonly everything: Watcher = (entity) => (entity.abstract ? undefined : this.layouts.of(entity));

  /** The changes that may free a unique value which a new entity of this kind is about to take. */
  readonly #rivalsOf = memoized((inserted: EntityModel): Watcher => {
    const tables = new Set([...this.#reach(inserted)].filter((table) => uniqueKeysOf(table).length > 0));
    const columns = new Set([...tables].flatMap((table) => uniqueKeysOf(table).flat()));
    const deletes: Leads = ({ orphanRemoval, target }) =>
      orphanRemoval && tablesOf(target).some((table) => tables.has(table));
    return memoized((entity) => this.#watch(entity, { tables, columns }, deletes));
  });

  forQuery(dependencies: Dependencies): Watcher {
    let watcher = this.#byQuery.get(dependencies);
    if (watcher) return watcher;
    const cascades: Leads = ({ cascades, orphanRemoval, target }) =>
      (cascades.has('persist') || orphanRemoval) && this.affects(target, dependencies);
    watcher = memoized((entity) =>
      this.#anyChangeMatters(entity, dependencies)
        ? this.everything(entity)
        : this.#watch(entity, dependencies, cascades),
    );
    this.#byQuery.set(dependencies, watcher);
    return watcher;
  }

  /** Widens a watcher for a flush that inserts such an entity, so that one pass over the entities serves both. */
  withRivals(watcher: Watcher, inserted: EntityModel): Watcher {
    let widened = this.#withRivals.get(watcher);
    if (!widened) {
      widened = memoized((each) => memoized((entity) => union(watcher(entity), this.#rivalsOf(each)(entity))));
      this.#withRivals.set(watcher, widened);
    }
    return widened(inserted);
  }

  /** Whether inserting such an entity can change the query's result, or give an id that its parameters need. */
  affects(entity: EntityModel, { tables }: Dependencies): boolean {
    const reach = this.#reach(entity);
    for (const table of tables) {
      if (reach.has(table) || table.foreignKeys.some(({ target }) => reach.has(target))) return true;
    }
    return false;
  }

  /** The tables that may be written when such an entity is persisted or removed. */
  readonly #reach = memoized((start: EntityModel): ReadonlySet<Table> => {
    const entities = new Set(start.family);
    const tables: Table[] = [];
    for (const entity of entities) {
      tables.push(
        ...tablesOf(entity),
        ...[...entity.toOnes, ...entity.plurals].flatMap((each) => this.#writtenBy(each)),
      );
      for (const { cascades, target } of associationsOf(entity)) {
        if (cascades.has('persist') || cascades.has('remove')) target.family.forEach((each) => entities.add(each));
      }
    }
    return new Set(tables);
  });

  /** The tables, other than its entity's, that a change to the attribute writes. */
  #writtenBy(attribute: ToOneAttribute | PluralAttribute): Table[] {
    if (attribute.link.kind === 'table') return [attribute.link.table];
    if (attribute.kind !== 'toMany') return [];
    const { owning, indexColumns } = this.layouts.pluralField(attribute);
    return owning || indexColumns.length > 0 ? tablesOf(attribute.target) : [];
  }

  /** A version, a generated column and what a callback sets all change along with any other attribute. */
  #anyChangeMatters({ tables, basics, version, callbacks }: EntityModel, dependencies: Dependencies): boolean {
    const follows = (attribute: BasicAttribute): boolean =>
      attribute === version ||
      attribute.column.generated === 'always' ||
      (callbacks.preUpdate.length > 0 && attribute.updatable);
    return (
      tables.some(({ table }) => dependencies.tables.has(table)) &&
      basics.some((attribute) => dependencies.columns.has(attribute.column) && follows(attribute))
    );
  }

  #watch(entity: EntityModel, { tables, columns }: Dependencies, leads: Leads): Watch | undefined {
    if (entity.abstract) return undefined;
    const { basics, toOnes, links, plurals, idWidth } = this.layouts.of(entity);
    const isRead = entity.tables.some(({ table }) => tables.has(table));
    const decides = (column: Column): boolean => isRead && columns.has(column);
    const writes = (attribute: ToOneAttribute | PluralAttribute): boolean =>
      this.#writtenBy(attribute).some((table) => tables.has(table));
    const held = ({ association, element }: PluralField): (AssociationAttribute | undefined)[] =>
      element?.referrals?.(null).map(({ attribute }) => attribute) ?? [association];
    return unlessEmpty({
      basics: basics.filter(({ attribute, position }) => position >= idWidth && decides(attribute.column)),
      toOnes: toOnes.filter(
        ({ attribute, link, identifying }) => !identifying && (link.columns.some(decides) || leads(attribute)),
      ),
      links: links.filter((attribute) => writes(attribute) || leads(attribute)),
      plurals: plurals.filter((field) => writes(field.attribute) || held(field).some((each) => each && leads(each))),
    });
  }
}
