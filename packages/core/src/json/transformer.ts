// class-transformer says which properties are shown, under what names, and how they are transformed. Its public
// functions cannot be used to walk an entity: they take a Decimal apart and never return from a cycle.
/* eslint-disable @typescript-eslint/no-require-imports */
import type { TypeMetadata } from 'class-transformer';
import { IllegalStateException } from '../errors';
import type { AnyClass } from '../metamodel/model';
import type { ToPlainOptions } from './options';

type Storage = typeof import('class-transformer/types/storage').defaultMetadataStorage;

interface Executor {
  readonly transformationType: Direction;
  readonly options: ToPlainOptions;
  transform(source: unknown, value: unknown, ...rest: unknown[]): unknown;
  getKeys(Class: unknown, object: object, isMap: false): string[];
  applyCustomTransformations(value: unknown, Class: unknown, key: string, object: object, type: Direction): unknown;
}

interface Internals {
  readonly defaultMetadataStorage: Storage;
  readonly TransformOperationExecutor: { new (type: Direction, options: object): Executor; prototype: Executor };
}

/** The values of class-transformer's `TransformationType`. */
export const FROM_PLAIN = 0;
export const TO_PLAIN = 1;
type Direction = typeof FROM_PLAIN | typeof TO_PLAIN;

// Node loads the first build; a bundler may have given the application the second.
const builds: (() => Internals)[] = [
  () => ({
    ...require('class-transformer/cjs/storage'),
    ...require('class-transformer/cjs/TransformOperationExecutor'),
  }),
  () => ({
    ...require('class-transformer/esm5/storage'),
    ...require('class-transformer/esm5/TransformOperationExecutor'),
  }),
];

let loaded: Internals | undefined;

/** The build that the application's decorators write to. Reading any other would show excluded fields. */
export function classTransformer(): Internals {
  if (loaded) return loaded;
  class Probe {}
  (require('class-transformer') as typeof import('class-transformer')).Exclude()(Probe);
  for (const load of builds) {
    const build = load();
    if (build.defaultMetadataStorage.getStrategy(Probe) === 'excludeAll') return (loaded = build);
  }
  throw new IllegalStateException('CLASS_TRANSFORMER_NOT_READABLE', {
    problem: 'Dormouse cannot see what the decorators of class-transformer have recorded.',
    cure: "Keep class-transformer out of the bundle, or have the bundler use its 'main' or 'module' build.",
  });
}

/** What the decorators of class-transformer say, for one call in one direction. */
export class Rules {
  readonly #storage = classTransformer().defaultMetadataStorage;
  readonly #executors = new Map<unknown, Executor>();

  constructor(
    private readonly direction: Direction,
    private readonly options: ToPlainOptions,
  ) {}

  /** The properties to write: those of `object` that are not excluded, and exposed getters and methods. */
  shownKeys(Class: AnyClass, object: object): string[] {
    return this.#executorFor(Class).getKeys(Class, object, false);
  }

  /** Whether a property may be read from JSON. */
  accepts(Class: AnyClass, key: string): boolean {
    if (this.#storage.getExcludedProperties(Class, FROM_PLAIN).includes(key)) return false;
    const exposed = this.#storage.getExposedProperties(Class, FROM_PLAIN).includes(key);
    if (!exposed && this.#strategyOf(Class) === 'excludeAll') return false;
    const { groups, since, until } = this.#storage.findExposeMetadata(Class, key)?.options ?? {};
    if (groups?.length && !groups.some((group) => this.options.groups?.includes(group))) return false;
    const { version } = this.options;
    return version === undefined || ((!since || version >= since) && (!until || version < until));
  }

  nameInJson(Class: AnyClass, key: string): string {
    return (!this.options.ignoreDecorators && this.#storage.findExposeMetadata(Class, key)?.options?.name) || key;
  }

  typeOf(Class: AnyClass, key: string): TypeMetadata | undefined {
    return this.#storage.findTypeMetadata(Class, key);
  }

  /** Runs the property's `@Transform` functions. */
  transform(Class: AnyClass, key: string, object: object, value: unknown): unknown {
    return this.#executorFor(Class).applyCustomTransformations(value, Class, key, object, this.direction);
  }

  /** Leaves a value that the mapping knows nothing about to class-transformer. */
  instanceOf(Class: unknown, value: unknown): unknown {
    return this.#executorFor(Object).transform(undefined, value, Class);
  }

  #executorFor(Class: AnyClass): Executor {
    let executor = this.#executors.get(Class);
    if (!executor) {
      const options = { ...this.options, strategy: this.#strategyOf(Class) };
      executor = new (classTransformer().TransformOperationExecutor)(this.direction, options);
      this.#executors.set(Class, executor);
    }
    return executor;
  }

  /** class-transformer forgets `@Exclude()` on a class for its subclasses, which a polymorphic query would leak. */
  #strategyOf(Class: AnyClass): ToPlainOptions['strategy'] {
    for (let each = Class; each?.prototype; each = Object.getPrototypeOf(each)) {
      const strategy = this.#storage.getStrategy(each);
      if (strategy !== 'none') return strategy;
    }
    return this.options.strategy;
  }
}
