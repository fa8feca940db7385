export * from './arguments';
export * from './arrays';
export * from './maps';
export * from './objects';
