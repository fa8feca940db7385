import { PluralHolder } from '../lazy';
import { declaredFieldsOf } from '../mapping';
import type { Fields } from '../support';
import { classOf } from './objects';

type Absent = readonly (readonly [name: string, initial: unknown])[];

const absentFrom = new WeakMap<object, Absent>();

export function rememberAbsent(instance: object, absent: Absent): void {
  absentFrom.set(instance, absent);
}

/**
 * Gives the result of `fromPlain` the initial values of the attributes that are still absent. They mean "leave as it is"
 * to `merge`, but `persist` has nothing to leave. Any other object stays as it is.
 */
export function restoreDefaults(instance: object): void {
  const absent = absentFrom.get(instance);
  if (!absent) return;
  absentFrom.delete(instance);
  const fields = instance as Fields;
  for (const [name, initial] of absent) {
    const held = fields[name];
    if (held === undefined) fields[name] = initial;
    else if (held instanceof PluralHolder && !held.isLoaded()) held.fill([]);
  }
  for (const { name, kind } of declaredFieldsOf(classOf(instance))!.values()) {
    if (kind === 'embedded' && fields[name]) restoreDefaults(fields[name]);
  }
}
