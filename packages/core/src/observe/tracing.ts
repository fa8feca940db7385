import type { Endpoint, StatementEvent } from './events';

// The little that is used of @opentelemetry/api, so that applications without it need not have its types.
export interface Span {
  setAttribute(name: string, value: string | number): unknown;
  setStatus(status: { code: number; message: string }): unknown;
  end(): void;
}
interface Tracer {
  startSpan(name: string, options: { kind: number; attributes: Record<string, unknown> }): Span;
}
interface Api {
  trace: { getTracer(name: string): Tracer };
}

const CLIENT_KIND = 2;
const ERROR_STATUS = 2;
const REGISTRATIONS = Symbol.for('opentelemetry.js.api.1');
const OPERATION = /^[\s(]*([a-z]+)/i;
const TARGET = /^(?:update|insert into|delete from|select [^()]*?\bfrom) ((?:["`]?\w+["`]?\.)?["`]?\w+["`]?)(?:\s|$)/i;

let api: Api | null | undefined;

/** Looks at the API's registry first, so that an application that does not trace never loads the package. */
export function isTracing(): boolean {
  return (globalThis as { [REGISTRATIONS]?: { trace?: unknown } })[REGISTRATIONS]?.trace !== undefined;
}

function loadApi(): Api | null {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require('@opentelemetry/api') as Api;
  } catch {
    return null;
  }
}

/** A span by the semantic conventions for database clients, beneath the caller's active span. */
export function startSpan(sql: string, { system, host, port, database }: Endpoint): Span | undefined {
  if (api === undefined) api = loadApi();
  const operation = OPERATION.exec(sql)?.[1].toUpperCase();
  const table = TARGET.exec(sql.slice(0, 4000))?.[1].replace(/["`]/g, '');
  const name = [operation, table].filter(Boolean).join(' ') || system;
  return api?.trace.getTracer('dormouse-orm').startSpan(name, {
    kind: CLIENT_KIND,
    attributes: {
      'db.system.name': system,
      'db.namespace': database,
      'db.operation.name': operation,
      'db.collection.name': table,
      'db.query.text': sql,
      'server.address': host,
      'server.port': port,
    },
  });
}

export function endSpan(span: Span, { rowCount, error, values }: StatementEvent): void {
  values?.forEach((value, index) => span.setAttribute(`db.query.parameter.${index}`, String(value)));
  if (error) {
    const { code, databaseCode } = error as { code?: string; databaseCode?: string };
    span.setAttribute('error.type', code ?? error.name);
    if (databaseCode) span.setAttribute('db.response.status_code', databaseCode);
    span.setStatus({ code: ERROR_STATUS, message: error.message });
  } else {
    span.setAttribute('db.response.returned_rows', rowCount);
  }
  span.end();
}
