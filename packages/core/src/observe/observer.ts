import { performance } from 'node:perf_hooks';
import type { Endpoint, ObservationOptions, StatementEvent } from './events';
import { logLine } from './log-line';
import { endSpan, isTracing, type Span, startSpan } from './tracing';

/** A statement under way that somebody wants to hear about. */
export interface Watch {
  readonly sql: string;
  readonly values: readonly unknown[];
  readonly startedAt: number;
  readonly span: Span | undefined;
}

/** Counts statements and tells the listener, the log and the tracer about them. */
export class Observer {
  statementCount = 0;
  readonly revealsValues: boolean;
  readonly #listeners: ((event: StatementEvent) => unknown)[] = [];
  readonly #mayTrace: boolean;

  constructor({ onStatement, logging, slowQueryMs, revealValues, tracing }: ObservationOptions) {
    this.revealsValues = revealValues === true;
    this.#mayTrace = tracing !== false;
    if (onStatement) this.#listeners.push(onStatement);
    if (logging ?? slowQueryMs !== undefined) {
      const write = typeof logging === 'function' ? logging : (line: string) => console.error(line);
      this.#listeners.push((event) =>
        event.durationMs >= (slowQueryMs ?? 0) ? write(logLine(event, slowQueryMs !== undefined), event) : undefined,
      );
    }
  }

  /** Gives nothing if nobody is listening, so that the usual statement does not even read the clock. */
  start(sql: string, values: readonly unknown[], endpoint: Endpoint): Watch | undefined {
    this.statementCount++;
    const span = this.#mayTrace && isTracing() ? startSpan(sql, endpoint) : undefined;
    return span || this.#listeners.length > 0 ? { sql, values, span, startedAt: performance.now() } : undefined;
  }

  finish({ sql, values, span, startedAt }: Watch, rowCount: number, error?: Error): void {
    let event: StatementEvent = { sql, durationMs: performance.now() - startedAt, rowCount };
    if (error) event = { ...event, error };
    if (this.revealsValues) event = { ...event, values };
    if (span) endSpan(span, event);
    for (const listener of this.#listeners) {
      // The statement has run. Failing it now would tell the caller that a stored change was not stored.
      try {
        const result = listener(event);
        if (result instanceof Promise) result.catch(warnOfListener);
      } catch (thrown) {
        warnOfListener(thrown);
      }
    }
  }
}

function warnOfListener(thrown: unknown): void {
  process.emitWarning(`A statement listener threw: ${String(thrown)}`, { code: 'DORMOUSE_LISTENER_FAILED' });
}
