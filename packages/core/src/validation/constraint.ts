import { ancestryOf, ClassStore, expectations, siteOf, type FieldDecorator, type Site } from '../mapping';
import type { AnyClass } from '../metamodel/model';
import { entryIn } from '../support';
import type { ValueType } from '../values';

/** Names a set of constraints. A class also stands for the classes that it extends. */
export type ValidationGroup = string | symbol | AnyClass;

/** The group of every constraint that names none. */
export const Default = 'Default';

/** What every constraint takes. */
export interface ConstraintOptions {
  /** Replaces the standard message. `{min}` stands for the option `min`. */
  readonly message?: string;
  /** The constraint is checked only when one of these groups is; by default `[Default]`. */
  readonly groups?: readonly ValidationGroup[];
  /** Checks each element of a collection, or each value of a map, in place of the whole. */
  readonly each?: boolean;
}

/** A fault that a constraint or another library has found. */
export interface ValidationIssue {
  readonly message: string;
  /** From the value that was checked down to the fault. */
  readonly path?: readonly PropertyKey[] | undefined;
  /** The name of the rule that is broken. */
  readonly constraint?: string | undefined;
}

/** True if all is well, false for the constraint's own message, or issues with messages from elsewhere. */
export type Verdict = boolean | readonly ValidationIssue[];

export interface Constraint {
  readonly name: string;
  readonly options: ConstraintOptions;
  readonly message: string;
  /** The column types that it can be put on, where that is limited. */
  readonly suits?: readonly ValueType[] | undefined;
  /** Throws if an option is wrong. It runs at start-up, when the class has a name. */
  checkOptions(place: string): void;
  test(value: unknown, bean: object): Verdict | Promise<Verdict>;
}

/** A field, getter or method with constraints; with an empty name, the object itself. */
export interface Member {
  readonly name: string;
  readonly isStatic: boolean;
  readonly constraints: Constraint[];
  /** It has `@Valid`. */
  cascades: boolean;
  read(bean: object): unknown;
}

const store = new ClassStore<Map<string | symbol, Member>>(() => new Map());
const membersByClass = new WeakMap<object, readonly Member[]>();

export type ConstraintDecorator = (target: unknown, context?: unknown, descriptor?: unknown) => void;

function changingMember(change: (member: Member) => void): ConstraintDecorator {
  return (target, context, descriptor) => {
    const site = siteOf(target, context, descriptor);
    const create = (): Member => ({
      name: String(site.name),
      isStatic: site.static,
      constraints: [],
      cascades: false,
      read: readerOf(site, context),
    });
    change(entryIn(store.at(site), site.name, create));
  };
}

function readerOf(site: Site, context: unknown): Member['read'] {
  if (site.kind === 'class') return (bean) => bean;
  const get = site.private
    ? (context as ClassFieldDecoratorContext<object>).access.get
    : (bean: object): unknown => Reflect.get(bean, site.name);
  return site.kind === 'field' ? get : (bean) => Reflect.apply(get(bean) as () => unknown, bean, []);
}

/** Decorators run from the bottom up, so this keeps violations in the order in which constraints are written. */
export const constraining = (constraint: Constraint): ConstraintDecorator =>
  changingMember((member) => member.constraints.unshift(constraint));

/** The constrained members of a class, inherited ones first. Their options are checked on first sight. */
export function membersOf(Class: AnyClass | undefined): readonly Member[] {
  if (typeof Class !== 'function') return [];
  let members = membersByClass.get(Class);
  if (!members) {
    members = ancestryOf(Class).flatMap((each) => [...(store.own(each)?.values() ?? [])]);
    for (const { name, constraints, isStatic } of members) {
      const label = name ? `${Class.name}.${name}` : Class.name;
      expectInstanceMember(isStatic, label, 'what has a constraint');
      for (const constraint of constraints) constraint.checkOptions(`@${constraint.name} on ${label}`);
    }
    membersByClass.set(Class, members);
  }
  return members;
}

const { expecting, each, flag, text } = expectations;
const expectInstanceMember = expecting('a member of the instance, not static', (isStatic) => !isStatic);

export const expectGroups = each(
  expecting('a list of strings, symbols or classes', (group) =>
    ['string', 'symbol', 'function'].includes(typeof group),
  ),
);
export const commonOptions = { message: text, groups: expectGroups, each: flag };

export function messageFrom(template: string, options: object): string {
  return template.replace(/\{(\w+)\}/g, (whole, key) => String((options as Record<string, unknown>)[key] ?? whole));
}

/** Also validates what the field holds: an embeddable, the elements of a collection, or any constrained object. */
export function Valid(): FieldDecorator {
  return changingMember((member) => (member.cascades = true));
}
