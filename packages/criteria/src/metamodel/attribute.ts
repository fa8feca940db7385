import type { ManagedType, Type } from './managed-type';
import type { AnyClass } from './shapes';

/** How an attribute is mapped. */
export enum PersistentAttributeType {
  MANY_TO_ONE = 'MANY_TO_ONE',
  ONE_TO_ONE = 'ONE_TO_ONE',
  BASIC = 'BASIC',
  EMBEDDED = 'EMBEDDED',
  MANY_TO_MANY = 'MANY_TO_MANY',
  ONE_TO_MANY = 'ONE_TO_MANY',
  ELEMENT_COLLECTION = 'ELEMENT_COLLECTION',
}

/** What a plural attribute holds: a `LIST` keeps an order, a `MAP` has keys. */
export enum CollectionType {
  COLLECTION = 'COLLECTION',
  SET = 'SET',
  LIST = 'LIST',
  MAP = 'MAP',
}

/** The kinds of thing that a Criteria path can stand for. */
export enum BindableType {
  SINGULAR_ATTRIBUTE = 'SINGULAR_ATTRIBUTE',
  PLURAL_ATTRIBUTE = 'PLURAL_ATTRIBUTE',
  ENTITY_TYPE = 'ENTITY_TYPE',
}

/** An entity type or an attribute: what a Criteria path can stand for. */
export interface Bindable {
  /** Whether it is an entity type, a singular attribute or a plural one. */
  getBindableType(): BindableType;
  /** The class of the entity, of the attribute's value, or of a collection's elements. */
  getBindableJavaType(): AnyClass;
}

/** Names the attribute `K` of the class `X`. The attributes of the metamodel and of `staticMetamodel` all do. */
export interface AttributeHandle<X = never, K extends string = string> {
  /** The name of the field. */
  getName(): K;
  /** For the type checker alone: it keeps one entity's attributes from being used on another. */
  readonly '~owner'?: (owner: X) => void;
}

/** A persistent field of the class `X`. */
export interface Attribute<X = never, K extends string = string> extends AttributeHandle<X, K>, Bindable {
  /** How it is mapped: basic, embedded, or a kind of association. */
  getPersistentAttributeType(): PersistentAttributeType;
  /** The entity, embeddable or mapped superclass in which the field is declared. */
  getDeclaringType(): ManagedType;
  /** The class of its values, such as `String`, `Decimal` or an entity; `Array` or `Map` for a plural attribute. */
  getJavaType(): AnyClass;
  /** Whether it refers to entities. */
  isAssociation(): boolean;
  /** Whether it is a `PluralAttribute`. */
  isCollection(): boolean;
}

/** An attribute that holds one `T`. */
export interface SingularAttribute<X = never, T = unknown, K extends string = string> extends Attribute<X, K> {
  /** Whether it is the id, or a part of it. */
  isId(): boolean;
  /** Whether it is the `@Version` attribute. */
  isVersion(): boolean;
  /** Whether it may be null. */
  isOptional(): boolean;
  /** A `ManagedType` for an association or an embedded value. */
  getType(): Type<T>;
}

/** An attribute that holds many `E`. */
export interface PluralAttribute<X = never, E = unknown, K extends string = string> extends Attribute<X, K> {
  /** Whether it is a collection, set, list or map. */
  getCollectionType(): CollectionType;
  /** The type of the elements, or of a map's values. */
  getElementType(): Type<E>;
}

/** An attribute that maps each `Key` to a `V`. */
export interface MapAttribute<X = never, Key = unknown, V = unknown, K extends string = string> extends PluralAttribute<
  X,
  V,
  K
> {
  /** The type of the map's keys. */
  getKeyType(): Type<Key>;
  /** The class of the map's keys. */
  getKeyJavaType(): AnyClass;
}
