import { run, select, type Step } from '../dialect/schema';
import { PersistenceException } from '../errors';
import type { Executor } from '../transport/types';
import type { Plan } from './plan';

const statementsOf = (step: Step): readonly string[] =>
  step.kind === 'statement' ? [step.sql] : step.kind === 'rebuild' ? [...step.statements, ...step.restore] : [];

/** A plan as plain statements, for someone else to run in order on one connection. */
export function scriptOf({ steps, frame, suspendsForeignKeys }: Plan): string[] {
  const statements = steps.flatMap(statementsOf);
  // The BEGIN also makes the script fail inside a transaction, where the keys would silently stay on.
  return suspendsForeignKeys ? [...frame.begin, ...statements, ...frame.commit] : statements;
}

export async function apply(connection: Executor, { steps, frame }: Pick<Plan, 'steps' | 'frame'>): Promise<void> {
  if (steps.length === 0) return;
  try {
    for (const sql of frame.begin) await run(connection, sql);
    for (const step of steps) {
      if (step.kind === 'guard' && (await select(connection, step.sql)).length > 0) {
        throw new PersistenceException('SCHEMA_CHANGE_REFUSED', { problem: step.problem });
      }
      for (const sql of statementsOf(step)) await run(connection, sql);
    }
    for (const sql of frame.commit) await run(connection, sql);
  } catch (error) {
    // The first error is the one to report, and each setting must be restored even if there is nothing to roll back.
    for (const sql of frame.rollback) await run(connection, sql).catch(() => undefined);
    throw error;
  }
}
