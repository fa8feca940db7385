import type { AnyClass } from '../metamodel/shapes';
import { IllegalArgumentException } from '../persistence-exception';

/** The refusal of an argument. It tells only what kind of thing was given, which may have come from a request. */
export function wrongArgument(expected: string, given: unknown, cure?: string): IllegalArgumentException {
  if (given === undefined) {
    return new IllegalArgumentException('UNDEFINED_OPERAND', {
      problem: `Expected ${expected}, but was given undefined.`,
      cure: cure ?? 'Leave out a condition that does not apply, and test for null with isNull.',
    });
  }
  return new IllegalArgumentException('INVALID_CRITERIA_ARGUMENT', {
    problem: `Expected ${expected}, but was given ${kindOf(given)}.`,
    cure,
  });
}

function kindOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'another kind of object' : `a ${typeof value}`;
}

/** Java's pairs of overloads, for several arguments and for one list of them, as one. */
export function listOf(args: readonly unknown[]): readonly unknown[] {
  return args.length === 1 && isList(args[0]) ? [...args[0]] : args;
}

export function isList(value: unknown): value is readonly unknown[] | ReadonlySet<unknown> {
  return Array.isArray(value) || value instanceof Set;
}

/** What a constant of an enum stands for. */
export function choice<T>(table: Readonly<Record<string, T>>, given: unknown, what: string): T {
  if (typeof given === 'string' && Object.hasOwn(table, given)) return table[given];
  throw wrongArgument(what, given, `Give one of ${Object.keys(table).join(', ')}.`);
}

export function nameArgument(given: unknown, what: string): string {
  if (typeof given === 'string' && given !== '') return given;
  throw wrongArgument(what, given, 'Give a string that is not empty.');
}

export function classArgument(given: unknown): AnyClass {
  if (typeof given === 'function') return given as AnyClass;
  throw wrongArgument('a class', given, 'If it is imported, look for a cycle of imports.');
}

export function countArgument(given: unknown, what: string): number {
  if (Number.isSafeInteger(given) && (given as number) >= 0) return given as number;
  throw wrongArgument(what, given, 'Give a whole number that is not negative.');
}
