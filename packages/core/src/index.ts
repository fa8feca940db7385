export * from './exports/language';
export * from './exports/compiler';
export * from './exports/mapping';
export * from './exports/transport';
export * from './exports/schema';
export * from './exports/types';
export * from './exports/lead';
