import { columnsOf, type Insert } from '../analyse';
import type { EntityModel, EntityTable } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { choice, fragment, type Getter, list, print, sql, type Sql } from '../sql';
import { Decimal, type Stored } from '../values';
import { Block } from './block';
import type { LoweredBulk, StagedWrite } from './bulk';
import { newValues } from './changed-rows';
import type { Lowering } from './context';
import { SelectBuilder } from './select';

const MAX_VALUES_PER_STATEMENT = 10_000;

export function lowerInsert(lowering: Lowering, { entity, attributes, rows }: Insert): LoweredBulk {
  const { dialect, inputs } = lowering;
  const builder = new SelectBuilder(new Block(lowering), rows);
  const given = attributes.flatMap((attribute, index) =>
    newValues(builder.block, attribute, rows.columns[index], 'alone'),
  );
  const listed = attributes.flatMap(columnsOf);
  const implied = impliedValues(entity).filter(([column]) => !listed.includes(column));
  const orderBy = rows.orderBy.flatMap((order) => builder.sortKeys(order));
  const finish = (columns: readonly Sql[]): Sql => print(builder.finish(columns, orderBy, builder.page()), dialect);
  const into = (table: EntityTable, columns: readonly Column[]): Sql =>
    sql`insert into ${lowering.tableName(table.table)} (${list(columns.map((column) => lowering.columnName(column)))})`;

  const { columns: idColumns, generator } = entity.id;
  const hasId = idColumns.every((column) => listed.includes(column));
  const identity = !hasId && generator?.kind === 'identity';
  const tables = entity.tables.filter(
    (each) => !each.optional || each.columns.some((column) => listed.includes(column)),
  );
  for (const { table } of tables) lowering.tables.add(table);
  if (tables.length === 1 && (hasId || identity)) {
    const values = [
      ...given.map((value) => value.sql),
      ...implied.map(([column, value]) => inputs.assigned(value, column.type, 'alone')),
    ];
    return {
      kind: 'direct',
      statement: sql`${into(tables[0], [...listed, ...implied.map(([column]) => column)])} ${finish(values)}`,
    };
  }

  // The id is needed for several tables, or only Dormouse can make it, so the rows pass through here.
  const staged = hasId ? listed : [...idColumns, ...listed];
  const writes = tables.map((table, index): StagedWrite => {
    const numbered = identity && index === 0;
    const own = table.table.columns;
    const sources = new Map<Column, number | Getter<Stored>>([
      ...(numbered ? [] : table.keyColumns.map((column, part) => [column, staged.indexOf(idColumns[part])] as const)),
      ...listed
        .filter((column) => own.includes(column) && !idColumns.includes(column))
        .map((column) => [column, staged.indexOf(column)] as const),
      ...implied.filter(([column]) => own.includes(column)),
    ]);
    const row = (_: unknown, at: number): Sql => {
      const cells = [...sources].map(([column, source]) =>
        inputs.assigned(
          typeof source === 'number' ? (run) => run.staged[at][source] : source,
          column.type,
          'beside',
          `The value of ${column.name}`,
        ),
      );
      return sql`(${list(cells)})`;
    };
    const values = choice(
      (run) => run.staged.length,
      (length: number) => list(Array.from({ length }, row)),
      1,
    );
    const statement =
      sources.size > 0
        ? sql`${into(table, [...sources.keys()])} values ${values}`
        : sql`insert into ${lowering.tableName(table.table)} ${dialect.defaultRow}`;
    if (!numbered) return { statement, maxRows: Math.max(1, Math.floor(MAX_VALUES_PER_STATEMENT / sources.size)) };
    if (dialect.reportsInsertedId) return { statement, maxRows: 1, identity: 'reported' };
    return {
      statement: fragment([statement, ' returning ', lowering.columnName(idColumns[0])]),
      maxRows: 1,
      identity: 'returned',
    };
  });
  const read = finish(given.map(({ sql: value, column }) => dialect.output({ sql: value, type: column.type })));
  return {
    kind: 'staged',
    read,
    types: listed.map((column) => column.type),
    keyWidth: 0,
    writes,
    generatesIds: !hasId,
  };
}

/** What every new row needs, whatever the statement lists. */
function impliedValues({ root, discriminatorValue, version, softDelete }: EntityModel): [Column, Getter<Stored>][] {
  const values: [Column, Getter<Stored>][] = [];
  if (root.discriminatorColumn) values.push([root.discriminatorColumn, () => discriminatorValue]);
  if (version) {
    const { name } = version.column.type;
    values.push([
      version.column,
      () => (name === 'timestamp' ? Date.now() : name === 'bigint' ? 0n : name === 'decimal' ? new Decimal(0) : 0),
    ]);
  }
  if (softDelete && softDelete.column.type.name !== 'timestamp')
    values.push([softDelete.column, () => softDelete.type.toStored(false)]);
  return values;
}
