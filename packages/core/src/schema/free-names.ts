import type { QualifiedName } from '../dialect/database';
import type { Catalog, TableShape } from '../dialect/schema';

/** Leaves room for a suffix within the 63 bytes that every database allows. */
const STEM_LENGTH = 58;

/** Numbers the name of a new constraint if it is taken, as by one whose table or column has since been renamed. */
export function nameGiver(
  catalog: Catalog,
  tables: readonly TableShape[],
): (table: QualifiedName, name: string | undefined) => string | undefined {
  const key = ({ schema }: QualifiedName, name: string | undefined): string => `${schema}.${name?.toLowerCase()}`;
  const taken = new Set([
    ...catalog.entries.map((entry) => key(entry, entry.name)),
    ...tables.flatMap((table) =>
      [...table.indexes, ...table.foreignKeys, ...table.checks].map(({ name }) => key(table, name)),
    ),
  ]);
  return (table, name) => {
    let free = name;
    for (let n = 2; name !== undefined && taken.has(key(table, free)); n++) free = `${name.slice(0, STEM_LENGTH)}_${n}`;
    return free;
  };
}

export function withFreeNames(
  table: TableShape,
  freeName: (name: string | undefined) => string | undefined,
): TableShape {
  return {
    ...table,
    indexes: table.indexes.map((index) => ({ ...index, name: freeName(index.name) })),
    foreignKeys: table.foreignKeys.map((key) => ({ ...key, name: freeName(key.name) })),
    checks: table.checks.map((check) => ({ ...check, name: freeName(check.name) })),
  };
}
