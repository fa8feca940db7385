import {
  columnsOf,
  displayName,
  sameTable,
  type ColumnShape,
  type Exchange,
  type ForeignKeyShape,
  type Guard,
  type SchemaDialect,
  type TableDelta,
  type TableShape,
} from '../dialect/schema';
import { needsValue } from './compare-columns';
import { sameSet } from './compare-constraints';

const exchange = <T>(before: readonly T[], after: readonly T[], renews: (each: T) => boolean): Exchange<T> => ({
  dropped: before.filter((each) => !after.includes(each) || renews(each)),
  added: after.filter((each) => !before.includes(each) || renews(each)),
});

/** Whatever did not change is the same object in both states of a table. */
export function deltasOf(tables: readonly (readonly [TableShape, TableShape])[], dialect: SchemaDialect): TableDelta[] {
  const deltas = tables.map(([before, after]) => deltaOf(before, after));
  if (dialect.allowsForwardReferences) return deltas;
  return deltas.map((delta) => ({
    ...delta,
    foreignKeys: exchange(delta.before.foreignKeys, delta.after.foreignKeys, (key) => {
      const target = deltas.find(({ before }) => sameTable(before, key.target));
      return standsInTheWay(key, delta, target, dialect);
    }),
  }));
}

function deltaOf(before: TableShape, after: TableShape): TableDelta {
  const twin = (table: TableShape, { name }: ColumnShape): ColumnShape | undefined =>
    table.columns.find((column) => column.name === name);
  const changedColumns = after.columns.flatMap((column) => {
    const old = twin(before, column);
    return old && old !== column ? [[old, column] as const] : [];
  });
  // A column that is computed differently may have to be replaced, which takes its indexes along.
  const recomputed = changedColumns
    .filter(([a, b]) => b.computed && a.computed !== b.computed)
    .map(([{ name }]) => name);
  return {
    before,
    after,
    addedColumns: after.columns.filter((column) => !twin(before, column)),
    changedColumns,
    droppedColumns: before.columns.filter((column) => !twin(after, column)),
    primaryKeyChanged: before.primaryKey !== after.primaryKey,
    indexes: exchange(before.indexes, after.indexes, (index) =>
      columnsOf(index).some((name) => recomputed.includes(name)),
    ),
    checks: exchange(before.checks.filter(standsAlone), after.checks.filter(standsAlone), () => false),
    foreignKeys: exchange(before.foreignKeys, after.foreignKeys, () => false),
  };
}

const standsAlone = ({ inline }: { inline?: boolean }): boolean => !inline;

/** Whether a key that stays must be taken off while the columns or indexes on its two sides change. */
function standsInTheWay(
  key: ForeignKeyShape,
  own: TableDelta,
  target: TableDelta | undefined,
  dialect: SchemaDialect,
): boolean {
  const redefines = (delta: TableDelta, columns: readonly string[]): boolean =>
    delta.changedColumns.some(([a, b]) => columns.includes(a.name) && (a.type !== b.type || dialect.strictForeignKeys));
  const lostIndexes = (delta: TableDelta): (readonly string[])[] => [
    ...delta.indexes.dropped.map(columnsOf),
    ...(delta.primaryKeyChanged && delta.before.primaryKey ? [delta.before.primaryKey.columns] : []),
  ];
  const losesIndex = (delta: TableDelta, columns: readonly string[]): boolean =>
    lostIndexes(delta).some((index) => sameSet(index.slice(0, columns.length), columns));
  return (
    redefines(own, key.columns) ||
    (dialect.strictForeignKeys && losesIndex(own, key.columns)) ||
    (target !== undefined && (redefines(target, key.targetColumns) || losesIndex(target, key.targetColumns)))
  );
}

/** Tests of the data, run before anything changes: not every database can take a failed change back. */
export function guardsOf(delta: TableDelta, dialect: SchemaDialect): Guard[] {
  const { spelling, types } = dialect;
  const table = displayName(delta.before);
  const guard = (rest: string, problem: string): Guard => ({
    kind: 'guard',
    sql: `select 1 as found from ${spelling.table(delta.before)} ${rest}limit 1`,
    problem,
  });
  const guards: Guard[] = [];
  for (const { name } of delta.addedColumns.filter((column) => needsValue(column) && column.fill === undefined)) {
    const cure = 'Give it a default, or add it as nullable, fill it and then make it required.';
    guards.push(guard('', `${table}.${name} is NOT NULL without a default, and ${table} has rows. ${cure}`));
  }
  for (const [before, after] of delta.changedColumns) {
    const [place, column] = [`${table}.${after.name}`, spelling.quote(after.name)];
    if (before.nullable && !after.nullable) {
      guards.push(
        guard(`where ${column} is null `, `${place} cannot become NOT NULL while it holds nulls. Fill them first.`),
      );
    }
    const [from, to] = [before, after].map(({ type }) => types.recognise(type));
    const isText = from?.name === 'string' || from?.name === 'text';
    if (isText && to?.name === 'string' && to.length! < (from.length ?? Infinity)) {
      const problem = `${place} holds values longer than ${to.length} characters. Shorten them first.`;
      guards.push(guard(`where ${dialect.lengthFunction}(${column}) > ${to.length} `, problem));
    }
  }
  const newKey = delta.primaryKeyChanged && delta.after.primaryKey ? [delta.after.primaryKey.columns] : [];
  const uniques = delta.indexes.added.filter((index) => index.unique && index.plain).map(columnsOf);
  for (const names of [...newKey, ...uniques]) {
    if (delta.addedColumns.some(({ name }) => names.includes(name))) continue;
    const columns = names.map((name) => spelling.quote(name));
    const filled = columns.map((column) => `${column} is not null`).join(' and ');
    const problem = `${table} (${names.join(', ')}) cannot become unique while it holds duplicates. Remove them first.`;
    guards.push(guard(`where ${filled} group by ${columns.join(', ')} having count(*) > 1 `, problem));
  }
  return guards;
}
