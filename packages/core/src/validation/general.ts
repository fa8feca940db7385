import { expectations, type CallbackDecorator, type FieldDecorator } from '../mapping';
import type { ValueType } from '../values';
import type { ConstraintOptions } from './constraint';
import { standard } from './standard-rule';

/** What has a size. */
export type Sized = string | object;

/** A decorator for a field that holds a string, or with `each` a collection of strings. */
export type TextConstraint = FieldDecorator<{ kind: 'value'; type: string }>;

/** A decorator for a boolean field, getter or method. */
export type BooleanConstraint = FieldDecorator<{ kind: 'value'; type: boolean }> & CallbackDecorator;

/** The options of `@Pattern`. */
export interface PatternOptions extends ConstraintOptions {
  readonly regexp: RegExp | string;
}

const TEXT: ValueType[] = ['string', 'text', 'uuid', 'date', 'time', 'json'];
const SIZED: ValueType[] = [...TEXT, 'bytes'];

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  const { length, size } = value as { length?: unknown; size?: unknown };
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return length as number;
  if (typeof value !== 'object') return NaN;
  return Symbol.iterator in value! ? (size as number) : Object.keys(value!).length;
}

/** The value must be neither null nor undefined. */
export function NotNull(options: ConstraintOptions = {}): FieldDecorator {
  return standard(
    { name: 'NotNull', message: 'must not be null', rejectsNull: true, prepare: () => () => true },
    options,
  );
}

/** The value must be null or undefined. */
export function Null(options: ConstraintOptions = {}): FieldDecorator {
  return standard({ name: 'Null', message: 'must be null', prepare: () => () => false }, options);
}

/** The value must be true. On a getter or method it states a rule over several fields. Null is valid. */
export function AssertTrue(options: ConstraintOptions = {}): BooleanConstraint {
  const prepare = () => (value: unknown) => value === true;
  return standard({ name: 'AssertTrue', message: 'must be true', suits: ['boolean', 'json'], prepare }, options);
}

/** The value must be false. Null is valid. */
export function AssertFalse(options: ConstraintOptions = {}): BooleanConstraint {
  const prepare = () => (value: unknown) => value === false;
  return standard({ name: 'AssertFalse', message: 'must be false', suits: ['boolean', 'json'], prepare }, options);
}

/** The length of a string or Buffer, or the size of a collection, must lie within the limits. Null is valid. */
export function Size(
  options: ConstraintOptions & { readonly min?: number; readonly max?: number },
): FieldDecorator<{ kind: 'value'; type: Sized }> {
  const { min, max } = options ?? {};
  const range = max === undefined ? 'at least {min}' : min === undefined ? 'at most {max}' : 'between {min} and {max}';
  return standard(
    {
      name: 'Size',
      message: `size must be ${range}`,
      suits: SIZED,
      takes: { min: expectations.wholeNumber(0), max: expectations.wholeNumber(min ?? 0) },
      prepare: () => (value) => sizeOf(value) >= (min ?? 0) && sizeOf(value) <= (max ?? Infinity),
    },
    options,
  );
}

/** The string, Buffer or collection must be neither null nor empty. */
export function NotEmpty(options: ConstraintOptions = {}): FieldDecorator<{ kind: 'value'; type: Sized }> {
  const prepare = () => (value: unknown) => sizeOf(value) > 0;
  return standard(
    { name: 'NotEmpty', message: 'must not be empty', suits: SIZED, rejectsNull: true, prepare },
    options,
  );
}

/** The string must not be null, and must have a character that is not white space. */
export function NotBlank(options: ConstraintOptions = {}): TextConstraint {
  const prepare = () => (value: unknown) => typeof value === 'string' && /\S/.test(value);
  return standard({ name: 'NotBlank', message: 'must not be blank', suits: TEXT, rejectsNull: true, prepare }, options);
}

function matchingWhole(regexp: RegExp | string): (value: unknown) => boolean {
  const { source, flags } = new RegExp(regexp);
  // Under the flag m, ^ and $ would be content with one line.
  const whole = new RegExp(`(?<![^])(?:${source})(?![^])`, flags.replace(/[gy]/g, ''));
  return (value) => typeof value === 'string' && whole.test(value);
}

const expectRegExp = expectations.expecting('a regular expression', (value) => {
  try {
    return (typeof value === 'string' || 'source' in Object(value)) && !!matchingWhole(value as string);
  } catch {
    return false;
  }
});

/** The whole string must match, as in Java: `/\d+/` rejects `'a1'`. Null is valid. */
export function Pattern(regexp: RegExp | string | PatternOptions, options?: ConstraintOptions): TextConstraint {
  return standard<PatternOptions>(
    {
      name: 'Pattern',
      message: 'must match {regexp}',
      suits: TEXT,
      takes: { regexp: expectRegExp },
      requires: ['regexp'],
      prepare: (given) => matchingWhole(given.regexp),
    },
    typeof regexp === 'string' || 'source' in Object(regexp)
      ? { ...options, regexp: regexp as RegExp }
      : (regexp as PatternOptions),
  );
}

const LOCAL_PART = /^(?:[\w!#$%&'*+/=?^`{|}~\u0080-\uffff-]+(?:\.[\w!#$%&'*+/=?^`{|}~\u0080-\uffff-]+)*|"[^"\r\n]+")$/;
const DOMAIN_LABEL = /^(?!-)[a-z\d\u00a1-\uffff-]{1,63}(?<!-)$/i;
const ADDRESS_LITERAL = /^\[(?:\d{1,3}(?:\.\d{1,3}){3}|IPv6:[\da-f:.]+)\]$/i;

function isEmail(text: string): boolean {
  const at = text.lastIndexOf('@');
  const domain = text.slice(at + 1);
  if (at < 1 || at > 64 || domain.length > 255 || !LOCAL_PART.test(text.slice(0, at))) return false;
  return ADDRESS_LITERAL.test(domain) || domain.split('.').every((label) => DOMAIN_LABEL.test(label));
}

/** The string must be an email address, and match `regexp` if that is given. Null and the empty string are valid. */
export function Email(options: Partial<PatternOptions> = {}): TextConstraint {
  return standard(
    {
      name: 'Email',
      message: 'must be a well-formed email address',
      suits: TEXT,
      takes: { regexp: expectRegExp },
      prepare({ regexp }) {
        const matches = regexp === undefined ? () => true : matchingWhole(regexp);
        return (value) => value === '' || (typeof value === 'string' && isEmail(value) && matches(value));
      },
    },
    options,
  );
}
