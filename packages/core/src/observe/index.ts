export type { Endpoint, ObservationOptions, StatementEvent } from './events';
export { oneLine, showValues } from './log-line';
export { Observer, type Watch } from './observer';
