import type { AnyClass, LifecycleEvent } from '../../metamodel/model';
import type { EnumType, InheritanceType } from './enums';
import type * as options from './options';
import type * as tables from './table-options';

type Target = { readonly target: options.ClassReference };
type Enumeration = { readonly enum: object; readonly type?: EnumType };

/** What the decorators on one field say. Each key is a decorator's name, and each list is a repeatable one. */
export interface FieldAnnotations {
  id?: true;
  embeddedId?: options.ClassReference;
  generatedValue?: options.GeneratedValueOptions;
  sequenceGenerator?: options.SequenceGeneratorOptions[];
  tableGenerator?: options.TableGeneratorOptions[];
  mapsId?: string;
  version?: true;
  softDelete?: true;
  transient?: true;

  basic?: options.BasicOptions;
  column?: tables.ColumnOptions;
  lob?: true;
  enumerated?: Enumeration;
  convert?: options.ConvertOptions[];

  embedded?: options.ClassReference;
  attributeOverride?: options.AttributeOverrideOptions[];
  associationOverride?: options.AssociationOverrideOptions[];

  manyToOne?: Target & options.ManyToOneOptions;
  oneToOne?: Target & options.OneToOneOptions;
  oneToMany?: Target & options.OneToManyOptions;
  manyToMany?: Target & options.ManyToManyOptions;
  joinColumn?: tables.JoinColumnOptions[];
  primaryKeyJoinColumn?: tables.PrimaryKeyJoinColumnOptions[];
  joinTable?: tables.JoinTableOptions;

  elementCollection?: Partial<Target> & options.ElementCollectionOptions;
  collectionTable?: tables.CollectionTableOptions;
  orderBy?: string;
  orderColumn?: tables.OrderColumnOptions;
  mapKey?: { readonly name?: string };
  mapKeyColumn?: tables.ColumnOptions;
  mapKeyEnumerated?: Enumeration;
  mapKeyClass?: options.ClassReference;
  mapKeyJoinColumn?: tables.JoinColumnOptions[];
}

/** What the decorators on one class say. */
export interface ClassAnnotations {
  entity?: options.EntityOptions;
  embeddable?: options.EmbeddableOptions;
  mappedSuperclass?: true;
  converter?: options.ConverterOptions;

  table?: tables.TableOptions;
  secondaryTable?: tables.SecondaryTableOptions[];
  idClass?: AnyClass | options.ClassReference;
  sequenceGenerator?: options.SequenceGeneratorOptions[];
  tableGenerator?: options.TableGeneratorOptions[];

  inheritance?: { readonly strategy?: InheritanceType };
  discriminatorColumn?: tables.DiscriminatorColumnOptions;
  discriminatorValue?: string | number;
  primaryKeyJoinColumn?: tables.PrimaryKeyJoinColumnOptions[];
  attributeOverride?: options.AttributeOverrideOptions[];
  associationOverride?: options.AssociationOverrideOptions[];
  convert?: options.ConvertOptions[];

  entityListeners?: object[];
  excludeSuperclassListeners?: true;
  namedQuery?: options.NamedQueryOptions[];
  namedNativeQuery?: options.NamedNativeQueryOptions[];
  namedEntityGraph?: options.NamedEntityGraphOptions[];
  filter?: options.FilterOptions[];
  softDelete?: options.SoftDeleteOptions;
}

/** `true` stands for a decorator with no arguments, and a repeatable one takes a list or its only item. */
type Written<Annotations, Bare extends keyof Annotations> = {
  readonly [K in keyof Annotations]?:
    | (NonNullable<Annotations[K]> extends (infer Item)[] ? tables.OneOrMany<Item> : Annotations[K])
    | (K extends Bare ? true : never);
};

interface Decorated {
  /** Further decorators to apply, such as `[NotNull(), Size({ max: 40 })]` or those of class-transformer. */
  readonly decorators?: readonly ((...args: never[]) => unknown)[];
}

type BareOnField =
  'generatedValue' | 'mapsId' | 'basic' | 'column' | 'elementCollection' | 'orderBy' | 'orderColumn' | 'mapKey';

/**
 * One attribute in `defineEntity`. Each key is the name of a decorator in camelCase, and its value is that
 * decorator's options, or `true` for none. An association gives its class as `target`.
 */
export type AttributeMapping = Written<FieldAnnotations, BareOnField> & Decorated;

/** The second argument of `defineEntity`. Each key but `attributes` is a class or method decorator in camelCase. */
export type EntityMapping<T = Record<string, unknown>> = options.EntityOptions &
  Written<Omit<ClassAnnotations, 'entity' | 'embeddable' | 'mappedSuperclass' | 'converter'>, 'softDelete'> &
  Decorated & {
    readonly attributes?: { readonly [K in (keyof T & string) | (string & {})]?: AttributeMapping };
  } & {
    /** The name of the method to call. */
    readonly [Event in LifecycleEvent]?: tables.OneOrMany<string>;
  };
