import type { EnumType, FetchType } from '../declare/enums';
import type * as options from '../declare/options';
import type * as tables from '../declare/table-options';
import { recording } from './decorator';
import type { FieldDecorator, MappedBy, TypeDecorator } from './fit';

type Chosen<Fetch, Name = never> = { readonly fetch?: Fetch; readonly mappedBy?: Name };
type ToOne<T, Fetch extends string, Name> = FieldDecorator<{ kind: 'toOne'; target: T; fetch: Fetch; mappedBy: Name }>;
type ToMany<T, Fetch extends string, Name> = FieldDecorator<{
  kind: 'toMany';
  target: T;
  fetch: Fetch;
  mappedBy: Name;
}>;

/** Anything but an object is passed on as it is, to be refused at start-up: spreading would hide a function. */
function withTarget<O>(target: options.ClassReference, given: O | undefined): O & { target: options.ClassReference } {
  return (given === undefined || typeof given === 'object' ? { ...given, target } : given) as never;
}

/**
 * Refers to one entity that others may refer to as well. The field is `T | null`, or `Ref<T> | null` if it is LAZY.
 *
 * @example
 * `@ManyToOne(() => Department, { fetch: FetchType.LAZY }) department: Ref<Department> | null = null;`
 */
export function ManyToOne<T extends object, Fetch extends FetchType = FetchType.EAGER>(
  target: options.ClassReference<T>,
  options?: options.ManyToOneOptions & Chosen<Fetch>,
): ToOne<T, NoInfer<Fetch>, undefined> {
  return recording('manyToOne', withTarget(target, options));
}

/**
 * Refers to one entity that no other refers to. The field is `T | null`; if it is LAZY, `Ref<T> | null` on the owning
 * side and `Ref<T | null>` on the `mappedBy` side.
 */
export function OneToOne<
  T extends object,
  Fetch extends FetchType = FetchType.EAGER,
  Name extends MappedBy<T> | undefined = undefined,
>(
  target: options.ClassReference<T>,
  options?: options.OneToOneOptions & Chosen<Fetch, Name>,
): ToOne<T, NoInfer<Fetch>, NoInfer<Name>> {
  return recording('oneToOne', withTarget(target, options));
}

/**
 * Holds entities that belong to this one alone, in a `Collection`, or in an array if it is EAGER. Without `mappedBy`
 * or `@JoinColumn`, a join table links them.
 *
 * @example
 * `@OneToMany(() => Employee, { mappedBy: 'department' }) employees = new Collection<Employee>(this);`
 */
export function OneToMany<
  T extends object,
  Fetch extends FetchType = FetchType.LAZY,
  Name extends MappedBy<T> | undefined = undefined,
>(
  target: options.ClassReference<T>,
  options?: options.OneToManyOptions & Chosen<Fetch, Name>,
): ToMany<T, NoInfer<Fetch>, NoInfer<Name>> {
  return recording('oneToMany', withTarget(target, options));
}

/** Holds entities that others may hold as well, through a join table: a `Collection`, or an array if it is EAGER. */
export function ManyToMany<
  T extends object,
  Fetch extends FetchType = FetchType.LAZY,
  Name extends MappedBy<T> | undefined = undefined,
>(
  target: options.ClassReference<T>,
  options?: options.ManyToManyOptions & Chosen<Fetch, Name>,
): ToMany<T, NoInfer<Fetch>, NoInfer<Name>> {
  return recording('manyToMany', withTarget(target, options));
}

/** Holds instances of an `@Embeddable` in a table of their own: a `Collection`, or an array if it is EAGER. */
export function ElementCollection<T extends object, Fetch extends FetchType = FetchType.LAZY>(
  embeddable: options.ClassReference<T>,
  options?: Chosen<Fetch>,
): ToMany<T, NoInfer<Fetch>, undefined>;
/** Holds basic values in a table of their own. `@Column`, `@Enumerated` and `@Convert` describe the values. */
export function ElementCollection<Fetch extends FetchType = FetchType.LAZY>(
  options?: Chosen<Fetch>,
): ToMany<unknown, NoInfer<Fetch>, undefined>;
export function ElementCollection(
  first?: options.ClassReference | options.ElementCollectionOptions,
  second?: options.ElementCollectionOptions,
): FieldDecorator {
  return recording('elementCollection', typeof first === 'function' ? withTarget(first, second) : (first ?? {}));
}

