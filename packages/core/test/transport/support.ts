import { openTransport, type Statement, type Transport } from '../../src/transport';
import type { TestDatabase } from '../support/databases';

/** Gives statements in the database's own spelling from SQL written with `?`. */
export function statementsFor(db: TestDatabase) {
  return (sql: string, reusable = true): Statement => {
    let position = 0;
    return { sql: db.driver === 'pg' ? sql.replace(/\?/g, () => `$${++position}`) : sql, reusable };
  };
}

/** Opens transports that are closed after each test. */
export function transportsFor(db: TestDatabase) {
  const opened: Transport[] = [];
  afterEach(() => Promise.all(opened.splice(0).map((transport) => transport.close())));
  return async (options: object = {}) => {
    const transport = await openTransport({
      ...('knex' in options || 'url' in options ? {} : db.connection),
      ...options,
    });
    opened.push(transport);
    return transport;
  };
}

/** A query of the numbers from 0 up to 10 to this power, each with some text. */
export function numbers(power: number) {
  const digits = `(${Array.from({ length: 10 }, (_, n) => `select ${n} as d`).join(' union all ')})`;
  const places = Array.from({ length: power }, (_, place) => place);
  const sum = places.map((place) => `t${place}.d * ${10 ** place}`).join(' + ');
  // Without the hint, MySQL hashes a tenth of the rows before it gives the first.
  return `select /*+ NO_BNL() */ ${sum} as n, '${'x'.repeat(100)}' as filler from ${places.map((place) => `${digits} t${place}`).join(' cross join ')}`;
}

export async function until(condition: () => unknown) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 2000) throw new Error(`Gave up waiting for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** The codes of an error and of its causes. */
export function codesOf(error: any): string[] {
  return error ? [error.code, ...codesOf(error.cause)] : [];
}

/** The first in the chain of causes that is of this class. */
export function causeOf(error: any, Class: abstract new (...args: any[]) => Error): any {
  return error === undefined || error instanceof Class ? error : causeOf(error.cause, Class);
}

/** A function that resolves for all its callers once it has had this many. */
export function meetingOf(count: number) {
  let open: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return () => (--count <= 0 && open(), opened);
}
