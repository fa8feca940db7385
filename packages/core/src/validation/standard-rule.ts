import { expectations, type Expectation } from '../mapping';
import type { ValueType } from '../values';
import { commonOptions, constraining, messageFrom } from './constraint';
import type { ConstraintDecorator, ConstraintOptions } from './constraint';

/** One of Bean Validation's own constraints. */
export interface StandardRule<Options> {
  readonly name: string;
  readonly message: string;
  readonly suits?: readonly ValueType[];
  /** Its options beyond the common ones, and those of them that must be given. */
  readonly takes?: Readonly<Record<string, Expectation>>;
  readonly requires?: readonly string[];
  /** Null is valid unless this says otherwise. */
  readonly rejectsNull?: boolean;
  /** Called once, with options that have been checked. */
  prepare(options: Options): (value: unknown) => boolean;
}

export function standard<Options extends ConstraintOptions>(
  rule: StandardRule<Options>,
  options: Options,
): ConstraintDecorator {
  const { name, suits, takes, requires = [], rejectsNull } = rule;
  let isValid: ((value: unknown) => boolean) | undefined;
  return constraining({
    name,
    options,
    suits,
    message: messageFrom(String(options?.message ?? rule.message), options ?? {}),
    checkOptions(place) {
      expectations.options({ ...commonOptions, ...takes }, ...requires)(options, place, '');
      isValid = rule.prepare(options);
    },
    test: (value) => (value === null || value === undefined ? !rejectsNull : isValid!(value)),
  });
}
