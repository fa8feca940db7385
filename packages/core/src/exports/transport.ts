export type { ObservationOptions, StatementEvent } from '../observe';
export {
  type ConstraintKind,
  DatabaseConstraintException,
  type IsolationLevel,
  type TransportOptions,
} from '../transport';
export { type AttributeConverter, Decimal, type TimestampForm, type ValueType } from '../values';
