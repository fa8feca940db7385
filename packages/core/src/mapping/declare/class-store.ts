import type { AnyClass } from '../../metamodel/model';
import { isObject } from '../../support';

// Without this symbol, tsc passes standard decorators no `context.metadata`.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');

/** Where a decorator was applied, whichever of the two decorator modes compiled it. */
export interface Site {
  readonly kind: 'class' | 'field' | 'method';
  /** Unknown to a member's standard decorator, which runs before its class exists. */
  readonly Class?: AnyClass | undefined;
  /** The object that all standard decorators of one class share. */
  readonly metadata?: object | undefined;
  /** Empty for a class. */
  readonly name: string | symbol;
  readonly static: boolean;
  readonly private: boolean;
}

export function siteOf(target: unknown, context: unknown, descriptor?: unknown): Site {
  if (isObject(context)) {
    const standard = context as DecoratorContext;
    const { metadata } = standard;
    if (standard.kind === 'class') {
      return { kind: 'class', Class: target as AnyClass, metadata, name: '', static: false, private: false };
    }
    const kind = standard.kind === 'method' ? 'method' : 'field';
    return { kind, metadata, name: standard.name, static: standard.static, private: standard.private };
  }
  const isStatic = typeof target === 'function';
  const Class = (isStatic ? target : (target as object).constructor) as AnyClass;
  if (context === undefined) return { kind: 'class', Class, name: '', static: false, private: false };
  const name = context as string | symbol;
  const member = (descriptor ?? Object.getOwnPropertyDescriptor(target, name)) as PropertyDescriptor | undefined;
  const kind = typeof member?.value === 'function' ? 'method' : 'field';
  return { kind, Class, name, static: isStatic, private: false };
}

/** Keeps one record per class, and nothing on the class itself. Two classes of one name stay apart. */
export class ClassStore<Entry> {
  readonly #entries = new WeakMap<object, Entry>();

  constructor(private readonly create: () => Entry) {}

  /** The record of this very class, never one that it inherits. */
  own(Class: object): Entry | undefined {
    const metadata = Object.hasOwn(Class, Symbol.metadata) ? (Class as AnyClass)[Symbol.metadata] : undefined;
    return this.#entries.get(Class) ?? (metadata ? this.#entries.get(metadata) : undefined);
  }

  at({ Class, metadata }: Pick<Site, 'Class' | 'metadata'>): Entry {
    const entry = (metadata ? this.#entries.get(metadata) : Class && this.own(Class)) ?? this.create();
    if (metadata) this.#entries.set(metadata, entry);
    if (Class) this.#entries.set(Class, entry);
    return entry;
  }
}

/** A class and those above it, the topmost first. */
export function ancestryOf(Class: AnyClass): AnyClass[] {
  const classes: AnyClass[] = [];
  for (let each = Class; typeof each === 'function' && each.prototype; each = Object.getPrototypeOf(each)) {
    classes.unshift(each);
  }
  return classes;
}
