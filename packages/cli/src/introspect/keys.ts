import type { Tooling } from '@dormouse/core';

/* What a table's keys say about it. */

export const within = (some: readonly string[], all: readonly string[]): boolean =>
  some.every((name) => all.includes(name));
export const sameSet = (a: readonly string[], b: readonly string[]): boolean => a.length === b.length && within(a, b);

export const isUnique = ({ primaryKey, indexes }: Tooling.Table, columns: readonly string[]): boolean =>
  sameSet(primaryKey, columns) ||
  indexes.some(
    (index) =>
      index.unique &&
      index.plain &&
      sameSet(
        index.columns.map(({ name }) => name),
        columns,
      ),
  );

/** A unique key over required columns does the work of a missing primary key. */
export function withKey(table: Tooling.Table): Tooling.Table {
  if (table.primaryKey.length > 0) return table;
  const key = table.indexes.find(
    ({ unique, plain, columns }) => unique && plain && columns.every(({ name }) => !columnOf(table, name).nullable),
  );
  return key ? { ...table, primaryKey: key.columns.map(({ name }) => name) } : table;
}

export const refersTo = ({ target }: Tooling.ForeignKey, table: Tooling.Table): boolean =>
  target.name === table.name && target.schema === table.schema;

export const columnOf = (table: Tooling.Table, name: string): Tooling.Column =>
  table.columns.find((column) => column.name === name)!;

const NUMBERS = ['smallint', 'integer', 'bigint'];
const TEXTS = ['string', 'text'];

/** Why a foreign key cannot become an association, if it cannot. */
export function obstacleTo(key: Tooling.ForeignKey, table: Tooling.Table, target: Tooling.Table): string | undefined {
  if (key.columns.length !== key.targetColumns.length || !isUnique(target, key.targetColumns)) {
    return `the columns that it refers to in ${target.name} are not unique`;
  }
  const agree = key.columns.every((name, at) => {
    const types = [columnOf(table, name), columnOf(target, key.targetColumns[at])].map(({ options }) => options.type);
    return types[0] === types[1] || within(types, NUMBERS) || within(types, TEXTS);
  });
  return agree ? undefined : `its type is not that of the key in ${target.name}`;
}

/** Two foreign keys and nothing else, which nothing refers to. Any further column makes it an entity. */
export function isJoinTable(table: Tooling.Table, all: readonly Tooling.Table[]): boolean {
  const keyColumns = table.foreignKeys.flatMap(({ columns }) => columns);
  const leadsToEntity = (key: Tooling.ForeignKey): boolean =>
    all.some(
      (target) =>
        refersTo(key, target) && sameSet(key.targetColumns, target.primaryKey) && !obstacleTo(key, table, target),
    );
  return (
    table.foreignKeys.length === 2 &&
    sameSet(
      table.columns.map(({ name }) => name),
      keyColumns,
    ) &&
    (table.primaryKey.length === 0 || sameSet(table.primaryKey, keyColumns)) &&
    table.foreignKeys.every(leadsToEntity) &&
    !all.some(({ foreignKeys }) => foreignKeys.some((key) => refersTo(key, table)))
  );
}
