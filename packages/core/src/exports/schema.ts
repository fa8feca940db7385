export { SchemaValidationException, type SchemaDiffOptions, type SchemaManager } from '../schema';
export { loadTooling, type Tooling } from '../tooling';
