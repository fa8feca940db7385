import type * as ast from '../ast';
import { mapChildren } from '../ast/traverse';
import type { SingularAttribute } from '../metamodel/attribute';
import type { EntityType } from '../metamodel/managed-type';
import { IllegalArgumentException } from '../persistence-exception';
import { isEntityType, isManaged, type Catalog } from './catalog';
import { classOf, isRef, kindOf } from './terms';

/** The attributes that lead from an entity to one part of its id, and that part's value. */
type IdPart = [names: string[], value: unknown];

/** Puts literals in place of a tree's values. An entity has no literal, so it is named by its id. */
export function withLiterals(tree: ast.Statement, values: readonly unknown[], catalog: Catalog): ast.Statement {
  const valuesOf = (node: ast.Value): unknown[] =>
    node.valueKind === 'list' ? (values[node.slot] as unknown[]) : [values[node.slot]];

  function replace(node: ast.Node): ast.Node {
    if (node.kind === 'value') return expressionFor(values[node.slot]);
    if (node.kind === 'comparison' && node.right.kind === 'value') {
      const [id] = simpleIds(valuesOf(node.right)) ?? [];
      if (id) return { ...node, left: idOf(node.left), right: id };
    }
    if (node.kind === 'in' && node.items.length === 1 && node.items[0].kind === 'value') {
      const ids = simpleIds(valuesOf(node.items[0]));
      if (ids) return { ...node, operand: idOf(node.operand), items: ids };
      return {
        ...node,
        operand: replace(node.operand) as ast.Expression,
        items: valuesOf(node.items[0]).map(expressionFor),
      };
    }
    return mapChildren(node, replace);
  }

  function idOf(entity: ast.Expression): ast.Call {
    return { kind: 'call', name: { text: 'ID' }, args: [replace(entity) as ast.Expression] };
  }

  /** The ids of the values, if they are all entities whose id is one basic attribute. */
  function simpleIds(candidates: unknown[]): ast.Literal[] | undefined {
    const ids = candidates.map((value) => {
      const entity = entityOf(value);
      const parts = entity ? idParts(entity, value) : [];
      return parts.length === 1 && parts[0][0].length === 1 ? literalFor(parts[0][1]) : undefined;
    });
    return ids.length > 0 && ids.every((id) => id !== undefined) ? ids : undefined;
  }

  function expressionFor(value: unknown): ast.Expression {
    const entity = entityOf(value);
    return entity ? selectById(entity, idParts(entity, value)) : literalFor(value);
  }

  function entityOf(value: unknown): EntityType | undefined {
    if (isRef(value))
      return value.isLoaded() ? entityOf(value.get()) : catalog.findEntity(catalog.environment.targetOf?.(value));
    return kindOf(value) === 'object' ? catalog.findEntity(classOf(value as object)) : undefined;
  }

  return replace(tree) as ast.Statement;
}

function idParts(entity: EntityType, value: unknown): IdPart[] {
  if (isRef(value) && value.isLoaded()) return idParts(entity, value.get());
  const single = entity.hasSingleIdAttribute();
  const attributes = single ? [entity.getId()] : [...entity.getIdClassAttributes()];
  const holder = !isRef(value) ? value : single ? { [attributes[0].getName()]: value.id } : value.id;
  return attributes.flatMap((attribute) => partsOf(attribute, holder));
}

function partsOf(attribute: SingularAttribute, holder: unknown): IdPart[] {
  const name = attribute.getName();
  const value = (holder as Record<string, unknown>)[name];
  if (value === undefined || value === null) throw notPrintable('an entity that has no id yet');
  const type = attribute.getType();
  if (!isManaged(type) || (isEntityType(type) && kindOf(value) !== 'object' && !isRef(value))) {
    return [[isEntityType(type) ? [name, type.getId().getName()] : [name], value]];
  }
  const inner = isEntityType(type)
    ? idParts(type, value)
    : [...type.getSingularAttributes()].flatMap((each) => partsOf(each, value));
  return inner.map(([names, part]) => [[name, ...names], part]);
}

function selectById(entity: EntityType, parts: IdPart[]): ast.Subquery {
  // No generated name has an underscore, so this hides no variable of theirs; the subquery needs none of the others.
  const variable = 'by_id';
  const path = (...names: string[]): ast.Path => ({ kind: 'path', segments: names.map((text) => ({ text })) });
  const operands = parts.map(([names, value]): ast.Comparison => ({
    kind: 'comparison',
    operator: '=',
    left: path(variable, ...names),
    right: literalFor(value),
  }));
  const query: ast.Select = {
    kind: 'select',
    with: [],
    distinct: false,
    items: [{ expression: path(variable) }],
    from: [{ source: path(entity.getName()), alias: { text: variable }, joins: [] }],
    where: { kind: 'and', operands },
    groupBy: [],
    orderBy: [],
  };
  return { kind: 'subquery', query };
}

function literalFor(value: unknown): ast.Literal {
  const text = (type: ast.TextLiteral['type'], written: unknown): ast.Literal => {
    if (type !== 'string' && /NaN|Infinity/.test(String(written))) throw notPrintable('a number that is not finite');
    return { kind: 'literal', type, value: String(written) };
  };
  switch (kindOf(value)) {
    case 'null':
      return { kind: 'literal', type: 'null', value: null };
    case 'boolean':
      return { kind: 'literal', type: 'boolean', value: value as boolean };
    case 'string':
      return text('string', value);
    case 'integer':
      return text('integer', value);
    case 'fraction':
      return text('double', value);
    case 'bigint':
      return text('bigint', value);
    case 'decimal':
      return text('decimal', value);
    case 'bytes':
      return text('bytes', Buffer.from(value as Uint8Array).toString('hex'));
    case 'timestamp': {
      const [, date, time] = /^(?!0000)(\d{4}-.{5})T(.*?)(?:\.000)?Z$/.exec((value as Date).toJSON() ?? '') ?? [];
      if (!date) throw notPrintable('a Date that is invalid or outside the years 1 to 9999');
      return text('timestamp', `${date} ${time}`);
    }
    default:
      throw notPrintable(`a value of the class ${classOf(Object(value)).name}`);
  }
}

function notPrintable(what: string): IllegalArgumentException {
  return new IllegalArgumentException('NOT_PRINTABLE', {
    problem: `JPQL has no literal for ${what}.`,
    cure: 'Use cb.parameter() in its place.',
  });
}
