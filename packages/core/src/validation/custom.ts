import { expectations, type FieldDecorator, type TypeDecorator } from '../mapping';
import { isThenable } from '../support';
import { commonOptions, constraining, messageFrom, type ConstraintOptions } from './constraint';

const { callable, text } = expectations;

/** Describes a constraint of the application's own. */
export interface ConstraintDefinition<Value, Options> {
  /** What violations give as their `constraint`. */
  readonly name: string;
  /** `{x}` stands for the option `x`. */
  readonly message: string;
  /** Never sees null or undefined, which are valid. On a class, `value` is the instance. */
  isValid(value: Value, options: Options, bean: object): boolean | Promise<boolean>;
}

/**
 * Makes a constraint decorator for fields or classes.
 *
 * @example
 * const Even = defineConstraint({ name: 'Even', message: 'must be even', isValid: (n: number) => n % 2 === 0 });
 */
export function defineConstraint<Value, Options extends object = object>(
  definition: ConstraintDefinition<Value, Options>,
): (
  ...options: object extends Options ? [options?: Options & ConstraintOptions] : [options: Options & ConstraintOptions]
) => FieldDecorator & TypeDecorator {
  const { name, message, isValid } = definition;
  return (...[options = {} as Options & ConstraintOptions]) =>
    constraining({
      name,
      options,
      message: messageFrom(String(options?.message ?? message), options ?? {}),
      checkOptions(place) {
        const expected = { name: text, message: text, isValid: callable };
        expectations.options(expected, ...Object.keys(expected))({ name, message, isValid }, place, 'its definition');
        expectations.options(commonOptions)({ groups: options?.groups, each: options?.each }, place, '');
      },
      test(value, bean) {
        if (value === null || value === undefined) return true;
        const verdict = definition.isValid(value as Value, options, bean);
        return isThenable(verdict) ? Promise.resolve(verdict).then(Boolean) : Boolean(verdict);
      },
    });
}
