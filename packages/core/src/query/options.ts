import { suggestName } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { kindOf } from '../values';

export function requireType(value: unknown, type: 'boolean' | 'function' | 'object', what: string): void {
  if (typeof value === type && value !== null) return;
  throw new IllegalArgumentException('INVALID_ARGUMENT', {
    problem: `${what} must be ${type === 'object' ? 'an' : 'a'} ${type}, not ${kindOf(value)}.`,
  });
}

/** A misspelt option would otherwise be ignored, and with it a lock, a limit or a page. */
export function requireKnownOptions(options: unknown, known: readonly string[], place: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new IllegalArgumentException('INVALID_OPTION', {
      problem: `${place} takes its options as an object.`,
      cure: `Its keys may be: ${known.join(', ')}.`,
    });
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new IllegalArgumentException('UNKNOWN_OPTION', {
      problem: `${place} has no option ${JSON.stringify(key)}.`,
      cure: suggestName(key, known),
    });
  }
}
