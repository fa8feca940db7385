import type { AnyClass, EntityModel } from '../../metamodel/model';
import { checkDeclarations } from '../check/declaration';
import { checkInstance } from '../check/instance';
import { declarationOf, decoratorName, managedKindOf } from '../declare/declarations';
import { instantiatorOf } from '../declare/declared-fields';
import { InheritanceType } from '../declare/enums';
import { managedAncestryOf, ownFieldsOf } from '../declare/field-shape';
import type { ClassAnnotations } from '../declare/mappings';
import type { TableOptions } from '../declare/table-options';
import { fault } from '../fault';
import type { Context, EntityDraft, OwnTable } from './context';
import { Overrides } from './overrides';
import { TableDraft, type Writable } from './table-draft';

const STRATEGIES = {
  [InheritanceType.SINGLE_TABLE]: 'single',
  [InheritanceType.JOINED]: 'joined',
  [InheritanceType.TABLE_PER_CLASS]: 'tablePerClass',
} as const;

/** Drafts every entity, parents first, with its place in its hierarchy and its tables still empty. */
export function draftEntities(context: Context, names: ReadonlyMap<AnyClass, string>): void {
  const parents = new Set<AnyClass | undefined>();
  for (const [Class, name] of names) {
    checkDeclarations(Class, name);
    parents.add(entitiesAbove(Class).at(-1));
  }
  for (const [Class, name] of names) {
    for (const each of [...entitiesAbove(Class), Class]) {
      if (!names.has(each)) {
        const problem = `${name} extends the entity ${each.name}, which is not among the factory's entities.`;
        throw fault('ENTITY_NOT_LISTED', problem, `Add ${each.name} to "entities".`);
      }
      if (context.entities.has(each)) continue;
      context.entities.set(each, draftEntity(context, each, names.get(each)!, parents.has(each)));
    }
  }
}

function entitiesAbove(Class: AnyClass): AnyClass[] {
  return managedAncestryOf(Class).filter((each) => each !== Class && managedKindOf(each) === 'entity');
}

function draftEntity(context: Context, Class: AnyClass, name: string, hasChildren: boolean): EntityDraft {
  const { annotations } = declarationOf(Class)!;
  const parent = context.entities.get(entitiesAbove(Class).at(-1));
  const ancestry = managedAncestryOf(Class);
  const layers = ancestry.slice(parent ? ancestry.indexOf(parent.model.Class) + 1 : 0);
  const embeddable = layers.find((layer) => managedKindOf(layer) === 'embeddable');
  if (embeddable) {
    const problem = `${name} extends the embeddable ${embeddable.name}.`;
    throw fault('UNSUPPORTED_MAPPING', problem, `Make ${embeddable.name} a @MappedSuperclass, or embed it.`);
  }
  const abstract = annotations.entity!.abstract ?? false;
  if (abstract && !hasChildren) {
    const problem = `${name} is abstract, but none of the factory's entities extends it.`;
    throw fault('ENTITY_NOT_LISTED', problem, 'Add its subclasses to "entities".');
  }
  if (!abstract) checkInstance(Class, name);

  const strategy = STRATEGIES[annotations.inheritance?.strategy ?? InheritanceType.SINGLE_TABLE];
  const model = blankModel(Class, name, parent?.model);
  model.abstract = abstract;
  model.inheritance = parent?.model.inheritance ?? (hasChildren ? strategy : 'single');
  for (let above: EntityModel | undefined = model; above; above = above.parent) {
    (above.family as EntityModel[]).push(model);
  }
  refuseMisplaced(model, annotations);

  const overrides = new Overrides();
  for (const layer of layers.toReversed()) {
    overrides.register(declarationOf(layer)!.annotations, undefined, layer === Class ? name : layer.name);
  }
  const primary = primaryTableOf(context, model, annotations.table ?? {}, parent);
  const secondaries = (annotations.secondaryTable ?? []).map((options): OwnTable => {
    const draft = new TableDraft(options.name, options.schema ?? primary.draft.table.schema, name);
    draft.declared.push(options);
    context.tables.push(draft);
    return { draft, keyColumns: [], optional: true };
  });
  const fields = layers.flatMap(ownFieldsOf);
  return { model, parent, annotations, layers, fields, overrides, primary, secondaries, attributes: new Map() };
}

/** Every model has the same properties from the start, so that code which reads them stays monomorphic. */
function blankModel(Class: AnyClass, name: string, parent: EntityModel | undefined): Writable<EntityModel> {
  const model: Writable<EntityModel> = {
    Class,
    name,
    abstract: false,
    parent,
    root: undefined!,
    family: [],
    inheritance: 'single',
    discriminatorColumn: undefined,
    discriminatorValue: name,
    id: undefined!,
    version: undefined,
    attributes: new Map(),
    basics: [],
    toOnes: [],
    plurals: [],
    columns: [],
    tables: [],
    callbacks: undefined!,
    filters: [],
    softDelete: undefined,
    instantiate: instantiatorOf(Class),
  };
  model.root = parent?.root ?? model;
  return model;
}

function refuseMisplaced(model: EntityModel, annotations: ClassAnnotations): void {
  const { name, parent, inheritance, root } = model;
  const refuse = (key: keyof ClassAnnotations, why: string, cure = 'Remove it.'): void => {
    if (annotations[key] === undefined) return;
    throw fault('MISPLACED_ANNOTATION', `${name} cannot have ${decoratorName(key)}, as ${why}.`, cure);
  };
  if (parent) {
    const repeatsRoot = STRATEGIES[annotations.inheritance?.strategy ?? InheritanceType.SINGLE_TABLE] === inheritance;
    if (!repeatsRoot) refuse('inheritance', 'a hierarchy has one strategy', `Put it on ${root.name}.`);
    refuse('discriminatorColumn', 'it is not the top of its hierarchy', `Put it on ${root.name}.`);
  }
  if (!parent || inheritance !== 'joined') refuse('primaryKeyJoinColumn', 'it is no subclass in a JOINED hierarchy');
  if (inheritance === 'tablePerClass') {
    for (const key of ['discriminatorColumn', 'discriminatorValue', 'secondaryTable'] as const) {
      refuse(key, 'its hierarchy is TABLE_PER_CLASS');
    }
  }
}

function primaryTableOf(context: Context, model: EntityModel, options: TableOptions, parent?: EntityDraft): OwnTable {
  const inherited = parent?.primary.draft;
  const hasNoTable = model.abstract && model.inheritance === 'tablePerClass';
  const sharesTable = parent && model.inheritance === 'single';
  const renames = (key: 'name' | 'schema'): boolean =>
    (options[key] ?? inherited!.table[key]) !== inherited!.table[key];
  if (sharesTable ? renames('name') || renames('schema') : hasNoTable && options.name) {
    const cure = sharesTable ? `Remove the name, or make ${model.root.name} JOINED.` : 'Name those of its subclasses.';
    throw fault('MISPLACED_ANNOTATION', `${model.name} has no table of its own for @Table to name.`, cure);
  }
  if (sharesTable) {
    inherited!.declared.push(options);
    return parent.primary;
  }
  const name = options.name ?? context.naming.table(model.name);
  const base = model.inheritance === 'tablePerClass' ? inherited : undefined;
  const draft = new TableDraft(name, options.schema ?? inherited?.table.schema, model.name, base);
  draft.declared.push(options);
  if (!hasNoTable) context.tables.push(draft);
  return { draft, keyColumns: [], optional: false };
}
