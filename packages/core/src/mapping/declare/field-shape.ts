import type { AnyClass } from '../../metamodel/model';
import type { ValueType } from '../../values/types';
import { ancestryOf } from './class-store';
import { declarationOf, managedKindOf } from './declarations';
import { FetchType, GenerationType } from './enums';
import type { FieldAnnotations } from './mappings';
import type { ClassReference, OneToOneOptions } from './options';

export type FieldKind = 'basic' | 'embedded' | 'toOne' | 'toMany' | 'elements';

/** What a field holds at run time. */
export type Holder = 'value' | 'ref' | 'entity' | 'collection' | 'array' | 'map';

export interface MappedField {
  readonly name: string;
  readonly annotations: FieldAnnotations;
  readonly declaredIn: AnyClass;
}

/** The attribute that `@SoftDelete` on a class adds. */
const SOFT_DELETE_FIELD = 'deleted';

/** The persistent fields that this very class declares. */
export function ownFieldsOf(Class: AnyClass): MappedField[] {
  const declaration = declarationOf(Class);
  if (!declaration) return [];
  const fields = new Map(declaration.fields);
  const { softDelete } = declaration.annotations;
  if (softDelete) {
    const declared = fields.get(SOFT_DELETE_FIELD);
    const column = { name: softDelete.columnName, ...declared?.column };
    fields.set(SOFT_DELETE_FIELD, { ...declared, column, softDelete: true });
  }
  return [...fields]
    .filter(([, annotations]) => !annotations.transient)
    .map(([name, annotations]) => ({ name, annotations, declaredIn: Class }));
}

export const managedAncestryOf = (Class: AnyClass): AnyClass[] => ancestryOf(Class).filter(managedKindOf);

export function associationOf(field: FieldAnnotations): (OneToOneOptions & { target: ClassReference }) | undefined {
  return field.manyToOne ?? field.oneToOne ?? field.oneToMany ?? field.manyToMany;
}

/** The entity or embeddable that the field leads to. */
export function targetOf(field: FieldAnnotations): ClassReference | undefined {
  return field.embedded ?? field.embeddedId ?? (associationOf(field) ?? field.elementCollection)?.target;
}

export function fieldKindOf(field: FieldAnnotations): FieldKind {
  if (field.manyToOne ?? field.oneToOne) return 'toOne';
  if (field.oneToMany ?? field.manyToMany) return 'toMany';
  if (field.elementCollection) return 'elements';
  return (field.embedded ?? field.embeddedId) ? 'embedded' : 'basic';
}

export function isLazy(field: FieldAnnotations): boolean {
  const fetch = (associationOf(field) ?? field.elementCollection)?.fetch;
  const kind = fieldKindOf(field);
  return fetch ? fetch === FetchType.LAZY : kind === 'toMany' || kind === 'elements';
}

export function isMap(field: FieldAnnotations): boolean {
  return !!(
    field.mapKey ??
    field.mapKeyColumn ??
    field.mapKeyEnumerated ??
    field.mapKeyClass ??
    field.mapKeyJoinColumn
  );
}

export function holderOf(field: FieldAnnotations): Holder {
  const kind = fieldKindOf(field);
  if (kind === 'basic' || kind === 'embedded') return 'value';
  if (kind === 'toOne') return isLazy(field) ? 'ref' : 'entity';
  if (isMap(field)) return 'map';
  return isLazy(field) ? 'collection' : 'array';
}

/** The type of a column whose `@Column` names none. */
export function impliedTypeOf(field: FieldAnnotations): ValueType {
  if (field.generatedValue) return field.generatedValue.strategy === GenerationType.UUID ? 'uuid' : 'integer';
  if (field.version) return 'integer';
  if (field.softDelete) return 'boolean';
  return field.lob ? 'text' : 'string';
}
