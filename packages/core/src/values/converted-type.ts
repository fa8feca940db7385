import { inspect, isDeepStrictEqual } from 'node:util';
import { basicType } from './basic-type';
import { type BasicType, type StorageType, type Stored, ValueError } from './types';

/** Turns an attribute's value into one that a column can hold, and back. Neither method is given `null`. */
export interface AttributeConverter<Attribute = unknown, Column = unknown> {
  /** Gives a value of the column's `type`. It is also applied to parameters that are compared with the attribute. */
  convertToDatabaseColumn(attribute: Attribute): Column | null;
  /** Gives the attribute's value. It is also applied where a query selects the attribute alone. */
  convertToEntityAttribute(column: Column): Attribute | null;
}

export function convertedType(converter: AttributeConverter, storage: StorageType, label?: string): BasicType {
  const column = basicType(storage);

  function toColumn(value: unknown): unknown {
    try {
      return converter.convertToDatabaseColumn(value) ?? null;
    } catch (error) {
      throw notConverted('convertToDatabaseColumn', error);
    }
  }

  function toAttribute(value: unknown): unknown {
    try {
      return converter.convertToEntityAttribute(value) ?? null;
    } catch (error) {
      throw notConverted('convertToEntityAttribute', error);
    }
  }

  function toStored(value: unknown): Stored {
    if (value === null || value === undefined) return null;
    const converted = toColumn(value);
    try {
      return column.toStored(converted);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const cure = error.cure ?? "Give the column the `type` of what the converter's convertToDatabaseColumn returns.";
      throw new ValueError(`is converted to a value that ${error.complaint}`, cure);
    }
  }

  function fromStored(stored: Stored): unknown {
    const value = column.fromStored(stored);
    return value === null ? null : toAttribute(value);
  }

  function matches(value: unknown, stored: Stored): boolean {
    if (value === null || value === undefined) return fromStored(stored) === null;
    const converted = toColumn(value);
    if (column.matches(converted, stored)) return true;
    const loaded = fromStored(stored);
    if (loaded === null) return false;
    if (typeof value !== 'object') return Object.is(value, loaded);
    // The row may hold another spelling of the same value.
    const respelled = toStored(loaded);
    if (column.matches(converted, respelled)) return true;
    // A converter that encrypts never gives the same twice, and then only the values themselves can be compared.
    const isRepeatable = column.matches(toColumn(loaded), respelled);
    return !isRepeatable && looksTheSame(value, loaded);
  }

  return {
    storage,
    label: label ?? `converted ${storage.name}`,
    converter,
    plain: false,
    toStored,
    fromStored,
    matches(value, stored) {
      try {
        return matches(value, stored);
      } catch (error) {
        if (error instanceof ValueError) return false;
        throw error;
      }
    },
  };
}

function notConverted(method: keyof AttributeConverter, cause: unknown): ValueError {
  return new ValueError(`could not be converted, because ${method} threw`, "See this error's cause.", cause);
}

const EVERYTHING = { depth: null, getters: true, showHidden: true, maxArrayLength: null, maxStringLength: null };

/** Private fields escape a deep comparison. An object that shows nothing counts as changed, so no change is lost. */
function looksTheSame(a: object, b: unknown): boolean {
  if (!isDeepStrictEqual(a, b)) return false;
  const shown = (value: unknown): string => inspect(value, { ...EVERYTHING, sorted: true });
  const text = shown(a);
  return text === shown(b) && !/\b(?!Object\b)\w+ \{\}/.test(text);
}
