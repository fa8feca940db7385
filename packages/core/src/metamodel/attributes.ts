import type { BasicType } from '../values/types';
import type { EmbeddableModel, EntityModel } from './model';
import type { Column, Table } from './tables';

export type Cascade = 'persist' | 'merge' | 'remove' | 'refresh' | 'detach';

interface AttributeBase {
  /** The property on the entity or embeddable that holds it. */
  readonly name: string;
  /** The properties from the entity, or from a collection's embeddable element, down to this one. */
  readonly path: readonly string[];
  /** For messages: `Employee.address.city`. */
  readonly label: string;
  /** The topmost entity that has it. Subclasses share the attribute object. */
  readonly owner: EntityModel;
}

interface WritableColumns {
  readonly insertable: boolean;
  readonly updatable: boolean;
  /** As the mapping has it, whatever the column allows. */
  readonly optional: boolean;
}

export interface BasicAttribute extends AttributeBase, WritableColumns {
  readonly kind: 'basic';
  readonly type: BasicType;
  readonly column: Column;
}

export interface EmbeddedAttribute extends AttributeBase {
  readonly kind: 'embedded';
  readonly embeddable: EmbeddableModel;
}

interface Association {
  readonly target: EntityModel;
  /** Lazy ones live in a `Ref`, `Collection` or `CollectionMap`; eager ones are the entity, an array or a `Map`. */
  readonly lazy: boolean;
  /** Orphan removal implies `remove`. */
  readonly cascades: ReadonlySet<Cascade>;
  readonly orphanRemoval: boolean;
  /** The other side of a two-way association, seen from either side. */
  readonly opposite?: AssociationAttribute | undefined;
}

/** The key is in the owner's row. */
export interface OwnColumns {
  readonly kind: 'ownColumns';
  /** Pairwise with `targetColumns`. Shared with the id's columns for a derived id. */
  readonly columns: readonly Column[];
  readonly targetColumns: readonly Column[];
  /** Whether `targetColumns` are the target's `id.columns`, in that order. */
  readonly referencesId: boolean;
}

/** The key is in the target's row: an inverse side, or a one-way one-to-many with a join column. */
export interface TargetColumns {
  readonly kind: 'targetColumns';
  /** Among the target's `columns` for an inverse side; otherwise only in the target's table. */
  readonly columns: readonly Column[];
  /** What they refer to, pairwise, among the owner's `columns`. */
  readonly ownerColumns: readonly Column[];
}

/** A join table or a collection table, seen from this attribute's side. */
export interface LinkTable {
  readonly kind: 'table';
  readonly table: Table;
  /** In `table`, pairwise with `ownerColumns`. */
  readonly columns: readonly Column[];
  readonly ownerColumns: readonly Column[];
  /** In `table`, pairwise with `targetColumns`. Both are empty for an element collection. */
  readonly inverseColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
}

export interface ToOneAttribute extends AttributeBase, Association, WritableColumns {
  readonly kind: 'toOne';
  readonly cardinality: 'manyToOne' | 'oneToOne';
  /** False on the `mappedBy` side, which is never written. */
  readonly owning: boolean;
  readonly link: OwnColumns | TargetColumns | LinkTable;
}

/** Its columns are in the link table, or in the target's table where there is none. */
export type Element =
  | { readonly kind: 'basic'; readonly type: BasicType; readonly column: Column }
  | { readonly kind: 'embedded'; readonly embeddable: EmbeddableModel };

export type MapKey =
  | Element
  /** `@MapKey`: an attribute of the element, so nothing more is stored. */
  | { readonly kind: 'attribute'; readonly attribute: BasicAttribute | EmbeddedAttribute | ToOneAttribute }
  /** `@MapKeyJoinColumn`: `columns` are pairwise with the target's `id.columns`. */
  | { readonly kind: 'entity'; readonly target: EntityModel; readonly columns: readonly Column[] };

export interface OrderByItem {
  /** Attribute names from the element; empty for the element itself. */
  readonly path: readonly string[];
  readonly descending: boolean;
  readonly nulls?: 'first' | 'last' | undefined;
}

interface Plural {
  /** Counts from 0. In the link table, or in the target's table where there is none. */
  readonly orderColumn?: Column | undefined;
  readonly orderBy?: readonly OrderByItem[] | undefined;
  /** Present for a map. */
  readonly mapKey?: MapKey | undefined;
}

export interface ToManyAttribute extends AttributeBase, Association, Plural {
  readonly kind: 'toMany';
  readonly cardinality: 'oneToMany' | 'manyToMany';
  /** False on the `mappedBy` side, which writes nothing but its order or key column. */
  readonly owning: boolean;
  readonly link: TargetColumns | LinkTable;
}

export interface ElementsAttribute extends AttributeBase, Plural {
  readonly kind: 'elements';
  readonly lazy: boolean;
  readonly element: Element;
  readonly link: LinkTable;
}

export type AssociationAttribute = ToOneAttribute | ToManyAttribute;
export type PluralAttribute = ToManyAttribute | ElementsAttribute;
export type Attribute = BasicAttribute | EmbeddedAttribute | ToOneAttribute | ToManyAttribute | ElementsAttribute;
