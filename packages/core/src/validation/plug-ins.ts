import { expectations, type FieldDecorator, type TypeDecorator } from '../mapping';
import { isThenable } from '../support';
import { commonOptions, constraining, Default } from './constraint';
import type { ConstraintOptions, ValidationGroup, ValidationIssue, Verdict } from './constraint';

/** What an entity is about to undergo. */
export type ValidationEvent = 'persist' | 'update' | 'remove';

/** Checks any entity by other means than Dormouse's constraints, and gives what is wrong with it. */
export type EntityValidator = (
  entity: object,
  context: { readonly event: ValidationEvent; readonly groups: readonly ValidationGroup[] },
) => readonly ValidationIssue[] | PromiseLike<readonly ValidationIssue[]>;

/** What a Standard Schema answers. */
export interface StandardSchemaResult {
  readonly issues?:
    | readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
      }[]
    | undefined;
}

/** A schema of any library that implements Standard Schema, such as zod, valibot or ArkType. */
export interface StandardSchema {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => StandardSchemaResult | Promise<StandardSchemaResult>;
  };
}

const expectSchema = expectations.expecting(
  'a Standard Schema',
  (schema) => typeof (schema as StandardSchema | undefined)?.['~standard']?.validate === 'function',
);

/**
 * Checks a field, or on a class the whole instance, with a Standard Schema. The schema sees null too, and what it
 * would transform is left as it is.
 *
 * @example
 * `@ValidateWith(z.object({ theme: z.string() })) @Column({ type: 'json' }) settings!: Settings;`
 */
export function ValidateWith(schema: StandardSchema, options: ConstraintOptions = {}): FieldDecorator & TypeDecorator {
  function verdictOf({ issues }: StandardSchemaResult): Verdict {
    if (!issues) return true;
    if (options.message !== undefined || issues.length === 0) return false;
    return issues.map(({ message, path }) => ({
      message,
      path: path?.map((step) => (typeof step === 'object' ? step.key : step)),
      constraint: schema['~standard'].vendor,
    }));
  }
  return constraining({
    name: 'ValidateWith',
    options,
    message: options?.message ?? 'does not fit its schema',
    checkOptions(place) {
      expectSchema(schema, place, '');
      expectations.options(commonOptions)(options, place, '');
    },
    test(value) {
      const result = schema['~standard'].validate(value);
      return isThenable(result) ? Promise.resolve(result).then(verdictOf) : verdictOf(result);
    },
  });
}

/** What class-validator says about one property. */
export interface ClassValidatorError {
  readonly property: string;
  readonly constraints?: Readonly<Record<string, string>> | undefined;
  readonly children?: readonly ClassValidatorError[] | undefined;
}

/**
 * Lets class-validator check entities. Give it that library's `validate` or `validateSync`, and any of its options.
 *
 * @example
 * createEntityManagerFactory({ url, entities, validation: { validators: [classValidator(validate)] } });
 */
export function classValidator(
  validate: (object: never, options: never) => ClassValidatorError[] | Promise<ClassValidatorError[]>,
  options: object = {},
): EntityValidator {
  // Unless told otherwise, it rejects a class that has no constraints, and runs those of every group.
  const settings = { forbidUnknownValues: false, strictGroups: true, ...options };
  return async (entity, { groups }) => {
    const named = groups.filter((group) => typeof group === 'string' && group !== Default);
    const runs = [
      ...(groups.includes(Default) ? [settings] : []),
      ...(named.length > 0 ? [{ ...settings, groups: named }] : []),
    ];
    const errors = await Promise.all(runs.map((run) => validate(entity as never, run as never)));
    return issuesOf(errors.flat());
  };
}

function issuesOf(errors: readonly ClassValidatorError[]): ValidationIssue[] {
  const issues: ValidationIssue[] = [];
  const pending = errors.map((error) => ({ error, above: [] as PropertyKey[] }));
  for (const { error, above } of pending) {
    const path = [...above, /^\d+$/.test(error.property) ? Number(error.property) : error.property];
    for (const [constraint, message] of Object.entries(error.constraints ?? {}))
      issues.push({ path, constraint, message });
    for (const child of error.children ?? []) pending.push({ error: child, above: path });
  }
  return issues;
}
