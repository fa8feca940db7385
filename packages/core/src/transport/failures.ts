import {
  type Explanation,
  LockTimeoutException,
  PersistenceException,
  PessimisticLockException,
  QueryTimeoutException,
  unreachable,
} from '../errors';
import { oneLine, showValues } from '../observe';
import type { Diagnosis } from './drivers/driver';
import { DatabaseConstraintException } from './exceptions';

const MAX_SQL_LENGTH = 1000;
/** Shorter text is more likely to be part of the database's wording than a secret. */
const MIN_MASKED_LENGTH = 3;

export interface FailedStatement {
  readonly sql: string;
  readonly bindings: readonly unknown[];
  /** The driver's error. It may quote any value, so it is passed on only if the user asked for values. */
  readonly error: unknown;
  readonly revealsValues: boolean;
}

/** Turns a driver's error into one of ours, made only of parts that are known to hold no data. */
export function statementFailure(diagnosis: Diagnosis, failed: FailedStatement): PersistenceException {
  const { sql, bindings, error, revealsValues } = failed;
  const { code } = diagnosis;
  const text = revealsValues ? (error as Error).message : diagnosis.text && masked(diagnosis.text, bindings, sql);
  const said = [text && oneLine(text).replace(/\.$/, ''), code && `(${code})`].filter(Boolean).join(' ');
  const values = revealsValues && bindings.length > 0 ? ` -- ${showValues(bindings)}` : '';
  const cause = revealsValues ? error : Object.assign(new Error(said), { name: 'DriverError', code });
  const exception = exceptionOf(diagnosis, (problem, cure) => ({
    problem: said ? `${problem}: ${said}.` : `${problem}.`,
    cure: `${cure}\n  ${oneLine(sql, MAX_SQL_LENGTH)}${values}`,
    cause,
  }));
  return Object.assign(exception, { databaseCode: code });
}

/** A second line of defence, for a message that quotes a value where none was expected. */
function masked(text: string, bindings: readonly unknown[], sql: string): string {
  for (const value of bindings.flat()) {
    if (typeof value !== 'string' || value.length < MIN_MASKED_LENGTH) continue;
    if (text.includes(value) && !sql.includes(value)) text = text.replaceAll(value, '...');
  }
  return text;
}

function exceptionOf(
  diagnosis: Diagnosis,
  explain: (problem: string, cure: string) => Explanation,
): PersistenceException {
  const { fault } = diagnosis;
  const retry = 'Run the transaction again, for instance with the `retries` option.';
  switch (fault) {
    case 'unique':
      return new DatabaseConstraintException(
        'UNIQUE_VIOLATION',
        explain('Another row already has this key', 'Use another value, or change the row that has it.'),
        { ...diagnosis, kind: fault },
      );
    case 'foreign-key':
      return new DatabaseConstraintException(
        'FOREIGN_KEY_VIOLATION',
        explain(
          'A row would refer to one that does not exist',
          'Store the row referred to, or remove what refers to it.',
        ),
        { ...diagnosis, kind: fault },
      );
    case 'not-null':
      return new DatabaseConstraintException(
        'NOT_NULL_VIOLATION',
        explain('A column that needs a value has none', 'Give it a value, or let the column be null.'),
        { ...diagnosis, kind: fault },
      );
    case 'check':
      return new DatabaseConstraintException(
        'CHECK_VIOLATION',
        explain('A row fails a check of the database', 'Correct the value.'),
        { ...diagnosis, kind: fault },
      );
    case 'deadlock':
      return new PessimisticLockException('DEADLOCK', explain('The transaction was ended to break a deadlock', retry));
    case 'serialization':
      return new PessimisticLockException(
        'SERIALIZATION_FAILURE',
        explain('The transaction conflicts with a concurrent one', retry),
      );
    case 'lock-timeout':
      return new LockTimeoutException(
        'LOCK_TIMEOUT',
        explain('Another transaction holds a lock that this one needs', 'Try again later, or allow more time.'),
      );
    case 'timeout':
      return new QueryTimeoutException(
        'QUERY_TIMEOUT',
        explain('The statement ran too long and was cancelled', 'Allow more time, or look at its plan with explain().'),
      );
    case 'connection-lost':
      return new PersistenceException(
        'CONNECTION_LOST',
        explain('The connection to the database was lost', 'An open transaction is rolled back. Try again.'),
      );
    case 'read-only':
      return new PersistenceException(
        'READ_ONLY_TRANSACTION',
        explain('The transaction or the database is read-only', 'Write or lock in a transaction without `readOnly`.'),
      );
    case 'bad-value':
      return new PersistenceException(
        'DATA_EXCEPTION',
        explain('The database cannot store or compute a value', 'Check the values against the types of their columns.'),
      );
    case 'too-large':
      return new PersistenceException(
        'STATEMENT_TOO_LARGE',
        explain('The statement is larger than the database accepts', "Send less at once, or raise the server's limit."),
      );
    case 'stale-statement':
      return new PersistenceException(
        'STALE_PREPARED_STATEMENT',
        explain(
          'A prepared statement is no longer valid',
          'After a schema change, run the transaction again. Behind a pooler, set `preparedStatements: false`.',
        ),
      );
    case 'other':
      return new PersistenceException(
        'DATABASE_ERROR',
        explain(
          'The database refused a statement',
          "Check it against the schema; `revealValues` shows the driver's whole error.",
        ),
      );
    default:
      return unreachable(fault);
  }
}
