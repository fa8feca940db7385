import type { ElementOf } from '@dormouse/criteria';
import { IllegalArgumentException, IllegalStateException } from '../errors';
import { fetchTreeOf } from '../loader';
import type { EntityModel, Model } from '../metamodel/model';
import type { GraphPath } from '../typing';
import { kindOf } from '../values';

/**
 * Names the associations to load with an entity, beside the eager ones. To-ones are joined where they can be, and each
 * collection costs one more statement. Wherever a graph is taken, so is a list of paths.
 *
 * @example
 * const graph = em.createEntityGraph(Employee).addAttributeNodes('department');
 * graph.addSubgraph('projects').addAttributeNodes('tasks');
 * await em.find(Employee, 7, { graph });
 */
export class EntityGraph<T = unknown> {
  readonly #entity: EntityModel;
  /** From the root entity. A graph shares them with its subgraphs. */
  readonly #paths: Set<string>;
  readonly #prefix: string;
  readonly #name: string | null;

  /** @internal A graph with a name cannot be changed. */
  constructor(entity: EntityModel, paths: Set<string>, name: string | null = null, prefix = '') {
    this.#entity = entity;
    this.#paths = paths;
    this.#name = name;
    this.#prefix = prefix;
  }

  /** The name of a `@NamedEntityGraph`, otherwise null. */
  getName(): string | null {
    return this.#name;
  }

  /**
   * Adds attributes, or dotted paths of them.
   *
   * @throws {IllegalArgumentException} if one does not exist.
   */
  addAttributeNodes<Path extends string>(...attributes: (GraphPath<T, Path> | { getName(): string })[]): this {
    this.#requireMutable();
    const paths = attributes.map((attribute) => this.#pathOf(attribute));
    fetchTreeOf(this.#entity, paths);
    for (const path of paths) this.#paths.add(path);
    return this;
  }

  /** Adds one attribute, as `addAttributeNodes` does. */
  addAttributeNode<Path extends string>(attribute: GraphPath<T, Path> | { getName(): string }): this {
    return this.addAttributeNodes(attribute);
  }

  /** Adds an association, and gives the graph of what to load beneath it. */
  addSubgraph<Name extends keyof T & string>(attribute: Name): EntityGraph<ElementOf<T[Name]>>;
  addSubgraph(attribute: string | { getName(): string }): EntityGraph;
  addSubgraph(attribute: string | { getName(): string }): EntityGraph {
    this.addAttributeNodes<string>(attribute);
    return new EntityGraph(this.#entity, this.#paths, null, `${this.#pathOf(attribute)}.`);
  }

  /** Takes out an attribute and all beneath it. One that is mapped as eager is loaded all the same. */
  removeAttributeNode(attribute: string): void {
    this.#requireMutable();
    for (const path of this.#pathsThrough(attribute)) this.#paths.delete(path);
  }

  /** Whether the attribute is in the graph. */
  hasAttributeNode(attribute: string): boolean {
    return this.#pathsThrough(attribute).length > 0;
  }

  /** The graph as a list of dotted paths. */
  getPaths(): string[] {
    const { length } = this.#prefix;
    return [...this.#paths].filter((path) => path.startsWith(this.#prefix)).map((path) => path.slice(length));
  }

  /** @internal Absent for a subgraph. */
  get entity(): EntityModel | undefined {
    return this.#prefix ? undefined : this.#entity;
  }

  #pathOf(attribute: string | { getName(): string }): string {
    const name = typeof attribute === 'string' ? attribute : attribute?.getName?.();
    if (name !== undefined) return this.#prefix + name;
    throw new IllegalArgumentException('INVALID_GRAPH', {
      problem: `A node of an entity graph cannot be ${kindOf(attribute)}.`,
      cure: 'Give each name, path or attribute of the metamodel as an argument of its own.',
    });
  }

  #pathsThrough(attribute: string): string[] {
    return [...this.#paths].filter((path) => `${path}.`.startsWith(`${this.#prefix}${attribute}.`));
  }

  #requireMutable(): void {
    if (this.#name === null) return;
    throw new IllegalStateException('NAMED_GRAPH_IS_FIXED', {
      problem: `The entity graph ${this.#name} is shared, so it cannot be changed.`,
      cure: 'Change a copy from em.createEntityGraph(name).',
    });
  }
}

/** An entity graph, or a list of dotted paths such as `['department', 'projects.tasks']`. */
export type GraphOrPaths<T, Path extends string> = EntityGraph<T> | readonly GraphPath<T, Path>[];

export function pathsOf(graph: unknown, entity: EntityModel): readonly string[] {
  if (Array.isArray(graph)) return [...graph];
  if (graph instanceof EntityGraph && (graph.entity ?? entity).root.Class === entity.root.Class)
    return graph.getPaths();
  throw new IllegalArgumentException('INVALID_GRAPH', {
    problem: `That is not an entity graph for ${entity.name}.`,
    cure: `Give a list of paths, a graph from em.createEntityGraph(${entity.name}), or one from em.getEntityGraph(name).`,
  });
}

export function namedGraph(model: Model, name: string, copy: boolean): EntityGraph | undefined {
  const named = model.namedGraphs.get(name);
  return named && new EntityGraph(named.entity, new Set(named.paths), copy ? null : name);
}
