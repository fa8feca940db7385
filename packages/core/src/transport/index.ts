export { type ConstraintKind, DatabaseConstraintException } from './exceptions';
export { jsonBinding } from './json-binding';
export { openTransport } from './open';
export { transportOptionNames, type TransportOptions } from './options';
export type * from './types';
