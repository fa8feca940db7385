import type { Entry } from '../context';
import type { EntityModel } from '../metamodel/model';
import type { Reading } from '../read';
import { entryIn } from '../support';
import { keyOf } from '../values';
import type { Fetcher, Key } from './fetcher';

export function byKey(entity: EntityModel, instances: readonly object[]): Map<unknown, object> {
  return new Map(instances.map((instance) => [keyOf(entity.id.of(instance) ?? []), instance]));
}

// Under a collation that ignores case, accents or padding, a key need not be spelt as the id that it finds.

/** The same for keys that such a collation may take for equal. */
export function looseKeyOf(key: Key): unknown {
  const fold = (text: string): string => text.trimEnd().normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase();
  return keyOf(key.map((part) => (typeof part === 'string' ? fold(part) : part)));
}

/** For the keys that match none of the entities found. If one of those looks alike, the database is asked about the key alone. */
export function looseFinder(
  fetcher: Fetcher,
  entity: EntityModel,
  found: readonly object[],
  reading: Reading,
): (key: Key) => Promise<Entry | undefined> | undefined {
  let spellings: Set<unknown> | undefined;
  const asked = new Map<unknown, Promise<Entry | undefined>>();
  return (key) => {
    if (!key.some((part) => typeof part === 'string')) return undefined;
    spellings ??= new Set(found.map((instance) => looseKeyOf(entity.id.of(instance) ?? [])));
    if (!spellings.has(looseKeyOf(key))) return undefined;
    return entryIn(asked, keyOf(key), async () => {
      const [instance] = await fetcher.entities(entity, [key], reading);
      return instance && fetcher.host.context.entryOf(instance);
    });
  };
}
