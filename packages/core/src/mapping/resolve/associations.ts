import type { Cascade, ToOneAttribute } from '../../metamodel/attributes';
import type { Column } from '../../metamodel/tables';
import { CascadeType } from '../declare/enums';
import { associationOf, isLazy } from '../declare/field-shape';
import type { FieldAnnotations } from '../declare/mappings';
import type { ForeignKeyOptions, JoinColumnOptions, JoinTableOptions } from '../declare/table-options';
import { fault, listOf } from '../fault';
import { placeAt } from './columns';
import { attributeAt, type Context, type EntityDraft, type Scope } from './context';
import { linkInverse } from './inverse-sides';
import { addJoinTable } from './link-tables';
import { addForeignKey, addJoinColumns, agreed, joinColumnNames, referenceTo } from './references';
import type { Writable } from './table-draft';

const CASCADES: readonly Cascade[] = ['persist', 'merge', 'remove', 'refresh', 'detach'];

/** How an owning side is joined, once overrides are applied. */
export interface Joining {
  readonly joinColumns: readonly JoinColumnOptions[] | undefined;
  readonly joinTable: JoinTableOptions | undefined;
  readonly foreignKey?: ForeignKeyOptions | undefined;
}

export function joiningOf(scope: Scope, field: FieldAnnotations): Joining {
  const [override] = scope.entity.overrides.take('associationOverride', scope.keys);
  const own = { joinColumns: field.joinColumn, joinTable: field.joinTable };
  if (!override) return own;
  if (override.joinColumns && (override.joinTable || field.manyToMany)) {
    const problem = `The override of ${scope.label} has joinColumns, but the association has a join table.`;
    throw fault('CONFLICTING_ANNOTATIONS', problem, 'Put them inside "joinTable".');
  }
  const { joinColumns, joinTable, foreignKey } = override;
  return joinColumns || joinTable
    ? { joinColumns: joinColumns && listOf(joinColumns), joinTable, foreignKey }
    : { ...own, foreignKey };
}

type Shared = 'name' | 'path' | 'label' | 'owner' | 'target' | 'lazy' | 'cascades' | 'orphanRemoval' | 'owning';

export function associationAt(
  scope: Scope,
  field: FieldAnnotations,
  target: EntityDraft,
): Pick<ToOneAttribute, Shared> {
  const { cascade, orphanRemoval = false, mappedBy } = associationOf(field)!;
  const named = listOf(cascade).flatMap((each) => (each === CascadeType.ALL ? CASCADES : each.toLowerCase()));
  const cascades = new Set(CASCADES.filter((each) => named.includes(each) || (each === 'remove' && orphanRemoval)));
  const owning = mappedBy === undefined;
  return { ...attributeAt(scope), target: target.model, lazy: isLazy(field), cascades, orphanRemoval, owning };
}

/** A to-one whose `link` is still to be set. */
export function draftToOne(scope: Scope, field: FieldAnnotations, target: EntityDraft): Writable<ToOneAttribute> {
  return {
    kind: 'toOne',
    ...associationAt(scope, field, target),
    cardinality: field.manyToOne ? 'manyToOne' : 'oneToOne',
    optional: associationOf(field)!.optional !== false,
    insertable: false,
    updatable: false,
    opposite: undefined,
    link: undefined!,
  };
}

export function resolveToOne(context: Context, scope: Scope, field: FieldAnnotations): ToOneAttribute {
  const { target: reference, mappedBy } = associationOf(field)!;
  const target = context.entityFor(reference, scope.label);
  const attribute = draftToOne(scope, field, target);
  const joining = mappedBy === undefined ? joiningOf(scope, field) : undefined;
  if (scope.collection && (!joining || joining.joinTable || field.primaryKeyJoinColumn)) {
    const problem = `${scope.label} is in an element of a collection, so it must keep its key in a join column.`;
    throw fault('UNSUPPORTED_MAPPING', problem, 'Make it the owning side, or make the element an entity.');
  }
  if (!joining) {
    context.later('inverseSides', () => linkInverse(attribute, target, mappedBy!));
  } else if (joining.joinTable) {
    context.later('collections', () => {
      const { draft, link } = addJoinTable(context, scope, attribute, target, joining);
      draft.primaryKey = link.columns;
      if (field.oneToOne) draft.uniqueKeys.push(link.inverseColumns);
      Object.assign(attribute, { link, insertable: true, updatable: true });
    });
  } else if (field.primaryKeyJoinColumn) {
    context.later('joinColumns', () => linkByIds(scope, attribute, target, field.primaryKeyJoinColumn!));
  } else {
    context.later('joinColumns', () => linkByColumns(context, scope, attribute, target, joining));
  }
  return attribute;
}

export function linkByColumns(
  context: Context,
  scope: Scope,
  attribute: Writable<ToOneAttribute>,
  target: EntityDraft,
  { joinColumns = [], foreignKey }: Joining,
): void {
  const reference = referenceTo(target, joinColumns, scope.label);
  attribute.insertable = agreed(reference, 'insertable') !== false;
  attribute.updatable = agreed(reference, 'updatable') !== false && !scope.id;
  const required = !attribute.optional || !!scope.required;
  attribute.optional = !required && reference.options.some(({ nullable }) => nullable !== false);
  const placement = placeAt(scope, agreed(reference, 'table'));
  const writes = attribute.insertable || attribute.updatable;
  const defaultName = joinColumnNames(context, attribute.name);
  const columns = addJoinColumns(reference, { ...placement, defaultName, required, writes, foreignKey });
  if (attribute.cardinality === 'oneToOne') placement.table.uniqueKeys.push(columns);
  const { targetColumns, referencesId } = reference;
  attribute.link = { kind: 'ownColumns', columns, targetColumns, referencesId };
}

/** Two entities with equal ids. Nothing is written, and the target may be missing unless it is not optional. */
function linkByIds(
  scope: Scope,
  attribute: Writable<ToOneAttribute>,
  target: EntityDraft,
  declared: readonly JoinColumnOptions[],
): void {
  const { columns } = scope.entity.model.id;
  const { draft, keyColumns } = scope.entity.primary;
  const reference = referenceTo(target, declared, scope.label);
  const { targetColumns, referencesId } = reference;
  const matches = (column: Column, i: number): boolean =>
    column.type.name === targetColumns[i].type.name && (reference.options[i].name ?? column.name) === column.name;
  if (!referencesId || columns.length !== targetColumns.length || !keyColumns.every(matches)) {
    const problem = `${scope.label} joins by ids, but those of ${target.model.name} have other columns or types.`;
    throw fault('INVALID_JOIN_COLUMNS', problem, 'Use @JoinColumn, or @MapsId.');
  }
  if (attribute.optional) {
    attribute.owning = false;
    attribute.link = { kind: 'targetColumns', columns: targetColumns, ownerColumns: columns };
  } else {
    addForeignKey(reference, draft, keyColumns);
    attribute.link = { kind: 'ownColumns', columns, targetColumns, referencesId };
  }
}
