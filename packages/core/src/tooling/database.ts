import { schemaDialects } from '../dialect/schema';
import { DatabaseSchemaManager } from '../schema/manager';
import { openTransport, type TransportOptions } from '../transport';
import type { Tooling } from './api';
import { planChange } from './change';
import { describeSchema } from './describe';
import { modelOf } from './model';

export async function openDatabase(options: object): Promise<Tooling.Database> {
  // Schema work belongs on the primary, and a tool should not fail because a replica is down.
  const transport = await openTransport({ ...(options as TransportOptions), replicas: undefined });
  const dialect = schemaDialects[transport.database];
  let manager: DatabaseSchemaManager | undefined;
  const schemaManager = (): DatabaseSchemaManager =>
    (manager ??= new DatabaseSchemaManager(modelOf(options), transport));
  return {
    name: transport.database,
    transactionalDdl: dialect.transactionalDdl,
    knex: transport.knex,
    get schemaManager() {
      return schemaManager();
    },
    async planChange(changeOptions) {
      const comparison = await schemaManager().compare(changeOptions);
      return transport.withConnection((connection) => planChange(connection, dialect, comparison));
    },
    describe: (schema) => transport.withConnection((connection) => describeSchema(connection, dialect, schema)),
    // The lock takes a connection of its own, which a pool of one cannot spare.
    exclusively: (work) =>
      transport.singleConnection
        ? work()
        : transport.withConnection((connection) => dialect.exclusively(connection, work)),
    close: () => transport.close(),
  };
}
