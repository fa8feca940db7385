import type * as ast from '../ast';
import { tooDeep } from '../ast/depth';
import { queryLimits } from '../ast/source';
import type { AnyClass } from '../metamodel/shapes';
import { QuerySyntaxException } from '../query-exception';
import type { Catalog } from './catalog';
import type { ParameterNode } from './parameter';
import { Variable, type Declarable } from './variables';

/** A part of a criteria query that has a value. */
export abstract class Term {
  /** Gives its tree. Whatever decides that tree, other than its operands, it must `mark`. */
  abstract write(writer: Writer): ast.Expression;
}

const classIds = new WeakMap<AnyClass, number>();
let classCount = 0;

/**
 * One pass over a criteria query, which gives its tree, its values, and a key that two queries share only if their
 * trees are the same.
 */
export class Writer {
  key = '\0';
  readonly values: unknown[] = [];
  readonly variables = new Map<Declarable, Variable>();
  readonly parameters = new Map<ParameterNode, { index: number; node: ast.Parameter & { name: string | number } }>();
  /** The parts that came from JPQL, and their texts. */
  readonly fragments: ast.Node[] = [];
  readonly texts: string[] = [];
  readonly resultAliases: string[] = [];
  /** The joins that have been treated as one subclass, and so might be joined as it. */
  readonly treatedJoins: Declarable[] = [];
  /** While it is set, equal values share a slot, so that the analyser can tell that two expressions are equal. */
  sharedSlots: Map<unknown, number> | undefined;
  #depth = 0;
  #size = 0;

  constructor(
    readonly catalog: Catalog,
    readonly narrowedJoins: readonly Declarable[] = [],
  ) {}

  write(term: Term): ast.Expression {
    this.enter();
    const node = term.write(this);
    this.leave();
    return node;
  }

  writeAll(terms: readonly Term[]): ast.Expression[] {
    this.key += '[';
    const nodes = terms.map((term) => this.write(term));
    this.key += ']';
    return nodes;
  }

  writeOptional(term: Term | undefined): ast.Expression | undefined {
    if (term) return this.write(term);
    this.key += '_';
    return undefined;
  }

  enter(): void {
    if (++this.#depth > queryLimits.depth + 1) throw tooDeep();
    this.count();
    this.key += '(';
  }

  leave(): void {
    this.#depth--;
    this.key += ')';
  }

  /** A part that is used twice is written twice, so a few objects can stand for a vast tree. */
  count(): void {
    if (++this.#size <= queryLimits.length / 4) return;
    throw new QuerySyntaxException('QUERY_TOO_LONG', {
      problem: `The query has more than ${queryLimits.length / 4} parts.`,
      cure: 'Pass many values as one list to in().',
    });
  }

  /** Adds a word of our own to the key. */
  mark(tag: string): void {
    this.key += tag;
  }

  /** Adds the application's text to the key, after its length so that it cannot pass for structure. */
  name(text: string): ast.Name {
    this.key += `"${text.length}:${text}`;
    return { text };
  }

  markClass(type: AnyClass | undefined): void {
    if (!type) return;
    if (!classIds.has(type)) classIds.set(type, ++classCount);
    this.key += `&${classIds.get(type)};`;
  }

  slot(value: unknown): number {
    const slot = this.sharedSlots?.get(value) ?? this.values.push(value) - 1;
    this.sharedSlots?.set(value, slot);
    this.key += `$${slot};`;
    return slot;
  }

  variable(subject: Declarable): Variable {
    let variable = this.variables.get(subject);
    if (!variable) {
      this.variables.set(subject, (variable = new Variable(subject, this.variables.size)));
      if (subject.fixedName) this.name(`=${subject.fixedName}`);
      else if (variable.wish) this.name(`~${variable.wish}`);
    }
    this.key += `#${variable.index};`;
    return variable;
  }

  /** Takes over a part of a parsed text, which the text and its place there identify. */
  fragment<T extends ast.Node>(node: T, { source, start, end }: ast.Span): T {
    if (!this.texts.includes(source)) this.texts.push(this.name(source).text);
    this.key += `@${this.texts.indexOf(source)},${start},${end},${node.kind}`;
    this.fragments.push(node);
    return node;
  }
}
