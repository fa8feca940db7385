import { type Fetch, keyPlace, plain, type Place, type Result, type Type, variablePlace } from '../analyse';
import type { Operand } from '../dialect/query';
import type { ToOneAttribute } from '../metamodel/attributes';
import type { EmbeddableModel } from '../metamodel/model';
import type { Column } from '../metamodel/tables';
import type { EmbeddableShape, EntityShape, JoinedFetch, Shape, ValueShape } from '../plan/types';
import { equalities, type Sql } from '../sql';
import type { StorageType } from '../values';
import type { Block } from './block';
import { entityRow, type EntityRow, type Row } from './entity-row';
import { operandsOf } from './expressions';
import { fetchTreeOf } from './fetches';
import { lowerPlace, rowOf } from './places';

/** Builds the select list of the outermost query, and the shapes that say how to read it. */
export class Projection {
  readonly columns: Sql[] = [];
  /** Pairwise with `columns`. Undefined if a value has no type, and so reaches the application as the driver gave it. */
  types: (StorageType | undefined)[] | undefined = [];

  constructor(
    private readonly block: Block,
    /** The collections that are joined. */
    private readonly chain: readonly Fetch[],
  ) {}

  add(operand: Operand, readAs = operand.type): number {
    this.types?.push(readAs);
    return this.columns.push(this.block.dialect.output(operand)) - 1;
  }

  /** Anything but an entity. */
  value(type: Type, operands: readonly Operand[]): Shape {
    switch (type.kind) {
      case 'embeddable': {
        const { embeddable } = type;
        return this.#embeddable(embeddable, { column: (column) => operands[embeddable.columns.indexOf(column)].sql });
      }
      case 'id': {
        const { entity } = type;
        return { kind: 'id', entity, positions: operands.map((each, i) => this.add(each, entity.id.columns[i].type)) };
      }
      case 'class':
        return { kind: 'type', root: type.root, position: this.add(operands[0]) };
      case 'basic':
        return { kind: 'value', type: type.basic, position: this.add(operands[0], type.basic.storage) };
      default:
        this.types = undefined;
        return { kind: 'value', type: undefined, position: this.add(operands[0]) };
    }
  }

  entity(row: EntityRow, fetches: readonly Fetch[]): EntityShape {
    const { entity } = row;
    const { family } = entity;
    const { lowering } = this.block;
    const positions = lowering.filling(() => this.#positions(new Set(family.flatMap((each) => each.columns)), row));
    const polymorphic = family.filter((each) => !each.abstract).length > 1 || (entity.abstract && family.length > 1);
    const discriminator = polymorphic ? this.add({ sql: row.discriminator(), type: undefined }) : undefined;
    const targetIds = this.#targetIds(new Set(family.flatMap((each) => each.toOnes)), row);
    const isJoined = (fetch: Fetch): boolean => fetch.attribute.kind === 'toOne' || this.chain.includes(fetch);
    const joined = fetches.filter(isJoined).map((fetch) => this.#fetched(fetch));
    const deferred = fetchTreeOf(fetches.filter((fetch) => !isJoined(fetch)));
    return { kind: 'entity', entity, positions, targetIds, discriminator, joined, deferred };
  }

  #positions(columns: Iterable<Column>, row: Row): Map<Column, number> {
    return new Map([...columns].map((column) => [column, this.add({ sql: row.column(column), type: column.type })]));
  }

  #embeddable(embeddable: EmbeddableModel, row: Row): EmbeddableShape {
    const positions = this.#positions(embeddable.columns, row);
    return { kind: 'embeddable', embeddable, positions, targetIds: this.#targetIds(toOnesOf(embeddable), row) };
  }

  /** A foreign key that refers to other columns than the id does not tell which entity it means. */
  #targetIds(attributes: Iterable<ToOneAttribute>, owner: Row): Map<ToOneAttribute, number[]> {
    const { lowering, from } = this.block;
    const ids = new Map<ToOneAttribute, number[]>();
    for (const attribute of attributes) {
      const { link, target } = attribute;
      if (link.kind !== 'ownColumns' || link.referencesId) continue;
      const row = entityRow(lowering, target);
      const on = equalities(
        link.targetColumns.map((column) => row.column(column)),
        link.columns.map((column) => owner.column(column)),
      );
      from.steps.push({ type: 'left', source: row.tables, on });
      ids.set(attribute, [...this.#positions(target.id.columns, row).values()]);
    }
    return ids;
  }

  #fetched({ attribute, variable, children }: Fetch): JoinedFetch {
    const { entity, presence } = this.block.bound(variable);
    const element = entity
      ? this.entity(entity, children)
      : (this.#at(variablePlace(variable)) as EmbeddableShape | ValueShape);
    if (attribute.kind === 'toOne') return { attribute, element };
    const place: Place | undefined = attribute.mapKey
      ? keyPlace(variable, attribute)
      : attribute.orderColumn && { kind: 'index', type: plain.integer, variable };
    const index = place && this.#at(place);
    // A to-one of an embeddable element is in the element's own columns, and is loaded as its mapping says.
    return {
      attribute,
      element,
      index,
      presence: entity ? undefined : this.add({ sql: presence!, type: attribute.link.columns[0].type }),
    };
  }

  #at(place: Place): Shape {
    return this.block.using({ lenient: true }, () => {
      const { type } = place;
      if (type.kind === 'entity') return this.entity(rowOf(this.block, place, 'left'), []);
      return this.value(type, operandsOf(lowerPlace(this.block, place), type));
    });
  }
}

function toOnesOf({ attributes }: EmbeddableModel): ToOneAttribute[] {
  return [...attributes.values()].flatMap((each) =>
    each.kind === 'toOne' ? [each] : each.kind === 'embedded' ? toOnesOf(each.embeddable) : [],
  );
}

export function shapeOf(result: Result, columns: readonly Shape[]): Shape {
  if (result.kind === 'column') return columns[result.index];
  const args = result.args.map((each) => shapeOf(each, columns));
  if (result.kind === 'entry') return { kind: 'entry', key: args[0], value: args[1] };
  return result.Class === Array ? { kind: 'array', items: args } : { kind: 'new', Class: result.Class, args };
}

/** The cells that tell one value of a select item from another. */
export function identifyingPositions(shape: Shape): readonly number[] {
  switch (shape.kind) {
    case 'entity':
      return shape.entity.id.columns.map((column) => shape.positions.get(column)!);
    case 'embeddable':
      return [...shape.positions.values()];
    case 'id':
      return shape.positions;
    default:
      return 'position' in shape ? [shape.position] : [];
  }
}
