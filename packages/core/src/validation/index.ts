export type { ValidationEvent } from './plug-ins';
export { createValidation, type Validation, type ValidationOptions } from './validation';
export { ConstraintViolationException } from './violation';
