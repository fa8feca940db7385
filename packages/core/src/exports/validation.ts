export { Default, defineConstraint, Valid } from '../validation/constraint';
export type {
  ConstraintDefinition,
  ConstraintOptions,
  ValidationGroup,
  ValidationIssue,
} from '../validation/constraint';
export * from '../validation/general';
export * from '../validation/numbers';
export * from '../validation/plug-ins';
export * from '../validation/times';
export { findViolations, type ValidationOptions } from '../validation/validation';
export { ConstraintViolationException, type ConstraintViolation } from '../validation/violation';
