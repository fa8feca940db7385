import { type Explanation, PersistenceException } from '../errors';

/** The kinds of constraint that a database enforces. */
export type ConstraintKind = 'unique' | 'foreign-key' | 'not-null' | 'check';

/**
 * The database refused a change because of one of its constraints. Which names it tells differs by database.
 *
 * @example
 * if (error instanceof DatabaseConstraintException && error.kind === 'unique') response.status(409);
 */
export class DatabaseConstraintException extends PersistenceException {
  /** A primary key counts as `unique`. */
  readonly kind: ConstraintKind;
  /** The constraint's name, where the database tells it. */
  readonly constraint: string | undefined;
  /** The table, where the database tells it. */
  readonly table: string | undefined;
  /** The column, where the database tells it. */
  readonly column: string | undefined;

  constructor(
    code: string,
    explanation: Explanation,
    details: { kind: ConstraintKind; constraint?: string; table?: string; column?: string },
  ) {
    super(code, explanation);
    this.kind = details.kind;
    this.constraint = details.constraint;
    this.table = details.table;
    this.column = details.column;
  }
}
