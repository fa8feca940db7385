export { createValidation, type Validation, type ValidationOptions } from './validation';
