/** When an association is loaded. It also decides the type of the field. */
export enum FetchType {
  /** On request. The field is a `Ref`, a `Collection` or a `CollectionMap`. */
  LAZY = 'LAZY',
  /** With its owner. The field is the entity, an array or a `Map`. */
  EAGER = 'EAGER',
}

/** The operations that pass from an entity to those it refers to. */
export enum CascadeType {
  ALL = 'ALL',
  PERSIST = 'PERSIST',
  MERGE = 'MERGE',
  REMOVE = 'REMOVE',
  REFRESH = 'REFRESH',
  DETACH = 'DETACH',
}

/** How an enum is stored. */
export enum EnumType {
  /** As the member's position, counted from 0. */
  ORDINAL = 'ORDINAL',
  /** As text. */
  STRING = 'STRING',
}

/** Where generated ids come from. */
export enum GenerationType {
  /** `IDENTITY` for whole numbers (`SEQUENCE` in a TABLE_PER_CLASS hierarchy), `UUID` for uuids and strings. */
  AUTO = 'AUTO',
  /** The database numbers each row as it is inserted. */
  IDENTITY = 'IDENTITY',
  /** Blocks of ids from a sequence, or from a table that stands in for it on MySQL and SQLite. */
  SEQUENCE = 'SEQUENCE',
  /** Blocks of ids from a row of a table. */
  TABLE = 'TABLE',
  /** A random UUID. */
  UUID = 'UUID',
}

/** How a hierarchy of entities is spread over tables. */
export enum InheritanceType {
  /** One table for all classes, with a discriminator column. */
  SINGLE_TABLE = 'SINGLE_TABLE',
  /** A table for each class, holding the attributes that the class adds. */
  JOINED = 'JOINED',
  /** A table for each class, holding all its attributes. */
  TABLE_PER_CLASS = 'TABLE_PER_CLASS',
}

/** The type of a discriminator column. */
export enum DiscriminatorType {
  STRING = 'STRING',
  CHAR = 'CHAR',
  INTEGER = 'INTEGER',
}

/** Whether the schema has a foreign key for an association. */
export enum ConstraintMode {
  CONSTRAINT = 'CONSTRAINT',
  NO_CONSTRAINT = 'NO_CONSTRAINT',
  /** The same as `CONSTRAINT`. */
  PROVIDER_DEFAULT = 'PROVIDER_DEFAULT',
}
