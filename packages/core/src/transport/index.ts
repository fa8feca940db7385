export { type ConstraintKind, DatabaseConstraintException } from './exceptions';
export { openTransport } from './open';
export { transportOptionNames, type TransportOptions } from './options';
export type * from './types';
