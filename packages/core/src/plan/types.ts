import type { PluralAttribute, ToOneAttribute } from '../metamodel/attributes';
import type { AnyClass, EmbeddableModel, EntityModel, FilterModel } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import type { Binding, Executor, Statement, StatementOptions } from '../transport/types';
import type { BasicType } from '../values/types';

/** Associations to load, each with what to load beneath it. */
export type FetchTree = ReadonlyMap<ToOneAttribute | PluralAttribute, FetchTree>;

/** Where the parts of one result are in a row. Every number is a position in the row. */
export type Shape =
  ValueShape | EmbeddableShape | EntityShape | IdShape | TypeShape | NewShape | ArrayShape | EntryShape;

export interface ValueShape {
  readonly kind: 'value';
  readonly position: number;
  /** Absent where nothing tells the type, as for `FUNCTION()`: the cell is then given as the driver gave it. */
  readonly type: BasicType | undefined;
}

export interface ColumnPositions {
  readonly positions: ReadonlyMap<Column, number>;
  /** For each to-one whose own columns refer to something other than the id: the target's id. */
  readonly targetIds: ReadonlyMap<ToOneAttribute, readonly number[]>;
}

export interface EmbeddableShape extends ColumnPositions {
  readonly kind: 'embeddable';
  readonly embeddable: EmbeddableModel;
}

/** Has the columns of the entity's whole family. */
export interface EntityShape extends ColumnPositions {
  readonly kind: 'entity';
  readonly entity: EntityModel;
  /** Holds a `discriminatorValue`. Absent if the family has only one concrete entity. */
  readonly discriminator?: number | undefined;
  readonly joined: readonly JoinedFetch[];
  /** Fetches that would have multiplied the rows, left for the loader to run afterwards. */
  readonly deferred: FetchTree;
}

/** An association that comes in the same rows. A collection comes whole, in any order unless it has `@OrderBy`. */
export interface JoinedFetch {
  /** May belong to a subclass of the entity, or to an embeddable in it. */
  readonly attribute: ToOneAttribute | PluralAttribute;
  readonly element: EntityShape | EmbeddableShape | ValueShape;
  /** For an element collection: a cell that is null exactly when the row has no element. */
  readonly presence?: number | undefined;
  /** The order column, or the map key. */
  readonly index?: Shape | undefined;
}

/** `ID(x)`. The positions are pairwise with the entity's `id.columns`. */
export interface IdShape {
  readonly kind: 'id';
  readonly entity: EntityModel;
  readonly positions: readonly number[];
}

/** `TYPE(x)`. The cell holds a `discriminatorValue` of the hierarchy. */
export interface TypeShape {
  readonly kind: 'type';
  readonly root: EntityModel;
  readonly position: number;
}

export interface NewShape {
  readonly kind: 'new';
  readonly Class: AnyClass;
  readonly args: readonly Shape[];
}

export interface ArrayShape {
  readonly kind: 'array';
  readonly items: readonly Shape[];
}

export interface EntryShape {
  readonly kind: 'entry';
  readonly key: Shape;
  readonly value: Shape;
}

/** The values of one run. Wherever an entity is expected, a `Ref` or a `StoredTuple` of its key will do. */
export interface Arguments {
  /** By name, or by position as a number. */
  readonly parameters: ReadonlyMap<string | number, unknown>;
  /** The values of a criteria query, by slot. */
  readonly slots: readonly unknown[];
  /** By filter name, then by parameter name. */
  readonly filters: ReadonlyMap<string, Readonly<Record<string, unknown>>>;
  readonly firstResult?: number | undefined;
  readonly maxResults?: number | undefined;
}

export interface RowLock {
  readonly strength: 'write' | 'read';
  readonly wait: 'wait' | 'nowait' | 'skipLocked';
}

/** What, beside the query itself, changes its SQL. */
export interface PlanOptions {
  /** The filters in force. */
  readonly filters: readonly FilterModel[];
  readonly hasFirstResult?: boolean;
  readonly hasMaxResults?: boolean;
  readonly lock?: RowLock | undefined;
  /** Select one integer: how many results the query has. */
  readonly count?: boolean;
  /** Join no collection for fetching, so that each row is one whole result, as a stream needs. */
  readonly deferCollections?: boolean;
}

export interface BoundStatement {
  readonly statement: Statement;
  readonly bindings: readonly Binding[];
}

/** What a statement depends on, so that an automatic flush can leave the rest alone. */
export interface Dependencies {
  readonly tables: ReadonlySet<Table>;
  /** The columns whose values decide its result. Those that only fill in a selected entity are not among them. */
  readonly columns: ReadonlySet<Column>;
}

export interface SelectPlan {
  readonly kind: 'select';
  /** One per select item. */
  readonly items: readonly { readonly shape: Shape; readonly alias: string | undefined }[];
  /**
   * Present if a fetched collection is joined: rows that agree in these cells are one result. The rows of one
   * result need not be adjacent.
   */
  readonly resultKey?: readonly number[] | undefined;
  /** The statement could not take the lock that was asked for, so the entities must be locked by id afterwards. */
  readonly lockAfterwards: boolean;
  readonly dependencies: Dependencies;
  /** The SQL for `toSql()`, which needs no values: a list counts as having one element. */
  readonly sql: string;
  /** Checks every value against its type, naming the parameter if it is unset or does not fit. */
  bind(args: Arguments): BoundStatement;
}

export interface BulkPlan {
  readonly kind: 'bulk';
  readonly dependencies: Dependencies;
  /** Several statements are joined by `;\n`. */
  readonly sql: string;
  /** Checks every value as `bind` does, then gives the work to run in a transaction, which counts the entities matched. */
  prepare(args: Arguments): (executor: Executor, options?: StatementOptions) => Promise<number>;
}

export type Plan = SelectPlan | BulkPlan;

/** A query that the analyser has accepted. It holds no parameter value. */
export interface CompiledQuery {
  readonly kind: 'select' | 'bulk';
  /** Names, or positions as numbers. */
  readonly parameters: ReadonlySet<string | number>;
  /** Lowers and renders. The caller keeps the plan. */
  plan(options: PlanOptions): Plan;
}
