import type * as ast from '../ast';
import { QuerySemanticException } from '../query-exception';

/** Something that a query declares and then refers to by name: a root, a join or a common table. */
export interface Declarable {
  /** The entity or attribute that it stands for. */
  readonly label: string;
  /** The name that a JPQL text gave it. It cannot change, as other parts of that text use it. */
  readonly fixedName: string | undefined;
  /** The name that the application would like it to have. */
  getAlias(): string | null;
}

/** One declarable in one written tree. */
export class Variable {
  /** Shared by all its uses, so that it can be chosen once every other name in the query is known. */
  readonly name: { text: string };
  readonly wish: string | null;
  declared = false;
  /** Whether anything refers to it other than through TREAT. */
  usedPlainly = false;
  /** A fetch join, which goes without a name if nothing refers to it. */
  fetch: { alias?: ast.Name } | undefined;
  used = false;

  constructor(
    readonly subject: Declarable,
    readonly index: number,
  ) {
    this.name = { text: subject.fixedName ?? '' };
    this.wish = subject.getAlias();
  }
}

export function checkDeclared(variables: Iterable<Variable>): void {
  for (const { declared, subject } of variables) {
    if (declared) continue;
    throw new QuerySemanticException('FOREIGN_ROOT', {
      problem: `The query uses a root, join or common table (${subject.label}) that belongs to another query.`,
      cure: 'Call from() on this query, and build its paths and predicates from that root. Use a subquery itself, not its getSelection().',
    });
  }
}

/** Gives each variable a name that is not `taken`, which is in lower case: its alias, or else its initial. */
export function nameVariables(variables: readonly Variable[], taken: Set<string>): void {
  for (const { subject } of variables) if (subject.fixedName) taken.add(subject.fixedName.toLowerCase());
  const counts = new Map<string, number>();
  const wishesFirst = variables.toSorted((a, b) => Number(!a.wish) - Number(!b.wish));
  for (const { name, wish, subject, fetch, used } of wishesFirst) {
    if (name.text) continue;
    const initial = /[a-z]/.exec(subject.label.toLowerCase())?.[0] ?? 'x';
    name.text = wish ?? initial;
    while (taken.has(name.text.toLowerCase())) {
      counts.set(initial, (counts.get(initial) ?? 1) + 1);
      name.text = `${initial}${counts.get(initial)}`;
    }
    taken.add(name.text.toLowerCase());
    if (fetch && !used && !wish) fetch.alias = undefined;
  }
}
