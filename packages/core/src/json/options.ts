import { booleanOption, requireKnownOptions, requireValidOptions, stringsOption, type OptionCheck } from '../support';
import type { GraphPath } from '../typing';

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

const numberOption: OptionCheck = ['a number', Number.isFinite];

const checks = {
  toPlain: {
    groups: stringsOption,
    version: numberOption,
    strategy: ["'exposeAll' or 'excludeAll'", (value) => value === 'exposeAll' || value === 'excludeAll'],
    excludeExtraneousValues: booleanOption,
    excludePrefixes: stringsOption,
    ignoreDecorators: booleanOption,
  } satisfies Record<keyof ToPlainOptions, OptionCheck>,
  fromPlain: { attributes: stringsOption, groups: stringsOption, version: numberOption } satisfies Record<
    keyof FromPlainOptions,
    OptionCheck
  >,
};

export function checkOptions(caller: keyof typeof checks, options: object): void {
  requireKnownOptions(options, Object.keys(checks[caller]), caller);
  requireValidOptions(options, checks[caller]);
}
