import { basicType, convertedType, enumMembers, enumType } from '../../values';
import type { AttributeConverter, BasicType, StorageType, ValueType } from '../../values';
import { classExpectations, isConverter } from '../check/annotation-options';
import { declarationOf } from '../declare/declarations';
import { converterFrom } from '../declare/declared-fields';
import { EnumType } from '../declare/enums';
import type { FieldAnnotations } from '../declare/mappings';
import type { ConverterOptions, ConverterSource, ConvertOptions } from '../declare/options';
import type { ColumnOptions } from '../declare/table-options';
import { fault } from '../fault';

/** What the mappings say about one basic value. */
export interface ValueMapping {
  readonly column: ColumnOptions;
  readonly implied: ValueType;
  readonly enumerated?: FieldAnnotations['enumerated'];
  readonly convert?: ConvertOptions | undefined;
  /** False for ids, versions and the mark of a soft delete. */
  readonly autoApplies: boolean;
}

/** The types to which each option about size or form applies. */
const APPLIES_TO: readonly (readonly [keyof ColumnOptions, readonly ValueType[]])[] = [
  ['length', ['string', 'text', 'bytes']],
  ['precision', ['decimal', 'time', 'timestamp']],
  ['scale', ['decimal']],
  ['secondPrecision', ['time', 'timestamp']],
  ['storedAs', ['timestamp']],
];

/** Chooses the type of each basic value, knowing the factory's enums and auto-applied converters. */
export class ValueTypes {
  readonly #autoApplied = new Map<unknown, ConverterSource>();
  readonly #enumNames: ReadonlyMap<object, string>;

  constructor(converters: readonly ConverterSource[], enums: ReadonlyMap<string, object>) {
    this.#enumNames = new Map([...enums].map(([name, enumeration]) => [enumeration, name]));
    for (const converter of new Set(converters)) {
      const { autoApply, type } = optionsOf(converter);
      if (!autoApply) continue;
      if (type === undefined) {
        const cure = 'Add { type: Money }, and give its attributes @Column({ type: Money }).';
        throw fault('INVALID_CONVERTER', `${nameOf(converter)} is auto-applied, but does not say to what.`, cure);
      }
      const rival = this.#autoApplied.get(type);
      if (rival) {
        const problem = `${nameOf(rival)} and ${nameOf(converter)} are both auto-applied to one type.`;
        throw fault('INVALID_CONVERTER', problem, 'Keep autoApply on one, and name the other in @Convert.');
      }
      this.#autoApplied.set(type, converter);
    }
  }

  typeOf(value: ValueMapping, label: string): BasicType {
    const { column, convert, enumerated } = value;
    if (convert && !convert.converter === !convert.disableConversion) {
      throw fault('INVALID_CONVERTER', `@Convert on ${label} needs a converter or disableConversion.`, 'Give one.');
    }
    if (enumerated && convert?.converter) {
      throw fault('CONFLICTING_ANNOTATIONS', `${label} cannot have both @Enumerated and @Convert.`, 'Remove one.');
    }
    if (enumerated) return this.#enumType(enumerated, column, label);

    const declared = column.type ?? value.implied;
    const automatic = value.autoApplies && !convert ? this.#autoApplied.get(declared) : undefined;
    const converter = convert?.converter ?? automatic;
    if (!converter) {
      if (typeof declared === 'string') return basicType(storageOf(declared, column, label));
      throw fault(
        'NO_CONVERTER',
        `${label} has the type ${declared.name}, to which no converter is auto-applied.`,
        `Name a type such as 'string' or 'integer', or list a converter for ${declared.name} in "converters".`,
      );
    }
    // The type by which a converter was found is that of the attribute, not of its column.
    const { type: needed, ...size } = optionsOf(converter).column ?? {};
    const own = !automatic && typeof column.type === 'string' ? column.type : undefined;
    const name = own ?? needed ?? (typeof declared === 'string' ? declared : 'string');
    const options = own && own !== needed ? column : { ...size, ...column };
    const typeLabel = typeof declared === 'function' ? declared.name : undefined;
    return convertedType(instanceOf(converter, label), storageOf(name, options, label), typeLabel);
  }

