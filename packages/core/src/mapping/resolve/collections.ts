import type { Element, ElementsAttribute, MapKey, ToManyAttribute } from '../../metamodel/attributes';
import type { Column } from '../../metamodel/tables';
import { managedKindOf } from '../declare/declarations';
import { associationOf, isLazy, isMap } from '../declare/field-shape';
import type { FieldAnnotations } from '../declare/mappings';
import { fault } from '../fault';
import { associationAt, joiningOf, type Joining } from './associations';
import { columnsOf, resolveEmbeddable } from './attributes';
import { placeAt, placeIn, resolveValue, type ValueSite } from './columns';
import { attributeAt, classAt, type Context, type EntityDraft, type Scope } from './context';
import { linkInverse } from './inverse-sides';
import { addJoinTable, addLinkTable } from './link-tables';
import { shortened } from './naming';
import { orderByOf } from './order-by';
import { attributeAtPath } from './paths';
import { addJoinColumns, agreed, joinColumnNames, referenceTo } from './references';
import type { TableDraft, Writable } from './table-draft';

type PluralDraft = Writable<ToManyAttribute> | Writable<ElementsAttribute>;

/** The table of a collection's order and key columns. They are `required` in rows that the collection itself adds. */
type Rows = Pick<Scope, 'collection' | 'required'>;

const UNSET = { orderColumn: undefined, orderBy: undefined, mapKey: undefined, link: undefined! };

export function resolveToMany(context: Context, scope: Scope, field: FieldAnnotations): ToManyAttribute {
  const { target: reference, mappedBy } = associationOf(field)!;
  const target = context.entityFor(reference, scope.label);
  const attribute: Writable<ToManyAttribute> = {
    kind: 'toMany',
    ...associationAt(scope, field, target),
    cardinality: field.oneToMany ? 'oneToMany' : 'manyToMany',
    opposite: undefined,
    ...UNSET,
  };
  const inTarget = { collection: { table: target.primary.draft, rowsOf: target } };

  if (mappedBy !== undefined) {
    context.later('inverseSides', () => {
      linkInverse(attribute, target, mappedBy);
      const { link } = attribute;
      // The other side inserts the rows of a join table, and knows nothing of this side's order or keys.
      const table = link.kind === 'table' ? context.tables.find((draft) => draft.table === link.table) : undefined;
      resolvePositions(context, { ...scope, ...(table ? { collection: { table } } : inTarget) }, attribute, field);
    });
    return attribute;
  }
  const joining = joiningOf(scope, field);
  context.later('collections', () => {
    if (joining.joinColumns) {
      linkByTargetColumns(context, scope, attribute, target, joining);
      return resolvePositions(context, { ...scope, ...inTarget }, attribute, field);
    }
    const { draft, link } = addJoinTable(context, scope, attribute, target, joining);
    attribute.link = link;
    resolvePositions(context, { ...scope, ...ownRows(draft) }, attribute, field);
    if (field.oneToMany) draft.uniqueKeys.push(link.inverseColumns);
    context.later('summaries', () => {
      draft.primaryKey = [...link.columns, ...(positionColumnsOf(attribute) ?? link.inverseColumns)];
    });
  });
  return attribute;
}

/** A one-way one-to-many, which keeps its key in the target's table. */
function linkByTargetColumns(
  context: Context,
  scope: Scope,
  attribute: Writable<ToManyAttribute>,
  target: EntityDraft,
  { joinColumns = [], foreignKey }: Joining,
): void {
  const reference = referenceTo(scope.entity, joinColumns, scope.label);
  const writes = agreed(reference, 'insertable') !== false || agreed(reference, 'updatable') !== false;
  const placement = placeIn(target, agreed(reference, 'table'), scope.label);
  const defaultName = joinColumnNames(context, attribute.name);
  const columns = addJoinColumns(reference, { ...placement, defaultName, required: false, writes, foreignKey });
  attribute.owning = writes;
  attribute.link = { kind: 'targetColumns', columns, ownerColumns: reference.targetColumns };
}

export function resolveElements(context: Context, scope: Scope, field: FieldAnnotations): ElementsAttribute {
  const attribute: Writable<ElementsAttribute> = {
    kind: 'elements',
    ...attributeAt(scope),
    lazy: isLazy(field),
    element: undefined!,
    ...UNSET,
  };
  context.later('collections', () => {
    const ownerName = scope.entity.model.name;
    const table = context.naming.collectionTable(ownerName, attribute.name);
    const { draft, link } = addLinkTable(context, scope, field.collectionTable ?? {}, { table, ownerName });
    attribute.link = link;
    resolvePositions(context, { ...scope, ...ownRows(draft) }, attribute, field);

    const keys = isMap(field) ? [...scope.keys, ...scope.keys.map((key) => `${key}.value`)] : scope.keys;
    const inElement = { ...scope, path: [], keys, collection: { table: draft } };
    const site = { field, defaultName: context.naming.column(attribute.name, scope.path), nullableByDefault: false };
    attribute.element = resolveElement(context, inElement, field.elementCollection!.target, site);
    context.later('summaries', () => {
      const position = positionColumnsOf(attribute);
      // With neither an order nor keys it may hold a value twice, so it can have no primary key.
      if (position) draft.primaryKey = [...link.columns, ...position];
      else draft.indexes.push(link.columns);
    });
  });
  return attribute;
}

