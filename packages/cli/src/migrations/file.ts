import type { Tooling } from '@dormouse/core';
import { indent, lineComment, stringLiteral } from '../code';

/* A migration depends on nothing but knex, so that it means the same in years to come and knex alone can run it. */

const HELPERS = {
  lines: `const lines = (...parts) => parts.join('\\n');`,
  verbatim: `/** knex would take a question mark for a placeholder. */
const verbatim = (knex, sql) => knex.raw(sql).options({ text: sql });`,
  refuseIfFound: `/** Stops the migration if the query finds a row. */
async function refuseIfFound(query, problem) {
  const result = await query;
  const rows = result.rows ?? (Array.isArray(result[0]) ? result[0] : result);
  if (rows.length > 0) throw new Error(problem);
}`,
  withoutForeignKeys: `/** Dropping a table would delete its children's rows, and inside a transaction the pragma does nothing. */
async function withoutForeignKeys(knex, work) {
  const [before] = await knex.raw('pragma foreign_keys');
  await knex.raw('pragma foreign_keys = off');
  try {
    await knex.transaction(async (trx) => {
      const [now] = await trx.raw('pragma foreign_keys');
      if (now.foreign_keys) throw new Error('Foreign keys are still on. Run this migration outside a transaction.');
      await work(trx);
    });
  } finally {
    await knex.raw('pragma legacy_alter_table = off');
    if (before.foreign_keys) await knex.raw('pragma foreign_keys = on');
  }
}`,
  rebuild: `/** Replaces a table by a changed copy, and gives that the indexes and triggers of the original. */
async function rebuild(knex, table, statements) {
  const attached = await knex.raw(
    "select sql from sqlite_master where tbl_name = ? collate nocase and type <> 'table' and sql is not null",
    [table],
  );
  for (const sql of [...statements, ...attached.map((row) => row.sql)]) await knex.raw(sql);
}`,
};

const LINE_WIDTH = 110;

export interface MigrationContent {
  /** The database that the SQL is written for. */
  readonly database: string;
  /** Sentences for the comment at the top. */
  readonly summary: readonly string[];
  readonly up: Pick<Tooling.Script, 'steps' | 'suspendsForeignKeys'>;
  readonly down: Pick<Tooling.Script, 'steps' | 'suspendsForeignKeys'>;
}

export function migrationFile({ database, summary, up, down }: MigrationContent): string {
  const writer = new MigrationWriter();
  // Both directions share the file's setting, so if one begins its own transaction, both must.
  const ownTransaction = up.suspendsForeignKeys || down.suspendsForeignKeys;
  const sections = [
    summary.map(lineComment),
    [
      `exports.database = ${stringLiteral(database)};`,
      ...(ownTransaction ? ['exports.config = { transaction: false };'] : []),
    ],
    writer.direction('up', up.steps, ownTransaction),
    writer.direction('down', down.steps, ownTransaction),
    ...writer.helpers().map((helper) => [helper]),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

export const EMPTY_MIGRATION = `/** @param {import('knex').Knex} knex */
exports.up = async (knex) => {};

/** @param {import('knex').Knex} knex */
exports.down = async (knex) => {};
`;

class MigrationWriter {
  readonly #used = new Set<string>();

  helpers(): string[] {
    return Object.entries(HELPERS).flatMap(([name, code]) => (this.#used.has(name) ? code : []));
  }

  direction(name: string, steps: readonly Tooling.Step[], ownTransaction: boolean): string[] {
    const body = steps.flatMap((step) => suffixed(this.step(step), ';', 'await '));
    if (!ownTransaction) return [`exports.${name} = async (knex) => {`, ...indent(body), '};'];
    const opening = `${this.use('withoutForeignKeys')}(knex, async (knex) => {`;
    return [`exports.${name} = (knex) =>`, ...indent([opening, ...indent(body), '});'])];
  }

  private step(step: Tooling.Step): string[] {
    if (step.kind === 'statement') return this.query(step.sql);
    if (step.kind === 'guard')
      return call(this.use('refuseIfFound'), this.query(step.sql), [stringLiteral(step.problem)]);
    const statements = step.statements.flatMap((sql) => suffixed(this.text(sql), ','));
    return [`${this.use('rebuild')}(knex, ${stringLiteral(step.table)}, [`, ...indent(statements), '])'];
  }

  private query(sql: string): string[] {
    return sql.includes('?') ? call(this.use('verbatim'), ['knex'], this.text(sql)) : call('knex.raw', this.text(sql));
  }

  private text(sql: string): string[] {
    const lines = sql.split('\n').map((line) => [stringLiteral(line)]);
    return lines.length === 1 ? lines[0] : [`${this.use('lines')}(`, ...indent(lines.map(([line]) => `${line},`)), ')'];
  }

  private use(helper: keyof typeof HELPERS): string {
    this.#used.add(helper);
    return helper;
  }
}

const suffixed = (lines: readonly string[], suffix: string, prefix = ''): string[] =>
  lines.map((line, at) => (at === 0 ? prefix : '') + line + (at === lines.length - 1 ? suffix : ''));

function call(callee: string, ...args: readonly string[][]): string[] {
  const oneLine = `${callee}(${args.join(', ')})`;
  if (args.every((lines) => lines.length === 1) && oneLine.length <= LINE_WIDTH) return [oneLine];
  if (args.length === 1 && args[0].length > 1) return suffixed(args[0], ')', `${callee}(`);
  return [`${callee}(`, ...indent(args.flatMap((lines) => suffixed(lines, ','))), ')'];
}
