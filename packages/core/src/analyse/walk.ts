import { unreachable } from '../errors';
import type { Expression, Place, Query, Select, Variable } from './tree';
import type { Type } from './types';

/** The direct operands of an expression. A subquery has none: see `expressionsOf`. */
export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'path':
    case 'input':
    case 'unresolved':
    case 'subquery':
      return [];
    case 'operation':
    case 'native':
    case 'registered':
      return expression.args;
    case 'aggregate': {
      const { args, withinGroup = [], filter, over } = expression;
      const window = over ? [...over.partitionBy, ...over.orderBy.map((order) => order.expression)] : [];
      return [...args, ...withinGroup.map((order) => order.expression), ...(filter ? [filter] : []), ...window];
    }
    case 'case':
      return [...expression.conditions, ...expression.results];
    case 'typeOf':
    case 'idOf':
    case 'cast':
    case 'not':
    case 'isNull':
      return [expression.operand];
    case 'row':
      return expression.items;
    case 'and':
    case 'or':
      return expression.operands;
    case 'comparison':
      return [expression.left, expression.right];
    case 'isDistinct':
      return [expression.operand, expression.other];
    case 'between':
      return [expression.operand, expression.low, expression.high];
    case 'in':
      return [expression.operand, ...expression.items];
    case 'inSubquery':
    case 'quantified':
      return [expression.operand, expression.subquery];
    case 'like':
      return [expression.operand, expression.pattern, ...(expression.escape ? [expression.escape] : [])];
    case 'exists':
      return [expression.subquery];
    default:
      return unreachable(expression);
  }
}

/** Visits every path in an expression, those in its subqueries and their FROM clauses included. */
export function forEachPlace(expression: Expression, visit: (place: Place, where: Expression) => void): void {
  if (expression.kind === 'path') visit(expression.place, expression);
  else if (expression.kind === 'subquery') forEachPlaceOfQuery(expression.query, expression, visit);
  else for (const operand of operandsOf(expression)) forEachPlace(operand, visit);
}

function forEachPlaceOfQuery(query: Query, where: Expression, visit: (place: Place, where: Expression) => void): void {
  for (const table of query.with) forEachPlaceOfQuery(table.query, where, visit);
  if (query.kind === 'setOperation') {
    forEachPlaceOfQuery(query.left, where, visit);
    forEachPlaceOfQuery(query.right, where, visit);
    return;
  }
  for (const { source } of query.from) {
    if (source.kind === 'attribute') visit(source.owner, where);
    else if (source.kind === 'derived') forEachPlaceOfQuery(source.query, where, visit);
  }
  for (const expression of expressionsOf(query)) forEachPlace(expression, visit);
}

function expressionsOf(select: Select): Expression[] {
  const { columns, from, where, groupBy, having, orderBy } = select;
  const conditions = [...from.map((variable) => variable.on), where, having].filter((each) => each !== undefined);
  return [...columns, ...conditions, ...groupBy, ...orderBy.map((order) => order.expression)];
}

/** The variable that a path starts from. */
export function variableOf(place: Place): Variable {
  return 'owner' in place ? variableOf(place.owner) : place.variable;
}

/** The operands of a top-level AND, or else the condition itself. */
export function conjunctsOf(condition: Expression | undefined): readonly Expression[] {
  return !condition ? [] : condition.kind === 'and' ? condition.operands.flatMap(conjunctsOf) : [condition];
}

export function columnTypesOf(query: Query): readonly Type[] {
  return query.kind === 'select' ? query.columns.map((column) => column.type) : query.types;
}

/** Equal for paths that lead to the same place. */
export function placeKey(place: Place): string {
  switch (place.kind) {
    case 'variable':
      return `v${place.variable.id}`;
    case 'attribute':
      return `${placeKey(place.owner)}.${JSON.stringify(place.attribute.name)}`;
    case 'treat':
      return `${placeKey(place.owner)}:${JSON.stringify(place.type.entity.name)}`;
    case 'column':
      return `v${place.variable.id}#${place.index}`;
    default:
      return `v${place.variable.id}#${place.kind}`;
  }
}

const keys = new WeakMap<Expression, string>();

/** Equal for expressions that say the same, as GROUP BY and DISTINCT need to know. */
export function expressionKey(expression: Expression): string {
  let key = keys.get(expression);
  if (key === undefined) {
    key = `${expression.kind} ${ownKey(expression)}(${operandsOf(expression).map(expressionKey).join()})`;
    keys.set(expression, key);
  }
  return key;
}

/** What tells an expression from another of its kind with the same operands. */
function ownKey(expression: Expression): string {
  switch (expression.kind) {
    case 'path':
      return placeKey(expression.place);
    case 'input': {
      const { source, type } = expression;
      if (source.kind === 'slot') return `slot ${source.slot}`;
      if (source.kind === 'parameter') return JSON.stringify(source.name);
      const stored = Buffer.isBuffer(source.stored) ? source.stored.toString('hex') : String(source.stored);
      return `${type.kind === 'basic' ? type.basic.storage.name : type.kind} ${JSON.stringify(stored)}`;
    }
    case 'subquery':
      // Each has variables of its own, so the typed trees of equal subqueries differ where their ASTs do not.
      return `${JSON.stringify(expression.node)} ${expression.owner ? placeKey(expression.owner) : ''}`;
    case 'cast':
      return JSON.stringify(expression.type.kind === 'basic' && expression.type.basic.storage);
    case 'operation':
      return `${expression.name} ${expression.name === 'now' ? JSON.stringify(expression.node) : ''}`;
    case 'native':
      return expression.name;
    case 'registered':
      return expression.function.name;
    case 'aggregate': {
      const { function: called, distinct, filter, over } = expression;
      const window = over ? JSON.stringify((expression.node as { over?: unknown }).over) : '';
      const order = expression.withinGroup?.map(({ descending, nullsFirst }) => [descending, nullsFirst]) ?? '';
      return `${typeof called === 'string' ? called : called.name} ${distinct} ${!filter} ${window}${order}`;
    }
    case 'comparison':
      return expression.operator;
    case 'quantified':
      return `${expression.operator} ${expression.quantifier}`;
    case 'like':
      return `${expression.negated} ${expression.ignoreCase}`;
    default:
      return 'negated' in expression ? String(expression.negated) : '';
  }
}
