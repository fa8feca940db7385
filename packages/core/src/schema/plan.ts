import type { QualifiedName } from '../dialect/database';
import {
  sameTable,
  statement,
  words,
  type ColumnShape,
  type ForeignKeyShape,
  type Frame,
  type SchemaDialect,
  type SequenceShape,
  type Step,
  type TableShape,
} from '../dialect/schema';
import type { ValueType } from '../values/types';
import type { Comparison, Transition } from './compare';
import { needsValue } from './compare-columns';
import { deltasOf, guardsOf } from './delta';
import { NEXT_VALUE } from './target';

/** The steps that change a schema, and the statements to run them between. */
export interface Plan {
  readonly steps: readonly Step[];
  readonly frame: Frame;
  /** The steps are safe only while foreign keys are not enforced, which `frame` sees to. */
  readonly suspendsForeignKeys: boolean;
}

export function planUp(comparison: Comparison, dialect: SchemaDialect): Plan {
  const { tables, sequences } = comparison;
  const [guards, changes] = tableSteps(tables, dialect);
  return toPlan(tables, dialect, [
    ...guards,
    ...comparison.missingSchemas.flatMap((name) => dialect.createSchema(name)),
    ...sequences.flatMap((each) => (each.after ? sequenceStatements(each, dialect) : [])),
    ...changes,
    ...passExistingIds(comparison, dialect),
    ...renameStatements(comparison, false, dialect),
  ]);
}

/** Undoes `planUp`, except that dropped data stays lost and created schemas stay. */
export function planDown(comparison: Comparison, dialect: SchemaDialect): Plan {
  const tables = comparison.tables.map(({ before, after }) => ({
    before: after,
    after: before && after ? withPlaceholders(before, after, dialect) : before,
  }));
  return toPlan(tables, dialect, [
    ...renameStatements(comparison, true, dialect),
    ...tableSteps(tables, dialect).flat(),
    ...comparison.sequences.flatMap(({ before, after }) =>
      sequenceStatements({ before: after, after: before }, dialect),
    ),
  ]);
}

function toPlan(tables: readonly Transition<TableShape>[], dialect: SchemaDialect, items: (Step | string)[]): Plan {
  const steps = items.map((item) => (typeof item === 'string' ? statement(item) : item));
  const dropsTables = tables.some(({ after }) => !after) || steps.some((step) => step.kind === 'rebuild');
  // Where keys may dangle, they are not dropped first, and a table that is dropped would take its children's rows along.
  const suspendsForeignKeys = dropsTables && dialect.allowsForwardReferences;
  return { steps, suspendsForeignKeys, frame: dialect.frame({ suspendForeignKeys: suspendsForeignKeys }) };
}

function tableSteps(
  tables: readonly Transition<TableShape>[],
  dialect: SchemaDialect,
): [guards: Step[], changes: (Step | string)[]] {
  const created = inCreationOrder(
    tables.flatMap(({ before, after }) => (before ? [] : after!)),
    dialect,
  );
  const dropped = inCreationOrder(
    tables.flatMap(({ before, after }) => (after ? [] : before!)),
    dialect,
  );
  const deltas = deltasOf(
    tables.flatMap(({ before, after }) => (before && after ? [[before, after] as const] : [])),
    dialect,
  );
  const alterations = deltas.map((delta) => dialect.alterTable(delta));
  const changes = [
    ...alterations.flatMap(({ release }) => release),
    ...dropped.closingKeys.map(([table, key]) => dialect.dropForeignKey(table, key.name)),
    ...dropped.tables.toReversed().map((table) => `drop table ${dialect.spelling.table(table)}`),
    ...alterations.flatMap(({ change }) => change),
    ...created.tables.flatMap((table) => [...dialect.createTable(table), ...firstRow(table, dialect)]),
    ...created.closingKeys.map(([table, key]) => dialect.addForeignKey(table, key)),
    ...alterations.flatMap(({ link }) => link),
  ];
  return [deltas.flatMap((delta) => guardsOf(delta, dialect)), changes];
}

