/** What went wrong and what to do about it, each as whole sentences. */
export interface Explanation {
  readonly problem: string;
  readonly cure?: string;
  readonly cause?: unknown;
}

/** The base of every error that Dormouse throws. Its message holds no bound value and no password. */
export class PersistenceException extends Error {
  /** Names the kind of failure. Unlike the message, it stays the same from release to release. */
  readonly code: string;

  constructor(code: string, { problem, cure, cause }: Explanation) {
    super(cure ? `${problem} ${cure}` : problem, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.defineProperty(this, 'name', { value: new.target.name, configurable: true, writable: true });
  }
}

/** A method was given an argument that it cannot use. Nothing was sent to the database. */
export class IllegalArgumentException extends PersistenceException {}

/** A method was called at a time when it cannot work, such as on a closed entity manager. */
export class IllegalStateException extends PersistenceException {}
