import { IllegalArgumentException, MappingException } from '../errors';
import { expectations } from '../mapping';
import type { Attribute } from '../metamodel/attributes';
import type { AnyClass, EmbeddableModel, EntityModel, Model } from '../metamodel/model';
import { isObject } from '../support';
import { Default, expectGroups, membersOf, type Constraint, type ValidationGroup } from './constraint';
import { Inspection, selecting, type Subject } from './inspection';
import type { EntityValidator, ValidationEvent } from './plug-ins';
import { ConstraintViolationException, type ConstraintViolation, type Finding } from './violation';

/** How entities are validated before they are written. `false` switches validation off. */
export type ValidationOptions =
  | boolean
  | {
      /** The groups to check at each event. By default `[Default]` for persist and update, and none for remove. */
      readonly groups?: { readonly [Event in ValidationEvent]?: readonly ValidationGroup[] };
      /** Further checks for every entity, such as `classValidator(validate)`. */
      readonly validators?: readonly EntityValidator[];
    };

export interface Validation {
  /** Whether there is anything to check. */
  applies(entity: EntityModel, event: ValidationEvent): boolean;
  /** Throws one `ConstraintViolationException` for all items. Gives a promise only if some check is asynchronous. */
  check(items: readonly { entity: EntityModel; instance: object }[], event: ValidationEvent): void | Promise<void>;
}

const { options: shape, each, callable } = expectations;
const expectOptions = shape({
  groups: shape({ persist: expectGroups, update: expectGroups, remove: expectGroups }),
  validators: each(callable),
});

export function createValidation(model: Model, options: ValidationOptions = true): Validation {
  if (options === false) return { applies: () => false, check() {} };
  const given = options === true ? {} : options;
  expectOptions(given, 'The factory', 'validation');
  const validators = [given.validators ?? []].flat();
  const entities = [...model.entities.values()];
  entities.forEach(checkPlacement);

  function planFor(event: ValidationEvent): EventPlan {
    const groups = [given.groups?.[event] ?? (event === 'remove' ? [] : [Default])].flat();
    const isSelected = selecting(groups);
    const hasWork = ({ Class }: EntityModel): boolean =>
      validators.length > 0 ||
      membersOf(Class).some((member) => member.cascades || member.constraints.some(isSelected));
    const checked = groups.length > 0 ? entities.filter(hasWork) : [];
    const pending = checked.map((entity) => [entity, event === 'persist' ? pendingTest(entity) : undefined] as const);
    return { groups, isSelected, entities: new Map(pending) };
  }
  const plans = { persist: planFor('persist'), update: planFor('update'), remove: planFor('remove') };

  return {
    applies: (entity, event) => plans[event].entities.has(entity),
    check(items, event) {
      const { groups, isSelected, entities } = plans[event];
      const inspection = new Inspection(isSelected);
      for (const { entity, instance } of items) {
        if (!entities.has(entity)) continue;
        const subject = { root: instance, name: entity.name, isPending: entities.get(entity) };
        inspection.inspect(subject);
        for (const validate of validators) inspection.add(subject, validate(instance, { event, groups }));
      }
      const findings = inspection.findings();
      return Array.isArray(findings) ? report(findings) : findings.then(report);
    },
  };
}

interface EventPlan {
  readonly groups: readonly ValidationGroup[];
  readonly isSelected: (constraint: Constraint) => boolean;
  /** Those that have something to check. */
  readonly entities: ReadonlyMap<EntityModel, Subject['isPending']>;
}

function report(findings: readonly Finding[]): void {
  if (findings.length === 0) return;
  const summaries = findings.map(({ summary }) => summary);
  throw new ConstraintViolationException(
    findings.map(({ violation }) => violation),
    summaries,
  );
}

/** A new entity is validated before it has its generated id, its version and what the database supplies. */
function pendingTest({ basics, id, version }: EntityModel): Subject['isPending'] {
  const isSupplied = (attribute: (typeof basics)[number]): boolean =>
    attribute === version ||
    !!attribute.column.generated ||
    (id.columns.includes(attribute.column) && (!!id.generator || id.derivedFrom.length > 0));
  const supplied = new Set(basics.filter(isSupplied).map(({ path }) => path.join('.')));
  const defaulted = new Set(basics.filter(({ column }) => column.default).map(({ path }) => path.join('.')));
  return (path, value) => (value === undefined && defaulted.has(path)) || (value == null && supplied.has(path));
}

/** Refuses a constraint that could never hold, such as `@Size` on an integer. */
function checkPlacement({ Class, attributes }: EntityModel | EmbeddableModel): void {
  for (const { name, constraints } of membersOf(Class)) {
    const attribute = attributes.get(name);
    const misfit = attribute && constraints.find((constraint) => !suits(constraint, attribute));
    if (misfit) {
      throw new MappingException('MISPLACED_ANNOTATION', {
        problem: `@${misfit.name} cannot judge what ${attribute.label} holds.`,
        cure: 'Choose a constraint for its type. { each: true } is for the elements of a collection.',
      });
    }
  }
  for (const attribute of attributes.values()) {
    const value = attribute.kind === 'elements' ? attribute.element : attribute;
    if (value.kind === 'embedded') checkPlacement(value.embeddable);
  }
}

function suits({ suits: types, options }: Constraint, attribute: Attribute): boolean {
  const isPlural = attribute.kind === 'toMany' || attribute.kind === 'elements';
  if (isPlural && !options.each) return !types || types.includes('bytes');
  const value = attribute.kind === 'elements' ? attribute.element : attribute;
  if (value.kind !== 'basic') return !types && (isPlural || !options.each);
  const { converter, enumeration, storage } = value.type;
  if (converter || enumeration || storage.name === 'json') return true;
  return (isPlural || !options.each) && (!types || types.includes(storage.name));
}

/**
 * Checks an object against its constraints without writing anything. It need not be an entity.
 *
 * @example
 * const violations = await findViolations(form); // or findViolations(form, Default, 'publish')
 */
export async function findViolations(object: object, ...groups: ValidationGroup[]): Promise<ConstraintViolation[]> {
  if (!isObject(object)) {
    throw new IllegalArgumentException('INVALID_ARGUMENT', { problem: 'findViolations takes an object.' });
  }
  expectGroups(groups, 'findViolations', 'groups');
  const inspection = new Inspection(selecting(groups.length > 0 ? groups.flat() : [Default]));
  inspection.inspect({ root: object, name: (object.constructor as AnyClass | undefined)?.name ?? 'Object' });
  return (await inspection.findings()).map(({ violation }) => violation);
}