/** Describes the foreign key column: in this entity's table for a to-one, in the target's for a one-to-many. */
export function JoinColumn(options: tables.JoinColumnOptions = {}): FieldDecorator {
  return recording('joinColumn', options);
}

/** Describes the columns of a composite foreign key, each with its `referencedColumnName`. */
export function JoinColumns(columns: readonly tables.JoinColumnOptions[]): FieldDecorator {
  return recording('joinColumn', columns);
}

/** Describes the table that links the two sides. It stands on the owning side. */
export function JoinTable(options: tables.JoinTableOptions = {}): FieldDecorator {
  return recording('joinTable', options);
}

/** Describes the table of an element collection. */
export function CollectionTable(options: tables.CollectionTableOptions = {}): FieldDecorator {
  return recording('collectionTable', options);
}

/** Takes the entity's id, or the named attribute of its composite id, from this to-one's target. */
export function MapsId(attribute = ''): FieldDecorator {
  return recording('mapsId', attribute);
}

/** On a JOINED subclass, names its table's key column. On a one-to-one, joins the two entities by their ids. */
export function PrimaryKeyJoinColumn(options: tables.PrimaryKeyJoinColumnOptions = {}): FieldDecorator & TypeDecorator {
  return recording('primaryKeyJoinColumn', options);
}

/** `@PrimaryKeyJoinColumn` for a composite id. */
export function PrimaryKeyJoinColumns(
  columns: readonly tables.PrimaryKeyJoinColumnOptions[],
): FieldDecorator & TypeDecorator {
  return recording('primaryKeyJoinColumn', columns);
}

/** Gives an association of an embeddable or mapped superclass other join columns, or another join table. */
export function AssociationOverride(override: options.AssociationOverrideOptions): FieldDecorator & TypeDecorator {
  return recording('associationOverride', override);
}

/** Several `@AssociationOverride`s at once. */
export function AssociationOverrides(
  overrides: readonly options.AssociationOverrideOptions[],
): FieldDecorator & TypeDecorator {
  return recording('associationOverride', overrides);
}

/** Sorts a collection as it is loaded, as in `'lastName, hiredOn DESC'`. With no argument: by id, or by value. */
export function OrderBy(order = ''): FieldDecorator<{ kind: 'list' }> {
  return recording('orderBy', order);
}

/** Stores each element's position, so that the collection keeps the order it is given. */
export function OrderColumn(options: tables.OrderColumnOptions = {}): FieldDecorator<{ kind: 'list' }> {
  return recording('orderColumn', options);
}

/** Makes a map whose key is an attribute of the target entity, by default its id. Nothing more is stored. */
export function MapKey(options: { readonly name?: string } = {}): FieldDecorator<{ kind: 'map' }> {
  return recording('mapKey', options);
}

/** Makes a map whose key is a basic value in a column of its own. */
export function MapKeyColumn(options: tables.ColumnOptions = {}): FieldDecorator<{ kind: 'map' }> {
  return recording('mapKeyColumn', options);
}

/** Makes a map whose key is a member of an enum. */
export function MapKeyEnumerated(enumeration: object, type?: EnumType): FieldDecorator<{ kind: 'map' }> {
  return recording('mapKeyEnumerated', { enum: enumeration, type });
}

/** Makes a map whose key is an entity or an embeddable. */
export function MapKeyClass(key: options.ClassReference): FieldDecorator<{ kind: 'map' }> {
  return recording('mapKeyClass', key);
}

/** Describes the column that refers to a map's key, which `@MapKeyClass` names as an entity. */
export function MapKeyJoinColumn(options: tables.JoinColumnOptions = {}): FieldDecorator<{ kind: 'map' }> {
  return recording('mapKeyJoinColumn', options);
}

/** `@MapKeyJoinColumn` for a key with a composite id. */
export function MapKeyJoinColumns(columns: readonly tables.JoinColumnOptions[]): FieldDecorator<{ kind: 'map' }> {
  return recording('mapKeyJoinColumn', columns);
}
