import type { EntityModel } from '../metamodel/model';
import { conform, isFlexible, isParameter } from './conform';
import { describe, fault } from './faults';
import type { Scope } from './scope';
import type { Expression, Query, Subquery } from './tree';
import {
  type Basic,
  describeType,
  entityType,
  type Family,
  familyOf,
  isIntegral,
  isMapped,
  layoutOf,
  nameOf,
  plain,
  promote,
  storageOf,
  type Type,
  UNKNOWN,
} from './types';
import { columnTypesOf } from './walk';

/** The type that holds the values of both, or `undefined` if they have nothing in common. */
export function commonType(a: Type, b: Type): Type | undefined {
  if (a.kind === 'unknown' || a === b) return b;
  if (b.kind === 'unknown') return a;
  if (a.kind === 'basic' && b.kind === 'basic') return commonBasic(a, b);
  if (a.kind === 'entity' && b.kind === 'entity') {
    let ancestor: EntityModel | undefined = a.entity;
    while (ancestor && !ancestor.family.includes(b.entity)) ancestor = ancestor.parent;
    return ancestor && entityType(ancestor);
  }
  if (a.kind === 'id' && b.kind === 'id') return a.entity.root === b.entity.root ? a : undefined;
  if (a.kind === 'class' && b.kind === 'class') return a.root === b.root ? a : undefined;
  if (a.kind === 'embeddable' && b.kind === 'embeddable')
    return a.embeddable.Class === b.embeddable.Class ? a : undefined;
  if (a.kind === 'row' && b.kind === 'row' && a.items.length === b.items.length) {
    const items = a.items.map((item, index) => commonType(item, b.items[index]));
    return items.includes(undefined) ? undefined : { kind: 'row', items: items as Type[] };
  }
  return undefined;
}

function commonBasic(a: Basic, b: Basic): Type | undefined {
  const [left, right] = [a.basic, b.basic];
  if (left === right) return a;
  const family = familyOf(a);
  if (family !== familyOf(b)) return [family, familyOf(b)].sort().join() === 'string,uuid' ? plain.string : undefined;
  if (left.enumeration && right.enumeration) return left.enumeration === right.enumeration ? a : undefined;
  if (left.converter && sameConverter(left.converter, right.converter)) return a;
  if (family === 'number') return promote([a, b]);
  if (left.storage.name !== right.storage.name) return family === 'string' ? plain.string : plain.timestamp;
  const alike = !isMapped(a) && !isMapped(b) && left.storage.storedAs === right.storage.storedAs;
  return alike ? a : plain[left.storage.name];
}

function sameConverter(a: object, b: object | undefined): boolean {
  return a === b || (a.constructor !== Object && a.constructor === b?.constructor);
}

/** Refuses a name that no context has given a meaning. */
export function resolved(expression: Expression): Expression {
  if (expression.kind === 'unresolved') throw expression.error;
  if (expression.kind === 'row') expression.items.forEach(resolved);
  return expression;
}

export function castTo(expression: Expression, type: Type): Expression {
  return { kind: 'cast', node: expression.node, type, operand: expression };
}

/** Converts an expression where the database would not compare or mix it with `type` as JPQL does. */
export function coerce(expression: Expression, type: Type): Expression {
  if (type.kind === 'row') return mapParts(expression, (part, index) => coerce(part, type.items[index]));
  const [from, to] = [storageOf(expression.type), storageOf(type)];
  if (!from || !to || familyOf(type) === 'number') return expression;
  const differs = familyOf(type) === 'string' ? from.name === 'uuid' : from.name !== to.name;
  if (!differs && from.storedAs === to.storedAs) return expression;
  return expression.kind === 'subquery'
    ? mapParts(expression, (column) => castTo(column, type))
    : castTo(expression, type);
}

