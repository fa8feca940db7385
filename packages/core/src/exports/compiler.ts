export type { SqlFunction, SqlFunctions } from '../analyse/registered-functions';
