import { PluralHolder, provideJsonWriter, Ref } from '../lazy';
import { declaredFieldsOf, onManagedClass } from '../mapping';
import { isDecimal } from '../values';
import { classOf } from './objects';
import { checkOptions, type ToPlainOptions } from './options';
import { PlainWriter } from './plain-writer';
import { classTransformer, TO_PLAIN } from './transformer';

/**
 * Copies entities to values that JSON can hold, honouring class-transformer's `@Exclude`, `@Expose` and `@Transform`.
 * It loads nothing: an unloaded `Ref` is written as its id, and an unloaded collection is left out. An entity that
 * leads back to itself is its id the second time. Bigints and decimals become strings with every digit, timestamps
 * ISO strings, and bytes base64.
 *
 * @example
 * response.json(toPlain(employees, { groups: ['payroll'] }));
 */
export function toPlain(entities: readonly object[], options?: ToPlainOptions): Record<string, unknown>[];
/** Copies a lazy holder or a set. One that is not loaded gives an id or `undefined`. */
export function toPlain(holder: Iterable<unknown> | Ref<unknown>, options?: ToPlainOptions): unknown;
/** Copies an entity, or any object that holds entities, to values that JSON can hold. It loads nothing. */
export function toPlain(entity: object, options?: ToPlainOptions): Record<string, unknown>;
/** Copies an entity that may be missing, as `find` gives it. */
export function toPlain(entity: object | null, options?: ToPlainOptions): Record<string, unknown> | null;
/** Copies any value, such as a row of a query, to values that JSON can hold. */
export function toPlain(value: unknown, options?: ToPlainOptions): unknown;
export function toPlain(value: unknown, options: ToPlainOptions | number = {}): unknown {
  // `entities.map(toPlain)` passes an index.
  if (typeof options === 'number') return toPlain(value);
  checkOptions('toPlain', options);
  return new PlainWriter(options).write(value);
}

function toJSON(this: object): unknown {
  return new PlainWriter({}, toJSON).write(this);
}

provideJsonWriter((holder) => toJSON.call(holder));

onManagedClass(({ prototype }) => {
  if ('toJSON' in prototype) return;
  Object.defineProperty(prototype, 'toJSON', { value: toJSON, writable: true, configurable: true });
});

let adapted = false;

/**
 * Makes class-transformer's own `instanceToPlain` write entities, lazy holders and decimals as `toPlain` does, in the
 * whole process. That is what NestJS's `ClassSerializerInterceptor` needs, so `DormouseModule` calls it.
 */
export function adaptClassTransformer(): void {
  if (adapted) return;
  // It has no hook for a type: `@Transform` belongs to one property, and would run before the application's own.
  const executor = classTransformer().TransformOperationExecutor.prototype;
  const { transform } = executor;
  executor.transform = function (source, value, ...rest) {
    return this.transformationType === TO_PLAIN && isOurs(value) && rest[0] !== String && rest[0] !== Number
      ? new PlainWriter(this.options).write(value)
      : transform.call(this, source, value, ...rest);
  };
  adapted = true;
}

function isOurs(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint';
  return (
    value instanceof Ref || value instanceof PluralHolder || isDecimal(value) || !!declaredFieldsOf(classOf(value))
  );
}
