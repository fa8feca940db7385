import type { Attribute, Bindable, MapAttribute, PluralAttribute, SingularAttribute } from './attribute';
import type { AnyClass, AttributeName, ElementOf, EntityClass, KeyOf, ValueOf } from './shapes';

/** The kinds of `Type`. */
export enum PersistenceType {
  ENTITY = 'ENTITY',
  EMBEDDABLE = 'EMBEDDABLE',
  MAPPED_SUPERCLASS = 'MAPPED_SUPERCLASS',
  BASIC = 'BASIC',
}

/** The type of an entity, an embeddable or a basic value. */
export interface Type<X = unknown> {
  /** Whether it is an entity, an embeddable, a mapped superclass or basic. */
  getPersistenceType(): PersistenceType;
  /** The class, under the name that JPA gives this method. */
  getJavaType(): AnyClass;
  /** For the type checker alone. */
  readonly '~type'?: X;
}

/** A name of an attribute of `X`. Editors offer the known ones; any other string is checked when it is looked up. */
type Lookup<X> = AttributeName<X> | (string & {});
type Field<X, K> = K extends keyof X ? X[K] : unknown;
type Singular<X, K extends string> = SingularAttribute<X, ValueOf<Field<X, K>>, K>;
type Many<X, K extends string> = PluralAttribute<X, ElementOf<Field<X, K>>, K>;
type Keyed<X, K extends string> = MapAttribute<X, KeyOf<Field<X, K>>, ElementOf<Field<X, K>>, K>;

/**
 * An entity, embeddable or mapped superclass. The `Declared` methods leave out what is inherited. A lookup by name
 * throws `IllegalArgumentException` if there is no such attribute of the kind asked for.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- any class fits, though the type is invariant in X
export interface ManagedType<X = any> extends Type<X> {
  /** The mapped class, under the name that JPA gives this method. */
  getJavaType(): EntityClass<X>;

  /** All its attributes, inherited ones included. */
  getAttributes(): ReadonlySet<Attribute<X>>;
  /** `getAttributes`, leaving out what is inherited. */
  getDeclaredAttributes(): ReadonlySet<Attribute<X>>;
  /** The attributes that hold one value. */
  getSingularAttributes(): ReadonlySet<SingularAttribute<X>>;
  /** `getSingularAttributes`, leaving out what is inherited. */
  getDeclaredSingularAttributes(): ReadonlySet<SingularAttribute<X>>;
  /** The attributes that hold collections or maps. */
  getPluralAttributes(): ReadonlySet<PluralAttribute<X>>;
  /** `getPluralAttributes`, leaving out what is inherited. */
  getDeclaredPluralAttributes(): ReadonlySet<PluralAttribute<X>>;

  /** The attribute with this name, of any kind. */
  getAttribute<K extends Lookup<X>>(name: K): Attribute<X, K>;
  /** `getAttribute`, leaving out what is inherited. */
  getDeclaredAttribute<K extends Lookup<X>>(name: K): Attribute<X, K>;
  /** The attribute with this name, which must hold one value. */
  getSingularAttribute<K extends Lookup<X>>(name: K, type?: AnyClass): Singular<X, K>;
  /** `getSingularAttribute`, leaving out what is inherited. */
  getDeclaredSingularAttribute<K extends Lookup<X>>(name: K, type?: AnyClass): Singular<X, K>;
  /** Any plural attribute, a map included. */
  getPluralAttribute<K extends Lookup<X>>(name: K): Many<X, K>;
  /** Any plural attribute but a map. One class serves for collections, sets and lists, so the three are alike. */
  getCollection<K extends Lookup<X>>(name: K, elementType?: AnyClass): Many<X, K>;
  /** `getCollection`, leaving out what is inherited. */
  getDeclaredCollection<K extends Lookup<X>>(name: K, elementType?: AnyClass): Many<X, K>;
  /** The same as `getCollection`. */
  getSet<K extends Lookup<X>>(name: K, elementType?: AnyClass): Many<X, K>;
  /** `getSet`, leaving out what is inherited. */
  getDeclaredSet<K extends Lookup<X>>(name: K, elementType?: AnyClass): Many<X, K>;
  /** The same as `getCollection`. */
  getList<K extends Lookup<X>>(name: K, elementType?: AnyClass): Many<X, K>;
  /** `getList`, leaving out what is inherited. */
  getDeclaredList<K extends Lookup<X>>(name: K, elementType?: AnyClass): Many<X, K>;
  /** The attribute with this name, which must hold a map. */
  getMap<K extends Lookup<X>>(name: K, keyType?: AnyClass, valueType?: AnyClass): Keyed<X, K>;
  /** `getMap`, leaving out what is inherited. */
  getDeclaredMap<K extends Lookup<X>>(name: K, keyType?: AnyClass, valueType?: AnyClass): Keyed<X, K>;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- as for ManagedType */

/** The type of an `@Embeddable` class. */
export type EmbeddableType<X = any> = ManagedType<X>;

/** An entity or mapped superclass: a type that can have an id and a version. */
export interface IdentifiableType<X = any> extends ManagedType<X> {
  /** The id attribute, basic or embedded. Throws if the id is made of several attributes. */
  getId(type?: AnyClass): SingularAttribute<X>;
  /** `getId`, leaving out what is inherited. */
  getDeclaredId(type?: AnyClass): SingularAttribute<X>;
  /** The `@Version` attribute. Throws if there is none. */
  getVersion(type?: AnyClass): SingularAttribute<X>;
  /** `getVersion`, leaving out what is inherited. */
  getDeclaredVersion(type?: AnyClass): SingularAttribute<X>;
  /** The nearest entity or mapped superclass above this one. */
  getSupertype(): IdentifiableType | null;
  /** Whether its id is one attribute, basic or embedded. */
  hasSingleIdAttribute(): boolean;
  /** Whether it has a `@Version` attribute. */
  hasVersionAttribute(): boolean;
  /** The attributes of an id that is made of several. */
  getIdClassAttributes(): ReadonlySet<SingularAttribute<X>>;
  /** The type of its id. */
  getIdType(): Type;
}

/** The type of a `@MappedSuperclass`. */
export type MappedSuperclassType<X = any> = IdentifiableType<X>;

/** The type of an `@Entity` class. */
export interface EntityType<X = any> extends IdentifiableType<X>, Bindable {
  /** The name that queries know it by. */
  getName(): string;
}

/** Describes the mapped classes of one factory. A lookup throws `IllegalArgumentException` for any other class. */
export interface Metamodel {
  /** The entity with this class or name. */
  entity<X = any>(entity: EntityClass<X> | string): EntityType<X>;
  /** The type of this `@Embeddable` class. */
  embeddable<X>(type: EntityClass<X>): EmbeddableType<X>;
  /** The type of this entity, embeddable or mapped superclass. */
  managedType<X>(type: EntityClass<X>): ManagedType<X>;
  /** All the entities of the factory. */
  getEntities(): ReadonlySet<EntityType>;
  /** All the embeddables that its entities use. */
  getEmbeddables(): ReadonlySet<EmbeddableType>;
  /** All its entities, embeddables and mapped superclasses. */
  getManagedTypes(): ReadonlySet<ManagedType>;
}
