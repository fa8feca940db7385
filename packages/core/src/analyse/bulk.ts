import type { ast } from '@dormouse/criteria';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { conform } from './conform';
import { analyseAlternative } from './expressions';
import { describe, describePlace, fault } from './faults';
import { FromClause } from './from';
import { follow, resolvePath } from './paths';
import { analyseQuery, analyseWith, selectFrom, selectOf } from './query';
import type { Scope } from './scope';
import { analyseWhere } from './select';
import type { Change, Expression, Insert, Place, Query, Select, SingularAttribute } from './tree';
import { describeType, familyOf, isIntegral, type Type } from './types';
import { castTo, coerce, commonType, mapColumns, resolved } from './unify';
import { versionAssignments } from './versioned';
import { columnTypesOf } from './walk';

export function analyseChange(parent: Scope, node: ast.Update | ast.Delete): Change {
  const [outer, tables] = analyseWith(parent, node.with);
  const scope = outer.child();
  const from = new FromClause(scope, [node.target]);
  const [target, entity] = targetOf(from, node);
  const where = analyseWhere(scope, node.where, from);
  scope.clause = 'SET';
  const written = new Set<Column>();
  const assignments = (node.kind === 'update' ? node.assignments : []).map((assignment) => {
    const [attribute, type] = writtenAttribute(scope, target, assignment.path, written);
    return { attribute, value: assignable(scope, analyseAlternative(scope, assignment.value), attribute, type) };
  });
  if (node.kind === 'update' && assignments.length === 0) {
    throw fault('NOTHING_ASSIGNED', node, 'The UPDATE sets no attribute.', 'Call set() at least once.');
  }
  if (node.kind === 'update' && node.versioned) assignments.push(...versionAssignments(node, target, entity, written));
  return { kind: node.kind, entity, assignments, rows: { ...selectOf([], scope.variables), with: tables, where } };
}

export function analyseInsert(parent: Scope, node: ast.Insert): Insert {
  const [outer, tables] = analyseWith(parent, node.with);
  const scope = outer.child();
  const [target, entity] = targetOf(new FromClause(scope, [node.target]), node);
  if (entity.abstract) {
    throw fault(
      'INVALID_TARGET',
      node.target,
      `${entity.name} is abstract, so it has no rows of its own.`,
      'Insert into a subclass.',
    );
  }
  const written = new Set<Column>();
  const targets = node.paths.map((path) => writtenAttribute(scope, target, path, written));
  const missing = entity.id.columns.find((column) => !written.has(column));
  if (missing && !entity.id.generator) {
    const names = entity.id.attributes.map((attribute) => attribute.name).join(', ');
    throw fault(
      'MISSING_ID',
      node.target,
      `The id of ${entity.name} is not generated, so INSERT has to give it.`,
      `List ${names}.`,
    );
  }
  const fit = (value: Expression, index: number): Expression => assignable(outer, value, ...targets[index]);
  // Each row of VALUES is typed by the attributes, not by the other rows.
  const operands = valueRows(node.query).map((each) => {
    const query = analyseQuery(outer, each);
    const count = columnTypesOf(query).length;
    if (count === targets.length && query.items.length === count) return mapColumns(query, fit);
    throw fault(
      'WRONG_COLUMN_COUNT',
      each,
      `INSERT lists ${targets.length} attributes, but is given ${query.items.length} values.`,
    );
  });
  const query = unionOf(
    operands,
    targets.map(([, type]) => type),
  );
  const rows: Select = query.kind === 'select' && query.with.length === 0 ? query : selectFrom(outer, query, node);
  return {
    kind: 'insert',
    entity,
    attributes: targets.map(([attribute]) => attribute),
    rows: { ...rows, with: tables },
  };
}

/** Balanced, so that its depth stays small however many rows there are. */
function unionOf(rows: readonly Query[], types: readonly Type[]): Query {
  if (rows.length === 1) return rows[0];
  const half = Math.ceil(rows.length / 2);
  const [left, right] = [rows.slice(0, half), rows.slice(half)].map((each) => unionOf(each, types));
  return {
    kind: 'setOperation',
    with: [],
    operator: 'union',
    all: true,
    left,
    right,
    types,
    items: left.items,
    correlated: false,
  };
}

