import { PersistenceException } from '../errors';

/** What a comparison of database and model cannot find out by itself. All names are the database's. */
export interface SchemaDiffOptions {
  /**
   * Tables and columns that have a new name in the model, so that they keep their data.
   * @example { person: 'customer', 'person.name': 'full_name' }
   */
  readonly rename?: Readonly<Record<string, string>>;
  /**
   * What the model does not have and should be dropped: a table, or a table's column, index or constraint.
   * @example ['old_log', 'person.fax', 'person.ix_person_city']
   */
  readonly drop?: readonly string[];
}

/** Creates, checks and removes the tables and sequences of a factory's entities. Use it outside transactions. */
export interface SchemaManager {
  /**
   * Creates the schemas, sequences, tables, columns, keys, indexes and checks that are missing. What exists is
   * neither changed nor dropped, so no data is lost; to change it, write a migration.
   */
  create(): Promise<void>;
  /** Drops the mapped tables, with their data, and the sequences. Other tables lose only their keys to these. */
  drop(): Promise<void>;
  /**
   * Deletes every row of the mapped tables. Id generators go on counting. Fails, and deletes nothing, if a row of
   * another table refers to one of them.
   */
  truncate(): Promise<void>;
  /**
   * Compares columns, types, nullability, defaults, keys, indexes and checks with the model. What only the database
   * has is no mismatch, unless it is a column that makes inserts fail.
   *
   * @throws {SchemaValidationException} listing every mismatch.
   */
  validate(): Promise<void>;
  /**
   * The statements that would bring the database to the model, to be run in order on one connection; none if it is
   * there already. Nothing is changed. They drop no table, column or index of the user's unless `drop` names it.
   */
  diff(options?: SchemaDiffOptions): Promise<string[]>;
}

/** The database's schema does not match the mappings. */
export class SchemaValidationException extends PersistenceException {
  /** One sentence for each mismatch. */
  readonly failures: readonly string[];

  constructor(failures: readonly string[]) {
    super('SCHEMA_MISMATCH', {
      problem: [
        `The database differs from the model in ${failures.length} ${failures.length === 1 ? 'way' : 'ways'}:`,
        ...failures.map((failure) => `- ${failure}`),
        'Correct the mappings, or run "dormouse migrate generate" and apply the migration.',
      ].join('\n'),
    });
    this.failures = failures;
  }
}
