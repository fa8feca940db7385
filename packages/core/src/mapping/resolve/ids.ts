import type { ToOneAttribute } from '../../metamodel/attributes';
import type { AnyClass, IdModel } from '../../metamodel/model';
import { declarationOf } from '../declare/declarations';
import { associationOf, fieldKindOf, type MappedField } from '../declare/field-shape';
import type { ForeignKeyOptions, JoinColumnOptions } from '../declare/table-options';
import { fault, listOf } from '../fault';
import { draftToOne, joiningOf, linkByColumns } from './associations';
import { columnsOf, resolveField } from './attributes';
import { classAt, descend, scopeOf } from './context';
import type { Context, DerivedPart, EntityDraft, OwnTable, Scope } from './context';
import { idModelOf, type IdAttribute } from './id-model';
import { leavesOf } from './paths';
import { addForeignKey, addJoinColumns, referenceTo, type Reference } from './references';

const isId = ({ annotations }: MappedField): boolean => !!(annotations.id ?? annotations.embeddedId);
const mapsId = ({ annotations }: MappedField): boolean => annotations.mapsId !== undefined;

/** Resolves ids and the key columns of tables. A derived id needs that of its target first. */
export class IdResolver {
  readonly #started = new Set<EntityDraft>();

  constructor(
    private readonly context: Context,
    /** Called with each root once its id is known, and before any other table refers to it. */
    private readonly onRoot: (root: EntityDraft) => void,
  ) {}

  resolve(entity: EntityDraft): void {
    const { model, parent } = entity;
    if (model.id) return;
    if (this.#started.has(entity)) {
      throw fault('INVALID_ID', `The id of ${model.name} is derived from itself.`, 'Give one entity an id of its own.');
    }
    this.#started.add(entity);
    if (parent) {
      this.resolve(parent);
      this.#inherit(entity, parent);
    } else {
      this.#resolveRoot(entity);
      entity.primary.keyColumns = entity.primary.draft.primaryKey = entity.model.id.columns;
      this.onRoot(entity);
      refuseUnwritten(model.id);
    }
    entity.annotations.secondaryTable?.forEach(({ name, pkJoinColumns, foreignKey }, i) => {
      const label = `The table ${name} of ${model.name}`;
      addKeyColumns(entity.secondaries[i], entity, listOf(pkJoinColumns), label, foreignKey);
    });
  }

  #inherit(entity: EntityDraft, parent: EntityDraft): void {
    const { model, annotations } = entity;
    const own = entity.fields.find((field) => isId(field) || mapsId(field));
    if (own || idClassOf(entity)) {
      const problem = `${model.name}${own ? `.${own.name}` : ''} declares an id, but inherits that of ${model.root.name}.`;
      throw fault('INVALID_ID', problem, 'Only the topmost entity of a hierarchy declares the id.');
    }
    model.id = parent.model.id;
    if (model.inheritance === 'joined') {
      addKeyColumns(entity.primary, parent, annotations.primaryKeyJoinColumn ?? [], model.name);
    } else if (model.inheritance === 'tablePerClass') {
      entity.primary.keyColumns = model.id.columns;
    }
  }

  #resolveRoot(entity: EntityDraft): void {
    const { model } = entity;
    const fields = entity.fields.filter(isId);
    const IdClass = idClassOf(entity);
    if (fields.length === 0) {
      throw fault('MISSING_ID', `${model.name} has no id.`, 'Put @Id() or @EmbeddedId(...) on a field.');
    }
    if (fields.some(({ annotations }) => annotations.embeddedId) && (fields.length > 1 || IdClass)) {
      throw fault('INVALID_ID', `${model.name} has an @EmbeddedId and a further id.`, 'Keep one of them.');
    }
    // A lone association may name its target's id class, and has that id unchanged.
    const isComposite = fields.length > 1 || (!!IdClass && fieldKindOf(fields[0].annotations) !== 'toOne');
    const derived = new Map<string, DerivedPart>();
    const prefix = isComposite ? [] : [fields[0].name];
    const links = entity.fields.filter(mapsId).map((field) => this.#planMapsId(entity, field, prefix, derived));

    const scope: Scope = { ...scopeOf(entity), required: true, id: derived };
    const attributes = fields.map((field) =>
      fieldKindOf(field.annotations) === 'toOne'
        ? this.#resolveAssociation(scope, field)
        : (resolveField(this.context, scope, field) as IdAttribute),
    );
    const mapsIds = links.map((link) => link());
    for (const attribute of [...attributes, ...mapsIds]) entity.attributes.set(attribute.name, attribute);
    model.id = idModelOf(attributes, mapsIds, isComposite ? creatorOf(IdClass, model.name) : undefined);

    const misfit = model.id.columns.find((column) => !entity.primary.draft.has(column) || column.type.name === 'json');
    if (misfit) {
      const problem = `The id of ${model.name} has the column ${misfit.name}, which is JSON or in a secondary table.`;
      throw fault(
        'INVALID_ID',
        problem,
        "Keep the id in the entity's own table, in a type that databases can compare.",
      );
    }
  }

  #draftAssociation(scope: Scope, field: MappedField): [ReturnType<typeof draftToOne>, EntityDraft] {
    const target = this.context.entityFor(associationOf(field.annotations)!.target, scope.label);
    this.resolve(target);
    const attribute = draftToOne(scope, field.annotations, target);
    this.context.declarers.set(attribute, field.declaredIn);
    return [attribute, target];
  }

  #resolveAssociation(holder: Scope, field: MappedField): ToOneAttribute {
    const scope = descend(holder, field.name);
    const [attribute, target] = this.#draftAssociation(scope, field);
    const joining = joiningOf(scope, field.annotations);
    requireIdReference(target, joining.joinColumns ?? [], scope.label);
    linkByColumns(this.context, scope, attribute, target, joining);
    return attribute;
  }

  /** Tells the id's attributes which columns to take, and gives a function that links the association to them. */
  #planMapsId(
    entity: EntityDraft,
    field: MappedField,
    prefix: readonly string[],
    derived: Map<string, DerivedPart>,
  ): () => ToOneAttribute {
    const scope = descend(scopeOf(entity), field.name);
    const { label } = scope;
    const [attribute, target] = this.#draftAssociation(scope, field);
    const { joinColumns = [], foreignKey } = joiningOf(scope, field.annotations);
    const reference = requireIdReference(target, joinColumns, label);
    const parts = target.model.id.parts.map(({ path, type }, i): [string, DerivedPart] => {
      const key = [...prefix, field.annotations.mapsId, ...path].filter(Boolean).join('.');
      const defaultName = this.context.naming.joinColumn(field.name, reference.tableColumns[i].name);
      // Two associations may supply one part, such as a tenant.
      if (!derived.has(key)) derived.set(key, { label, name: reference.options[i].name, defaultName, type });
      return [key, derived.get(key)!];
    });
    return () => {
      const columns = parts.map(([key, { column }]) => {
        if (column) return column;
        const problem = `@MapsId on ${label} needs the basic attribute ${entity.model.name}.${key} in the id.`;
        throw fault('INVALID_ID', problem, `Name the part of the id that has the shape of ${target.model.name}'s id.`);
      });
      addForeignKey(reference, entity.primary.draft, columns, foreignKey);
      if (attribute.cardinality === 'oneToOne') entity.primary.draft.uniqueKeys.push(columns);
      const link = { kind: 'ownColumns', columns, targetColumns: reference.targetColumns, referencesId: true };
      return Object.assign(attribute, { link, insertable: true, optional: false });
    };
  }
}

