import type { AnyClass, LifecycleEvent } from '../../metamodel/model';
import { entryIn } from '../../support';
import { ClassStore, type Site } from './class-store';
import { applyQueuedDecorators } from './legacy';
import type { ClassAnnotations, FieldAnnotations } from './mappings';

export type ManagedKind = 'entity' | 'embeddable' | 'mappedSuperclass';

export interface CallbackDeclaration {
  readonly event: LifecycleEvent;
  /** A name, so that an override is what gets called; the function itself for a `#private` method. */
  readonly method: string | symbol | ((this: object, entity?: object) => unknown);
}

/** A misuse seen while decorating. It is reported at start-up with every other fault, when the class has a name. */
export interface Misuse {
  readonly code: string;
  readonly member?: string | undefined;
  /** Continues a sentence that starts with the class or member. */
  readonly problem: string;
  readonly cure: string;
}

/** What one class says about itself, unchecked and without what it inherits. */
export interface Declaration {
  readonly annotations: ClassAnnotations;
  readonly fields: Map<string, FieldAnnotations>;
  readonly callbacks: CallbackDeclaration[];
  readonly misuses: Misuse[];
}

const REPEATABLE = new Set<string>([
  'sequenceGenerator',
  'tableGenerator',
  'convert',
  'attributeOverride',
  'associationOverride',
  'joinColumn',
  'primaryKeyJoinColumn',
  'mapKeyJoinColumn',
  'secondaryTable',
  'entityListeners',
  'namedQuery',
  'namedNativeQuery',
  'namedEntityGraph',
  'filter',
] satisfies (keyof FieldAnnotations | keyof ClassAnnotations)[]);

const MANAGED_KINDS: readonly ManagedKind[] = ['entity', 'embeddable', 'mappedSuperclass'];

const store = new ClassStore<Declaration>(() => ({ annotations: {}, fields: new Map(), callbacks: [], misuses: [] }));
const observers: ((Class: AnyClass) => void)[] = [];

export const declarationOf = (Class: object): Declaration | undefined => store.own(Class);

export const decoratorName = (key: string): string => `@${key.charAt(0).toUpperCase()}${key.slice(1)}`;

/** What this very class is declared as. */
export function managedKindOf(Class: object): ManagedKind | undefined {
  const annotations = store.own(Class)?.annotations;
  return annotations && MANAGED_KINDS.find((kind) => annotations[kind] !== undefined);
}

/** Calls `observer` with each entity, embeddable and mapped superclass that is declared from now on. */
export function onManagedClass(observer: (Class: AnyClass) => void): void {
  observers.push(observer);
}

export function noteMisuse(site: Site, code: string, problem: string, cure: string): void {
  store.at(site).misuses.push({ code, member: String(site.name) || undefined, problem, cure });
}

/** Records one decorator of a class or field. */
export function annotate(site: Site, key: string, value: unknown): void {
  const annotations = site.kind === 'class' ? store.at(site).annotations : annotationsOfField(site, key);
  if (!annotations) return;
  const written = annotations as Record<string, unknown>;
  if (REPEATABLE.has(key)) {
    // Decorators run from the bottom up, so this keeps them in the order in which they are written.
    written[key] = [value, written[key] ?? []].flat();
  } else if (Object.hasOwn(written, key)) {
    noteMisuse(site, 'DUPLICATE_ANNOTATION', `has ${decoratorName(key)} twice.`, 'Keep one.');
  } else {
    Object.defineProperty(written, key, { value, enumerable: true });
  }
  if (site.kind === 'class' && MANAGED_KINDS.includes(key as ManagedKind)) {
    applyQueuedDecorators(site);
    for (const observer of observers) observer(site.Class!);
  }
}

function annotationsOfField(site: Site, key: string): FieldAnnotations | undefined {
  const refuse = (what: string, cure: string): undefined =>
    void noteMisuse(site, 'MISPLACED_ANNOTATION', `is ${what}, so it cannot have ${decoratorName(key)}.`, cure);
  if (site.kind === 'method') return refuse('a method', 'Decorate a field, or a getter that has a setter.');
  if (site.static) return refuse('static', 'Decorate an instance field.');
  if (typeof site.name === 'symbol') return refuse('named by a symbol', 'Give it a name that queries can use.');
  if (site.name === '__proto__') return refuse('the link to the prototype', 'Give the field another name.');
  if (site.private) {
    if (key === 'transient') return undefined;
    return refuse('out of reach outside its class', 'Decorate a getter and setter pair that leads to it.');
  }
  return entryIn(store.at(site).fields, site.name, () => ({}));
}

export function declareCallback(site: Site, event: LifecycleEvent, method: unknown): void {
  if (site.kind !== 'method' || site.static) {
    const problem = `is not an instance method, so it cannot have ${decoratorName(event)}.`;
    return noteMisuse(site, 'MISPLACED_ANNOTATION', problem, 'Declare the callback as a method of the class.');
  }
  store.at(site).callbacks.push({ event, method: site.private ? (method as () => unknown) : site.name });
}

/** The class that `reference` is, or that it returns. */
export function classFrom(reference: unknown): unknown {
  if (typeof reference !== 'function') return reference;
  const isClass = Object.getOwnPropertyDescriptor(reference, 'prototype')?.writable === false || store.own(reference);
  return isClass ? reference : reference();
}
