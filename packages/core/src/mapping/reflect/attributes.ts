import { BindableType, CollectionType, PersistenceType, PersistentAttributeType } from '@dormouse/criteria';
import type * as jpa from '@dormouse/criteria';
import type { Attribute, Element, MapKey, PluralAttribute } from '../../metamodel/attributes';
import type { AnyClass } from '../../metamodel/model';
import { Decimal, enumMembers, type BasicType, type ValueType } from '../../values';

/** Finds the description of a managed class. */
export type TypeLookup = (Class: AnyClass) => jpa.ManagedType;

const CLASSES: Readonly<Record<ValueType, jpa.AnyClass>> = {
  string: String,
  text: String,
  uuid: String,
  date: String,
  time: String,
  integer: Number,
  smallint: Number,
  double: Number,
  bigint: BigInt,
  decimal: Decimal,
  boolean: Boolean,
  bytes: Buffer,
  timestamp: Date,
  json: Object,
};

const CARDINALITIES = {
  manyToOne: PersistentAttributeType.MANY_TO_ONE,
  oneToOne: PersistentAttributeType.ONE_TO_ONE,
  oneToMany: PersistentAttributeType.ONE_TO_MANY,
  manyToMany: PersistentAttributeType.MANY_TO_MANY,
};

export function basicTypeOf(Class: jpa.AnyClass): jpa.Type {
  return { getPersistenceType: () => PersistenceType.BASIC, getJavaType: () => Class };
}

function classOf({ converter, enumeration, storage }: BasicType): jpa.AnyClass {
  if (enumeration) return typeof enumMembers(enumeration)[0][1] === 'number' ? Number : String;
  return converter ? Object : CLASSES[storage.name];
}

/** The type of a value; for a collection, that of its elements. */
function typeOf(value: Attribute | Element | MapKey, lookup: TypeLookup): jpa.Type {
  switch (value.kind) {
    case 'basic':
      return basicTypeOf(classOf(value.type));
    case 'embedded':
      return lookup(value.embeddable.Class);
    case 'elements':
      return typeOf(value.element, lookup);
    case 'attribute':
      return typeOf(value.attribute, lookup);
    default:
      return lookup(value.target.Class);
  }
}

export abstract class AttributeView<A extends Attribute = Attribute> implements jpa.Attribute {
  readonly #attribute: A;
  readonly #declaringType: jpa.ManagedType;
  readonly #lookup: TypeLookup;

  constructor(attribute: A, declaringType: jpa.ManagedType, lookup: TypeLookup) {
    this.#attribute = attribute;
    this.#declaringType = declaringType;
    this.#lookup = lookup;
  }

  abstract getBindableType(): BindableType;
  abstract getJavaType(): jpa.AnyClass;

  protected get attribute(): A {
    return this.#attribute;
  }

  protected typeOf(value: Attribute | MapKey): jpa.Type {
    return typeOf(value, this.#lookup);
  }

  getName(): string {
    return this.#attribute.name;
  }

  getDeclaringType(): jpa.ManagedType {
    return this.#declaringType;
  }

  getBindableJavaType(): jpa.AnyClass {
    return this.typeOf(this.#attribute).getJavaType();
  }

  getPersistentAttributeType(): PersistentAttributeType {
    const attribute: Attribute = this.#attribute;
    if ('cardinality' in attribute) return CARDINALITIES[attribute.cardinality];
    if (attribute.kind === 'elements') return PersistentAttributeType.ELEMENT_COLLECTION;
    return attribute.kind === 'basic' ? PersistentAttributeType.BASIC : PersistentAttributeType.EMBEDDED;
  }

  isAssociation(): boolean {
    return 'cardinality' in this.#attribute;
  }

  isCollection(): boolean {
    return this instanceof PluralView;
  }

  toString(): string {
    return `${this.#declaringType}.${this.getName()}`;
  }
}

export class SingularView extends AttributeView implements jpa.SingularAttribute {
  getBindableType(): BindableType {
    return BindableType.SINGULAR_ATTRIBUTE;
  }

  getJavaType(): jpa.AnyClass {
    return this.getBindableJavaType();
  }

  getType(): jpa.Type {
    return this.typeOf(this.attribute);
  }

  isId(): boolean {
    return this.attribute.owner.id.attributes.some((each) => each === this.attribute);
  }

  isVersion(): boolean {
    return this.attribute.owner.version === this.attribute;
  }

  isOptional(): boolean {
    return 'optional' in this.attribute ? this.attribute.optional : !this.isId();
  }
}

export class PluralView extends AttributeView<PluralAttribute> implements jpa.PluralAttribute {
  getBindableType(): BindableType {
    return BindableType.PLURAL_ATTRIBUTE;
  }

  getJavaType(): jpa.AnyClass {
    return this.attribute.mapKey ? Map : Array;
  }

  getCollectionType(): CollectionType {
    const { mapKey, orderBy, orderColumn, kind } = this.attribute;
    if (mapKey) return CollectionType.MAP;
    if (orderBy ?? orderColumn) return CollectionType.LIST;
    return kind === 'toMany' ? CollectionType.SET : CollectionType.COLLECTION;
  }

  getElementType(): jpa.Type {
    return this.typeOf(this.attribute);
  }
}

export class MapView extends PluralView implements jpa.MapAttribute {
  getKeyType(): jpa.Type {
    return this.typeOf(this.attribute.mapKey!);
  }

  getKeyJavaType(): jpa.AnyClass {
    return this.getKeyType().getJavaType();
  }
}

export function viewOf(attribute: Attribute, declaringType: jpa.ManagedType, lookup: TypeLookup): AttributeView {
  if (attribute.kind !== 'toMany' && attribute.kind !== 'elements') {
    return new SingularView(attribute, declaringType, lookup);
  }
  return new (attribute.mapKey ? MapView : PluralView)(attribute, declaringType, lookup);
}