/** Only an identity column can be read back from every database without knowing the row's id. */
function refuseUnwritten({ attributes, derivedFrom }: IdModel): void {
  const derived = columnsOf(derivedFrom.filter(({ insertable }) => insertable));
  const unwritten = leavesOf(attributes).find((part) => {
    if (part.kind === 'toOne') return !part.insertable;
    return part.kind === 'basic' && !part.insertable && !part.column.identity && !derived.includes(part.column);
  });
  if (!unwritten) return;
  const cure = 'Use @GeneratedValue to have it generated, or @MapsId to take it from an association.';
  throw fault('INVALID_ID', `${unwritten.label} is part of an id, but is never inserted.`, cure);
}

function requireIdReference(target: EntityDraft, declared: readonly JoinColumnOptions[], label: string): Reference {
  const isKey = (name: string): boolean =>
    [...target.model.id.columns, ...target.primary.keyColumns].some((c) => c.name.toLowerCase() === name.toLowerCase());
  if (declared.every(({ referencedColumnName: name }) => name === undefined || isKey(name))) {
    return referenceTo(target, declared, label);
  }
  const problem = `${label} is part of a key, so it must refer to the id of ${target.model.name}.`;
  throw fault('INVALID_JOIN_COLUMNS', problem, 'Correct or remove its referencedColumnName.');
}

/** The key of a JOINED subclass's table or a secondary table, which repeats the key of `source`. */
function addKeyColumns(
  own: OwnTable,
  source: EntityDraft,
  declared: readonly JoinColumnOptions[],
  label: string,
  foreignKey?: ForeignKeyOptions,
): void {
  const site = { table: own.draft, sparse: false, required: true, writes: true, foreignKey };
  const reference = requireIdReference(source, declared, label);
  own.keyColumns = own.draft.primaryKey = addJoinColumns(reference, { ...site, defaultName: (name) => name });
}

function idClassOf({ layers, model }: EntityDraft): AnyClass | undefined {
  const reference = layers.map((layer) => declarationOf(layer)!.annotations.idClass).findLast(Boolean);
  return reference && classAt(reference, `@IdClass on ${model.name}`);
}

function creatorOf(IdClass: AnyClass | undefined, entityName: string): () => object {
  if (!IdClass) return () => ({});
  const create = (): object => new (IdClass as new () => object)();
  try {
    create();
  } catch (cause) {
    const problem = `${IdClass.name}, the id class of ${entityName}, throws when it is constructed with no arguments.`;
    throw fault('CONSTRUCTOR_FAILED', problem, 'Make its parameters optional.', cause);
  }
  return create;
}
