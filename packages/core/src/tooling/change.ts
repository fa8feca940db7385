import { nearestName } from '@dormouse/criteria';
import { displayName, sameTable, select, type SchemaDialect, type TableShape } from '../dialect/schema';
import { scriptOf } from '../schema/apply';
import type { Comparison } from '../schema/compare';
import { planDown, planUp, type Plan } from '../schema/plan';
import type { Executor } from '../transport/types';
import type { Tooling } from './api';

type Rename = Tooling.Change['likelyRenames'][number];

export async function planChange(
  connection: Executor,
  dialect: SchemaDialect,
  comparison: Comparison,
): Promise<Tooling.Change> {
  const { findings } = comparison;
  const up = planUp(comparison, dialect);
  const obstacles: string[] = [];
  for (const step of up.steps) {
    // A later guard may depend on the steps before it.
    if (step.kind !== 'guard') break;
    if ((await select(connection, step.sql)).length > 0) obstacles.push(step.problem);
  }
  const renames = comparison.renames.map(({ table, column, to }) =>
    column === undefined
      ? `Table ${displayName(table)} is now ${to}.`
      : `Column ${displayName(table)}.${column} is now ${to}.`,
  );
  return {
    up: toScript(up),
    down: toScript(planDown(comparison, dialect)),
    differences: [...renames, ...findings.differences.map(({ message }) => message)],
    losses: findings.losses,
    obstacles,
    unmappedColumns: findings.unmappedColumns.map(({ table, name }) => `${displayName(table)}.${name}`),
    leftAlone: findings.leftAlone,
    likelyRenames: [...(await tableRenames(connection, dialect, comparison)), ...columnRenames(comparison, dialect)],
  };
}

const toScript = (plan: Plan): Tooling.Script => ({
  steps: plan.steps,
  suspendsForeignKeys: plan.suspendsForeignKeys,
  statements: scriptOf(plan),
});

/** A column that has gone and one that has come, in the same table, with like types or like names. */
function columnRenames({ findings }: Comparison, { types }: SchemaDialect): Rename[] {
  const pairs = findings.unmappedColumns.flatMap((old) =>
    findings.missingColumns
      .filter((column) => sameTable(column.table, old.table))
      .map((column) => {
        const likeType = types.recognise(old.type)?.name === types.recognise(column.type)?.name;
        const likeName =
          column.name.includes(old.name) || old.name.includes(column.name) || !!nearestName(old.name, [column.name]);
        return {
          from: `${displayName(old.table)}.${old.name}`,
          to: column.name,
          score: Number(likeType) + 2 * Number(likeName),
        };
      }),
  );
  return likeliestFirst(pairs);
}

/** A table that the model lacks and one that the database lacks, with mostly the same columns. */
async function tableRenames(
  connection: Executor,
  dialect: SchemaDialect,
  { tables, catalog }: Comparison,
): Promise<Rename[]> {
  const missing = tables.flatMap(({ before, after }) => (before ? [] : after!));
  const strangers = catalog.entries.filter(
    (entry) => entry.kind === 'table' && !tables.some(({ before }) => before && sameTable(before, entry)),
  );
  if (missing.length === 0 || strangers.length === 0) return [];
  const likeness = (a: TableShape, b: TableShape): number => {
    const shared = a.columns.filter(({ name }) => b.columns.some((column) => column.name === name)).length;
    const share = shared / Math.max(a.columns.length, b.columns.length);
    return a.schema === b.schema && share > 0.5 ? share : 0;
  };
  const pairs = (await dialect.reader.tables(connection, strangers, catalog)).flatMap((old) =>
    missing.map((table) => ({ from: displayName(old), to: table.name, score: likeness(old, table) })),
  );
  return likeliestFirst(pairs);
}

const likeliestFirst = (pairs: (Rename & { score: number })[]): Rename[] =>
  pairs
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .map(({ from, to }) => ({ from, to }));
