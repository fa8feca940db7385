import type { DatabaseTransaction } from '../transport/types';

const methods = ['query', 'execute', 'queryNamed', 'openCursor', 'withKnex', 'commit', 'savepoint'] as const;

/** Stands in while BEGIN is on its way, so that work which does not await `begin()` still runs inside. */
export function openingTransaction(opening: Promise<DatabaseTransaction>): DatabaseTransaction {
  const waiting = methods.map((name) => [
    name,
    async (...args: unknown[]) => Reflect.apply((await opening)[name], await opening, args),
  ]);
  const rollback = (): Promise<void> => opening.then((opened) => opened.rollback(), ignore);
  return { ...Object.fromEntries(waiting), failure: undefined, rollback };
}

function ignore(): void {}
