import { type ast, suggestName } from '@dormouse/criteria';
import type { Attribute, PluralAttribute } from '../metamodel/attributes';
import type { EntityModel } from '../metamodel/model';
import { checkArgumentCount, describePlace, fault } from './faults';
import { indexedPlace } from './indexed';
import type { Scope } from './scope';
import type { Place, SingularAttribute, Variable } from './tree';
import { basic, describeType, elementType, entityType, memberType, plain, type Type } from './types';
import { placeKey } from './walk';

/** A path that ends at a collection, which has no single value. */
export interface CollectionPath {
  readonly kind: 'collection';
  readonly owner: Place;
  readonly attribute: PluralAttribute;
}

export type PathNode = ast.Path | ast.Treat | ast.Call;

export const variablePlace = (variable: Variable): Place => ({ kind: 'variable', type: variable.type, variable });

export function attributePlace(owner: Place, attribute: SingularAttribute): Place {
  const type: Type =
    attribute.kind === 'basic'
      ? basic(attribute.type)
      : attribute.kind === 'toOne'
        ? entityType(attribute.target)
        : { kind: 'embeddable', embeddable: attribute.embeddable };
  return { kind: 'attribute', type, owner, attribute };
}

export function attributesOf(type: Type): ReadonlyMap<string, Attribute> | undefined {
  if (type.kind === 'entity') return type.entity.attributes;
  return type.kind === 'embeddable' ? type.embeddable.attributes : undefined;
}

export function entityNamed(scope: Scope, name: ast.Name): EntityModel {
  const { entities } = scope.model;
  const entity = entities.get(name.text);
  if (entity) return entity;
  const tables = scope.chain().flatMap((each) => [...each.tables.values()].map((table) => table.name));
  const cure = suggestName(name.text, [...entities.keys(), ...tables]);
  throw fault('UNKNOWN_ENTITY', name, `There is no entity named "${name.text}".`, cure);
}

/** Follows a path, or gives `undefined` if its first name is neither a variable nor an attribute of one. */
export function tryPath(scope: Scope, node: PathNode): Place | CollectionPath | undefined {
  if (node.kind === 'treat') return treat(scope, placeOf(scope, node.operand), node.entity);
  if (node.kind === 'call') return qualifiedVariable(scope, node);
  if (node.base) return follow(placeOf(scope, node.base), node.segments);
  const [head, ...rest] = node.segments;
  const variable = scope.lookup(head.text);
  if (variable) return follow(variable, rest);
  const owner = implicitOwner(scope, head);
  return owner && follow(owner, node.segments);
}

export function resolvePath(scope: Scope, node: PathNode): Place | CollectionPath {
  const resolved = tryPath(scope, node);
  if (resolved) return resolved;
  throw unknownName(scope, (node as ast.Path).segments[0]);
}

/** Follows a path that must have a single value. */
export function placeOf(scope: Scope, node: PathNode): Place {
  const resolved = resolvePath(scope, node);
  if (resolved.kind === 'collection') throw collectionAsValue(resolved, node);
  return resolved;
}

/** Gives the elements of a collection that the query names without having joined it. It is joined once, if `allowed`. */
export function joinCollection(scope: Scope, path: CollectionPath, node: ast.Located, allowed: boolean): Place {
  const { owner, attribute } = path;
  const key = `${placeKey(owner)}.${attribute.name}`;
  let variable = scope.selectedCollections.get(key);
  if (!variable) {
    if (!allowed) throw collectionAsValue(path, node);
    const name = `${describePlace(owner)}.${attribute.name}`;
    variable = scope.analysis.variable(name, memberType(attribute), { kind: 'attribute', owner, attribute }, 'inner');
    scope.selectedCollections.set(key, variable);
    scope.variables.push(variable);
  }
  return variablePlace(variable);
}

function collectionAsValue({ owner, attribute }: CollectionPath, at: ast.Located): Error {
  const path = `${describePlace(owner)}.${attribute.name}`;
  const cure = `Add "JOIN ${path} x" and use x, or test it with MEMBER OF, IS EMPTY or SIZE.`;
  return fault('COLLECTION_AS_VALUE', at, `${path} is a collection, but a single value is needed here.`, cure);
}

export function unknownName(scope: Scope, name: ast.Name): Error {
  const declarations = scope.chain().flatMap((each) => each.declarations());
  const implicit = declarations.find(({ spelling }) => spelling === 'this');
  const candidates = [
    ...declarations.map(({ spelling }) => spelling),
    ...(scope.clause === 'ORDER BY' ? scope.resultAliases.keys() : []),
    ...((implicit && attributesOf(implicit.place.type)?.keys()) ?? []),
  ];
  const problem = implicit
    ? `"${name.text}" is neither a variable nor an attribute of ${describeType(implicit.place.type)}.`
    : `There is no variable named "${name.text}" here.`;
  return fault('UNKNOWN_VARIABLE', name, problem, suggestName(name.text, candidates));
}

/** The variable that an unqualified attribute belongs to: `this`, or else the only one that has it. */
function implicitOwner(scope: Scope, name: ast.Name): Place | undefined {
  for (const each of scope.chain()) {
    const owners = each.declarations().filter(({ place }) => memberNames(place.type).includes(name.text));
    if (owners.length === 0) continue;
    const owner = owners.find(({ spelling }) => spelling === 'this') ?? (owners.length === 1 ? owners[0] : undefined);
    if (!owner) {
      const cure = `Write ${owners.map(({ spelling }) => `${spelling}.${name.text}`).join(' or ')}.`;
      throw fault('AMBIGUOUS_ATTRIBUTE', name, `Several variables have an attribute "${name.text}".`, cure);
    }
    scope.reach(each);
    return owner.place;
  }
  return undefined;
}

