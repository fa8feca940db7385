/* The checks of what a caller passes to the API. Mappings have their own, in `mapping/check`. */
import { suggestName } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { kindOf } from '../values';
import { isRecord, type Fields } from './objects';

export type OptionCheck = readonly [expected: string, accepts: (value: unknown) => boolean];

export const booleanOption: OptionCheck = ['true or false', (value) => typeof value === 'boolean'];
export const stringsOption: OptionCheck = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every((each) => typeof each === 'string'),
];

export function invalidOption(problem: string, cure: string | undefined): IllegalArgumentException {
  return new IllegalArgumentException('INVALID_OPTION', { problem, cure });
}

/** A misspelt option would otherwise be ignored, and with it a lock, a limit or a hidden field. */
export function requireKnownOptions(options: unknown, known: readonly string[], place: string): void {
  if (!isRecord(options)) {
    throw invalidOption(`${place} takes its options as an object.`, `Its keys may be: ${known.join(', ')}.`);
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new IllegalArgumentException('UNKNOWN_OPTION', {
      problem: `${place} has no option ${JSON.stringify(key)}.`,
      cure: suggestName(key, known),
    });
  }
}

/** Tests each option that is given and has a check. The message holds no value, as one may be a password. */
export function requireValidOptions(options: object, checks: Readonly<Record<string, OptionCheck>>): void {
  for (const name in checks) {
    const [expected, accepts] = checks[name];
    const value = (options as Fields)[name];
    if (value === undefined || accepts(value)) continue;
    throw invalidOption(`The option \`${name}\` is ${kindOf(value)} that cannot be used.`, `It must be ${expected}.`);
  }
}

export function requireOneOf(value: unknown, allowed: readonly string[], option: string): void {
  if (allowed.includes(value as string)) return;
  const given = String(value);
  throw invalidOption(`The option ${option} cannot be ${JSON.stringify(given)}.`, suggestName(given, allowed));
}

export function requireType(value: unknown, type: 'boolean' | 'function' | 'object', what: string): void {
  if (typeof value === type && value !== null) return;
  throw new IllegalArgumentException('INVALID_ARGUMENT', {
    problem: `${what} must be ${type === 'object' ? 'an' : 'a'} ${type}, not ${kindOf(value)}.`,
  });
}

export function wholeNumber(value: unknown, what: string, least = 0): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw new IllegalArgumentException('INVALID_NUMBER', {
    problem: `${what} must be a whole number, ${least} or more.`,
    cure: typeof value === 'string' ? 'Convert text from a request with Number() first.' : undefined,
  });
}
