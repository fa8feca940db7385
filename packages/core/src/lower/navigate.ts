import type { JoinableAttribute, Place } from '../analyse';
import type { LinkTable } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { Column, Table } from '../metamodel/tables';
import { equalities, not, or, type Sql } from '../sql';
import { Block, type Bound } from './block';
import type { Lowering } from './context';
import { entityRow, type EntityRow, type Row } from './entity-row';
import { JoinList } from './join-list';
import { columnOf, rowOf } from './places';
import { lowerCondition } from './predicates';

/** An entity's tables, restricted by the filters in force. */
export function filteredRow(lowering: Lowering, entity: EntityModel, anchor?: Table): EntityRow {
  const row = entityRow(lowering, entity, anchor);
  for (const [{ entity: declaring }, { variable, condition }] of filtersOn(lowering, entity)) {
    const block = new Block(lowering, undefined, row.tables);
    block.lenient = true;
    block.bind(variable, { entity: row });
    const holds = lowering.unfiltered(() => lowerCondition(block, condition));
    // A subclass's filter says nothing about the other classes' rows.
    row.tables.conditions.push(declaring.family.includes(entity) ? holds : or([not(row.isA(declaring)), holds]));
  }
  return row;
}

export function filtersOn({ filters }: Lowering, entity: EntityModel): Lowering['filters'] {
  const related = (other: EntityModel): boolean => other.family.includes(entity) || entity.family.includes(other);
  return new Map([...filters].filter(([filter]) => related(filter.entity)));
}

/** The tables of an association or a collection, and how they hang on their owner. */
export interface Navigated {
  readonly tables: JoinList;
  readonly on: readonly Sql[];
  readonly bound: Bound;
  /** The columns that `on` equates: those of these tables, and the owner's. */
  readonly own: readonly Sql[];
  readonly owners: readonly Sql[];
}

export interface Route {
  readonly owner: Place;
  readonly attribute: JoinableAttribute;
  /** The class that TREAT narrows the target to. */
  readonly entity?: EntityModel | undefined;
  readonly keysOnly?: boolean | undefined;
}

export function navigate(block: Block, { owner, attribute, entity: narrowed, keysOnly }: Route): Navigated {
  const { lowering } = block;
  const { link } = attribute;
  const guards: Sql[] = [];
  const ownerColumns = link.kind === 'ownColumns' ? link.columns : link.ownerColumns;
  const owners = block.using({ guards }, () => ownerColumns.map((column) => ownerColumn(block, owner, column)));
  const finish = (tables: JoinList, holder: Row, columns: readonly Column[], bound: Bound): Navigated => {
    const own = columns.map((column) => holder.column(column));
    return { tables, own, owners, on: [...equalities(own, owners), ...guards], bound: { ...bound, presence: own[0] } };
  };
  if (link.kind !== 'table') {
    const row = filteredRow(lowering, narrowed ?? (attribute as { target: EntityModel }).target);
    return finish(row.tables, row, link.kind === 'ownColumns' ? link.targetColumns : link.columns, {
      entity: row,
      link: row,
    });
  }
  const [tables, linkRow] = linkTable(lowering, link);
  if (attribute.kind === 'elements') return finish(tables, linkRow, link.columns, { link: linkRow });
  const { target } = attribute;
  const byId =
    link.targetColumns.length === target.id.columns.length &&
    target.id.columns.every((column) => link.targetColumns.includes(column));
  if (keysOnly && byId && !target.parent && filtersOn(lowering, target).size === 0) {
    const key = target.id.columns.map((column) =>
      linkRow.column(link.inverseColumns[link.targetColumns.indexOf(column)]),
    );
    return finish(tables, linkRow, link.columns, { key, link: linkRow });
  }
  const entity = narrowed ?? target;
  const row = filteredRow(lowering, entity);
  tables.steps.push({
    type: 'inner',
    source: row.tables,
    on: linkToTarget(link, linkRow, row),
    total: entity === target,
  });
  return finish(tables, linkRow, link.columns, { entity: row, link: linkRow });
}

/** A foreign key can stand in for the entity that a path goes through, unless a filter may hide that entity. */
export function ownerColumn(block: Block, owner: Place, column: Column): Sql {
  if (owner.kind === 'attribute' && owner.type.kind === 'embeddable') return ownerColumn(block, owner.owner, column);
  const filtered = owner.type.kind === 'entity' && filtersOn(block.lowering, owner.type.entity).size > 0;
  const byKey = owner.kind !== 'variable' && owner.kind !== 'treat';
  return filtered && byKey ? rowOf(block, owner, 'inner').column(column) : columnOf(block, owner, column);
}

export function linkTable(lowering: Lowering, { table }: LinkTable): [JoinList, Row] {
  const source = lowering.table(table);
  return [new JoinList(source), { column: (column) => lowering.column(source.relation, column) }];
}

export function linkToTarget({ targetColumns, inverseColumns }: LinkTable, link: Row, target: Row): Sql[] {
  return equalities(
    targetColumns.map((column) => target.column(column)),
    inverseColumns.map((column) => link.column(column)),
  );
}

/** Joins the entity that has this key. */
export function joinByKey(
  lowering: Lowering,
  site: JoinList,
  entity: EntityModel,
  key: readonly Sql[],
  type: 'inner' | 'left',
): EntityRow {
  const row = filteredRow(lowering, entity);
  site.steps.push({ type, source: row.tables, on: equalities(row.key(), key) });
  return row;
}
