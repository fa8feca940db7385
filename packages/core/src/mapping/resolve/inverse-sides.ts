import type { AssociationAttribute, LinkTable, TargetColumns } from '../../metamodel/attributes';
import { decoratorName } from '../declare/declarations';
import { fault } from '../fault';
import type { EntityDraft } from './context';
import { attributeAtPath } from './paths';
import type { Writable } from './table-draft';

const OWNING_CARDINALITY = {
  oneToOne: 'oneToOne',
  oneToMany: 'manyToOne',
  manyToMany: 'manyToMany',
  manyToOne: 'oneToMany',
} as const;

/** Links a `mappedBy` side to the side that owns the association. */
export function linkInverse(inverse: Writable<AssociationAttribute>, target: EntityDraft, mappedBy: string): void {
  const owning = attributeAtPath(target.model, mappedBy, `mappedBy of ${inverse.label}`);
  const wanted = OWNING_CARDINALITY[inverse.cardinality];
  const refuse = (complaint: string, cure: string): Error =>
    fault('INVALID_MAPPED_BY', `${inverse.label} is mapped by ${owning.label}, which ${complaint}.`, cure);

  if ((owning.kind !== 'toOne' && owning.kind !== 'toMany') || owning.cardinality !== wanted) {
    throw refuse(`is not a ${decoratorName(wanted)}`, 'Name the attribute that refers back, or change one decorator.');
  }
  // All owning sides are linked by now, and of two inverse sides the first gets here before the other is.
  if (!owning.link || (!owning.owning && owning.opposite)) {
    throw refuse('has mappedBy too', 'Remove mappedBy from the side that is to be written.');
  }
  if (!owning.target.family.includes(inverse.owner)) {
    throw refuse(`refers to ${owning.target.name}`, `Name an attribute that refers to ${inverse.owner.name}.`);
  }
  inverse.link = reversed(owning.link);
  inverse.opposite = owning;
  // Several collections may follow one association, each for a subclass. Its opposite is the one that covers it all.
  if (!owning.opposite || (owning.target === inverse.owner && owning.owner === inverse.target)) {
    (owning as Writable<AssociationAttribute>).opposite = inverse;
  }
}

function reversed(link: AssociationAttribute['link']): TargetColumns | LinkTable {
  switch (link.kind) {
    case 'ownColumns':
      return { kind: 'targetColumns', columns: link.columns, ownerColumns: link.targetColumns };
    case 'targetColumns':
      return { kind: 'targetColumns', columns: link.ownerColumns, ownerColumns: link.columns };
    case 'table':
      return {
        kind: 'table',
        table: link.table,
        columns: link.inverseColumns,
        ownerColumns: link.targetColumns,
        inverseColumns: link.columns,
        targetColumns: link.ownerColumns,
      };
  }
}
