export type { Mark } from '../flush';
export { Callbacks } from './callbacks';
export { abstractEntity } from './errors';
export { UnitOfWork } from './unit-of-work';
export { generatedIdOf, Writer, type WriterOptions } from './writer';
export { knownRow } from './locks';
