import { type ast, locate } from '@dormouse/criteria';
import type { EntityModel } from '../metamodel/model';
import { describePlace, fault } from './faults';
import {
  type CollectionPath,
  entityNamed,
  follow,
  resolvePath,
  subtypeNamed,
  tryPath,
  unknownName,
  variablePlace,
} from './paths';
import { condition, hasValue } from './predicates';
import { analyseQuery, tableColumns } from './query';
import type { Scope } from './scope';
import type { Expression, Fetch, JoinableAttribute, Place, Variable, VariableSource } from './tree';
import { entityType, memberType, type Type } from './types';
import { forEachPlace, placeKey, variableOf } from './walk';

type JoinType = Variable['join'];

const unnamed = <T extends ast.Root | ast.Join>(node: T): T => locate({ ...node, alias: undefined }, node.span);

/** What messages call a variable that has no alias. */
function nameOf(source: VariableSource): string {
  if (source.kind === 'attribute') return `${describePlace(source.owner)}.${source.attribute.name}`;
  return source.kind === 'common' ? source.table.name : 'this';
}

function joinedType(attribute: JoinableAttribute, subtype: EntityModel | undefined): Type {
  if (subtype) return entityType(subtype);
  return attribute.kind === 'toOne' ? entityType(attribute.target) : memberType(attribute);
}

/** Declares the variables of a FROM clause in its scope. */
export class FromClause {
  /** Every fetch join, owners first. */
  readonly fetches: Fetch[] = [];
  /** Conditions of joins that bring no table with them. */
  readonly conditions: Expression[] = [];
  /** What a query without SELECT gives. */
  readonly roots: Place[] = [];
  readonly nodes = new Map<Variable, ast.Located>();

  constructor(
    private readonly scope: Scope,
    roots: readonly ast.Root[],
  ) {
    for (const root of roots) {
      const first = scope.variables.length;
      const place = this.#source(root, 'root');
      this.roots.push(place);
      if (root.alias) scope.declare(root.alias, place);
      else if (!this.#nameAfterTable(place) && !scope.declares('this')) scope.declare({ text: 'this' }, place);
      for (const join of root.joins) this.#join(join);
      this.#checkOuterJoins(first);
    }
  }

  #join(node: ast.Join): void {
    const { scope } = this;
    const before = scope.variables.length;
    const place = node.fetch ? this.#fetch(node) : this.#source(node, node.type);
    if (node.alias) scope.declare(node.alias, place);
    else this.#nameAfterTable(place);
    if (!node.on) return;
    scope.clause = 'ON';
    const on = condition(scope, node.on, 'ON');
    scope.clause = 'FROM';
    if (scope.variables.length > before) scope.variables.at(-1)!.on = on;
    else if (node.type === 'inner') this.conditions.push(on);
    else
      throw fault(
        'INVALID_JOIN',
        node,
        `${describePlace(place)} has no rows of its own for ON to leave out.`,
        'Use WHERE.',
      );
  }

