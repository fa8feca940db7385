import type { Knex } from 'knex';
import type { DatabaseName } from '../dialect/database';
import type { StorageType, Stored } from '../values/types';

export type DriverName = 'pg' | 'mysql2' | 'sqlite3' | 'better-sqlite3';

/** What a driver is handed: only what `Codecs` made, or a primitive that a dialect built itself. */
export type Binding = string | number | bigint | boolean | Buffer | null | readonly Binding[];

/** One result row, as the driver gave it. The receiver owns the array and may change it. */
export type Row = unknown[];

/** SQL in the database's own spelling, placeholders included. Keep and reuse the object where the text repeats. */
export interface Statement {
  /** Result columns need distinct names that are not numbers, as the sqlite3 driver has no array rows. */
  readonly sql: string;
  /** Whether the same text is likely to come again, which makes it worth preparing. */
  readonly reusable: boolean;
  /** Present if every cell goes through `Codecs`, so that a driver may give it in any form which they read. */
  readonly resultTypes?: ResultTypes | undefined;
}

/** What each result column is read as. A discriminator has no type. */
export type ResultTypes = readonly (StorageType | undefined)[];

export interface StatementOptions {
  /** The statement is cancelled in the database after this time. */
  readonly timeoutMs?: number | undefined;
  /** How long it may wait for a row lock. Only in a transaction. */
  readonly lockTimeoutMs?: number | undefined;
}

export interface WriteResult {
  /** Rows matched, whether or not their values changed. */
  readonly rowCount: number;
  /** As the driver reports it: the first generated id on MySQL and MariaDB, the last on SQLite. */
  readonly insertId?: number | bigint | undefined;
}

export interface NamedRows {
  readonly names: readonly string[];
  /** The type that the database reports for each column, where it reports one that Dormouse knows. */
  readonly types: readonly (StorageType | undefined)[];
  readonly rows: Row[];
  readonly rowCount: number;
}

/** A result that is read piece by piece. Other statements may run on the same executor between two reads. */
export interface Cursor {
  /** The next rows; none at the end. */
  read(): Promise<Row[]>;
  /** Frees everything. Safe to call twice, and after a failure. */
  close(): Promise<void>;
}

/** Runs statements, one at a time per connection. Every failure is a `PersistenceException` without values. */
export interface Executor {
  /** For a SELECT, or a write with RETURNING. */
  query(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<Row[]>;
  execute(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<WriteResult>;
  /** For SQL of unknown shape, which may or may not return rows. */
  queryNamed(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<NamedRows>;
  openCursor(statement: Statement, bindings: readonly Binding[], options?: StatementOptions): Promise<Cursor>;
  /** Hands over a knex whose statements run on this executor. */
  withKnex<T>(work: (knex: Knex) => T | PromiseLike<T>): Promise<T>;
}

/** The isolation levels of standard SQL. SQLite is always serializable. */
export type IsolationLevel = 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';

export interface BeginOptions {
  readonly isolation?: IsolationLevel | undefined;
  /** The database refuses writes, and a replica may serve the transaction. */
  readonly readOnly?: boolean | undefined;
}

/** One connection from BEGIN to its end. Statements after the end fail; they never run outside it. */
export interface DatabaseTransaction extends Executor {
  /** The first failure of a statement. While it is set, further statements are refused and `commit` rolls back. */
  readonly failure: Error | undefined;
  /** Rejects unless the database really committed. Releases the connection either way. */
  commit(): Promise<void>;
  /** Never rejects: a connection that cannot roll back is discarded. */
  rollback(): Promise<void>;
  savepoint(): Promise<Savepoint>;
}

export interface Savepoint {
  release(): Promise<void>;
  /** Clears the transaction's `failure`, unless the database has ended the whole transaction. Never rejects. */
  rollback(): Promise<void>;
}

/** Moves non-null values between their stored form and the driver's. Ask once per column, not per value. */
export interface Codecs {
  /** Throws a `ValueError` for a cell that cannot be read exactly. */
  reader(type: StorageType): (cell: unknown) => Stored;
  /** For a value to compare or compute with: it is not rounded. Throws a `ValueError` if it cannot be sent. */
  writer(type: StorageType): (stored: NonNullable<Stored>) => Binding;
  /** For a value to put in a column: cut to its precision. Throws a `ValueError` if this database cannot hold it. */
  columnWriter(type: StorageType): (stored: NonNullable<Stored>) => Binding;
}

/** The way to one database. As an executor, it runs each statement on a pooled connection and commits it. */
export interface Transport extends Executor {
  readonly database: DatabaseName;
  readonly driver: DriverName;
  readonly serverVersion: string;
  readonly codecs: Codecs;
  /** The knex underneath, for the migrator. */
  readonly knex: Knex;
  /** Whether all work shares one connection, so that waiting for a second from inside a transaction cannot end. */
  readonly singleConnection: boolean;
  /** How many statements have been sent, transaction control and set-up aside. */
  readonly statementCount: number;
  /** The database's own plan for a statement, as text. The statement is not run. */
  explain(executor: Executor, statement: Statement, bindings: readonly Binding[]): Promise<string>;
  /** Lets a pool of one connection fail early where a transaction waits for work that waits for it. */
  watchCallers(isInTransaction: () => boolean): void;
  begin(options?: BeginOptions): Promise<DatabaseTransaction>;
  /** Like `begin`, but gives nothing if that would mean waiting for other work to free a connection. */
  tryBegin(): Promise<DatabaseTransaction | undefined>;
  /** Keeps one connection, outside any transaction, for the whole of `work`. For DDL and session settings. */
  withConnection<T>(work: (connection: Executor) => Promise<T>): Promise<T>;
  /** Closes the pool, unless the application lent it. */
  close(): Promise<void>;
}
