export * from './fragment';
export * from './print';
export * from './render';
export * from './run';
export * from './tree';
export * from './print-from';