  /** As in SQL, a common table without an alias goes by its own name. */
  #nameAfterTable(place: Place): boolean {
    const source = place.kind === 'variable' ? place.variable.source : undefined;
    if (source?.kind === 'common') this.scope.declare({ text: source.table.name }, place);
    return source?.kind === 'common';
  }

  #source(node: ast.Root | ast.Join, join: JoinType): Place {
    const { scope } = this;
    const { source } = node;
    if (source.kind === 'subquery') {
      const references = scope.references;
      const query = analyseQuery(scope, source.query);
      const type: Type = { kind: 'table', columns: tableColumns(query, source) };
      return this.#add(node, type, { kind: 'derived', query, lateral: scope.references > references }, join);
    }
    if (source.kind === 'path' && !source.base) {
      const named = this.#namedTable(node, source, join);
      if (named) return named;
    }
    let step = join === 'cross' ? 'inner' : join;
    const navigate = (
      at: ast.Root | ast.Join,
      owner: Place,
      attribute: JoinableAttribute,
      subtype?: EntityModel,
    ): Place => {
      const place = this.#add(at, joinedType(attribute, subtype), { kind: 'attribute', owner, attribute }, step);
      if (step === 'root') step = 'inner';
      return place;
    };
    const [path, subtype] = this.#path(source, (each) => navigate(unnamed(node), each.owner, each.attribute));
    if (path.kind === 'collection') return navigate(node, path.owner, path.attribute, subtype);
    if (path.kind === 'attribute' && path.attribute.kind === 'toOne')
      return navigate(node, path.owner, path.attribute, subtype);
    if (path.type.kind !== 'embeddable' && path.type.kind !== 'entity') {
      const problem = `${describePlace(path)} is a basic value, so it cannot be joined.`;
      throw fault(
        'INVALID_JOIN',
        source,
        problem,
        'Join associations, collections and embeddables; use the path as it is.',
      );
    }
    // An embeddable, or a variable under another name, is there already.
    if (!subtype) return path;
    const treated: Place = { kind: 'treat', type: entityType(subtype), owner: path };
    if (join !== 'left') this.conditions.push(hasValue(source, treated));
    return treated;
  }

  /** An entity or a common table, unless the name is a path. */
  #namedTable(node: ast.Root | ast.Join, source: ast.Path, join: JoinType): Place | undefined {
    const { scope } = this;
    const { segments } = source;
    const last = segments.at(-1)!;
    const table = segments.length === 1 ? scope.table(last.text) : undefined;
    if (table) {
      if (!table.query) table.recursive = true;
      return this.#add(node, { kind: 'table', columns: table.columns }, { kind: 'common', table }, join);
    }
    const isEntity = scope.model.entities.has(last.text);
    const isPackaged = isEntity && (segments.length === 1 || !scope.spells(segments[0].text));
    if (!isPackaged && tryPath(scope, { ...source, segments: [segments[0]] })) return undefined;
    if (!isEntity && segments.length > 1 && !/^\p{Lu}/u.test(last.text)) throw unknownName(scope, segments[0]);
    const entity = entityNamed(scope, last);
    return this.#add(node, entityType(entity), { kind: 'entity', entity }, join);
  }

  /** In a join, and only there, a path may lead through a collection, which `join` then joins on the way. */
  #path(
    source: ast.Path | ast.Treat,
    join: (path: CollectionPath) => Place,
  ): [Place | CollectionPath, EntityModel | undefined] {
    const node = source.kind === 'treat' ? source.operand : source;
    const [first, ...rest] = node.kind === 'path' ? node.segments : [];
    let path = resolvePath(this.scope, node.kind === 'path' ? { ...node, segments: [first] } : node);
    for (const segment of rest) path = follow(path.kind === 'collection' ? join(path) : path, [segment]);
    if (source.kind !== 'treat') return [path, undefined];
    const type = path.kind === 'collection' ? memberType(path.attribute) : path.type;
    return [path, subtypeNamed(this.scope, type, source.entity)];
  }

  #add(node: ast.Root | ast.Join, type: Type, source: VariableSource, join: JoinType): Place {
    const variable = this.scope.analysis.variable(node.alias?.text ?? nameOf(source), type, source, join);
    this.scope.variables.push(variable);
    this.nodes.set(variable, node);
    return variablePlace(variable);
  }

  #fetch(node: ast.Join): Place {
    const { source } = node;
    const isEntity =
      source.kind === 'path' && source.segments.length === 1 && this.scope.model.entities.has(source.segments[0].text);
    const onTheWay = ({ owner, attribute }: CollectionPath): Place =>
      this.#fetchStep(unnamed(node), this.#fetchedOwner(node, owner), attribute);
    const [path, subtype] = source.kind === 'subquery' || isEntity ? [] : this.#path(source, onTheWay);
    if (path?.kind !== 'collection' && (path?.kind !== 'attribute' || path.attribute.kind === 'basic')) {
      const problem = `JOIN FETCH needs an association or a collection${path ? `, and ${describePlace(path)} is neither` : ''}.`;
      throw fault('INVALID_FETCH', source, problem, 'Leave out FETCH.');
    }
    const attribute = path.attribute;
    if (attribute.kind === 'embedded' || attribute.kind === 'basic') return path as Place;
    if (node.on || (subtype && (attribute.kind !== 'toOne' || node.type !== 'inner'))) {
      const problem = `${node.on ? 'ON' : 'TREAT'} on a fetch join would load only a part of ${attribute.label}.`;
      const cure = 'Fetch it whole, and join it a second time without FETCH for the condition.';
      throw fault('PARTIAL_FETCH', node.on ?? source, problem, cure);
    }
    return this.#fetchStep(node, this.#fetchedOwner(node, path.owner), attribute, subtype);
  }

  /** In `JOIN FETCH e.department.parent`, the department is fetched on the way. */
  #fetchedOwner(node: ast.Join, place: Place): Place {
    if (!('owner' in place)) return place;
    const owner = this.#fetchedOwner(node, place.owner);
    if (place.kind === 'treat' || place.attribute.kind !== 'toOne') return { ...place, owner };
    return this.#fetchStep(unnamed(node), owner, place.attribute);
  }

  #fetchStep(node: ast.Join, owner: Place, attribute: JoinableAttribute, subtype?: EntityModel): Place {
    let holder = owner;
    while ('owner' in holder) holder = holder.owner;
    const join = node.type === 'cross' ? 'inner' : node.type;
    const earlier = this.fetches.find(
      (each) => each.attribute === attribute && placeKey(each.owner) === placeKey(holder),
    );
    if (earlier && !subtype) {
      if (join === 'inner') earlier.variable.join = join;
      return variablePlace(earlier.variable);
    }
    const place = this.#add(node, joinedType(attribute, subtype), { kind: 'attribute', owner, attribute }, join);
    if (!earlier)
      this.fetches.push({ owner: holder, attribute, variable: variableOf(place), children: [], node, detached: false });
    return place;
  }

  /** As in SQL, a RIGHT or FULL join belongs to its own root, and cannot see those before the comma. */
  #checkOuterJoins(first: number): void {
    const { variables } = this.scope;
    const own = variables.slice(first);
    if (first === 0 || !own.some(({ join }) => join === 'right' || join === 'full')) return;
    const check = (place: Place, node: ast.Located): void => {
      if (!variables.slice(0, first).includes(variableOf(place))) return;
      const problem = `${describePlace(place)} belongs to another root, which a root with a RIGHT or FULL join cannot refer to.`;
      throw fault('INVALID_JOIN', node, problem, 'Write CROSS JOIN in place of the comma.');
    };
    for (const variable of own) {
      if (variable.source.kind === 'attribute') check(variable.source.owner, this.nodes.get(variable)!);
      if (variable.on) forEachPlace(variable.on, (place, { node }) => check(place, node));
    }
  }
}
