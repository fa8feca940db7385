import { siteOf } from '../declare/class-store';
import { annotate } from '../declare/declarations';
import type { ClassAnnotations, FieldAnnotations } from '../declare/mappings';

type Annotations = FieldAnnotations & Omit<ClassAnnotations, 'softDelete'>;
type Decorator = (target: unknown, context?: unknown, descriptor?: unknown) => void;

/** A decorator only records. Whether it is in the right place, with the right options, is checked at start-up. */
export function recording<K extends keyof Annotations>(
  key: K,
  value: NonNullable<Annotations[K]> extends (infer Item)[] ? Item | readonly Item[] : Annotations[K],
): Decorator {
  return (target, context, descriptor) => annotate(siteOf(target, context, descriptor), key, value);
}
