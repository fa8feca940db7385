import { ClassStore, siteOf, type Site } from './class-store';

type LegacyDecorator = (target: object, key?: string | symbol, descriptor?: PropertyDescriptor) => unknown;

const queues = new ClassStore<{ site: Site; decorators: readonly unknown[] }[]>(() => []);

/** Applies decorators as `experimentalDecorators` would: the last one first. */
export function applyLegacyDecorators(Class: object, site: Site, decorators: readonly unknown[]): void {
  const target = site.static ? Class : (Class as { prototype: object }).prototype;
  for (const decorate of (decorators as LegacyDecorator[]).toReversed()) {
    if (site.kind === 'class') {
      decorate(Class);
    } else {
      const replacement = decorate(target, site.name, Object.getOwnPropertyDescriptor(target, site.name));
      if (typeof replacement === 'object' && replacement) Object.defineProperty(target, site.name, replacement);
    }
  }
}

/** A standard decorator of a member cannot see its class, so `legacy` waits for a decorator of the class. */
export function applyQueuedDecorators(classSite: Site): void {
  for (const { site, decorators } of queues.at(classSite).splice(0)) {
    applyLegacyDecorators(classSite.Class!, site, decorators);
  }
}

/**
 * Lets decorators written for `experimentalDecorators`, such as those of class-transformer and class-validator, work
 * under standard decorators too. The class needs `@Entity`, `@Embeddable`, `@MappedSuperclass` or `@legacy()`.
 *
 * @example
 * `@legacy(IsEmail(), Expose()) @Column() email!: string;`
 */
export function legacy(
  ...decorators: readonly ((...args: never[]) => unknown)[]
): (target: unknown, context?: unknown, descriptor?: unknown) => void {
  return (target, context, descriptor) => {
    const site = siteOf(target, context, descriptor);
    if (site.kind === 'class') applyQueuedDecorators(site);
    if (site.Class) applyLegacyDecorators(site.Class, site, decorators);
    else queues.at(site).push({ site, decorators });
  };
}
