import { queryLimits, suggestName, type ast } from '@dormouse/criteria';
import { IllegalArgumentException } from '../errors';
import type { Attribute, ToOneAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import type { FetchTree } from '../plan/types';
import type { Association } from '../read';
import { entryIn } from '../support';
import { name, path } from './nodes';

type GrowingTree = Map<Association, GrowingTree>;

export const noFetches: FetchTree = new Map();

/** Beyond this, further statements cost less than wider rows, and MySQL's limit on tables is far off. */
const MOST_JOINED_TABLES = 12;

/** Resolves dotted paths such as `projects.tasks`. They may name the attributes of subclasses. */
export function fetchTreeOf(entity: EntityModel, paths: readonly string[]): FetchTree {
  const tree: GrowingTree = new Map();
  for (const text of paths) {
    if (typeof text !== 'string' || text.split('.').length > queryLimits.pathLength) {
      throw new IllegalArgumentException('INVALID_GRAPH', {
        problem: `A path of an entity graph must be a string of at most ${queryLimits.pathLength} attribute names.`,
        cure: `Write it as in ['department', 'projects.tasks'].`,
      });
    }
    grow(tree, attributesOfFamily(entity), entity.name, text.split('.'));
  }
  return tree;
}

function grow(tree: GrowingTree, choices: readonly Attribute[], owner: string, [first, ...rest]: string[]): void {
  const matching = choices.filter((attribute) => attribute.name === first);
  if (matching.length === 0) {
    const names = choices.map((attribute) => attribute.name);
    throw new IllegalArgumentException('INVALID_GRAPH', {
      problem: `${owner} has no attribute ${JSON.stringify(first)} for an entity graph to load.`,
      cure: suggestName(first, names),
    });
  }
  for (const attribute of matching) {
    const isLoadedWithOwner = attribute.kind === 'basic' || attribute.kind === 'embedded';
    const below = isLoadedWithOwner ? tree : entryIn(tree, attribute, () => new Map());
    if (rest.length > 0) grow(below, attributesBelow(attribute), attribute.label, rest);
  }
}

function attributesOfFamily(entity: EntityModel): Attribute[] {
  return [...new Set(entity.family.flatMap((member) => [...member.attributes.values()]))];
}

export function attributesBelow(attribute: Attribute): Attribute[] {
  if (attribute.kind === 'toOne' || attribute.kind === 'toMany') return attributesOfFamily(attribute.target);
  const element = attribute.kind === 'elements' ? attribute.element : attribute;
  return element.kind === 'embedded' ? [...element.embeddable.attributes.values()] : [];
}

/** Fetch joins for the to-ones of a tree, and for the eager ones too if asked. What does not fit is loaded later. */
export function toOneJoins(entity: EntityModel, alias: string, tree: FetchTree, withEager: boolean): ast.Join[] {
  const joins: ast.Join[] = [];
  const owners = [{ entity, alias, tree, trail: [] as ToOneAttribute[] }];
  let tables = tableCount(entity);
  for (const owner of owners) {
    for (const attribute of owner.entity.toOnes) {
      const isNew = !owner.trail.some((earlier) => earlier === attribute || earlier === attribute.opposite);
      const below = owner.tree.get(attribute) ?? (withEager && !attribute.lazy && isNew ? noFetches : undefined);
      if (!below || tables + tableCount(attribute.target) > MOST_JOINED_TABLES) continue;
      tables += tableCount(attribute.target);
      const joined = `fetched_${joins.length}_`;
      joins.push({ type: 'left', fetch: true, source: path(owner.alias, ...attribute.path), alias: name(joined) });
      owners.push({ entity: attribute.target, alias: joined, tree: below, trail: [...owner.trail, attribute] });
    }
  }
  return joins;
}

function tableCount(entity: EntityModel): number {
  return new Set(entity.family.flatMap((member) => member.tables.map(({ table }) => table))).size;
}
