import { nearestName } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import { declaredFieldsOf } from '../mapping';
import type { AnyClass } from '../metamodel/model';

/** The attributes that may be read, each with those below it. `undefined` allows everything. */
export type Selection = Map<string, Selection> | undefined;

export function selectionOf(Class: AnyClass, paths: readonly string[] | undefined): Selection {
  if (!paths) return undefined;
  const root: Selection = new Map();
  for (const path of paths) {
    let level = root;
    let owner: AnyClass | undefined = Class;
    for (const name of path.split('.')) {
      const fields: ReturnType<typeof declaredFieldsOf> = owner && declaredFieldsOf(owner);
      if (!fields?.has(name)) {
        const nearest = nearestName(name, [...(fields?.keys() ?? [])]);
        throw new IllegalArgumentException('UNKNOWN_ATTRIBUTE', {
          problem: `The attributes given to fromPlain name "${path}", but ${owner?.name ?? 'a basic value'} has no attribute "${name}".`,
          cure: nearest ? `Did you mean "${nearest}"?` : 'Name mapped attributes only.',
        });
      }
      if (!level.has(name)) level.set(name, new Map());
      level = level.get(name)!;
      owner = fields.get(name)!.target;
    }
  }
  return root;
}
