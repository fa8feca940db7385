import { QuerySemanticException } from '@dormouse/criteria';
import type { Spelling } from '../dialect/database';
import type { Binding, Statement } from '../transport/types';
import type { Choice, Slot, Sql } from './fragment';
import type { Getter, Run } from './run';

export interface BoundSql {
  readonly statement: Statement;
  readonly bindings: readonly Binding[];
}

interface Rendering {
  readonly statement: Statement;
  readonly getters: readonly Getter<Binding>[];
}

/** Texts kept for one statement whose SQL depends on its values. */
const MAX_VARIANTS = 32;
/** A longer statement would cost the server more to keep than to parse again. */
const MAX_REUSABLE_BINDINGS = 2048;

/** Turns SQL into text with placeholders, once, and then gives the bindings of each run. */
export class Rendered {
  readonly #choices = new Set<Choice>();
  readonly #example: Rendering;
  readonly #variants = new Map<string, Rendering>();

  constructor(
    private readonly root: Sql,
    private readonly spelling: Spelling,
    private readonly traits: Omit<Statement, 'sql'>,
  ) {
    this.#example = this.#render((choice) => choice.example);
  }

  /** The text with every list one value long. */
  get text(): string {
    return this.#example.statement.sql;
  }

  bind(run: Run): BoundSql {
    const { statement, getters } = this.#choices.size === 0 ? this.#example : this.#variantFor(run);
    const bindings = new Array<Binding>(getters.length);
    for (let index = 0; index < getters.length; index++) bindings[index] = getters[index](run);
    return { statement, bindings };
  }

  #variantFor(run: Run): Rendering {
    let key = '';
    for (const choice of this.#choices) key += `${choice.pick(run)} `;
    let variant = this.#variants.get(key);
    if (!variant) {
      variant = this.#render((choice) => choice.pick(run));
      if (this.#variants.size >= MAX_VARIANTS) this.#variants.clear();
      if (variant.getters.length <= MAX_REUSABLE_BINDINGS) this.#variants.set(key, variant);
    }
    return variant;
  }

  #render(keyOf: (choice: Choice) => string | number): Rendering {
    const { spelling } = this;
    const texts: string[] = [];
    const getters: Getter<Binding>[] = [];
    const positions = new Map<Slot, number>();
    const chosen = new Map<Choice, Sql>();
    // A stack of its own: each level of a query is several levels of fragments, and joins nest to their left.
    const pending: (string | Sql)[] = [this.root];
    for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
      if (typeof piece === 'string') texts.push(piece);
      else if (piece.kind === 'column') texts.push(piece.relation.alias, '.', piece.name);
      else if (piece.kind === 'fragment')
        for (let at = piece.parts.length - 1; at >= 0; at--) pending.push(piece.parts[at]);
      else if (piece.kind === 'choice') {
        this.#choices.add(piece);
        if (!chosen.has(piece)) chosen.set(piece, piece.build(keyOf(piece) as never));
        pending.push(chosen.get(piece)!);
      } else {
        const position = positions.get(piece) ?? getters.push(piece.value);
        if (spelling.reusesPlaceholders) positions.set(piece, position);
        texts.push(spelling.placeholder(position));
      }
    }
    if (getters.length > spelling.maxBindings) {
      throw new QuerySemanticException('TOO_MANY_VALUES', {
        problem: `The query has ${getters.length} separate values, and the database allows ${spelling.maxBindings}.`,
        cure: 'Pass them as one list, to IN.',
      });
    }
    const { resultTypes } = this.traits;
    const reusable = this.traits.reusable && getters.length <= MAX_REUSABLE_BINDINGS;
    return { statement: { sql: texts.join(''), reusable, resultTypes }, getters };
  }
}
