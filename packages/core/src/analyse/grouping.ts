import { attributePlace, attributesOf } from './paths';
import type { Expression, Place, SingularAttribute, Variable } from './tree';
import { expressionKey, forEachPlace, operandsOf, placeKey, variableOf } from './walk';

/** Knows what has one value per group, given the expressions that form the groups. */
export class Grouping {
  readonly #expressions: ReadonlySet<string>;
  readonly #places = new Set<string>();
  readonly #variables: ReadonlySet<Variable>;

  constructor(
    keys: readonly Expression[],
    variables: readonly Variable[],
    /** Whether an aggregate has one value per group, as it has under GROUP BY but not under DISTINCT. */
    private readonly aggregates: boolean,
  ) {
    this.#expressions = new Set(keys.map(expressionKey));
    this.#variables = new Set(variables);
    for (const key of keys) {
      const path = key.kind === 'idOf' ? key.operand : key;
      if (path.kind === 'path') this.#places.add(placeKey(canonical(path.place)));
    }
  }

  /** The first part of an expression that may differ within a group. */
  findLoose(expression: Expression): Expression | undefined {
    if (this.#expressions.has(expressionKey(expression))) return undefined;
    if (expression.kind === 'aggregate' || (expression.kind === 'native' && expression.isAggregate)) {
      if (!this.aggregates) return expression;
      if (expression.kind === 'native' || !expression.over) return undefined;
    }
    if (expression.kind === 'path' || expression.kind === 'subquery') {
      let loose: Expression | undefined;
      forEachPlace(expression, (place, { node }) => {
        if (!this.#variables.has(variableOf(place)) || this.#determines(canonical(place))) return;
        loose ??= { kind: 'path', node, type: place.type, place };
      });
      return loose;
    }
    for (const operand of operandsOf(expression)) {
      const loose = this.findLoose(operand);
      if (loose) return loose;
    }
    return undefined;
  }

  /** An entity's attributes follow from the entity, and the entity follows from its id. */
  #determines(place: Place): boolean {
    return this.#given(place) || ('owner' in place && this.#determines(place.owner));
  }

  #given(place: Place): boolean {
    if (this.#places.has(placeKey(place))) return true;
    const { type } = place;
    const parts = type.kind === 'entity' ? type.entity.id.attributes : [...(attributesOf(type)?.values() ?? [])];
    const singular = parts.filter(
      (part): part is SingularAttribute => part.kind !== 'toMany' && part.kind !== 'elements',
    );
    return singular.length > 0 && singular.every((part) => this.#given(attributePlace(place, part)));
  }
}

/** Gives `d` of `JOIN e.department d` as `e.department`, so that grouping by either allows both. */
function canonical(place: Place): Place {
  if ('owner' in place) return { ...place, owner: canonical(place.owner) };
  if (place.kind !== 'variable') return place;
  const { source, on, join, type } = place.variable;
  if (source.kind !== 'attribute' || source.attribute.kind !== 'toOne' || on || join === 'right' || join === 'full')
    return place;
  return { ...attributePlace(canonical(source.owner), source.attribute), type } as Place;
}
