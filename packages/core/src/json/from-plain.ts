import type { EntityClass } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { declaredFieldsOf } from '../mapping';
import { kindOf } from '../values';
import { checkOptions, type FromPlainOptions } from './options';
import { PlainReader } from './plain-reader';
import { selectionOf } from './selection';

/**
 * Builds a detached entity from parsed JSON, converting each value by its mapping. Unknown keys, `__proto__` and
 * fields with `@Exclude()` are ignored. An attribute that the JSON leaves out is `undefined`, or an unloaded
 * collection, so `merge` leaves the stored one alone; `persist` gives it the field's initial value.
 *
 * @throws {IllegalArgumentException} with the code `INVALID_JSON_VALUE` if a value does not fit its attribute.
 * @example
 * const changes = fromPlain(Employee, request.body, { attributes: ['id', 'version', 'nickname', 'address.city'] });
 * const employee = await em.merge(changes);
 */
export function fromPlain<T extends object, Path extends string = never>(
  Class: EntityClass<T>,
  json: unknown,
  options: FromPlainOptions<NoInfer<T>, Path> = {},
): T {
  if (typeof Class !== 'function' || !declaredFieldsOf(Class)) {
    const given = typeof Class === 'function' ? Class.name : kindOf(Class);
    throw new IllegalArgumentException('NOT_AN_ENTITY', {
      problem: `fromPlain takes the class of an entity or embeddable first, but was given ${given}.`,
      cure: "Map the class, or use class-transformer's plainToInstance for it.",
    });
  }
  checkOptions('fromPlain', options);
  const { attributes, groups, version } = options;
  const place = { label: Class.name, selection: selectionOf(Class, attributes), depth: 0 };
  return new PlainReader({ groups, version }).read(Class, json, place) as T;
}
