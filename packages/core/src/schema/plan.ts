import type { QualifiedName } from '../dialect/database';
import {
  sameTable,
  statement,
  words,
  type ForeignKeyShape,
  type Frame,
  type SchemaDialect,
  type SequenceShape,
  type Step,
  type TableShape,
} from '../dialect/schema';
import type { Comparison, Transition } from './compare';
import { deltasOf, guardsOf } from './delta';
import { withPlaceholders } from './placeholders';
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
    ...renameStatements(comparison, 'up', dialect),
  ]);
}

/** Undoes `planUp`, except that dropped data stays lost and created schemas stay. */
export function planDown(comparison: Comparison, dialect: SchemaDialect): Plan {
  const tables = comparison.tables.map(({ before, after }) => ({
    before: after,
    after: before && after ? withPlaceholders(before, after, dialect) : before,
  }));
  return toPlan(tables, dialect, [
    ...renameStatements(comparison, 'down', dialect),
    ...tableSteps(tables, dialect).flat(),
    ...comparison.sequences.flatMap(({ before, after }) =>
      sequenceStatements({ before: after, after: before }, dialect),
    ),
  ]);
}

function toPlan(tables: readonly Transition<TableShape>[], dialect: SchemaDialect, items: (Step | string)[]): Plan {
  const steps = items.map((item) => (typeof item === 'string' ? statement(item) : item));
  const dropsTables = tables.some(({ after }) => !after) || steps.some((step) => step.kind === 'rebuild');
  // On SQLite the keys to a table stay while it is dropped, and if enforced would delete its children's rows.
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
  const keysToWaiting = (table: TableShape): ForeignKeyShape[] =>
    table.foreignKeys.filter(
      ({ target }) => !sameTable(target, table) && waiting.some((each) => sameTable(each, target)),
    );
  while (waiting.length > 0) {
    const ready = waiting.findIndex((each) => keysToWaiting(each).length === 0);
    // In a cycle none is ready, and the first goes ahead.
    const [table] = waiting.splice(ready < 0 ? 0 : ready, 1);
    const later = dialect.allowsForwardReferences ? [] : keysToWaiting(table);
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
  if (!before) {
    const least = after.start < 1 && `minvalue ${after.start}`;
    return [words('create sequence', name, `start with ${after.start}`, step, least, options)];
  }
  // Take one more of the old steps first: a shorter step would land inside the block that was handed out last.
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

function renameStatements({ renames, tables }: Comparison, way: 'up' | 'down', dialect: SchemaDialect): string[] {
  const back = way === 'down';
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
