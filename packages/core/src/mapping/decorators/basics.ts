import type { AnyClass } from '../../metamodel/model';
import type { ValueType } from '../../values/types';
import { siteOf } from '../declare/class-store';
import { annotate } from '../declare/declarations';
import { convertOptionsFrom } from '../declare/define';
import type { EnumType } from '../declare/enums';
import type * as options from '../declare/options';
import type { ColumnOptions } from '../declare/table-options';
import { recording } from './decorator';
import type { FieldDecorator, TypeDecorator } from './fit';

/** Makes the field the entity's id, or one part of it. It can also stand on a to-one association. */
export function Id(): FieldDecorator {
  return recording('id', true);
}

/** Lets Dormouse or the database choose the id of a new entity. Without a column type, the id is an `integer`. */
export function GeneratedValue(options: options.GeneratedValueOptions = {}): FieldDecorator {
  return recording('generatedValue', options);
}

/** Describes a sequence for `@GeneratedValue`. It stands on the id or on an entity. */
export function SequenceGenerator(options: options.SequenceGeneratorOptions = {}): FieldDecorator & TypeDecorator {
  return recording('sequenceGenerator', options);
}

/** Describes a table of ids for `@GeneratedValue`. It stands on the id or on an entity. */
export function TableGenerator(options: options.TableGeneratorOptions = {}): FieldDecorator & TypeDecorator {
  return recording('tableGenerator', options);
}

/**
 * Guards the entity against lost updates: each UPDATE and DELETE tests this attribute, and a stale one ends in
 * `OptimisticLockException`. It is an `integer` unless `@Column` says `smallint`, `bigint` or `timestamp`.
 */
export function Version(): FieldDecorator<{ kind: 'version' }> {
  return recording('version', true);
}

/** Stores the field in a `string` column. */
export function Column(): FieldDecorator<{ kind: 'column'; type: 'string' }>;
/**
 * Stores the field in a column; on an element collection, its elements.
 *
 * @example
 * `@Column({ type: 'decimal', precision: 12, scale: 2, nullable: false }) salary!: Decimal;`
 */
export function Column<Type extends ValueType | AnyClass | undefined = undefined>(
  options: ColumnOptions & { readonly type?: Type },
): FieldDecorator<{ kind: 'column'; type: Type }>;
export function Column(options: ColumnOptions = {}): FieldDecorator {
  return recording('column', options);
}

/** Stores the field in a column with the default name. `@Column` says the same and more. */
export function Basic(options: options.BasicOptions = {}): FieldDecorator {
  return recording('basic', options);
}

/** Stores a string of any length: the same as the column type `text`. */
export function Lob(): FieldDecorator {
  return recording('lob', true);
}

/** Says that the field is not stored. That is so for any field with no decorator, so it only serves the reader. */
export function Transient(): FieldDecorator {
  return recording('transient', true);
}

/**
 * Stores a member of an enum, by its position unless `type` is `EnumType.STRING`.
 *
 * @example
 * `@Enumerated(Status, EnumType.STRING) status = Status.ACTIVE;`
 */
export function Enumerated<E extends object>(
  enumeration: E,
  type?: EnumType,
): FieldDecorator<{ kind: 'value'; type: E[keyof E] }> {
  return recording('enumerated', { enum: enumeration, type });
}

/**
 * Passes the attribute through a converter: when it is written and read, and in parameters and projections.
 * `column` takes the place of `@Column`, and its `type` is that of the converted value.
 *
 * @example
 * `@Convert(YesNoConverter, { type: 'string', length: 1 }) active = true;`
 */
export function Convert<X>(
  converter: options.ConverterSource<X>,
  column?: ColumnOptions,
): FieldDecorator<{ kind: 'value'; type: X }>;
/** Converts an attribute of an embeddable or mapped superclass, or the keys of a map; or switches conversion off. */
export function Convert(options: options.ConvertOptions): FieldDecorator & TypeDecorator;
export function Convert(given: unknown, column?: ColumnOptions): FieldDecorator & TypeDecorator {
  return (target: unknown, context?: unknown, descriptor?: unknown) => {
    const site = siteOf(target, context, descriptor);
    annotate(site, 'convert', convertOptionsFrom(given));
    if (column !== undefined) annotate(site, 'column', column);
  };
}

/** Several `@Convert`s at once. */
export function Converts(converts: readonly options.ConvertOptions[]): FieldDecorator & TypeDecorator {
  return recording('convert', converts);
}

/**
 * Describes a class of converters: the column it needs, and what it is applied to without being named.
 *
 * @example
 * `@Converter({ autoApply: true, type: Money, column: { type: 'bigint' } })` converts each `@Column({ type: Money })`.
 */
export function Converter(options: options.ConverterOptions = {}): TypeDecorator {
  return recording('converter', options);
}

/** Stores the attributes of an `@Embeddable` in the entity's own table. It is null when all its columns are. */
export function Embedded<T extends object>(
  embeddable: options.ClassReference<T>,
): FieldDecorator<{ kind: 'embedded'; type: T }> {
  return recording('embedded', embeddable);
}

/** Makes an `@Embeddable` the entity's composite id. */
export function EmbeddedId<T extends object>(
  embeddable: options.ClassReference<T>,
): FieldDecorator<{ kind: 'embedded'; type: T }> {
  return recording('embeddedId', embeddable);
}

/**
 * Gives an attribute another column: on a field, one of its embeddable; on an entity, one of a mapped superclass.
 *
 * @example
 * `@AttributeOverride({ name: 'city', column: { name: 'billing_city' } })`
 */
export function AttributeOverride(override: options.AttributeOverrideOptions): FieldDecorator & TypeDecorator {
  return recording('attributeOverride', override);
}

/** Several `@AttributeOverride`s at once. */
export function AttributeOverrides(
  overrides: readonly options.AttributeOverrideOptions[],
): FieldDecorator & TypeDecorator {
  return recording('attributeOverride', overrides);
}

/**
 * Makes `remove` mark the row in place of deleting it, and hides marked rows through the filter `softDelete`. It stands
 * on a boolean or timestamp attribute, or on the entity, which then gets the boolean attribute `deleted`.
 */
export function SoftDelete(): FieldDecorator<{ kind: 'softDelete' }> & TypeDecorator;
/** Gives the entity a boolean attribute `deleted`, which `remove` sets in place of deleting the row. */
export function SoftDelete(options: options.SoftDeleteOptions): TypeDecorator;
export function SoftDelete(options?: options.SoftDeleteOptions): FieldDecorator & TypeDecorator {
  return (target: unknown, context?: unknown, descriptor?: unknown) => {
    const site = siteOf(target, context, descriptor);
    annotate(site, 'softDelete', options ?? (site.kind === 'class' ? {} : true));
  };
}
