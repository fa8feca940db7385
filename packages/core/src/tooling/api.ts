import type { Knex } from 'knex';
import type { SchemaDiffOptions, SchemaManager } from '../schema';
import type { TimestampForm, ValueType } from '../values/types';

/**
 * What the `dormouse` command needs beyond the everyday API. Each method takes the options of
 * `createEntityManagerFactory` and ignores `schema`.
 */
export interface Tooling {
  /** Reads the mappings. Needs no database. */
  openModel(options: object): Tooling.Model;
  /** Connects. `entities` are needed only for `schemaManager` and `planChange`. */
  openDatabase(options: object): Promise<Tooling.Database>;
}

/** The types that `Tooling` works with. Lists of names are in order, and all data is plain. */
// eslint-disable-next-line @typescript-eslint/no-namespace -- keeps a dozen names out of the package's exports
export declare namespace Tooling {
  /** The mappings of an application. */
  interface Model {
    readonly entities: readonly Entity[];
    readonly namedQueries: readonly { readonly name: string; readonly entity: string; readonly text: string }[];
    /** Throws what `createQuery` would throw for this text on any database. Gives the parameters of a valid one. */
    check(jpql: string): readonly Parameter[];
  }

  /** A parameter of a query. It has a `type` if it takes a plain value, or the simple id of an entity. */
  interface Parameter {
    readonly name: string | number;
    readonly type?: ValueType | undefined;
    readonly enumeration?: object | undefined;
    readonly entity?: Entity['Class'] | undefined;
  }

  /** An entity with its own and its inherited attributes. */
  interface Entity {
    readonly name: string;
    readonly Class: abstract new (...args: never[]) => object;
    readonly parent: string | undefined;
    readonly attributes: readonly Attribute[];
  }

  /** An attribute of an entity or embeddable. */
  interface Attribute {
    readonly name: string;
    readonly kind: 'basic' | 'embedded' | 'elements' | 'manyToOne' | 'oneToOne' | 'oneToMany' | 'manyToMany';
    /** The name of its value type, enum, embeddable or target entity. */
    readonly type: string;
    readonly id: boolean;
    readonly optional: boolean;
    readonly inherited: boolean;
    /** It is the `mappedBy` side of an association. */
    readonly inverse: boolean;
    /** Those of its embeddable. */
    readonly attributes: readonly Attribute[];
  }

  /** An open connection pool. */
  interface Database {
    readonly name: 'postgresql' | 'mysql' | 'mariadb' | 'sqlite';
    /** Whether a migration that fails is taken back as a whole. */
    readonly transactionalDdl: boolean;
    readonly knex: Knex;
    readonly schemaManager: SchemaManager;
    planChange(options: SchemaDiffOptions & { readonly dropUnmappedColumns?: boolean }): Promise<Change>;
    /** The tables of the default schema, or of this one, in the terms of a mapping. */
    describe(schema?: string): Promise<{ readonly tables: readonly Table[]; readonly views: readonly string[] }>;
    /** Waits for the server's lock on schema changes, where it has locks, and holds it during `work`. */
    exclusively<T>(work: () => Promise<T>): Promise<T>;
    close(): Promise<void>;
  }

  /** The way from the database to the model, and back. */
  interface Change {
    readonly up: Script;
    readonly down: Script;
    /** A sentence for each thing that `up` mends. */
    readonly differences: readonly string[];
    /** What `up` can destroy. It is `requested` if the option `drop` named it. */
    readonly losses: readonly { readonly message: string; readonly requested: boolean }[];
    /** Why `up` would refuse to run on the rows that this database has now. */
    readonly obstacles: readonly string[];
    /** The columns, as `table.column`, that only the database has. */
    readonly unmappedColumns: readonly string[];
    /** The indexes and constraints, as `table.name`, that only the database has, and that stay. */
    readonly leftAlone: readonly string[];
    /** Entries for the option `rename`, the likeliest first. */
    readonly likelyRenames: readonly { readonly from: string; readonly to: string }[];
  }

  /** Steps to run in order, in one transaction where the database allows it. */
  interface Script {
    readonly steps: readonly Step[];
    /** SQLite's foreign keys must be switched off before the transaction begins. */
    readonly suspendsForeignKeys: boolean;
    /** The same without its guards, as `SchemaManager.diff` gives it. */
    readonly statements: readonly string[];
  }

  /** A guard is a query that must find no row. A rebuild replaces a SQLite table, without its indexes and triggers. */
  type Step =
    | { readonly kind: 'statement'; readonly sql: string }
    | { readonly kind: 'guard'; readonly sql: string; readonly problem: string }
    | { readonly kind: 'rebuild'; readonly table: string; readonly statements: readonly string[] };

  /** A table that exists. */
  interface Table {
    readonly name: string;
    readonly schema?: string | undefined;
    readonly columns: readonly Column[];
    readonly primaryKey: readonly string[];
    readonly foreignKeys: readonly ForeignKey[];
    readonly indexes: readonly Index[];
    readonly checks: readonly { readonly name?: string | undefined; readonly sql: string }[];
  }

  /** A column that exists. */
  interface Column {
    readonly name: string;
    readonly sqlType: string;
    /** Its type, and its default if it has one, as a `columnDefinition`. */
    readonly definition: string;
    readonly nullable: boolean;
    readonly identity: boolean;
    /** Whether Dormouse knows the SQL type. If not, values pass as text or bytes. */
    readonly known: boolean;
    /** The options of `@Column` that map it, without those that would repeat a default. */
    readonly options: {
      readonly type: ValueType;
      readonly length?: number | undefined;
      readonly precision?: number | undefined;
      readonly scale?: number | undefined;
      readonly secondPrecision?: number | undefined;
      readonly storedAs?: TimestampForm | undefined;
      readonly columnDefinition?: string | undefined;
      readonly default?: string | number | boolean | undefined;
      readonly defaultSql?: string | undefined;
      readonly generated?: 'always' | undefined;
    };
  }

  /** A foreign key that exists. */
  interface ForeignKey {
    readonly name?: string | undefined;
    readonly columns: readonly string[];
    readonly target: { readonly name: string; readonly schema?: string | undefined };
    readonly targetColumns: readonly string[];
    readonly onDelete?: string | undefined;
  }

  /** An index or unique constraint that exists. It is not `plain` if it has expressions, a condition or a method. */
  interface Index {
    readonly name?: string | undefined;
    readonly unique: boolean;
    readonly plain: boolean;
    readonly columns: readonly { readonly name: string; readonly descending: boolean }[];
  }
}
