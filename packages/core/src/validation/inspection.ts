import { types } from 'node:util';
import { Collection, CollectionMap, PluralHolder, Ref } from '../lazy';
import { managedKindOf } from '../mapping';
import type { AnyClass } from '../metamodel/model';
import { isObject, isThenable } from '../support';
import { Default, membersOf } from './constraint';
import type { Constraint, Member, ValidationGroup, ValidationIssue, Verdict } from './constraint';
import { violationOf, type Finding } from './violation';

/** The object that validation starts from. */
export interface Subject {
  readonly root: object;
  readonly name: string;
  /** Whether a value is still to come from Dormouse or the database, so that it cannot be judged yet. */
  readonly isPending?: ((path: string, value: unknown) => boolean) | undefined;
}

/** Where a value stands. The keys of maps are data, so `outline` leaves them out. */
interface Place {
  readonly path: string;
  readonly outline: string;
}

type Source = Pick<Constraint, 'name' | 'message'>;

const TOP: Place = { path: '', outline: '' };

function below({ path, outline }: Place, step: PropertyKey): Place {
  if (step === '') return { path, outline };
  const text = typeof step === 'number' ? `[${step}]` : `${path ? '.' : ''}${String(step)}`;
  return { path: path + text, outline: outline + text };
}

/** A test of whether a constraint is in one of these groups. A class stands for those it extends too. */
export function selecting(groups: readonly ValidationGroup[]): (constraint: Constraint) => boolean {
  const covers = (group: ValidationGroup): boolean =>
    groups.some(
      (asked) => asked === group || (typeof group === 'function' && Object(asked).prototype instanceof group),
    );
  const coversDefault = covers(Default);
  return ({ options }) => {
    const own = [options.groups ?? []].flat();
    return own.length > 0 ? own.some(covers) : coversDefault;
  };
}

/** Checks any number of objects and gathers what is wrong, in the order of the objects and their fields. */
export class Inspection {
  readonly #results: (Finding[] | Promise<Finding[]>)[] = [];

  constructor(private readonly isSelected: (constraint: Constraint) => boolean) {}

  inspect(subject: Subject): void {
    const pending = [{ bean: subject.root, place: TOP }];
    let seen: Set<unknown> | undefined;
    for (const { bean, place } of pending) {
      for (const member of membersOf(bean.constructor as AnyClass)) {
        const held = member.read(bean);
        const at = below(place, member.name);
        if (subject.isPending?.(at.path, held)) continue;
        this.#checkMember(subject, bean, at, member, held);
        if (!member.cascades) continue;
        seen ??= new Set([subject.root]);
        for (const [value, where] of elementsOf(held, at) ?? [[held, at]]) {
          // An associated entity is validated by itself, when it is written.
          if (!isObject(value) || managedKindOf(value.constructor ?? Object) === 'entity') continue;
          if (!seen.has(value)) pending.push({ bean: value, place: where });
          seen.add(value);
        }
      }
    }
  }

  /** Adds the verdict of a validator that has looked at the whole entity. */
  add(subject: Subject, verdict: Verdict | PromiseLike<Verdict>): void {
    const source = { name: 'validator', message: 'is not valid' };
    this.#record(verdict, (known) => findingsOf(subject, subject.root, TOP, subject.root, source, known));
  }

  /** A promise only if some verdict was one. */
  findings(): Finding[] | Promise<Finding[]> {
    const results = this.#results;
    return results.some(isThenable) ? Promise.all(results).then((all) => all.flat()) : (results as Finding[][]).flat();
  }

  #checkMember(subject: Subject, bean: object, at: Place, { constraints }: Member, held: unknown): void {
    const check = (constraint: Constraint, value: unknown, where: Place): void =>
      this.#record(constraint.test(value, bean), (known) => findingsOf(subject, bean, where, value, constraint, known));
    const isLazy = held instanceof Ref || held instanceof PluralHolder;
    for (const constraint of constraints) {
      if (!this.isSelected(constraint)) continue;
      if (constraint.options.each) {
        for (const [value, where] of elementsOf(held, at) ?? []) check(constraint, value, where);
      } else if (!isLazy) {
        check(constraint, held, at);
      } else if (held.isLoaded()) {
        check(constraint, (held as Ref<unknown>).get(), at);
      } else if (constraint.name === 'Null' && held instanceof Ref && held.knowsId()) {
        // Validation loads nothing, but that such a reference is set can be seen without loading.
        check(constraint, held, at);
      }
    }
  }

  #record(verdict: Verdict | PromiseLike<Verdict>, explain: (verdict: Verdict) => Finding[]): void {
    if (verdict === true) return;
    if (!isThenable(verdict)) return void this.#results.push(explain(verdict));
    const later = Promise.resolve(verdict).then(explain);
    // If a later constraint throws, no one will wait for this one.
    later.catch(() => {});
    this.#results.push(later);
  }
}

function findingsOf(
  { root, name, isPending }: Subject,
  leafBean: object,
  place: Place,
  value: unknown,
  source: Source,
  verdict: Verdict,
): Finding[] {
  const issues = typeof verdict === 'boolean' ? (verdict ? [] : [{ message: source.message }]) : (verdict ?? []);
  return issues.flatMap(({ message, path = [], constraint = source.name }: ValidationIssue) => {
    const { path: propertyPath } = path.reduce(below, place);
    const invalidValue = path.reduce((holder: unknown, step) => Object(holder)[step], value);
    if (isPending?.(propertyPath, invalidValue)) return [];
    const violation = violationOf({ propertyPath, message, constraint, rootBean: root, leafBean, invalidValue });
    // Another library's message may quote the value, and its path the keys of a JSON object.
    const { outline } = value === root ? below(place, path[0] ?? '') : place;
    const complaint = verdict === false ? message : `is rejected by ${constraint}`;
    return { violation, summary: `${name}${outline && '.'}${outline} ${complaint}` };
  });
}

/** The elements that are in memory, if `held` is a collection or map. */
function elementsOf(held: unknown, place: Place): [unknown, Place][] | undefined {
  const contents = held instanceof Collection ? held.elements : held instanceof CollectionMap ? held.entries : held;
  if (types.isMap(contents)) {
    const outline = `${place.outline}[]`;
    return [...contents].map(([key, value]) => [value, { path: `${place.path}[${keyText(key)}]`, outline }]);
  }
  if (!Array.isArray(contents) && !types.isSet(contents)) return undefined;
  return [...contents].map((value, index) => [value, below(place, index)]);
}

const keyText = (key: unknown): string => (typeof key === 'object' ? '' : String(key));
