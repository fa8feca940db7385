import { type Change, columnsOf } from '../analyse';
import type { EntityModel, EntityTable } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import {
  and,
  caseOf,
  choice,
  columnsIn,
  equalities,
  fragment,
  list,
  op,
  print,
  raw,
  type Relation,
  type Sql,
} from '../sql';
import { amongStaged, type LoweredBulk, type StagedWrite, updateStatement } from './bulk';
import { ChangedRows, type NewValue, newValues } from './changed-rows';
import type { Lowering } from './context';

/** Rows per statement where each has values of its own. */
const ROWS_PER_STATEMENT = 100;

export function lowerUpdate(lowering: Lowering, change: Change): LoweredBulk {
  const { entity, assignments } = change;
  const written = assignments.flatMap(({ attribute }) => columnsOf(attribute));
  const tables = tablesHolding(entity, written);
  const single =
    tables.length === 1 && !tables[0].optional && entity.tables.some(({ table }) => table === tables[0].table);
  const rows = new ChangedRows(lowering, change, single ? tables[0].table : undefined);
  const values = assignments.flatMap(({ attribute, value }) => newValues(rows.block, attribute, value, 'beside'));

  const direct = rows.direct(values.map((value) => value.sql));
  const ordered = direct && (lowering.dialect.assignsInOrder ? readersFirst(lowering, values, direct[0]) : values);
  if (direct && ordered) {
    const set = ordered.map(({ column, sql }) => [column, sql] as const);
    return { kind: 'direct', statement: updateStatement(lowering, tables[0].table, direct[0], set, direct[1]) };
  }

  const keyColumns = entity.id.columns;
  const computed = values.filter((value) => !value.value);
  const key = rows.target.key().map((sql, index) => ({ sql, type: keyColumns[index].type }));
  const read = rows.read([...key, ...computed.map(({ sql, column }) => ({ sql, type: column.type }))]);
  const positionOf = (value: NewValue): number => keyColumns.length + computed.indexOf(value);
  const writes = tables.flatMap((table) => [
    ...(table.optional ? [missingRows(lowering, entity, table)] : []),
    stagedUpdate(
      lowering,
      table,
      values.filter(({ column }) => table.table.columns.includes(column)),
      positionOf,
    ),
  ]);
  const types = [...keyColumns, ...computed.map(({ column }) => column)].map((column) => column.type);
  return { kind: 'staged', read, types, keyWidth: keyColumns.length, writes };
}

/** Under TABLE_PER_CLASS, each subclass has the column in a table of its own. */
function tablesHolding(entity: EntityModel, columns: readonly Column[]): EntityTable[] {
  const all = entity.inheritance === 'tablePerClass' ? entity.family.flatMap((each) => each.tables) : entity.tables;
  const holding = all.filter(({ table }) => columns.some((column) => table.columns.includes(column)));
  return [...new Map(holding.map((each) => [each.table, each])).values()];
}

/** Orders assignments so that each reads old values only. There is no such order for a swap. */
function readersFirst(lowering: Lowering, values: readonly NewValue[], relation: Relation): NewValue[] | undefined {
  const reads = new Map(values.map((value) => [value, columnsIn(value.sql)]));
  const pending = [...values];
  const ordered: NewValue[] = [];
  while (pending.length > 0) {
    const next = pending.findIndex((value) => {
      const column = lowering.column(relation, value.column);
      return pending.every((other) => other === value || !reads.get(other)!.has(column));
    });
    if (next < 0) return undefined;
    ordered.push(...pending.splice(next, 1));
  }
  return ordered;
}

function stagedUpdate(
  lowering: Lowering,
  { table, keyColumns }: EntityTable,
  values: readonly NewValue[],
  positionOf: (value: NewValue) => number,
): StagedWrite {
  const { inputs } = lowering;
  const { relation } = lowering.table(table);
  const key = keyColumns.map((column) => lowering.column(relation, column));
  const byKey = (value: NewValue): Sql => {
    const { column } = value;
    const branch = (_: unknown, row: number): [Sql, Sql] => [
      and(
        equalities(
          key,
          keyColumns.map(({ type }, part) => inputs.bound((run) => run.staged[row][part], type, 'beside')),
        ),
      ),
      inputs.assigned(
        (run) => run.staged[row][positionOf(value)],
        column.type,
        'beside',
        `The new value of ${column.name}`,
      ),
    ];
    // The ELSE is never reached, but tells PostgreSQL the type of the placeholders.
    const old = lowering.column(relation, column);
    return choice(
      (run) => run.staged.length,
      (length: number) => caseOf(Array.from({ length }, branch), old),
      1,
    );
  };
  // Where assignments take effect at once, the key has to be set last.
  const ordered = values.toSorted(
    (a, b) => Number(keyColumns.includes(a.column)) - Number(keyColumns.includes(b.column)),
  );
  const set = ordered.map((value) => [value.column, value.value ? value.sql : byKey(value)] as const);
  const where = [amongStaged(lowering, relation, keyColumns, [...keyColumns.keys()])];
  const maxRows = values.every((value) => value.value) ? lowering.dialect.keysPerStatement : ROWS_PER_STATEMENT;
  return { statement: updateStatement(lowering, table, relation, set, where), maxRows };
}

/** An entity whose attributes in a secondary table are all null may have no row there. */
function missingRows(lowering: Lowering, entity: EntityModel, secondary: EntityTable): StagedWrite {
  const { dialect } = lowering;
  const owner = entity.family.find((each) => each.tables.some(({ table }) => table === secondary.table))!;
  const [main, existing] = [owner.tables[0], secondary].map(({ table, keyColumns }) => {
    const first = lowering.table(table);
    return {
      from: { first, joins: [] },
      keyColumns,
      key: keyColumns.map((column) => lowering.column(first.relation, column)),
    };
  });
  const found = print(
    { kind: 'select', columns: [raw('1')], from: existing.from, where: equalities(existing.key, main.key) },
    dialect,
  );
  const where = [
    amongStaged(lowering, main.from.first.relation, main.keyColumns, [...main.keyColumns.keys()]),
    op`not exists (${found})`,
  ];
  const names = list(secondary.keyColumns.map((column) => lowering.columnName(column)));
  const keys = print({ kind: 'select', columns: main.key, from: main.from, where }, dialect);
  return {
    statement: fragment(['insert into ', lowering.tableName(secondary.table), ' (', names, ') ', keys]),
    maxRows: lowering.dialect.keysPerStatement,
  };
}
