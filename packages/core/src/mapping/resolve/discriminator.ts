import type { StorageType } from '../../values';
import { DiscriminatorType, InheritanceType } from '../declare/enums';
import { fault } from '../fault';
import type { Context, EntityDraft } from './context';

const DEFAULT_LENGTH = 31;

/** Gives a hierarchy its discriminator column, if it needs or declares one, and each of its classes a value. */
export function resolveDiscriminator(context: Context, root: EntityDraft): void {
  const family = root.model.family.map(({ Class }) => context.entities.get(Class)!);
  const { inheritance, discriminatorColumn: options } = root.annotations;
  const isSingle = (inheritance?.strategy ?? InheritanceType.SINGLE_TABLE) === InheritanceType.SINGLE_TABLE;
  const isDeclared = options ?? family.some(({ annotations }) => annotations.discriminatorValue !== undefined);
  if (!isDeclared && !(isSingle && (inheritance || family.length > 1))) return;

  const { name = 'dtype', discriminatorType = DiscriminatorType.STRING, columnDefinition } = options ?? {};
  const limit = discriminatorType === DiscriminatorType.CHAR ? 1 : options?.length;
  const owners = new Map<string | number, string>();
  for (const entity of family) {
    const value = valueOf(entity, discriminatorType, limit);
    if (owners.has(value)) {
      const problem = `${owners.get(value)} and ${entity.model.name} both have the discriminator value "${value}".`;
      throw fault('INVALID_DISCRIMINATOR', problem, 'Give each its own @DiscriminatorValue.');
    }
    owners.set((entity.model.discriminatorValue = value), entity.model.name);
  }
  const length = limit ?? Math.max(DEFAULT_LENGTH, ...[...owners.keys()].map((value) => String(value).length));
  const type: StorageType = {
    ...(discriminatorType === DiscriminatorType.INTEGER ? { name: 'integer' } : { name: 'string', length }),
    ...(columnDefinition && { columnDefinition }),
  };
  const claim = { label: `the discriminator of ${root.model.name}`, writes: true };
  const column = root.primary.draft.claim({ name, type, nullable: false, identity: false }, claim);
  for (const { model } of family) model.discriminatorColumn = column;
}

function valueOf({ model, annotations }: EntityDraft, type: DiscriminatorType, limit?: number): string | number {
  const given = annotations.discriminatorValue;
  const isInteger = type === DiscriminatorType.INTEGER;
  const text = String(given ?? model.name);
  if (isInteger ? /^-?\d{1,9}$/.test(text) : text.length <= (limit ?? Infinity)) return isInteger ? Number(text) : text;
  // No row has the value of a class with subclasses that names none: it is abstract, though JavaScript cannot tell.
  if (given === undefined && model.family.length > 1) {
    model.abstract = true;
    return isInteger ? -(2 ** 31) + model.root.family.indexOf(model) : text;
  }
  throw fault(
    'INVALID_DISCRIMINATOR',
    `The discriminator value "${text}" of ${model.name} does not fit its column.`,
    `Give it a @DiscriminatorValue that is ${isInteger ? 'a whole number' : `at most ${limit} characters long`}.`,
  );
}
