export { basicType, valueTypes } from './basic-type';
export { type AttributeConverter, convertedType } from './converted-type';
export { Decimal, decimalOfDouble, isDecimal, parseDecimal } from './decimal';
export { enumMembers, enumType } from './enum-type';
export { kindOf } from './mismatch';
export { type Key, keyOf, sameStored } from './stored';
export {
  FIRST_INSTANT,
  formatTimestamp,
  instantOf,
  isDateText,
  LAST_INSTANT,
  millisOf,
  parseTime,
  parseTimestamp,
  type StoredTimestamp,
  truncateTimestamp,
} from './temporal';
export * from './types';
