import type { Attribute, BasicAttribute } from '../../metamodel/attributes';
import type { FilterModel } from '../../metamodel/model';
import { declarationOf, decoratorName } from '../declare/declarations';
import { fault } from '../fault';
import { columnsOf, resolveField } from './attributes';
import { tablesOf } from './columns';
import { scopeOf, type Context, type EntityDraft } from './context';
import { leavesOf } from './paths';

const SOFT_DELETE_FILTER = 'softDelete';

const MARKER_TYPES = {
  version: ['integer', 'smallint', 'bigint', 'timestamp'],
  softDelete: ['boolean', 'timestamp'],
};

/** Resolves the attributes that an entity adds to its parent's, other than those of its id. */
export function resolveAttributes(context: Context, entity: EntityDraft): void {
  const { model, parent } = entity;
  const scope = scopeOf(entity);
  const own = entity.fields.map((field) => entity.attributes.get(field.name) ?? resolveField(context, scope, field));
  const all: Attribute[] = [...(parent?.model.attributes.values() ?? []), ...own];
  model.attributes = new Map(all.map((attribute) => [attribute.name, attribute]));
  model.version = markerOf(entity, 'version');
  model.softDelete = markerOf(entity, 'softDelete');
  model.filters = filtersOf(entity);
}

/** Lists an entity's attributes by kind and its columns by table, once all associations are linked. */
export function summarise(entity: EntityDraft): void {
  const { model, parent } = entity;
  entity.overrides.refuseUnused();
  const leaves = leavesOf(model.attributes.values());
  model.basics = leaves.filter((attribute) => attribute.kind === 'basic');
  model.toOnes = leaves.filter((attribute) => attribute.kind === 'toOne');
  model.plurals = leaves.filter((attribute) => attribute.kind === 'toMany' || attribute.kind === 'elements');
  model.columns = [...new Set([...model.id.columns, ...(parent?.model.columns ?? []), ...columnsOf(leaves)])];
  if (model.abstract && model.inheritance === 'tablePerClass') return;
  model.tables = tablesOf(entity).map(({ draft, keyColumns, optional }) => {
    return { table: draft.table, keyColumns, columns: model.columns.filter((column) => draft.has(column)), optional };
  });
}

/** The version, or the mark of a soft delete: one attribute for a whole hierarchy, in its first table. */
function markerOf(entity: EntityDraft, key: keyof typeof MARKER_TYPES): BasicAttribute | undefined {
  const { model, parent } = entity;
  const [field, second] = entity.fields.filter(({ annotations }) => annotations[key]);
  if (!field) return parent?.model[key];
  const attribute = model.attributes.get(field.name)!;
  const problem = (complaint: string): string => `${attribute.label} has ${decoratorName(key)}, but ${complaint}.`;
  const refuse = (complaint: string, cure: string): Error =>
    key === 'version'
      ? fault('INVALID_VERSION', problem(complaint), cure)
      : fault('INVALID_SOFT_DELETE', problem(complaint), cure);

  if (second) throw refuse(`so has ${model.name}.${second.name}`, 'Keep one.');
  if (parent) throw refuse(`${model.name} is not the top of its hierarchy`, `Move it to ${model.root.name}.`);
  const types = MARKER_TYPES[key];
  if (attribute.kind !== 'basic' || !types.includes(attribute.type.storage.name) || attribute.type.converter) {
    throw refuse('a type that does not suit it', `Give its column one of the types ${types.join(', ')}.`);
  }
  if (!attribute.insertable || !attribute.updatable || !entity.primary.draft.has(attribute.column)) {
    throw refuse('is read-only or in a secondary table', "Dormouse writes it, so keep it in the entity's own table.");
  }
  if (key === 'softDelete' && attribute.type.storage.name === 'timestamp' && !attribute.optional) {
    throw refuse('is not nullable', 'It is null for as long as the entity is not removed.');
  }
  return attribute;
}

function filtersOf({ model, parent, layers }: EntityDraft): FilterModel[] {
  const declared = layers.flatMap((layer) => declarationOf(layer)!.annotations.filter ?? []);
  const own = declared.map(({ name, condition, required = false }) => ({ name, condition, required, entity: model }));
  if (model.softDelete && !parent) {
    own.push({ name: SOFT_DELETE_FILTER, condition: stillThere(model.softDelete), required: true, entity: model });
  }
  const filters = [...(parent?.model.filters ?? []), ...own];
  const repeated = filters.find(({ name }, i) => filters.findIndex((other) => other.name === name) < i);
  if (repeated) {
    const problem = `${model.name} has two filters named "${repeated.name}".`;
    throw fault('DUPLICATE_NAME', problem, 'Rename one, or join their conditions by AND.');
  }
  return filters;
}

function stillThere({ name, type, optional }: BasicAttribute): string {
  if (type.storage.name === 'timestamp') return `this.${name} IS NULL`;
  return optional ? `this.${name} IS NULL OR this.${name} = FALSE` : `this.${name} = FALSE`;
}