function valueRows(query: ast.Query): ast.Query[] {
  const plainUnion = query.kind === 'setOperation' && query.operator === 'union' && query.all;
  const bare = query.with.length === 0 && query.orderBy.length === 0 && !query.limit && !query.offset;
  return plainUnion && bare ? [...valueRows(query.left), ...valueRows(query.right)] : [query];
}

function targetOf(from: FromClause, node: ast.Update | ast.Delete | ast.Insert): [Place, EntityModel] {
  const [target] = from.roots;
  const statement = node.kind.toUpperCase();
  if (from.fetches.length > 0)
    throw fault('INVALID_FETCH', from.fetches[0].node, `${statement} cannot fetch.`, 'Leave out FETCH.');
  const outer = node.target.joins.find(({ type }) => type === 'right' || type === 'full');
  if (outer)
    throw fault(
      'INVALID_JOIN',
      outer,
      `${statement} cannot have a RIGHT or FULL join.`,
      'Use an inner or a left join.',
    );
  if (target.kind === 'variable' && target.variable.source.kind === 'entity')
    return [target, target.variable.source.entity];
  throw fault('INVALID_TARGET', node.target, `The target of ${statement} must be an entity.`);
}

function writtenAttribute(
  scope: Scope,
  target: Place,
  node: ast.Path,
  written: Set<Column>,
): [SingularAttribute, Type] {
  const qualified = node.base !== undefined || (node.segments.length > 1 && scope.declares(node.segments[0].text));
  const path = qualified ? resolvePath(scope, node) : follow(target, node.segments);
  const name = path.kind === 'collection' ? path.attribute.label : describePlace(path);
  const refuse = (why: string, cure?: string): Error =>
    fault('NOT_ASSIGNABLE', node, `${name} cannot be set: ${why}.`, cure);
  if (path.kind === 'collection') throw refuse('it is a collection', 'Change it on the entity.');
  if (path.kind !== 'attribute') throw refuse('it is not an attribute');
  let { attribute, owner } = path;
  if (owner.kind === 'attribute' && owner.attribute.kind === 'toOne' && isOnlyId(owner.attribute.target, attribute)) {
    // `SET e.department.id = 4` sets the foreign key.
    ({ attribute, owner } = owner);
  }
  while (owner.kind === 'attribute' && owner.attribute.kind === 'embedded') owner = owner.owner;
  if (owner !== target)
    throw refuse('it belongs to another entity than the one being changed', 'Write a statement for that entity.');
  if (attribute.kind === 'toOne' && attribute.link.kind !== 'ownColumns') {
    throw refuse('its key is in another table', attribute.owning ? 'Change it on the entity.' : 'Set the owning side.');
  }
  for (const column of columnsOf(attribute)) {
    if (column.generated === 'always') throw refuse('the database computes it');
    if (written.has(column)) throw refuse(`the statement has set its column ${column.name} already`);
    written.add(column);
  }
  return [attribute, path.type];
}

function isOnlyId({ id }: EntityModel, attribute: SingularAttribute): boolean {
  return id.attributes.length === 1 && id.attributes[0] === attribute;
}

/** The columns that hold an attribute in its owner's row. */
export function columnsOf(attribute: SingularAttribute): readonly Column[] {
  if (attribute.kind === 'basic') return [attribute.column];
  return attribute.kind === 'embedded' ? attribute.embeddable.columns : attribute.link.columns;
}

function assignable(scope: Scope, given: Expression, attribute: SingularAttribute, type: Type): Expression {
  const value = resolved(conform(scope, given, type));
  const common = commonType(type, value.type);
  const narrower = type.kind !== 'entity' || (common?.kind === 'entity' && common.entity === type.entity);
  if (!common || !narrower) {
    const problem = `${attribute.label} is of type ${describeType(type)}, so it cannot be set to ${describe(value)}.`;
    throw fault('TYPE_MISMATCH', value.node, problem);
  }
  const fraction = isIntegral(type) && familyOf(value.type) === 'number' && !isIntegral(value.type);
  return fraction ? castTo(value, type) : coerce(value, type);
}
