export { SchemaValidationException, type SchemaDiffOptions, type SchemaManager } from '../schema';
