export { Callbacks } from './callbacks';
export { abstractEntity } from './errors';
export { UnitOfWork } from './unit-of-work';
export { generatedIdOf, Writer } from './writer';
export { knownRow } from './locks';
