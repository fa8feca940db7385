export { LockModeType, type LockOptions } from '../context';
export * from '../manager';
export type { ObservationOptions, StatementEvent } from '../observe';
export type { IsolationLevel, TransportOptions } from '../transport';
