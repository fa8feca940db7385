import type { Tooling } from './api';

export type { Tooling } from './api';

/**
 * The entry for tools such as the `dormouse` command: planning migrations, describing a live schema, and checking
 * queries with no database. Applications do not need it, and none of its code is loaded before this call.
 */
export function loadTooling(): Tooling {
  /* eslint-disable @typescript-eslint/no-require-imports */
  const { openDatabase } = require('./database') as typeof import('./database');
  const { openModel } = require('./model') as typeof import('./model');
  /* eslint-enable @typescript-eslint/no-require-imports */
  return { openDatabase, openModel };
}
