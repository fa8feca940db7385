import { spelledAlike, type SchemaDialect, type TableShape } from '../dialect/schema';
import { PersistenceException } from '../errors';
import type { Executor } from '../transport/types';
import { sameTypeName } from './column-types';
import type { TargetTable } from './target';

/** The ways in which the SQL of one mapped table may be worded in the database. */
export interface Wordings {
  /** The table as the mapping words it, then as the server does. */
  readonly tables: readonly TableShape[];
  /** The server could not be asked, as on a read-only replica, so a difference in wording proves nothing. */
  readonly doubtful: boolean;
}

/**
 * Servers rewrite defaults, checks and type names: `price > 0` comes back as `(price > (0)::numeric)`. Instead of
 * imitating that, let the server rewrite the mapping's version too. This costs statements only where texts differ.
 */
export async function wordingsOf(
  connection: Executor,
  dialect: SchemaDialect,
  wanted: TargetTable,
  live: TableShape,
): Promise<Wordings> {
  const plainDefaults = wanted.columns.map((column) => ({ ...column, default: column.plainDefault ?? column.default }));
  const originals = [
    wanted,
    ...(wanted.columns.some((column) => column.plainDefault) ? [{ ...wanted, columns: plainDefaults }] : []),
  ];
  const tables: TableShape[] = [...originals];
  const alike = (a: string | undefined, b: string | undefined): boolean => spelledAlike(a, b, dialect.syntax);
  const checksAgree = (): boolean =>
    live.checks.length === 0 ||
    wanted.checks.every(({ name }) =>
      wordedChecks(tables, name).some((sql) => live.checks.some((check) => alike(check.sql, sql))),
    );
  const columnsAgree = (): boolean =>
    wanted.columns.every((column, at) => {
      const existing = live.columns.find(({ name }) => name === column.name);
      const versions = tables.map((table) => table.columns[at]);
      const agrees = (clause: 'default' | 'computed'): boolean =>
        !existing?.[clause] || !column[clause] || versions.some((each) => alike(each[clause], existing[clause]));
      const ownType = existing && column.storage.columnDefinition;
      return (
        agrees('default') &&
        agrees('computed') &&
        (!ownType || versions.some(({ type }) => sameTypeName(type, existing.type)))
      );
    });
  try {
    for (const original of originals) {
      if (!columnsAgree() || !checksAgree()) tables.push(await dialect.reader.respell(connection, asProbe(original)));
    }
    // PostgreSQL rewrites its own wording once more when it reads it again, as after a restore or a change of type.
    if (!checksAgree()) tables.push(await dialect.reader.respell(connection, asProbe(tables.at(-1)!)));
  } catch (error) {
    if (!(error instanceof PersistenceException)) throw error;
    return { tables, doubtful: true };
  }
  return { tables, doubtful: false };
}

export const wordedChecks = (tables: readonly TableShape[], name: string | undefined): string[] =>
  tables.flatMap((table) => table.checks.filter((check) => check.name === name).map((check) => check.sql));

const asProbe = ({ name, columns, checks }: TableShape): TableShape => ({
  name,
  columns: columns.map((column) => ({ ...column, identity: false })),
  checks,
  foreignKeys: [],
  indexes: [],
});
