import { PersistenceException } from '../errors';

/** One constraint that one value breaks. The objects and the value are not enumerable, so JSON and logs omit them. */
export interface ConstraintViolation {
  /** From the validated object to the value: `address.zip`, `lines[2].quantity`; empty for the object itself. */
  readonly propertyPath: string;
  /** Such as `size must be between 2 and 40`. */
  readonly message: string;
  /** The constraint's name, such as `Size`. */
  readonly constraint: string;
  /** The entity that was validated. */
  readonly rootBean: object;
  /** The entity or embeddable that holds the value. */
  readonly leafBean: object;
  readonly invalidValue: unknown;
}

/** A violation, with a line about it that is sure to hold no value. */
export interface Finding {
  readonly violation: ConstraintViolation;
  readonly summary: string;
}

const LISTED_VIOLATIONS = 10;

/** Entities break Bean Validation constraints. Nothing of the flush was written. */
export class ConstraintViolationException extends PersistenceException {
  /** All of them. Not enumerable, since a message from another library may quote the value. */
  declare readonly violations: readonly ConstraintViolation[];

  constructor(violations: readonly ConstraintViolation[], summaries = violations.map((each) => each.propertyPath)) {
    const rest = summaries.length - LISTED_VIOLATIONS;
    const listed = [...summaries.slice(0, LISTED_VIOLATIONS), ...(rest > 0 ? [`and ${rest} more`] : [])];
    super('CONSTRAINT_VIOLATION', { problem: `Validation failed: ${listed.join('; ')}.` });
    Object.defineProperty(this, 'violations', { value: violations });
  }
}

export function violationOf(fields: ConstraintViolation): ConstraintViolation {
  const hidden = { enumerable: false };
  return Object.defineProperties({ ...fields }, { rootBean: hidden, leafBean: hidden, invalidValue: hidden });
}
