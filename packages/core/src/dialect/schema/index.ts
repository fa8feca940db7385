import type { DatabaseName } from '../database';
import type { SchemaDialect } from './dialect';
import { MariadbSchema, MysqlSchema } from './mysql';
import { PostgresqlSchema } from './postgresql';
import { SqliteSchema } from './sqlite';

export * from './dialect';
export * from './expressions';
export * from './shapes';
export { parseColumn, type Constraints } from './parse-table';
export { DEFAULT_LENGTH, DEFAULT_TIME_PRECISION, DEFAULT_TIMESTAMP_PRECISION, words } from './standard';
export { readSql } from './tokens';

export const schemaDialects: Readonly<Record<DatabaseName, SchemaDialect>> = {
  postgresql: new PostgresqlSchema(),
  mysql: new MysqlSchema(),
  mariadb: new MariadbSchema(),
  sqlite: new SqliteSchema(),
};
