import type { DatabaseName } from '../database';
import type { QueryDialect } from './dialect';
import { mariadb, mysql } from './mysql';
import { postgresql } from './postgresql';
import { sqlite } from './sqlite';

export type * from './dialect';

export const queryDialects: Readonly<Record<DatabaseName, QueryDialect>> = { postgresql, mysql, mariadb, sqlite };
