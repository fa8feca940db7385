import type { EntityClass } from '@dormouse/criteria';
import type { AnyClass } from '../../metamodel/model';
import type { AttributeConverter, ValueType } from '../../values';
import type { CascadeType, FetchType, GenerationType } from './enums';
import type { ColumnOptions, ForeignKeyOptions, JoinColumnOptions, JoinTableOptions, OneOrMany } from './table-options';

/** Names a class that may be defined later: `() => Department`. */
export type ClassReference<T = object> = () => EntityClass<T>;

/** The options of `@Embeddable`. */
export interface EmbeddableOptions {
  /** With `false`, loading skips the constructor, and with it field initialisers and `#private` members. */
  readonly callConstructor?: boolean;
}

/** The options of `@Entity`. */
export interface EntityOptions extends EmbeddableOptions {
  /** The name in queries. By default the class's key in the factory's `entities`. */
  readonly name?: string;
  /** The class has no rows of its own. TypeScript's `abstract` leaves no trace at run time, so say it here too. */
  readonly abstract?: boolean;
}

/** What all associations have. */
export interface AssociationOptions {
  /** EAGER by default for a to-one, LAZY for a to-many. */
  readonly fetch?: FetchType;
  readonly cascade?: OneOrMany<CascadeType>;
}

/** The options of `@ManyToOne`. */
export interface ManyToOneOptions extends AssociationOptions {
  /** With `false`, there must always be a target, and the join column is NOT NULL. */
  readonly optional?: boolean;
}

/** The options of `@ManyToMany`. */
export interface ManyToManyOptions extends AssociationOptions {
  /** The target's attribute that owns the association and decides what is stored. */
  readonly mappedBy?: string;
}

/** The options of `@OneToMany`. */
export interface OneToManyOptions extends ManyToManyOptions {
  /** Removes a target when it leaves the association, or when its owner is removed. */
  readonly orphanRemoval?: boolean;
}

/** The options of `@OneToOne`. */
export interface OneToOneOptions extends ManyToOneOptions, OneToManyOptions {}

/** The options of `@ElementCollection`. */
export interface ElementCollectionOptions {
  /** LAZY by default. */
  readonly fetch?: FetchType;
}

/** The options of `@Basic`. */
export interface BasicOptions {
  /** With `false`, the column is NOT NULL. */
  readonly optional?: boolean;
  /** Basic values are always loaded with their entity. */
  readonly fetch?: FetchType.EAGER;
}

/** The options of `@GeneratedValue`. */
export interface GeneratedValueOptions {
  /** AUTO by default. */
  readonly strategy?: GenerationType;
  /** The name of a `@SequenceGenerator` or `@TableGenerator`. */
  readonly generator?: string;
}

/** A sequence that ids are taken from. */
export interface SequenceGeneratorOptions {
  /** What `@GeneratedValue({ generator })` calls it. With no name it serves the entity on which it stands. */
  readonly name?: string;
  /** By default the generator's name, or the entity's table and `_seq`. */
  readonly sequenceName?: string;
  readonly schema?: string;
  /** The first id; 1 by default. */
  readonly initialValue?: number;
  /** How many ids one call reserves, and so the step of the sequence; 50 by default. */
  readonly allocationSize?: number;
}