function memberNames(type: Type): string[] {
  return type.kind === 'table'
    ? type.columns.flatMap(({ name }) => name ?? [])
    : [...(attributesOf(type)?.keys() ?? [])];
}

export function follow(start: Place, segments: readonly ast.Name[]): Place | CollectionPath {
  let current: Place | CollectionPath = start;
  for (const segment of segments) {
    if (current.kind === 'collection') {
      const { owner, attribute } = current;
      const problem = `${attribute.label} is a collection, so a path cannot continue through it.`;
      const path = `${describePlace(owner)}.${attribute.name}`;
      const cure =
        segment.text === 'size' ? `Write SIZE(${path}).` : `Add "JOIN ${path} x" and write "x.${segment.text}".`;
      throw fault('COLLECTION_IN_PATH', segment, problem, cure);
    }
    current = step(current, segment);
  }
  return current;
}

function step(owner: Place, name: ast.Name): Place | CollectionPath {
  const { type } = owner;
  if (type.kind === 'table' && owner.kind === 'variable') {
    const index = type.columns.findIndex((column) => column.name?.toLowerCase() === name.text.toLowerCase());
    if (index >= 0) return { kind: 'column', type: type.columns[index].type, variable: owner.variable, index };
    const cure = suggestName(name.text, memberNames(type)) ?? 'Name its select items with AS.';
    throw fault('UNKNOWN_ATTRIBUTE', name, `${describePlace(owner)} has no column "${name.text}".`, cure);
  }
  const attributes = attributesOf(type);
  if (!attributes) {
    const problem = `${describePlace(owner)} is of type ${describeType(type)}, which has no attribute "${name.text}".`;
    throw fault('BASIC_IN_PATH', name, problem, `End the path at ${describePlace(owner)}.`);
  }
  const attribute = attributes.get(name.text);
  if (!attribute) {
    const subclass = type.kind === 'entity' && type.entity.family.find((each) => each.attributes.has(name.text));
    const cure = subclass
      ? `${subclass.name} has: write TREAT(${describePlace(owner)} AS ${subclass.name}).${name.text}.`
      : suggestName(name.text, attributes.keys());
    throw fault('UNKNOWN_ATTRIBUTE', name, `${describeType(type)} has no attribute "${name.text}".`, cure);
  }
  const plural = attribute.kind === 'toMany' || attribute.kind === 'elements';
  return plural ? { kind: 'collection', owner, attribute } : attributePlace(owner, attribute);
}

/** The entity that TREAT names, which must be able to stand where `type` does. */
export function subtypeNamed(scope: Scope, type: Type, name: ast.Name): EntityModel {
  const entity = entityNamed(scope, name);
  if (type.kind === 'entity' && type.entity.family.includes(entity)) return entity;
  const cure =
    type.kind === 'entity'
      ? suggestName(
          '',
          type.entity.family.map((each) => each.name),
        )
      : undefined;
  throw fault('NOT_A_SUBTYPE', name, `${entity.name} is not a subtype of ${describeType(type)}.`, cure);
}

function treat(scope: Scope, owner: Place, name: ast.Name): Place {
  const entity = subtypeNamed(scope, owner.type, name);
  if (owner.type.kind === 'entity' && owner.type.entity === entity) return owner;
  return { kind: 'treat', type: entityType(entity), owner: owner.kind === 'treat' ? owner.owner : owner };
}

/** `KEY(m)`, `VALUE(m)`, `INDEX(l)` and `OBJECT(e)`. */
function qualifiedVariable(scope: Scope, call: ast.Call): Place {
  const name = call.name.text.toLowerCase();
  if (name === 'element' && call.args.length === 2) return indexedPlace(scope, call);
  checkArgumentCount(call, 1);
  const [argument] = call.args;
  const isIndex = name === 'index' || name === 'indices';
  const path = argument.kind === 'path' || argument.kind === 'treat' ? resolvePath(scope, argument) : undefined;
  const mayJoin = scope.clause !== 'FROM' && scope.clause !== 'ON' && !scope.analysis.filter;
  const resolved = path?.kind === 'collection' ? joinCollection(scope, path, argument, mayJoin) : path;
  if (resolved && name === 'object') return resolved;
  const place = resolved?.kind === 'treat' ? resolved.owner : resolved;
  const variable = place?.kind === 'variable' ? place.variable : undefined;
  const attribute = variable?.source.kind === 'attribute' ? variable.source.attribute : undefined;
  if (variable && attribute && attribute.kind !== 'toOne') {
    if (['value', 'element', 'elements'].includes(name)) return resolved as Place;
    if (isIndex && attribute.orderColumn) return { kind: 'index', type: plain.integer, variable };
    if (attribute.mapKey && (isIndex || name === 'key' || name === 'entry')) return keyPlace(variable, attribute);
  }
  const wanted = isIndex ? 'a list that has @OrderColumn' : name === 'object' ? 'an entity' : 'a map';
  throw fault('WRONG_VARIABLE_KIND', call, `${call.name.text} takes the variable of a join to ${wanted}.`);
}

export function keyPlace(variable: Variable, attribute: PluralAttribute): Place {
  const key = attribute.mapKey!;
  if (key.kind === 'attribute') {
    const names = key.attribute.path.map((text) => ({ text }));
    return follow(variablePlace(variable), names) as Place;
  }
  return { kind: 'key', type: key.kind === 'entity' ? entityType(key.target) : elementType(key), variable };
}
