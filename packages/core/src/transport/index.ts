export { jsonBinding } from './json-binding';
export type * from './types';