  #enumType(enumerated: NonNullable<ValueMapping['enumerated']>, column: ColumnOptions, label: string): BasicType {
    const isText = enumerated.type ? enumerated.type === EnumType.STRING : /string|text/.test(String(column.type));
    const suited: unknown[] = isText ? ['string', 'text'] : ['integer', 'smallint'];
    const name = column.type ?? suited[0];
    if (!suited.includes(name)) {
      const problem = `${label} is an enum stored as ${isText ? 'text' : 'a number'}, but its column has another type.`;
      throw fault('WRONG_COLUMN_TYPE', problem, `Use '${suited.join("' or '")}', or leave the type out.`);
    }
    const type = enumType(
      enumerated.enum,
      storageOf(name as ValueType, column, label),
      this.#enumNames.get(enumerated.enum),
    );
    const members = enumMembers(enumerated.enum);
    const lost = members.find(([, member]) => type.fromStored(type.toStored(member)) !== member);
    if (lost) {
      const problem = `${label} would store ${lost[0]} and another member of its enum as the same value.`;
      throw fault('WRONG_COLUMN_TYPE', problem, 'Give all members strings, or all numbers.');
    }
    return type;
  }
}

function storageOf(name: ValueType, column: ColumnOptions, label: string): StorageType {
  for (const [option, types] of APPLIES_TO) {
    if (column[option] !== undefined && !types.includes(name)) {
      const cure = `Remove it, or give the column the type '${types.join("' or '")}'.`;
      throw fault('INVALID_OPTION', `${label} has "${option}", which means nothing to a ${name} column.`, cure);
    }
  }
  const { scale, columnDefinition } = column;
  // JPA's mappings give a @Lob a length to make it large enough, which a text column always is.
  const length = name === 'text' ? undefined : column.length;
  const precision = column.secondPrecision ?? column.precision;
  const fits = name === 'decimal' ? (precision ?? Infinity) >= Math.max(scale ?? 0, 1) : (precision ?? 0) <= 6;
  if (!fits) {
    const cure = name === 'decimal' ? 'Precision counts all digits, those of the scale included.' : 'The most is 6.';
    throw fault('INVALID_OPTION', `${label} cannot have a precision of ${precision}.`, cure);
  }
  const isZoned = name === 'timestamp' && /timestamptz|with time zone/i.test(columnDefinition ?? '');
  const storedAs = column.storedAs ?? (isZoned ? 'timestamptz' : undefined);
  const given = Object.entries({ length, precision, scale, storedAs, columnDefinition });
  return { name, ...Object.fromEntries(given.filter(([, value]) => value !== undefined)) };
}

function optionsOf(converter: ConverterSource): ConverterOptions {
  const declaration = declarationOf(converter) ?? declarationOf(converter.constructor ?? Object);
  const options = declaration?.annotations.converter ?? {};
  classExpectations.converter(options, `@Converter on ${nameOf(converter)}`, '');
  return options;
}

function instanceOf(source: ConverterSource, label: string): AttributeConverter {
  let cause: unknown;
  try {
    const converter = converterFrom(source);
    if (isConverter(converter)) return converter;
  } catch (error) {
    cause = error;
  }
  throw fault(
    'INVALID_CONVERTER',
    `${nameOf(source)}, which converts ${label}, is not a converter that can be made with no arguments.`,
    'Give it convertToDatabaseColumn and convertToEntityAttribute, and pass an instance if it needs arguments.',
    cause,
  );
}

function nameOf(converter: ConverterSource): string {
  const { name } = typeof converter === 'function' ? converter : (converter.constructor ?? Object);
  return name === 'Object' ? 'a converter' : name;
}
