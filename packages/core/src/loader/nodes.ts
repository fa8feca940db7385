import type { ast } from '@dormouse/criteria';
import type { Attribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';

// Short ways to write the AST of the queries that Dormouse asks itself. Text would need every name quoted.

export const name = (text: string): ast.Name => ({ text });

export const path = (...segments: readonly string[]): ast.Path => ({ kind: 'path', segments: segments.map(name) });

export const parameter = (text: string): ast.Parameter => ({ kind: 'parameter', name: text });

export const integer = (value: number): ast.Literal => ({ kind: 'literal', type: 'integer', value: String(value) });

export const call = (text: string, ...args: ast.Expression[]): ast.Call => ({ kind: 'call', name: name(text), args });

export function compare(left: ast.Expression, operator: ast.ComparisonOperator, right: ast.Expression): ast.Comparison {
  return { kind: 'comparison', operator, left, right };
}

export function isIn(operand: ast.Expression, list: ast.Expression, negated = false): ast.InList {
  return { kind: 'in', operand, negated, items: [list] };
}

export function junction(kind: 'and' | 'or', operands: readonly ast.Expression[]): ast.Expression {
  return operands.length === 1 ? operands[0] : { kind, operands };
}

export function root(source: string, alias: string, joins: readonly ast.Join[] = []): ast.Root {
  return { source: path(source), alias: name(alias), joins };
}

export function join(source: ast.Path, alias: string, on?: ast.Expression): ast.Join {
  return { type: 'inner', fetch: false, source, alias: name(alias), on };
}

export function select(items: readonly ast.Expression[], from: ast.Root, rest: Partial<ast.Select> = {}): ast.Select {
  const selected = items.map((expression) => ({ expression }));
  return {
    kind: 'select',
    with: [],
    distinct: false,
    items: selected,
    from: [from],
    groupBy: [],
    orderBy: [],
    ...rest,
  };
}

/** The attribute names that lead to each basic part of an entity's id. */
export function idPaths(entity: EntityModel): string[][] {
  return entity.id.attributes.flatMap(basicPaths);
}

/** The attribute names that lead to each column of an attribute. */
export function basicPaths(attribute: Attribute): string[][] {
  const below =
    attribute.kind === 'embedded'
      ? [...attribute.embeddable.attributes.values()].flatMap(basicPaths)
      : attribute.kind === 'toOne'
        ? idPaths(attribute.target)
        : attribute.kind === 'basic'
          ? [[]]
          : [];
  return below.map((rest) => [attribute.name, ...rest]);
}
