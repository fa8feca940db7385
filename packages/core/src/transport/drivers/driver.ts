import type { Knex } from 'knex';
import type { DatabaseName } from '../../dialect/database';
import type { ConstraintKind } from '../exceptions';
import type {
  BeginOptions,
  Binding,
  Codecs,
  DriverName,
  NamedRows,
  Row,
  Statement,
  StatementOptions,
  WriteResult,
} from '../types';

/** How many rows a cursor takes from the database at a time. */
export const BATCH_SIZE = 500;

export interface Results {
  rows: Row[];
  write: WriteResult;
  named: NamedRows;
}

/** The form in which the caller wants a statement's result. */
export type Want = keyof Results;

/** A result that the database is still producing. */
export interface RowSource {
  /** Comes first, outside any time limit. */
  start?(): Promise<unknown>;
  /** The next `BATCH_SIZE` rows. Fewer mean that the result has ended. */
  next(): Row[] | Promise<Row[]>;
  /** Leaves the connection ready for another statement. */
  close(): void | Promise<void>;
}

/** What the pool and its connections share with a driver. */
export interface LinkContext {
  readonly client: Knex.Client;
  /** Whether the application uses these connections too, so that every setting must be put back. */
  readonly isLent: boolean;
  /** The user's choice, if one was made. */
  readonly preparedStatements: boolean | undefined;
  /** Raised whenever the schema may have changed, which makes prepared statements suspect. */
  schemaVersion: number;
  /** Shows a statement as a knex `query` event. */
  announce(raw: object, sql: string, bindings: readonly unknown[]): void;
}

/** One driver connection. It is given one task at a time, and its failures are the driver's own errors. */
export interface Link {
  /** What the database last said about being in a transaction. */
  readonly inTransaction: boolean;
  /** Whether even a plain query needs `configure`. */
  readonly configuresReads?: boolean;
  /** Runs once, before anything else. */
  initialize(): Promise<void>;
  send<W extends Want>(want: W, statement: Statement, bindings: readonly Binding[]): Results[W] | Promise<Results[W]>;
  stream(statement: Statement, bindings: readonly Binding[]): RowSource;
  /** Runs `work`, which sends one statement, so that the database abandons it after the time allowed. */
  limit<T>(options: StatementOptions, work: () => T | Promise<T>): Promise<T>;
  /** Runs transaction control or a setting. */
  control(sql: string): Promise<unknown>;
  begin(options: BeginOptions): Promise<unknown>;
  /** False if the database rolled back instead, without an error. */
  commit(): Promise<boolean>;
  /** Makes the settings that writing needs. They hold until `restore`. */
  configure?(): Promise<void>;
  /** Undoes the settings of `begin` and `configure`. */
  restore?(): Promise<void>;
  /** Says that knex is about to use the connection directly. */
  touch?(): void;
  /** Frees what was kept on a connection that outlives the factory. */
  dispose?(): void;
  /** Ends the connection at once, which frees its locks. Absent where that would lose the database. */
  destroy?(): void;
}

export type Fault =
  | ConstraintKind
  | 'deadlock'
  | 'serialization'
  | 'lock-timeout'
  | 'timeout'
  | 'connection-lost'
  | 'read-only'
  | 'bad-value'
  | 'too-large'
  | 'stale-statement'
  | 'other';

/** What a driver's error means. */
export interface Diagnosis {
  readonly fault: Fault;
  /** The database's own code. */
  readonly code?: string | undefined;
  /** The database's message, or as much of it as is known not to quote data. */
  readonly text?: string | undefined;
  readonly constraint?: string | undefined;
  readonly table?: string | undefined;
  readonly column?: string | undefined;
  /** The connection cannot be used again. */
  readonly isFatal?: boolean;
}

/** What differs between drivers. */
export interface Driver {
  readonly name: DriverName;
  readonly codecs: Codecs;
  readonly versionSql: string;
  /** Whether other statements can run on a connection while one of its results is unfinished. */
  readonly interleavesCursors: boolean;
  /** Statements that would commit the transaction they are sent in. */
  readonly implicitCommit?: RegExp;
  databaseOf(version: string): DatabaseName;
  link(raw: object, context: LinkContext): Link;
  diagnose(error: unknown, sql: string): Diagnosis;
  /** The number of rows in the response that knex's own `query` gives. */
  knexRowCount(query: { response?: unknown; context?: unknown }): number;
  readonly explainPrefix: string;
  formatPlan(plan: NamedRows): string;
}

/** Stands for a driver's error where a link has noticed the fault by itself. */
export class LinkFault extends Error {
  constructor(
    readonly fault: Fault,
    message = '',
  ) {
    super(message);
  }
}

/** Masks everything from the first quotation mark to the last, for a message that may quote data. */
export function withoutQuotations(message: string): string {
  return message.replace(/["'][^]*/, (rest) => `...${/["']([^"']*)$/.exec(rest.slice(1))?.[1] ?? ''}`);
}
