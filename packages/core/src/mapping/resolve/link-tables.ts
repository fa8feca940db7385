import type { AssociationAttribute, LinkTable } from '../../metamodel/attributes';
import type { Column } from '../../metamodel/tables';
import { associationOf } from '../declare/field-shape';
import type { CollectionTableOptions, ForeignKeyOptions } from '../declare/table-options';
import { fault, listOf } from '../fault';
import type { Joining } from './associations';
import type { Context, EntityDraft, Scope } from './context';
import { addJoinColumns, joinColumnNames, referenceTo, type Reference } from './references';
import { TableDraft } from './table-draft';

/** A join or collection table, with the columns that refer to the owner. */
export function addLinkTable(
  context: Context,
  scope: Scope,
  options: CollectionTableOptions,
  defaults: { readonly table: string; readonly ownerName: string },
): { draft: TableDraft; link: LinkTable } {
  const { entity, label } = scope;
  const draft = new TableDraft(
    options.name ?? defaults.table,
    options.schema ?? entity.primary.draft.table.schema,
    label,
  );
  draft.declared.push(options);
  context.tables.push(draft);
  const owner = referenceTo(entity, listOf(options.joinColumns), `${label} (to its owner)`);
  const columns = addLinkColumns(context, draft, owner, defaults.ownerName, options.foreignKey);
  const toOwner = { columns, ownerColumns: owner.targetColumns };
  return { draft, link: { kind: 'table', table: draft.table, ...toOwner, inverseColumns: [], targetColumns: [] } };
}

export function addJoinTable(
  context: Context,
  scope: Scope,
  attribute: AssociationAttribute,
  target: EntityDraft,
  { joinTable: options = {}, foreignKey }: Joining,
): { draft: TableDraft; link: LinkTable } {
  const [from, to] = [scope.entity, target].map(({ primary }) => primary.draft.table.name);
  const { draft, link } = addLinkTable(
    context,
    scope,
    { foreignKey, ...options },
    {
      table: context.naming.joinTable(from, to, attribute.name),
      ownerName: inverseNameOf(context, attribute, target) ?? attribute.owner.name,
    },
  );
  const inverse = referenceTo(target, listOf(options.inverseJoinColumns), scope.label);
  const inverseColumns = addLinkColumns(context, draft, inverse, attribute.name, options.inverseForeignKey);
  return { draft, link: { ...link, inverseColumns, targetColumns: inverse.targetColumns } };
}

function addLinkColumns(
  context: Context,
  table: TableDraft,
  reference: Reference,
  name: string,
  foreignKey: ForeignKeyOptions | undefined,
): Column[] {
  if (reference.options.some((each) => each.insertable === false || each.table !== undefined)) {
    const problem = `${reference.label} has a join column that is not insertable, or is in another table.`;
    throw fault('UNSUPPORTED_MAPPING', problem, 'The columns of a join or collection table are always written.');
  }
  const defaultName = joinColumnNames(context, name);
  return addJoinColumns(reference, { table, defaultName, sparse: false, required: true, writes: true, foreignKey });
}

/** Inverse sides are linked last, but a join column takes its default name from one. */
function inverseNameOf(context: Context, attribute: AssociationAttribute, target: EntityDraft): string | undefined {
  for (let entity: EntityDraft | undefined = target; entity; entity = entity.parent) {
    const inverse = entity.fields.find(({ name, annotations }) => {
      const association = associationOf(annotations);
      if (association?.mappedBy !== attribute.path.join('.')) return false;
      return attribute.owner.family.includes(context.entityFor(association.target, name).model);
    });
    if (inverse) return inverse.name;
  }
  return undefined;
}
