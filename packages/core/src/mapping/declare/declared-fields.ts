import type { AnyClass } from '../../metamodel/model';
import { entryIn } from '../../support';
import type { AttributeConverter, ValueType } from '../../values';
import { classFrom, declarationOf, managedKindOf } from './declarations';
import * as shape from './field-shape';
import type { FieldAnnotations } from './mappings';
import type { ConverterSource } from './options';
import type { ColumnOptions } from './table-options';

export interface DeclaredValue {
  /** The column's type, which with a converter is not that of the value. */
  readonly type?: ValueType | undefined;
  readonly enumeration?: object | undefined;
  readonly converter?: AttributeConverter | undefined;
  /** The class of a value whose converter is auto-applied, and so known only to a factory. */
  readonly valueClass?: AnyClass | undefined;
  /** An entity or embeddable. */
  readonly target?: AnyClass | undefined;
}

/** What a class alone tells about one of its persistent fields. For a collection, the value is an element. */
export interface DeclaredField extends DeclaredValue {
  readonly name: string;
  readonly kind: shape.FieldKind;
  readonly holder: shape.Holder;
  readonly lazy: boolean;
  readonly id: boolean;
  readonly version: boolean;
  readonly generated: boolean;
  /** Whether the tables can hold one target twice. */
  readonly repeats: boolean;
  readonly mappedBy?: string | undefined;
  /** The part of the id that this association supplies; empty for all of it. */
  readonly mapsId?: string | undefined;
  /** For a map. `attribute` is empty where the key is the element's id. */
  readonly key?: (DeclaredValue & { readonly attribute?: string | undefined }) | undefined;
}

const fieldsByClass = new WeakMap<object, ReadonlyMap<string, DeclaredField>>();
const converters = new WeakMap<object, AttributeConverter>();

/** The persistent fields of a managed class, inherited ones included. It needs no factory. */
export function declaredFieldsOf(Class: AnyClass): ReadonlyMap<string, DeclaredField> | undefined {
  let fields = fieldsByClass.get(Class);
  if (!fields) {
    const classes = shape.managedAncestryOf(Class);
    if (classes.length === 0) return undefined;
    const mapped = classes.flatMap(shape.ownFieldsOf);
    fields = new Map(mapped.map(({ name, annotations }) => [name, describeField(name, annotations)]));
    fieldsByClass.set(Class, fields);
  }
  return fields;
}

/** A converter class is instantiated once, so that attributes that share it have the same type. */
export function converterFrom(source: ConverterSource): AttributeConverter {
  if (typeof source !== 'function') return source;
  return entryIn(converters, source, () => new source());
}

/** Whether loading calls the constructor. A subclass follows its parent unless it says otherwise. */
export function callsConstructor(Class: AnyClass): boolean {
  const choices = shape.managedAncestryOf(Class).map((each) => {
    const { entity, embeddable } = declarationOf(each)!.annotations;
    return (entity ?? embeddable)?.callConstructor;
  });
  return choices.findLast((choice) => choice !== undefined) ?? true;
}

export function instantiatorOf(Class: AnyClass): () => object {
  const Concrete = Class as new () => object;
  return callsConstructor(Class) ? () => new Concrete() : () => Object.create(Class.prototype);
}

/** An empty instance, made as loading would make it. */
export const instantiate = (Class: AnyClass): object => instantiatorOf(Class)();

export function idClassOf(Class: AnyClass): AnyClass | undefined {
  const named = shape.managedAncestryOf(Class).map((each) => declarationOf(each)!.annotations.idClass);
  return classFrom(named.findLast(Boolean)) as AnyClass | undefined;
}

function describeField(name: string, field: FieldAnnotations): DeclaredField {
  const target = classFrom(shape.targetOf(field)) as AnyClass | undefined;
  const converter = field.convert?.find(({ attributeName }) => (attributeName ?? 'value') === 'value')?.converter;
  return {
    name,
    kind: shape.fieldKindOf(field),
    holder: shape.holderOf(field),
    lazy: shape.isLazy(field),
    id: !!(field.id ?? field.embeddedId),
    version: !!field.version,
    generated: !!(field.generatedValue ?? field.column?.generated),
    repeats: !!(field.manyToMany && field.orderColumn && !field.manyToMany.mappedBy),
    mappedBy: shape.associationOf(field)?.mappedBy,
    mapsId: field.mapsId,
    key: shape.isMap(field) ? describeKey(field) : undefined,
    ...(target ? { target } : describeValue(field.column, field.enumerated, converter, shape.impliedTypeOf(field))),
  };
}

function describeKey(field: FieldAnnotations): DeclaredField['key'] {
  if (field.mapKey) return { attribute: field.mapKey.name ?? '' };
  const target = classFrom(field.mapKeyClass) as AnyClass | undefined;
  if (target && managedKindOf(target)) return { target };
  const converter = field.convert?.find(({ attributeName }) => attributeName === 'key')?.converter;
  return describeValue(field.mapKeyColumn, field.mapKeyEnumerated, converter, 'string');
}

function describeValue(
  column: ColumnOptions | undefined,
  enumerated: FieldAnnotations['enumerated'],
  converter: ConverterSource | undefined,
  implied: ValueType,
): DeclaredValue {
  if (enumerated) return { enumeration: enumerated.enum };
  const type = column?.type ?? (converter && declarationOf(converter)?.annotations.converter?.column?.type) ?? implied;
  return {
    ...(typeof type === 'string' ? { type } : { valueClass: type }),
    converter: converter && converterFrom(converter),
  };
}
