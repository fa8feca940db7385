import type { Change, Insert } from '../analyse';
import type { LoweredBulk } from './bulk';
import type { Lowering } from './context';
import { lowerDelete } from './delete';
import { lowerInsert } from './insert';
import { lowerUpdate } from './update';

export type { LoweredBulk, Staged, StagedWrite } from './bulk';
export { Lowering, type Target } from './context';
export { lowerResults } from './results';

export function lowerBulk(lowering: Lowering, statement: Change | Insert): LoweredBulk {
  if (statement.kind === 'insert') return lowerInsert(lowering, statement);
  return statement.kind === 'update' ? lowerUpdate(lowering, statement) : lowerDelete(lowering, statement);
}