const ownRows = (table: TableDraft): Rows => ({ collection: { table }, required: true });

function resolveElement(context: Context, scope: Scope, embeddable: unknown, site: ValueSite): Element {
  if (embeddable) return { kind: 'embedded', embeddable: resolveEmbeddable(context, scope, embeddable) };
  const { type, column, insertable } = resolveValue(context, scope, site);
  if (!insertable) {
    const problem = `${scope.label} is not insertable, but the values of a collection are always written.`;
    throw fault('UNSUPPORTED_MAPPING', problem, 'Remove the option. @MapKey uses an attribute of the target as key.');
  }
  return { kind: 'basic', type, column };
}

/** Resolves what says where an element stands: its order, or its key. */
function resolvePositions(context: Context, scope: Scope, attribute: PluralDraft, field: FieldAnnotations): void {
  const stem = context.naming.column(attribute.name, scope.path);
  const { orderColumn, orderBy } = field;
  if (orderColumn) {
    const { table, rowsOf, sparse } = placeAt(scope, undefined);
    const { name = shortened(`${stem}_order`), columnDefinition } = orderColumn;
    const type = { name: 'integer' as const, ...(columnDefinition && { columnDefinition }) };
    const isShared = sparse && !!rowsOf?.parent && rowsOf.primary === rowsOf.parent.primary;
    const nullable = !scope.required && (isShared || orderColumn.nullable !== false);
    const claim = { label: `the order of ${scope.label}`, entity: rowsOf?.model, writes: true };
    attribute.orderColumn = table.claim({ name, type, nullable, identity: false }, claim);
  }
  if (isMap(field)) {
    const keys = scope.keys.map((key) => `${key}.key`);
    const inKey = { ...scope, path: [], keys, label: `${scope.label}.key` };
    attribute.mapKey = resolveKey(context, inKey, attribute, field, shortened(`${stem}_key`));
  }
  if (orderBy !== undefined) context.later('summaries', () => (attribute.orderBy = orderByOf(attribute, orderBy)));
}

function resolveKey(context: Context, scope: Scope, map: PluralDraft, field: FieldAnnotations, name: string): MapKey {
  if (field.mapKey) return attributeKey(map as ToManyAttribute, field.mapKey.name);
  const Class = field.mapKeyClass && classAt(field.mapKeyClass, scope.label);
  if (!Class || (managedKindOf(Class) !== 'entity' && !field.mapKeyJoinColumn)) {
    const value = { column: field.mapKeyColumn, enumerated: field.mapKeyEnumerated };
    return resolveElement(context, scope, Class, { field: value, defaultName: name, nullableByDefault: true });
  }
  const target = context.entityFor(Class, scope.label);
  const reference = referenceTo(target, field.mapKeyJoinColumn ?? [], scope.label);
  if (!reference.referencesId) {
    const problem = `${scope.label} refers to a column of ${target.model.name} that is not its id.`;
    throw fault('UNSUPPORTED_MAPPING', problem, 'Remove referencedColumnName.');
  }
  const columns = addJoinColumns(reference, {
    ...placeAt(scope, agreed(reference, 'table')),
    defaultName: (column) => (reference.options.length === 1 ? name : shortened(`${name}_${column}`)),
    required: !!scope.required,
    writes: true,
  });
  return { kind: 'entity', target: target.model, columns };
}

function attributeKey({ target, label }: ToManyAttribute, name: string | undefined): MapKey {
  const attributes = name ? [attributeAtPath(target, name, `@MapKey on ${label}`)] : target.id.attributes;
  const [attribute] = attributes;
  if (attributes.length > 1 || attribute.kind === 'toMany' || attribute.kind === 'elements') {
    const problem = `@MapKey on ${label} needs one attribute of ${target.name} that holds one value.`;
    throw fault('INVALID_OPTION', problem, "Name one, as in @MapKey({ name: 'code' }).");
  }
  return { kind: 'attribute', attribute };
}

/** The columns that tell one owner's rows apart, if the collection stores an order or keys. */
function positionColumnsOf({ orderColumn, mapKey }: PluralDraft): readonly Column[] | undefined {
  if (orderColumn) return [orderColumn];
  if (mapKey?.kind === 'basic') return [mapKey.column];
  if (mapKey?.kind === 'embedded') return columnsOf(mapKey.embeddable.attributes.values());
  return mapKey?.kind === 'entity' ? mapKey.columns : undefined;
}
