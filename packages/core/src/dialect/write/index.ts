import type { DatabaseName } from '../database';
import { mariadb, mysql } from './mysql';
import { postgresql } from './postgresql';
import { sqlite } from './sqlite';
import type { WriteDialect } from './types';

export const writeDialects: Readonly<Record<DatabaseName, WriteDialect>> = { postgresql, mysql, mariadb, sqlite };

export { batchSyntax, matching, names, placeholders, rowsThatFit, standardSql } from './standard';
export type { BatchSyntax, WriteDialect, WriteShape } from './types';
