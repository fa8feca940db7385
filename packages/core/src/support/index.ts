export * from './arguments';
export * from './maps';
export * from './objects';
