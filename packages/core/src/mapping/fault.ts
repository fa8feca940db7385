import { MappingException } from '../errors';

export function fault(code: string, problem: string, cure: string | undefined, cause?: unknown): MappingException {
  return new MappingException(code, { problem, cure, cause });
}

/** An option that takes a list or its only item, as a list. */
export function listOf<T>(items: T | readonly T[] | undefined): readonly T[] {
  if (items === undefined) return [];
  return Array.isArray(items) ? items : [items as T];
}