/** A row of a table that ids are taken from. */
export interface TableGeneratorOptions {
  /** What `@GeneratedValue({ generator })` calls it. With no name it serves the entity on which it stands. */
  readonly name?: string;
  /** `id_generator` by default. */
  readonly table?: string;
  readonly schema?: string;
  /** The column that names the row; `name` by default. */
  readonly pkColumnName?: string;
  /** The column that holds the last id handed out; `last_id` by default. */
  readonly valueColumnName?: string;
  /** The name of the row. By default the generator's name, or the entity's table. */
  readonly pkColumnValue?: string;
  /** The value before the first id; 0 by default. */
  readonly initialValue?: number;
  /** How many ids one update reserves; 50 by default. */
  readonly allocationSize?: number;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- a converter is invariant in both types, and any one fits */

/** A converter, or a class of converters whose constructor needs no arguments. */
export type ConverterSource<X = any, Y = any> = AttributeConverter<X, Y> | (new () => AttributeConverter<X, Y>);

/* eslint-enable @typescript-eslint/no-explicit-any */

/** The long form of `@Convert`. */
export interface ConvertOptions {
  readonly converter?: ConverterSource;
  /** What to convert: an attribute of an embeddable or mapped superclass, `key`, or `key.x` and `value.x` of a map. */
  readonly attributeName?: string;
  /** Keeps an auto-applied or inherited converter away. */
  readonly disableConversion?: boolean;
}

/** The options of `@Converter`. */
export interface ConverterOptions {
  /** Converts every attribute of `type`, except ids, versions and enums. List it in the factory's `converters`. */
  readonly autoApply?: boolean;
  /** What it is auto-applied to: the class or value type that those attributes give as `@Column({ type })`. */
  readonly type?: ValueType | AnyClass;
  /** The column it needs. */
  readonly column?: Pick<ColumnOptions, 'length' | 'precision' | 'scale' | 'columnDefinition'> & {
    readonly type?: ValueType;
  };
}

/** Another column for an attribute of an embeddable or mapped superclass. */
export interface AttributeOverrideOptions {
  /** The attribute; dotted for a nested one, and starting with `key.` or `value.` in a map. */
  readonly name: string;
  /** What differs. The other options stay as the attribute declares them. */
  readonly column: ColumnOptions;
}

/** Other join columns, or another join table, for an association of an embeddable or mapped superclass. */
export interface AssociationOverrideOptions {
  /** The association; dotted for a nested one. */
  readonly name: string;
  readonly joinColumns?: OneOrMany<JoinColumnOptions>;
  readonly foreignKey?: ForeignKeyOptions;
  readonly joinTable?: JoinTableOptions;
}

/** A native query for `em.createNamedQuery`. */
export interface NamedNativeQueryOptions {
  readonly name: string;
  readonly query: string;
  /** Write `() => Employee` for the class being decorated, or one that is defined later. */
  readonly resultClass?: AnyClass | ClassReference;
}

/** A JPQL query for `em.createNamedQuery`. */
export interface NamedQueryOptions extends NamedNativeQueryOptions {
  /** A `LockModeType`. */
  readonly lockMode?:
    | 'NONE'
    | 'READ'
    | 'WRITE'
    | 'OPTIMISTIC'
    | 'OPTIMISTIC_FORCE_INCREMENT'
    | 'PESSIMISTIC_READ'
    | 'PESSIMISTIC_WRITE'
    | 'PESSIMISTIC_FORCE_INCREMENT';
}

/** An attribute to load: a dotted path, or an attribute with the name of the subgraph that continues from it. */
export type NamedAttributeNode = string | { readonly value: string; readonly subgraph?: string };

/** An entity graph that is found by its name. */
export interface NamedEntityGraphOptions {
  /** By default the entity's name. */
  readonly name?: string;
  readonly attributeNodes?: readonly NamedAttributeNode[];
  readonly includeAllAttributes?: boolean;
  readonly subgraphs?: readonly { readonly name: string; readonly attributeNodes: readonly NamedAttributeNode[] }[];
}

/** A condition that restricts every query, join and load of an entity while it is switched on. */
export interface FilterOptions {
  /** Filters of the same name on several entities are switched on together. */
  readonly name: string;
  /** JPQL, in which `this` is the entity: `'this.tenantId = :tenant'`. */
  readonly condition: string;
  /** On in every entity manager, so that a missing parameter is an error and never an unfiltered query. */
  readonly required?: boolean;
}

/** The options of `@SoftDelete` on a class. */
export interface SoftDeleteOptions {
  /** `deleted` by default. */
  readonly columnName?: string;
}
