// The public API, by topic. What is not exported here may change in any release.
export * from './exports/mapping';
export * from './exports/validation';
export * from './exports/entity-manager';
export * from './exports/queries';
export * from './exports/schema';
export * from './exports/integrations';
export * from './exports/errors';
