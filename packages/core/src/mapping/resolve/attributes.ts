import type { Attribute, EmbeddedAttribute } from '../../metamodel/attributes';
import type { EmbeddableModel } from '../../metamodel/model';
import type { Column } from '../../metamodel/tables';
import { checkDeclarations } from '../check/declaration';
import { checkInstance } from '../check/instance';
import { declarationOf, decoratorName, managedKindOf } from '../declare/declarations';
import { instantiatorOf } from '../declare/declared-fields';
import { fieldKindOf, managedAncestryOf, ownFieldsOf, targetOf, type MappedField } from '../declare/field-shape';
import type { FieldAnnotations } from '../declare/mappings';
import { fault } from '../fault';
import { resolveToOne } from './associations';
import { resolveElements, resolveToMany } from './collections';
import { resolveBasic } from './columns';
import { attributeAt, classAt, descend, type Context, type Scope } from './context';
import { leavesOf } from './paths';

const ENTITY_ONLY = ['id', 'embeddedId', 'mapsId', 'version', 'softDelete'] as const;

/** Resolves one field of the entity or embeddable that `holder` stands for. */
export function resolveField(context: Context, holder: Scope, field: MappedField): Attribute {
  const scope = descend(holder, field.name);
  scope.entity.overrides.register(field.annotations, scope.keys[0], scope.label);
  const attribute = resolveKind(context, scope, field.annotations);
  context.declarers.set(attribute, field.declaredIn);
  return attribute;
}

function resolveKind(context: Context, scope: Scope, field: FieldAnnotations): Attribute {
  const kind = fieldKindOf(field);
  if (kind === 'basic') return resolveBasic(context, scope, field);
  if (kind === 'embedded') {
    const embeddable = resolveEmbeddable(context, scope, targetOf(field));
    return { kind, ...attributeAt(scope), embeddable } satisfies EmbeddedAttribute;
  }
  if (scope.id) {
    const cure = `Keep a basic attribute in the id, and put @MapsId('its name') on an association of the entity.`;
    throw fault('INVALID_ID', `${scope.label} is part of an embedded id, which holds only basic values.`, cure);
  }
  if (kind === 'toOne') return resolveToOne(context, scope, field);
  if (scope.collection) {
    const problem = `${scope.label} is a collection inside an element or key of a collection.`;
    throw fault('UNSUPPORTED_MAPPING', problem, 'Make the element an entity.');
  }
  return kind === 'toMany' ? resolveToMany(context, scope, field) : resolveElements(context, scope, field);
}

export function resolveEmbeddable(context: Context, outer: Scope, reference: unknown): EmbeddableModel {
  const Class = classAt(reference, outer.label);
  if (managedKindOf(Class) !== 'embeddable') {
    const isEntity = managedKindOf(Class) === 'entity';
    const cure = isEntity ? 'An entity takes an association such as @ManyToOne.' : 'Put @Embeddable() on it.';
    throw fault('NOT_AN_EMBEDDABLE', `${outer.label} holds ${Class.name}, which is not an embeddable.`, cure);
  }
  if (outer.embeddables.includes(Class)) {
    throw fault('UNSUPPORTED_MAPPING', `${outer.label} embeds ${Class.name} in itself.`, 'Make it an entity.');
  }
  if (!context.checkedEmbeddables.has(Class)) checkEmbeddable(context, Class);

  const scope = { ...outer, embeddables: [...outer.embeddables, Class] };
  const layers = managedAncestryOf(Class);
  for (const layer of layers.toReversed()) {
    scope.entity.overrides.register(declarationOf(layer)!.annotations, scope.keys[0], layer.name);
  }
  const fields = layers.flatMap(ownFieldsOf);
  const attributes = new Map(fields.map((field) => [field.name, resolveField(context, scope, field)]));
  const columns: Column[] = [];
  context.later('summaries', () => columns.push(...columnsOf(attributes.values())));
  return { Class, name: Class.name, attributes, columns, instantiate: instantiatorOf(Class) };
}

function checkEmbeddable(context: Context, Class: EmbeddableModel['Class']): void {
  context.checkedEmbeddables.add(Class);
  checkDeclarations(Class, Class.name);
  const layers = managedAncestryOf(Class);
  const fields = layers.flatMap(ownFieldsOf);
  if (fields.length === 0 || layers.some((layer) => managedKindOf(layer) === 'entity')) {
    const problem = `The embeddable ${Class.name} ${fields.length === 0 ? 'maps no field' : 'extends an entity'}.`;
    throw fault('UNSUPPORTED_MAPPING', problem, 'Give it mapped fields of its own, or of a mapped superclass.');
  }
  for (const { name, annotations } of fields) {
    const misplaced = ENTITY_ONLY.find((key) => annotations[key] !== undefined);
    if (misplaced) {
      const problem = `${Class.name}.${name} is in an embeddable, so it cannot have ${decoratorName(misplaced)}.`;
      throw fault('MISPLACED_ANNOTATION', problem, 'Move it to the entity.');
    }
  }
  if (layers.some((layer) => declarationOf(layer)!.callbacks.length > 0)) {
    const problem = `${Class.name} is an embeddable, so it cannot have lifecycle callbacks.`;
    throw fault('MISPLACED_ANNOTATION', problem, 'Move them to the entity.');
  }
  checkInstance(Class, Class.name);
}

/** The columns that these attributes map in their owner's row, each once. */
export function columnsOf(attributes: Iterable<Attribute>): Column[] {
  const columns = leavesOf(attributes).flatMap((attribute) => {
    if (attribute.kind === 'basic') return [attribute.column];
    return attribute.kind === 'toOne' && attribute.link.kind === 'ownColumns' ? attribute.link.columns : [];
  });
  return [...new Set(columns)];
}
