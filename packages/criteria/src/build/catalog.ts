import type * as ast from '../ast';
import type { Attribute, PluralAttribute, SingularAttribute } from '../metamodel/attribute';
import {
  PersistenceType,
  type EntityType,
  type ManagedType,
  type Metamodel,
  type Type,
} from '../metamodel/managed-type';
import type { AnyClass, RefLike } from '../metamodel/shapes';
import { StaticAttribute } from '../metamodel/static-metamodel';
import { suggestName } from '../nearest-name';
import { QuerySemanticException } from '../query-exception';
import { wrongArgument } from './arguments';

/** What a criteria builder needs from the factory that it serves. */
export interface CriteriaEnvironment {
  readonly metamodel: Metamodel;
  /** Reads JPQL, and throws if it is wrong. */
  readonly parse: (text: string) => ast.Statement;
  /** The classes that `SELECT NEW` knows, by name. */
  readonly resultClasses?: Readonly<Record<string, AnyClass>>;
  /** The entity class of a reference that is not loaded. */
  readonly targetOf?: (ref: RefLike<unknown>) => AnyClass | undefined;
}

const CACHED_TEXTS = 500;
const LONGEST_CACHED_TEXT = 10_000;

/** Looks names and classes up in the metamodel, and remembers the answers. */
export class Catalog {
  readonly #entities = new Map<unknown, EntityType>();
  readonly #attributes = new Map<ManagedType, Map<string, Attribute>>();
  readonly #parsed = new Map<string, ast.Statement>();

  constructor(readonly environment: CriteriaEnvironment) {
    for (const entity of environment.metamodel.getEntities()) {
      this.#entities.set(entity, entity).set(entity.getJavaType(), entity).set(entity.getName(), entity);
    }
  }

  /** The entity with this class, name or type. */
  findEntity(given: unknown): EntityType | undefined {
    return this.#entities.get(given);
  }

  entity(given: unknown): EntityType {
    const found = this.findEntity(isEntityType(given) ? given.getJavaType() : given);
    if (found) return found;
    if (typeof given !== 'function' && typeof given !== 'string') {
      throw wrongArgument('an entity class', given, 'If it is imported, look for a cycle of imports.');
    }
    const names = [...this.environment.metamodel.getEntities()].map((entity) => entity.getName());
    throw new QuerySemanticException('UNKNOWN_ENTITY', {
      problem: `${typeof given === 'string' ? shorten(given) : `The class ${given.name}`} is not an entity of this factory.`,
      cure: typeof given === 'string' ? suggestName(given, names) : "Add it to the factory's entities.",
    });
  }

  attributesOf(owner: ManagedType): ReadonlyMap<string, Attribute> {
    let attributes = this.#attributes.get(owner);
    if (!attributes) {
      attributes = new Map([...owner.getAttributes()].map((attribute) => [attribute.getName(), attribute]));
      this.#attributes.set(owner, attributes);
    }
    return attributes;
  }

  /** The attribute that a name, a metamodel attribute or one of `staticMetamodel` stands for. */
  attribute(owner: ManagedType, given: unknown): Attribute {
    const name = attributeName(given);
    const attributes = this.attributesOf(owner);
    const found = attributes.get(name);
    if (!found) {
      throw new QuerySemanticException('UNKNOWN_ATTRIBUTE', {
        problem: `${nameOf(owner)} has no attribute ${shorten(name)}.`,
        cure: name.includes('.')
          ? 'Take one attribute at a time, or use getByName.'
          : suggestName(name, attributes.keys()),
      });
    }
    if (typeof given === 'string' || given === found) return found;
    const declaring =
      given instanceof StaticAttribute ? given.owner : (given as Attribute).getDeclaringType().getJavaType();
    // A subclass's handle may name what the subclass inherits.
    if (isSubclass(declaring, found.getDeclaringType().getJavaType()) || isSubclass(owner.getJavaType(), declaring)) {
      return found;
    }
    throw new QuerySemanticException('UNKNOWN_ATTRIBUTE', {
      problem: `${declaring.name}.${name} is not an attribute of ${nameOf(owner)}.`,
      cure: `Use the attribute of ${nameOf(owner)} that has this name.`,
    });
  }

  resultClassName(type: AnyClass): string {
    const { resultClasses = {} } = this.environment;
    for (const name in resultClasses) if (resultClasses[name] === type) return name;
    return this.findEntity(type)?.getName() ?? type.name;
  }

  parse(text: string): ast.Statement {
    let statement = this.#parsed.get(text);
    if (statement) return statement;
    statement = this.environment.parse(text);
    if (this.#parsed.size >= CACHED_TEXTS) this.#parsed.delete(this.#parsed.keys().next().value as string);
    if (text.length <= LONGEST_CACHED_TEXT) this.#parsed.set(text, statement);
    return statement;
  }
}

export function attributeName(given: unknown): string {
  if (typeof given === 'string') return given;
  if (given instanceof StaticAttribute) return given.name;
  if (typeof (given as Attribute | undefined)?.getDeclaringType === 'function') return (given as Attribute).getName();
  throw wrongArgument('an attribute or its name', given, 'Give a string, or an attribute of the metamodel.');
}

/** The type of an attribute's value, or of its elements. */
export function targetOf(attribute: Attribute): Type {
  return attribute.isCollection()
    ? (attribute as PluralAttribute).getElementType()
    : (attribute as SingularAttribute).getType();
}

export function isManaged(type: Type): type is ManagedType {
  return type.getPersistenceType() !== PersistenceType.BASIC;
}

export function isEntityType(given: unknown): given is EntityType {
  const type = given as Type | undefined;
  return typeof type?.getPersistenceType === 'function' && type.getPersistenceType() === PersistenceType.ENTITY;
}

export function isSubclass(type: AnyClass, base: AnyClass): boolean {
  return type === base || type.prototype instanceof base;
}

function nameOf(type: ManagedType): string {
  return isEntityType(type) ? type.getName() : type.getJavaType().name;
}

/** Quotes a name that may have come from a request. */
export function shorten(name: string): string {
  return `"${name.length > 80 ? `${name.slice(0, 80)}...` : name}"`;
}
