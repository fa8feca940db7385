export { type AttributeConverter, Decimal, type TimestampForm, type ValueType } from '../values';
