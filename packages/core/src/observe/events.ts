/** One statement that was sent to the database. */
export interface StatementEvent {
  /** The SQL, with placeholders where the values go. */
  readonly sql: string;
  /** From sending to the last row; waiting for a connection is not included. For a stream: to its first rows. */
  readonly durationMs: number;
  /** Rows returned by a query or matched by a write; 0 after a failure. For a stream: its first batch. */
  readonly rowCount: number;
  /** Why the statement failed, if it did. */
  readonly error?: Error;
  /** The bound values. Present only with `revealValues`. */
  readonly values?: readonly unknown[];
}

/** The options for seeing what the factory sends. None of them shows a bound value unless `revealValues` is set. */
export interface ObservationOptions {
  /** Called after every statement except transaction control and set-up. What it throws becomes a process warning. */
  readonly onStatement?: ((event: StatementEvent) => void) | undefined;
  /** Logs each statement with its duration: `true` to standard error, or a line at a time to your function. */
  readonly logging?: boolean | ((line: string, event: StatementEvent) => void) | undefined;
  /** Logs only the statements that take at least this long, marked `slow`. Needs no `logging` to take effect. */
  readonly slowQueryMs?: number | undefined;
  /** Puts bound values in events, logs and spans, and the driver's own error in `cause`. For development. */
  readonly revealValues?: boolean | undefined;
  /** Statements are OpenTelemetry spans whenever a tracer provider is registered. `false` turns that off. */
  readonly tracing?: boolean | undefined;
}

/** Where statements go, for spans and messages. It holds no credentials. */
export interface Endpoint {
  readonly system: string;
  readonly host?: string | undefined;
  readonly port?: number | undefined;
  readonly database?: string | undefined;
}
