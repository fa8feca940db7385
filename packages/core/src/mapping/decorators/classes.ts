import type { AnyClass } from '../../metamodel/model';
import type { InheritanceType } from '../declare/enums';
import type * as options from '../declare/options';
import type * as tables from '../declare/table-options';
import { recording } from './decorator';
import type { TypeDecorator } from './fit';

/** Maps the class to a table. Only its decorated fields are stored, and one of them must be the id. */
export function Entity(options: options.EntityOptions = {}): TypeDecorator {
  return recording('entity', options);
}

/** Makes the class a value with no id, stored in the table of whatever holds it. */
export function Embeddable(options: options.EmbeddableOptions = {}): TypeDecorator {
  return recording('embeddable', options);
}

/** Hands the class's mappings down to the entities that extend it. It has no table and cannot be queried. */
export function MappedSuperclass(): TypeDecorator {
  return recording('mappedSuperclass', true);
}

/** Describes the entity's table. Without it, the table has the entity's name in snake_case. */
export function Table(options: tables.TableOptions = {}): TypeDecorator {
  return recording('table', options);
}

/** Adds a table for those of the entity's columns that name it as their `table`. */
export function SecondaryTable(options: tables.SecondaryTableOptions): TypeDecorator {
  return recording('secondaryTable', options);
}

/** Several `@SecondaryTable`s at once. */
export function SecondaryTables(secondaryTables: readonly tables.SecondaryTableOptions[]): TypeDecorator {
  return recording('secondaryTable', secondaryTables);
}

/** Names the class of an id that is made of several `@Id` attributes. Without it, such an id is a plain object. */
export function IdClass(idClass: AnyClass | options.ClassReference): TypeDecorator {
  return recording('idClass', idClass);
}

/** Chooses the tables of a hierarchy; SINGLE_TABLE by default. It stands on the topmost entity. */
export function Inheritance(options: { readonly strategy?: InheritanceType } = {}): TypeDecorator {
  return recording('inheritance', options);
}

/** Describes the column that tells a hierarchy's classes apart. A JOINED hierarchy has one only if this says so. */
export function DiscriminatorColumn(options: tables.DiscriminatorColumnOptions = {}): TypeDecorator {
  return recording('discriminatorColumn', options);
}

/** What the discriminator column holds for this class; by default the entity's name. */
export function DiscriminatorValue(value: string | number): TypeDecorator {
  return recording('discriminatorValue', value);
}

/** Declares a JPQL query for `em.createNamedQuery(name)`. */
export function NamedQuery(query: options.NamedQueryOptions): TypeDecorator {
  return recording('namedQuery', query);
}

/** Several `@NamedQuery`s at once. */
export function NamedQueries(queries: readonly options.NamedQueryOptions[]): TypeDecorator {
  return recording('namedQuery', queries);
}

/** Declares an SQL query for `em.createNamedQuery(name)`. */
export function NamedNativeQuery(query: options.NamedNativeQueryOptions): TypeDecorator {
  return recording('namedNativeQuery', query);
}

/** Several `@NamedNativeQuery`s at once. */
export function NamedNativeQueries(queries: readonly options.NamedNativeQueryOptions[]): TypeDecorator {
  return recording('namedNativeQuery', queries);
}

/**
 * Declares what to load with the entity, under a name.
 *
 * @example
 * `@NamedEntityGraph({ name: 'Employee.work', attributeNodes: ['department', 'projects.tasks'] })`
 */
export function NamedEntityGraph(graph: options.NamedEntityGraphOptions = {}): TypeDecorator {
  return recording('namedEntityGraph', graph);
}

/** Several `@NamedEntityGraph`s at once. */
export function NamedEntityGraphs(graphs: readonly options.NamedEntityGraphOptions[]): TypeDecorator {
  return recording('namedEntityGraph', graphs);
}

/**
 * Declares a condition that an entity manager can switch on. It then holds for `find`, queries, joins, lazy loads and
 * bulk statements, of this class and those below it.
 *
 * @example
 * `@Filter({ name: 'tenant', condition: 'this.tenantId = :tenant', required: true })`
 */
export function Filter(filter: options.FilterOptions): TypeDecorator {
  return recording('filter', filter);
}