/** Changes the items of a row value, or the columns of a subquery. */
function mapParts(expression: Expression, change: (part: Expression, index: number) => Expression): Expression {
  if (expression.kind === 'subquery') return subqueryOf(expression, mapColumns(expression.query, change));
  if (expression.kind !== 'row') return expression;
  const items = expression.items.map(change);
  return { ...expression, items, type: { kind: 'row', items: items.map((item) => item.type) } };
}

export function subqueryOf({ node, owner }: Pick<Subquery, 'node' | 'owner'>, query: Query): Subquery {
  const types = columnTypesOf(query);
  return { kind: 'subquery', node, owner, query, type: types.length === 1 ? types[0] : { kind: 'row', items: types } };
}

export function mapColumns(query: Query, change: (column: Expression, index: number) => Expression): Query {
  if (query.kind === 'select') return { ...query, columns: query.columns.map(change) };
  const [left, right] = [mapColumns(query.left, change), mapColumns(query.right, change)];
  const others = columnTypesOf(right);
  const types = columnTypesOf(left).map((type, index) => commonType(type, others[index]) ?? type);
  return { ...query, left, right, types };
}

/** The type that the inputs among some operands should take. */
function leadingType(operands: readonly Expression[]): Type {
  const known = operands.filter((each) => each.type.kind !== 'unknown');
  const entityClass = known.find((each) => each.type.kind === 'class');
  if (entityClass) return entityClass.type;
  const tiers = [known.filter((each) => !isFlexible(each)), known.filter((each) => !isParameter(each)), known];
  const leaders = tiers.find((tier) => tier.length > 0) ?? [];
  return leaders.reduce<Type>((type, each) => commonType(type, each.type) ?? type, UNKNOWN);
}

function conformAll(scope: Scope, operands: readonly Expression[], comparing: boolean): Expression[] {
  const row = operands.find((each) => each.kind === 'row');
  if (row) {
    const partsOf = (each: Expression): readonly Expression[] =>
      each.kind === 'row' ? each.items : each.kind === 'subquery' ? firstColumns(each.query) : [];
    const rows = operands.filter((each) => partsOf(each).length === row.items.length);
    const columns = row.items.map((_, index) => {
      const parts = conformAll(
        scope,
        rows.map((each) => partsOf(each)[index]),
        comparing,
      );
      return new Map(rows.map((each, position) => [each, parts[position]]));
    });
    const conformed = operands.map((each) => mapRow(each, (part, index) => columns[index]?.get(each) ?? part));
    const { type } = conformed[operands.indexOf(row)];
    return conformed.map((each) => (each.kind === 'input' ? conform(scope, each, type) : each));
  }
  const type = leadingType(operands);
  const onlyInputs = operands.every(isFlexible);
  const numeric = familyOf(type) === 'number' && !isMapped(type);
  return operands.map((each) => {
    // `:limit > 0` says that the limit is a number, not that it is a whole one.
    if (numeric && onlyInputs && comparing) return isParameter(each) ? conform(scope, each, plain.decimal) : each;
    // A result follows the rules of promotion, by which `COALESCE(e.salary, 0.5)` is a double.
    if (numeric && !comparing && !isParameter(each) && nameOf(each.type) === 'double') return each;
    return conform(scope, each, type);
  });
}

const mapRow: typeof mapParts = (expression, change) =>
  expression.kind === 'row' ? mapParts(expression, change) : expression;

export function firstColumns(query: Query): readonly Expression[] {
  return query.kind === 'select' ? query.columns : firstColumns(query.left);
}

interface Unified {
  readonly operands: Expression[];
  readonly type: Type;
}

