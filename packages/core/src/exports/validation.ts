export { Default, Valid } from '../validation/constraint';
export type { ConstraintOptions, ValidationGroup, ValidationIssue } from '../validation/constraint';
export * from '../validation/custom';
export * from '../validation/general';
export * from '../validation/numbers';
export * from '../validation/plug-ins';
export * from '../validation/times';
export { findViolations, type ValidationOptions } from '../validation/validation';
export { ConstraintViolationException, type ConstraintViolation } from '../validation/violation';
