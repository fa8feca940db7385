import { MappingException } from '../../errors';
import type { AnyClass, LifecycleEvent } from '../../metamodel/model';
import { isObject, isRecord } from '../../support';
import { siteOf, type Site } from './class-store';
import { annotate, declarationOf, declareCallback, noteMisuse, type ManagedKind } from './declarations';
import { applyLegacyDecorators } from './legacy';
import type { EntityMapping } from './mappings';
import type { ConverterOptions, ConverterSource, ConvertOptions, EmbeddableOptions } from './options';

export const LIFECYCLE_EVENTS: readonly LifecycleEvent[] = [
  'prePersist',
  'postPersist',
  'preUpdate',
  'postUpdate',
  'preRemove',
  'postRemove',
  'postLoad',
];

/** What `true` stands for, where the decorator takes arguments. */
const NO_ARGUMENTS = new Map<string, unknown>([
  ['generatedValue', {}],
  ['basic', {}],
  ['column', {}],
  ['elementCollection', {}],
  ['orderColumn', {}],
  ['mapKey', {}],
  ['mapsId', ''],
  ['orderBy', ''],
]);

/**
 * Maps a class as an entity without decorators, and returns it. Mistakes are reported when the factory is built.
 *
 * @example
 * defineEntity(Book, {
 *   table: { name: 'books' },
 *   attributes: {
 *     id: { id: true, generatedValue: true, column: { type: 'integer' } },
 *     title: { column: { nullable: false }, decorators: [Size({ max: 80 })] },
 *     author: { manyToOne: { target: () => Author, fetch: FetchType.LAZY } },
 *   },
 * });
 */
export function defineEntity<C extends AnyClass>(Class: C, mapping: EntityMapping<InstanceType<C>>): C {
  const { name, abstract, callConstructor, ...rest } = checked(Class, mapping);
  return define(Class, rest, 'entity', { name, abstract, callConstructor });
}

/** Maps a class as an embeddable without decorators, and returns it. See `defineEntity`. */
export function defineEmbeddable<C extends AnyClass>(
  Class: C,
  mapping: EmbeddableOptions & Pick<EntityMapping<InstanceType<C>>, 'attributes' | 'decorators'>,
): C {
  const { callConstructor, ...rest } = checked(Class, mapping);
  return define(Class, rest, 'embeddable', { callConstructor });
}

/** Maps a class as a mapped superclass without decorators, and returns it. See `defineEntity`. */
export function defineMappedSuperclass<C extends AnyClass>(
  Class: C,
  mapping: Omit<EntityMapping<InstanceType<C>>, 'name' | 'abstract' | 'callConstructor' | 'table'>,
): C {
  return define(Class, checked(Class, mapping), 'mappedSuperclass', true);
}

/** Says about a converter, or a class of converters, what `@Converter` says, and returns it. */
export function defineConverter<C extends ConverterSource>(converter: C, options: ConverterOptions): C {
  annotate({ ...siteOf(Object, undefined), Class: converter as unknown as AnyClass }, 'converter', options);
  return converter;
}

/** `@Convert(converter)` is short for `@Convert({ converter })`. */
export function convertOptionsFrom(given: unknown): ConvertOptions {
  const isOptions = isObject(given) && !('convertToDatabaseColumn' in given);
  return isOptions ? given : { converter: given as ConverterSource };
}

function checked<M>(Class: unknown, mapping: M): M {
  if (typeof Class === 'function' && Class.prototype && isRecord(mapping)) return mapping;
  throw new MappingException('INVALID_OPTION', {
    problem: 'A mapping is defined by a class and an object.',
    cure: 'Write defineEntity(Book, { attributes: { ... } }) after the class is defined.',
  });
}

function define<C extends AnyClass>(Class: C, mapping: object, kind: ManagedKind, options: unknown): C {
  const { attributes = {}, ...rest } = mapping as { attributes?: unknown };
  const site = siteOf(Class, undefined);
  for (const [name, attribute] of entriesOf(site, attributes)) {
    const fieldSite = siteOf(Class.prototype, name);
    apply(fieldSite, attribute);
    if (!declarationOf(Class)?.fields.has(name)) annotate(fieldSite, 'basic', {});
  }
  apply(site, rest);
  annotate(site, kind, options);
  return Class;
}

function apply(site: Site, mapping: unknown): void {
  const Class = site.Class!;
  for (const [key, value] of entriesOf(site, mapping)) {
    const items: unknown[] = [value].flat();
    if (key === 'decorators') {
      if (items.every((item) => typeof item === 'function')) applyLegacyDecorators(Class, site, items);
      else noteMisuse(site, 'INVALID_OPTION', 'has "decorators" that are not functions.', 'Write [NotNull()].');
    } else if (site.kind === 'class' && LIFECYCLE_EVENTS.includes(key as LifecycleEvent)) {
      for (const name of items.map(String)) {
        const method = { value: Class.prototype[name] };
        declareCallback(siteOf(Class.prototype, name, method), key as LifecycleEvent, undefined);
      }
    } else if (key === 'convert') {
      annotate(site, key, items.map(convertOptionsFrom));
    } else {
      const bare = site.kind === 'class' && key === 'softDelete' ? {} : (NO_ARGUMENTS.get(key) ?? true);
      annotate(site, key, value === true ? bare : value);
    }
  }
}

function entriesOf(site: Site, mapping: unknown): [string, unknown][] {
  if (isRecord(mapping)) return Object.entries(mapping).filter(([, value]) => value !== undefined && value !== false);
  noteMisuse(site, 'INVALID_OPTION', 'has a mapping that is not an object.', "Write { column: { type: 'integer' } }.");
  return [];
}
