import type { Attribute } from '../../metamodel/attributes';
import type { AnyClass, EntityModel } from '../../metamodel/model';
import type { Column } from '../../metamodel/tables';
import type { BasicType } from '../../values';
import { classFrom, managedKindOf } from '../declare/declarations';
import type { MappedField } from '../declare/field-shape';
import type { ClassAnnotations } from '../declare/mappings';
import { fault } from '../fault';
import type { ValueTypes } from './value-types';
import type { NamingStrategy } from './naming';
import type { Overrides } from './overrides';
import type { TableDraft, Writable } from './table-draft';

/** One of the tables that an entity adds to those of its parent. */
export interface OwnTable {
  readonly draft: TableDraft;
  /** Pairwise with the id's columns. */
  keyColumns: readonly Column[];
  readonly optional: boolean;
}

/** An entity while it is being resolved. */
export interface EntityDraft {
  readonly model: Writable<EntityModel>;
  readonly parent: EntityDraft | undefined;
  readonly annotations: ClassAnnotations;
  /** The mapped superclasses below its parent, and then its own class. */
  readonly layers: readonly AnyClass[];
  /** The fields of those classes. */
  readonly fields: readonly MappedField[];
  readonly overrides: Overrides;
  /** Where its columns go. A SINGLE_TABLE subclass shares its parent's. */
  readonly primary: OwnTable;
  readonly secondaries: readonly OwnTable[];
  /** What it adds to its parent's. */
  readonly attributes: Map<string, Attribute>;
}

/** A part of an id whose column comes from a `@MapsId` association. */
export interface DerivedPart {
  readonly label: string;
  readonly name: string | undefined;
  readonly defaultName: string;
  readonly type: BasicType;
  column?: Column;
}

/** Where an attribute stands: on an entity, in an embeddable, or in the element or key of a collection. */
export interface Scope {
  readonly entity: EntityDraft;
  readonly path: readonly string[];
  readonly label: string;
  /** The dotted paths by which overrides name this place. */
  readonly keys: readonly string[];
  /** The embeddables around it, to find one that contains itself. */
  readonly embeddables: readonly AnyClass[];
  /** Within an element or key: its table, and the entity whose table that is, unless it is the collection's own. */
  readonly collection?: { readonly table: TableDraft; readonly rowsOf?: EntityDraft | undefined } | undefined;
  /** Within an id, or a key that is part of a primary key. */
  readonly required?: boolean | undefined;
  /** Within an id: its derived parts, by dotted path. */
  readonly id?: ReadonlyMap<string, DerivedPart> | undefined;
}

export function scopeOf(entity: EntityDraft): Scope {
  return { entity, path: [], label: entity.model.name, keys: [], embeddables: [] };
}

export function descend(scope: Scope, name: string): Scope {
  const keys = scope.keys.length === 0 ? [name] : scope.keys.map((key) => `${key}.${name}`);
  return { ...scope, path: [...scope.path, name], label: `${scope.label}.${name}`, keys };
}

export function attributeAt({ path, label, entity }: Scope): Pick<Attribute, 'name' | 'path' | 'label' | 'owner'> {
  return { name: path.at(-1)!, path, label, owner: entity.model };
}

/** Each step needs the results of those before it, for all entities. */
const STEPS = ['joinColumns', 'collections', 'inverseSides', 'summaries'] as const;

/** What the steps of building one model share. */
export class Context {
  readonly entities = new Map<unknown, EntityDraft>();
  readonly tables: TableDraft[] = [];
  /** The class in which each attribute is declared. */
  readonly declarers = new Map<Attribute, AnyClass>();
  readonly checkedEmbeddables = new Set<AnyClass>();
  readonly #queues = STEPS.map((): (() => void)[] => []);

  constructor(
    readonly naming: NamingStrategy,
    readonly types: ValueTypes,
  ) {}

  later(step: (typeof STEPS)[number], task: () => void): void {
    this.#queues[STEPS.indexOf(step)].push(task);
  }

  /** A task may add to an earlier step, as an element collection does whose embeddable has a to-one. */
  runDeferred(): void {
    for (;;) {
      const earliest = this.#queues.find((queue) => queue.length > 0);
      if (!earliest) return;
      for (const task of earliest.splice(0)) task();
    }
  }

  entityFor(reference: unknown, label: string): EntityDraft {
    const Class = classAt(reference, label);
    const entity = this.entities.get(Class);
    if (entity) return entity;
    if (managedKindOf(Class) === 'entity') {
      const problem = `${label} refers to ${Class.name}, which is not among the factory's entities.`;
      throw fault('ENTITY_NOT_LISTED', problem, `Add ${Class.name} to "entities".`);
    }
    const isEmbeddable = managedKindOf(Class) === 'embeddable';
    const cure = isEmbeddable ? 'An embeddable takes @Embedded or @ElementCollection.' : `Put @Entity() on it.`;
    throw fault('NOT_AN_ENTITY', `${label} refers to ${Class.name}, which is not an entity.`, cure);
  }
}

export function classAt(reference: unknown, label: string): AnyClass {
  let Class: unknown;
  let cause: unknown;
  try {
    Class = classFrom(reference);
  } catch (error) {
    cause = error;
  }
  if (typeof Class === 'function') return Class as AnyClass;
  const cure = 'Write () => TheClass, and build the factory after all classes are defined.';
  throw fault('UNRESOLVED_CLASS', `${label} refers to a class by a function that gives none.`, cure, cause);
}
