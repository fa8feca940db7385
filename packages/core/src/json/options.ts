import { nearestName } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import type { GraphPath } from '../typing';
import { kindOf } from '../values';

/** Options of `toPlain`. They mean what they mean in class-transformer. */
export interface ToPlainOptions {
  /** Also writes the properties that `@Expose({ groups })` puts in one of these groups. */
  readonly groups?: readonly string[] | undefined;
  /** Leaves out the properties whose `@Expose({ since, until })` does not cover this version. */
  readonly version?: number | undefined;
  /** With `'excludeAll'`, only properties with `@Expose()` are written. A class's own decorator overrides it. */
  readonly strategy?: 'exposeAll' | 'excludeAll' | undefined;
  /** Writes only properties with `@Expose()`, whatever their class says. */
  readonly excludeExtraneousValues?: boolean | undefined;
  /** Leaves out the properties whose names start with one of these. */
  readonly excludePrefixes?: readonly string[] | undefined;
  /** Disregards `@Exclude` and `@Expose`, so that hidden fields are written too. */
  readonly ignoreDecorators?: boolean | undefined;
}

/** Options of `fromPlain`. */
export interface FromPlainOptions<T = unknown, Path extends string = string> {
  /**
   * The only attributes to read, as dotted paths; the id and the version too must be named. An association that is
   * named with nothing below it is read as a reference by id.
   */
  readonly attributes?: readonly GraphPath<T, Path>[] | undefined;
  /** Also reads the attributes that `@Expose({ groups })` puts in one of these groups. */
  readonly groups?: readonly string[] | undefined;
  /** Leaves out the attributes whose `@Expose({ since, until })` does not cover this version. */
  readonly version?: number | undefined;
}

type Check = readonly [expected: string, test: (value: unknown) => boolean];

const texts: Check = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every((v) => typeof v === 'string'),
];
const number: Check = ['a number', Number.isFinite];
const flag: Check = ['a boolean', (value) => typeof value === 'boolean'];

const checks = {
  toPlain: {
    groups: texts,
    version: number,
    strategy: ["'exposeAll' or 'excludeAll'", (value) => value === 'exposeAll' || value === 'excludeAll'],
    excludeExtraneousValues: flag,
    excludePrefixes: texts,
    ignoreDecorators: flag,
  } satisfies Record<keyof ToPlainOptions, Check>,
  fromPlain: { attributes: texts, groups: texts, version: number } satisfies Record<keyof FromPlainOptions, Check>,
};

/** A misspelt option would show or accept more than its author meant. */
export function checkOptions(caller: keyof typeof checks, options: unknown): void {
  const known: Readonly<Record<string, Check>> = checks[caller];
  const names = Object.keys(known);
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(`The options of ${caller} must be an object, but are ${kindOf(options)}.`, names);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) throw invalid(`${caller} has no option "${name}".`, names, nearestName(name, names));
    const [expected, test] = known[name];
    if (value !== undefined && !test(value))
      throw invalid(`The option ${name} of ${caller} must be ${expected}.`, names);
  }
}

function invalid(problem: string, names: readonly string[], nearest?: string): IllegalArgumentException {
  const cure = nearest ? `Did you mean "${nearest}"?` : `The options are ${names.join(', ')}.`;
  return new IllegalArgumentException('INVALID_OPTION', { problem, cure });
}