function unify(scope: Scope, given: readonly Expression[], comparing: boolean): Unified {
  const operands = conformAll(scope, given, comparing).map(resolved);
  let type = UNKNOWN;
  for (const operand of operands) {
    const next = comparing && isStrayName(operand, operands) ? undefined : commonType(type, operand.type);
    if (!next) {
      const first = operands.find((each) => each !== operand && each.type.kind !== 'unknown')!;
      throw mismatch(first, operand, comparing ? 'compared with' : 'mixed with');
    }
    type = next;
  }
  for (const operand of operands) {
    if (operand.type.kind === 'unknown' && layoutOf(type).length > 1)
      throw mismatch(operands[0], operand, 'compared with');
  }
  return { operands: operands.map((each) => coerce(each, type)), type };
}

/** A string that has not turned into a constant of the enum that it is compared with. */
function isStrayName(operand: Expression, operands: readonly Expression[]): boolean {
  const isEnum = ({ type }: Expression): boolean => type.kind === 'basic' && type.basic.enumeration !== undefined;
  return operand.kind === 'input' && operand.type === plain.string && operands.slice(0, 2).some(isEnum);
}

function mismatch(first: Expression, second: Expression, verb: string): Error {
  const entity = [first, second].find((each) => each.type.kind === 'entity');
  const cure =
    entity && [first, second].some((each) => each.type.kind === 'basic')
      ? 'Compare an entity with an entity, or its id with an id.'
      : second.kind === 'input' && first.type.kind === 'basic'
        ? `Give a valid value of type ${describeType(first.type)}.`
        : 'Convert one of them with CAST.';
  const problem = `${describe(first)} cannot be ${verb} ${describe(second)}.`;
  return fault(
    'TYPE_MISMATCH',
    second.node,
    problem.replace(/^an? /, (article) => `A${article.slice(1)}`),
    cure,
  );
}

/** Makes operands fit to be compared with one another. */
export const comparable = (scope: Scope, operands: readonly Expression[]): Unified => unify(scope, operands, true);

/** Makes operands fit to be the alternatives of one result. */
export const alternatives = (scope: Scope, operands: readonly Expression[]): Unified => unify(scope, operands, false);

export type Expectation = Family | 'integer';

const expectations: Readonly<Record<Expectation, [Type, string]>> = {
  string: [plain.string, 'a string'],
  number: [plain.double, 'a number'],
  integer: [plain.integer, 'a whole number'],
  instant: [plain.timestamp, 'a date or a timestamp'],
  time: [plain.time, 'a time'],
  boolean: [plain.boolean, 'a condition'],
  uuid: [plain.uuid, 'a UUID'],
  bytes: [plain.bytes, 'bytes'],
  json: [plain.json, 'JSON'],
};

/** Checks an operand of `user`, a function or an operator. These work on what a column holds, past any converter. */
export function expect(scope: Scope, given: Expression, wanted: Expectation, user: string): Expression {
  const [type, words] = expectations[wanted];
  const fits = (each: Type): boolean => (wanted === 'integer' ? isIntegral(each) : familyOf(each) === wanted);
  const keepsItsType = fits(given.type) && !(isParameter(given) && isMapped(given.type));
  const operand = resolved(keepsItsType ? given : conform(scope, given, type));
  if (operand.type.kind === 'unknown' || fits(operand.type)) return operand;
  if (wanted === 'string' && nameOf(operand.type) === 'uuid') return castTo(operand, plain.string);
  throw fault('TYPE_MISMATCH', operand.node, `${user} needs ${words}, but is given ${describe(operand)}.`);
}

/** Refuses `<`, MIN and their kin on values that have no order. */
export function checkOrdered(operand: Expression, user: string, type = operand.type): void {
  if (type.kind === 'row') return type.items.forEach((item) => checkOrdered(operand, user, item));
  if (type.kind === 'unknown' || type.kind === 'id' || type.kind === 'embeddable') return;
  if (type.kind === 'basic' && familyOf(type) !== 'json') return;
  const cure = type.kind === 'entity' ? 'Use one of its attributes, such as its id.' : undefined;
  throw fault(
    'TYPE_MISMATCH',
    operand.node,
    `${user} needs values that have an order, but is given ${describe(operand)}.`,
    cure,
  );
}