/** Puts each table after those that it refers to. A key that closes a cycle is taken out, to be added afterwards. */
function inCreationOrder(
  tables: readonly TableShape[],
  dialect: SchemaDialect,
): { tables: TableShape[]; closingKeys: [QualifiedName, ForeignKeyShape][] } {
  const waiting = [...tables];
  const ordered: TableShape[] = [];
  const closingKeys: [QualifiedName, ForeignKeyShape][] = [];
  const early = (table: TableShape): ForeignKeyShape[] =>
    table.foreignKeys.filter(
      ({ target }) => !sameTable(target, table) && waiting.some((each) => sameTable(each, target)),
    );
  while (waiting.length > 0) {
    const [table] = waiting.splice(
      Math.max(
        0,
        waiting.findIndex((each) => early(each).length === 0),
      ),
      1,
    );
    const later = dialect.allowsForwardReferences ? [] : early(table);
    closingKeys.push(...later.map((key): [QualifiedName, ForeignKeyShape] => [table, key]));
    ordered.push({ ...table, foreignKeys: table.foreignKeys.filter((key) => !later.includes(key)) });
  }
  return { tables: ordered, closingKeys };
}

const firstRow = (table: TableShape, { spelling }: SchemaDialect): string[] =>
  table.firstValue === undefined
    ? []
    : [`insert into ${spelling.table(table)} (${NEXT_VALUE}) values (${table.firstValue})`];

function sequenceStatements({ before, after }: Transition<SequenceShape>, dialect: SchemaDialect): string[] {
  const name = dialect.spelling.table((before ?? after)!);
  const { options, next } = dialect.sequences!;
  if (!after) return [`drop sequence ${name}`];
  const step = `increment by ${after.increment}`;
  if (!before)
    return [
      words(
        'create sequence',
        name,
        `start with ${after.start}`,
        step,
        after.start < 1 && `minvalue ${after.start}`,
        options,
      ),
    ];
  // One more of the old steps, or a shorter one would land inside the block that was handed out last.
  return before.increment === after.increment ? [] : [next(name), `alter sequence ${name} ${step}`];
}

/** A new sequence for a table that has rows must start above their ids. */
function passExistingIds({ tables, sequences, sequenceUses }: Comparison, dialect: SchemaDialect): string[] {
  const { spelling } = dialect;
  const isNew = (name: QualifiedName): boolean =>
    [...tables, ...sequences].some(({ before, after }) => !before && sameTable(after!, name));
  return sequenceUses
    .filter((use) => isNew(use.sequence) && !isNew(use.table))
    .flatMap((use) => {
      const sequence = spelling.table(use.sequence);
      const highest = `(select max(${spelling.quote(use.column)}) from ${spelling.table(use.table)})`;
      return (
        dialect.sequences?.pass(sequence, highest) ??
        `update ${sequence} set ${NEXT_VALUE} = ${highest} + 1 where ${NEXT_VALUE} <= ${highest}`
      );
    });
}

function renameStatements({ renames, tables }: Comparison, back: boolean, dialect: SchemaDialect): string[] {
  const ofColumns = tables.flatMap(({ after }) => {
    const own = renames.filter(({ table, column }) => column !== undefined && after && sameTable(table, after));
    return own.length > 0
      ? dialect.renameColumns(
          after!,
          own.map(({ column, to }) => [column!, to]),
          back,
        )
      : [];
  });
  const ofTables = renames
    .filter(({ column }) => column === undefined)
    .map(({ table, to }) =>
      back ? dialect.renameTable({ ...table, name: to }, table.name) : dialect.renameTable(table, to),
    );
  return back ? [...ofTables, ...ofColumns] : [...ofColumns, ...ofTables];
}

const PLACEHOLDERS: Readonly<Record<ValueType, string>> = {
  string: "''",
  text: "''",
  uuid: "'00000000-0000-0000-0000-000000000000'",
  integer: '0',
  smallint: '0',
  bigint: '0',
  double: '0',
  decimal: '0',
  boolean: 'false',
  bytes: "''",
  json: "'null'",
  date: "'1970-01-01'",
  time: "'00:00:00'",
  timestamp: "'1970-01-02 00:00:00.000'",
};

/** A required column that comes back cannot bring its data, but must hold something. */
function withPlaceholders(original: TableShape, changed: TableShape, { types }: SchemaDialect): TableShape {
  const keyColumns = original.foreignKeys.flatMap((key) => key.columns);
  const filled = (column: ColumnShape): ColumnShape => {
    const type = types.recognise(column.type);
    const returns = !changed.columns.some(({ name }) => name === column.name);
    if (!returns || !type || !needsValue(column) || keyColumns.includes(column.name)) return column;
    return { ...column, fill: types.asDefault(PLACEHOLDERS[type.name], column.type) };
  };
  return { ...original, columns: original.columns.map(filled) };
}
