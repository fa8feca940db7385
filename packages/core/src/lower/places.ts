import { type Place, placeKey, type Type, variableOf } from '../analyse';
import type { EntityModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import { caseOf, isNotNull, type Sql } from '../sql';
import type { Block } from './block';
import type { EntityRow } from './entity-row';
import { joinByKey, navigate } from './navigate';

/** The value at the end of a path, one piece per column. An entity stands there as its key. */
export function lowerPlace(block: Block, place: Place): Sql[] {
  const { type } = place;
  if (place.kind === 'column') return [...block.bound(place.variable).columns![place.index]];
  if (type.kind === 'entity') return type.entity.id.columns.map((column) => columnOf(block, place, column));
  if (type.kind === 'embeddable') return type.embeddable.columns.map((column) => columnOf(block, place, column));
  if (place.kind === 'attribute' && place.attribute.kind === 'basic')
    return [columnOf(block, place.owner, place.attribute.column)];
  return [block.bound(variableOf(place)).link!.column(elementColumn(place))];
}

/** The column of a collection's basic element, its index or its key. */
function elementColumn(place: Place): Column {
  const { source } = variableOf(place);
  const attribute = source.kind === 'attribute' && source.attribute.kind !== 'toOne' ? source.attribute : undefined;
  if (place.kind === 'index') return attribute!.orderColumn!;
  const holder = place.kind === 'key' ? attribute!.mapKey : attribute?.kind === 'elements' && attribute.element;
  return (holder as { column: Column }).column;
}

/** One column of the entity or embeddable that a path leads to. It joins a table only if no foreign key has the value. */
export function columnOf(block: Block, place: Place, column: Column): Sql {
  const { type } = place;
  if (place.kind === 'treat') return treatedColumn(block, place, column);
  if (type.kind === 'embeddable') {
    if (place.kind === 'attribute') return columnOf(block, place.owner, column);
    const bound = block.bound(place.variable);
    return place.kind === 'column'
      ? bound.columns![place.index][type.embeddable.columns.indexOf(column)]
      : bound.link!.column(column);
  }
  const part = entityOf(type).id.columns.indexOf(column);
  // A path that ends at a to-one, or at its id, keeps the rows that have none.
  return (part >= 0 && keyPart(block, place, part)) || rowOf(block, place, part >= 0 ? 'left' : 'inner').column(column);
}

const entityOf = (type: Type): EntityModel => (type as { entity: EntityModel }).entity;

/** A part of an entity's key, if it is at hand without the entity's own tables. */
function keyPart(block: Block, place: Place, part: number): Sql | undefined {
  switch (place.kind) {
    case 'variable':
      return block.bound(place.variable).key?.[part];
    case 'column':
      return block.bound(place.variable).columns![place.index][part];
    case 'key': {
      const { source } = place.variable;
      const key =
        source.kind === 'attribute' && source.attribute.kind !== 'toOne' ? source.attribute.mapKey : undefined;
      return key?.kind === 'entity' ? block.bound(place.variable).link!.column(key.columns[part]) : undefined;
    }
    case 'attribute': {
      const { attribute, owner } = place;
      if (attribute.kind !== 'toOne' || attribute.link.kind !== 'ownColumns') return undefined;
      const index = attribute.link.targetColumns.indexOf(attribute.target.id.columns[part]);
      return index < 0 ? undefined : columnOf(block, owner, attribute.link.columns[index]);
    }
    default:
      return undefined;
  }
}

/** The tables of the entity that a path leads to. Each path is joined once. */
export function rowOf(block: Block, place: Place, wanted: 'inner' | 'left'): EntityRow {
  if (place.kind === 'treat') return rowOf(block, place.owner, wanted);
  const variable = variableOf(place);
  const own = place.kind === 'variable' ? block.bound(variable).entity : undefined;
  if (own) return own;
  // A join that drops no row can go where its variable is. MariaDB gets it wrong if it reaches out of a subquery.
  const direct = place.kind === 'attribute' && place.owner.kind === 'variable';
  if (direct && wanted === 'left' && !block.declares(variable)) return rowOf(block.parent!, place, wanted);
  // Rows of other classes have no such association, and must not be dropped for that.
  const treated = isTreated(place);
  const type = block.lenient || treated ? 'left' : wanted;
  const path = placeKey(place);
  let row = block.joined(variable, `inner ${path}`) ?? block.joined(variable, `${type} ${path}`);
  if (!row) {
    row = join(block, place, type);
    block.siteFor(variable).paths.set(`${type} ${path}`, row);
  }
  if (treated && wanted === 'inner') block.guards?.push(isNotNull(row.key()[0]));
  return row;
}

function join(block: Block, place: Place, type: 'inner' | 'left'): EntityRow {
  const site = block.siteFor(variableOf(place));
  if (place.kind !== 'attribute' || place.attribute.kind !== 'toOne') {
    return joinByKey(block.lowering, site, entityOf(place.type), lowerPlace(block, place), type);
  }
  const { tables, on, bound } = navigate(block, { owner: place.owner, attribute: place.attribute });
  site.steps.push({ type, source: tables, on });
  return bound.entity!;
}

function isTreated(place: Place): boolean {
  return place.kind === 'treat' || ('owner' in place && isTreated(place.owner));
}

function treatedColumn(block: Block, { owner, type }: Place & { kind: 'treat' }, column: Column): Sql {
  const row = rowOf(block, owner, type.entity.id.columns.includes(column) ? 'left' : 'inner');
  const value = row.column(column);
  if (block.guards) {
    block.guards.push(row.isA(type.entity));
    return value;
  }
  const others = row.entity.family.filter((each) => !type.entity.family.includes(each));
  const exclusive = column.default === undefined && others.every((each) => !each.columns.includes(column));
  return exclusive ? value : caseOf([[row.isA(type.entity), value]]);
}

/** Joins the to-ones that a path goes through on its way to a collection. */
export function passThrough(block: Block, owner: Place): void {
  if (owner.type.kind === 'entity') {
    if (owner.kind !== 'variable') rowOf(block, owner, 'inner');
    if (owner.kind === 'treat') block.guards?.push(rowOf(block, owner, 'inner').isA(owner.type.entity));
  } else if (owner.kind === 'attribute') passThrough(block, owner.owner);
}
