import { suggestName } from '@dormouse/criteria';
import type { Attribute } from '../../metamodel/attributes';
import type { EmbeddableModel, EntityModel, NamedGraphModel, NamedQueryModel } from '../../metamodel/model';
import { declarationOf } from '../declare/declarations';
import type { NamedAttributeNode, NamedEntityGraphOptions, NamedQueryOptions } from '../declare/options';
import { fault } from '../fault';
import { classAt, type EntityDraft } from './context';
import { attributeAtPath } from './paths';

export function namedQueriesOf(entities: readonly EntityDraft[]): Map<string, NamedQueryModel> {
  const queries = new Map<string, NamedQueryModel>();
  // A mapped superclass hands the same declaration to each entity below it.
  const seen = new Set<NamedQueryOptions>();
  const add = (options: NamedQueryOptions, native: boolean, entity: EntityModel): void => {
    if (seen.has(options)) return;
    seen.add(options);
    const { name, query: text, lockMode } = options;
    const resultClass = options.resultClass && classAt(options.resultClass, `The named query "${name}"`);
    addOnce(queries, 'query', { name, text, native, entity, resultClass, lockMode });
  };
  for (const { model, layers } of entities) {
    for (const { namedQuery, namedNativeQuery } of layers.map((layer) => declarationOf(layer)!.annotations)) {
      namedQuery?.forEach((options) => add(options, false, model));
      namedNativeQuery?.forEach((options) => add(options, true, model));
    }
  }
  return queries;
}

export function namedGraphsOf(entities: readonly EntityDraft[]): Map<string, NamedGraphModel> {
  const graphs = new Map<string, NamedGraphModel>();
  for (const { model: entity, annotations } of entities) {
    for (const options of annotations.namedEntityGraph ?? []) {
      const name = options.name ?? entity.name;
      const place = `The entity graph "${name}"`;
      const all = options.includeAllAttributes ? entity.attributes.keys() : [];
      const paths = [...new Set([...all, ...pathsOf(options.attributeNodes ?? [], options, place, [])])];
      for (const path of paths) attributeAtPath(entity, path, place, holderBehind);
      addOnce(graphs, 'entity graph', { name, entity, paths });
    }
  }
  return graphs;
}

function pathsOf(
  nodes: readonly NamedAttributeNode[],
  graph: NamedEntityGraphOptions,
  place: string,
  within: readonly string[],
): string[] {
  return [nodes].flat().flatMap((node) => {
    if (typeof node === 'string') return node;
    if (node.subgraph === undefined) return node.value;
    const subgraphs = [graph.subgraphs ?? []].flat();
    const subgraph = subgraphs.find(({ name }) => name === node.subgraph);
    if (!subgraph || within.includes(subgraph.name)) {
      const problem = `${place} uses the subgraph "${node.subgraph}", which ${subgraph ? 'contains itself' : 'it lacks'}.`;
      const names = subgraphs.map(({ name }) => name);
      throw fault('INVALID_OPTION', problem, subgraph ? 'Spell out the levels.' : suggestName(node.subgraph, names));
    }
    const inner = pathsOf(subgraph.attributeNodes, graph, place, [...within, subgraph.name]);
    return [node.value, ...inner.map((path) => `${node.value}.${path}`)];
  });
}

function holderBehind(attribute: Attribute): EntityModel | EmbeddableModel | undefined {
  if (attribute.kind === 'toOne' || attribute.kind === 'toMany') return attribute.target;
  const value = attribute.kind === 'elements' ? attribute.element : attribute;
  return value.kind === 'embedded' ? value.embeddable : undefined;
}

function addOnce<T extends { name: string; entity: EntityModel }>(all: Map<string, T>, kind: string, added: T): void {
  const earlier = all.get(added.name);
  if (earlier) {
    const problem = `${earlier.entity.name} and ${added.entity.name} both declare the ${kind} "${added.name}".`;
    throw fault('DUPLICATE_NAME', problem, `Names hold for all entities; write "${added.entity.name}.${added.name}".`);
  }
  all.set(added.name, added);
}
