import type { Entry, PersistenceContext } from '../context';
import { differs, uniqueKeysOf, type Layouts, type PluralField, type Watch } from '../flush';
import type { ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import type { Dependencies } from '../plan/types';
import { associationsOf } from './associations';

/** What to compare for each entity; undefined if none of its changes matter. */
export type Watcher = (entity: EntityModel) => Watch | undefined;

/** The stored entities that differ from their snapshots in what is watched. It stops after `most`. */
export function changedEntries(context: PersistenceContext, watcher: Watcher, most = Infinity): Entry[] {
  const changed: Entry[] = [];
  for (const [root, entries] of context.hierarchies) {
    if (entries.size === 0 || !root.family.some(watcher)) continue;
    let entity = root;
    let watch = watcher(root);
    for (const entry of entries.values()) {
      if (entry.entity !== entity) watch = watcher((entity = entry.entity));
      if (!watch || entry.status !== 'managed' || entry.readOnly || !differs(entry, watch)) continue;
      if (changed.push(entry) >= most) return changed;
    }
  }
  return changed;
}

function memoized<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}

function unlessEmpty(watch: Watch): Watch | undefined {
  return watch.basics.length + watch.toOnes.length + watch.links.length + watch.plurals.length > 0 ? watch : undefined;
}

/** Which changes can affect which queries. An automatic flush compares nothing else. */
export class Watches {
  readonly #byQuery = new WeakMap<Dependencies, Watcher>();

  constructor(private readonly layouts: Layouts) {}

  readonly everything: Watcher = (entity) => (entity.abstract ? undefined : this.layouts.of(entity));

  /** The attributes whose old values a new row of this entity may be about to take. */
  readonly rivalsOf = memoized((inserted: EntityModel): Watcher => {
    const tables = this.#reach(inserted);
    const columns = new Set([...tables].flatMap((table) => uniqueKeysOf(table).flat()));
    return memoized((entity) => this.#watch(entity, { tables, columns }, false));
  });

  forQuery(dependencies: Dependencies): Watcher {
    let watcher = this.#byQuery.get(dependencies);
    if (!watcher)
      this.#byQuery.set(dependencies, (watcher = memoized((entity) => this.#watch(entity, dependencies, true))));
    return watcher;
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
    const tables = new Set<Table>();
    const entities = new Set(start.family);
    for (const entity of entities) {
      for (const { table } of entity.tables) tables.add(table);
      for (const attribute of [...entity.toOnes, ...entity.plurals]) {
        if (attribute.link.kind === 'table') tables.add(attribute.link.table);
      }
      for (const attribute of associationsOf(entity)) {
        const { cascades, target } = attribute;
        if (cascades.has('persist') || cascades.has('remove')) target.family.forEach((each) => entities.add(each));
        if (attribute.kind === 'toMany' && this.#places(this.layouts.pluralField(attribute))) {
          for (const table of tablesOf(target)) tables.add(table);
        }
      }
    }
    return tables;
  });

  #places({ attribute, owning, indexColumns }: PluralField): boolean {
    return attribute.link.kind === 'targetColumns' && (owning || indexColumns.length > 0);
  }

  #watch(entity: EntityModel, dependencies: Dependencies, cascading: boolean): Watch | undefined {
    if (entity.abstract) return undefined;
    const layout = this.layouts.of(entity);
    const { tables, columns } = dependencies;
    const read = entity.tables.some(({ table }) => tables.has(table));
    const decides = (column: Column): boolean => read && columns.has(column);
    // Any change at all may reach these columns.
    const derived = [...layout.recomputed, ...(layout.version ? [layout.version] : [])];
    const indirect =
      entity.callbacks.preUpdate.length > 0 &&
      cascading &&
      layout.basics.some(({ attribute }) => attribute.updatable && decides(attribute.column));
    if (indirect || derived.some(({ attribute }) => decides(attribute.column))) return layout;

    const leads = ({
      cascades,
      orphanRemoval,
      target,
    }: Pick<ToOneAttribute, 'cascades' | 'orphanRemoval' | 'target'>): boolean =>
      cascading
        ? (cascades.has('persist') || orphanRemoval) && this.affects(target, dependencies)
        : orphanRemoval && tablesOf(target).some((table) => tables.has(table) && uniqueKeysOf(table).length > 0);
    const written = (field: PluralField): boolean => {
      const { link } = field.attribute;
      if (link.kind === 'table') return tables.has(link.table) && (cascading || uniqueKeysOf(link.table).length > 0);
      return (
        this.#places(field) &&
        [...link.columns, ...field.indexColumns].some(
          (column) =>
            columns.has(column) ||
            (cascading && tablesOf(field.association!.target).some((table) => tables.has(table))),
        )
      );
    };
    const referring = (field: PluralField): boolean =>
      field.element?.referrals?.(null).some(({ attribute }) => attribute && leads(attribute)) ?? false;
    return unlessEmpty({
      basics: layout.basics.filter(
        ({ attribute, position }) => position >= layout.idWidth && decides(attribute.column),
      ),
      toOnes: layout.toOnes.filter(
        ({ attribute, link, identifying }) => !identifying && (link.columns.some(decides) || leads(attribute)),
      ),
      links: layout.links.filter((each) => (each.link.kind === 'table' && tables.has(each.link.table)) || leads(each)),
      plurals: layout.plurals.filter(
        (field) => written(field) || referring(field) || (field.association && leads(field.association)),
      ),
    });
  }
}

function tablesOf({ family }: EntityModel): Table[] {
  return family.flatMap((entity) => entity.tables.map(({ table }) => table));
}
