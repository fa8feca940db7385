import type { Model } from '../metamodel/model';
import type { Transport } from '../transport/types';
import type { SchemaManager } from './api';

export { SchemaValidationException, type SchemaDiffOptions, type SchemaManager } from './api';

/** Most applications never touch their schema, so the code that does is loaded by the first call. */
export function createSchemaManager({ model, transport }: { model: Model; transport: Transport }): SchemaManager {
  let manager: SchemaManager | undefined;
  const load = (): SchemaManager => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const { DatabaseSchemaManager } = require('./manager') as typeof import('./manager');
    return (manager ??= new DatabaseSchemaManager(model, transport));
  };
  return {
    create: async () => load().create(),
    drop: async () => load().drop(),
    truncate: async () => load().truncate(),
    validate: async () => load().validate(),
    diff: async (options) => load().diff(options),
  };
}
